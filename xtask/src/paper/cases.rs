//! The paper's test disks. The beam's FWHM is 1″, so lengths in arcsec are also in beams.

use crate::Outcome;
use ravedisk::annuli::{Disk, Exact, Renderer};
use ravedisk::geometry::{Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Observation, Orientation, Psf, random_stream};
use ravedisk::methods::{Annuli, Constraint, FitOptions, FitResult, HeightProfile, Method, Quiet, RadialProfile};
use ravedisk::plot::{Chart, Color, Series};
use ravedisk::truth::holds;

pub(super) const PIXEL: f64 = 0.2;
/// The paper's half-widths of the full and the midplane strip.
pub(super) const STRIPS: [f64; 2] = [6.0, 2.0];
/// The paper's mean S/N per beam.
pub(super) const SNR: f64 = 10.0;
/// A case has emission where it is brighter than this. The paper's claims are about the whole of a profile, so they are
/// judged on its faint wings too, and not only on the bright radii of the calibration.
const FAINTEST: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) name: &'static str,
    pub(super) brightness: fn(f64) -> f64,
    pub(super) height: fn(f64) -> f64,
    pub(super) r_max: f64,
    /// The paper's numbers of annuli for the radial and the height fit.
    pub(super) annuli: [usize; 2],
}

fn g(r: f64, mean: f64, width: f64) -> f64 {
    (-((r - mean) / width).powi(2)).exp()
}

pub(super) fn within(r: f64, inner: f64, outer: f64) -> f64 {
    f64::from((inner..outer).contains(&r))
}

pub(super) const GAUSSIAN: Case = Case {
    name: "Gaussian",
    brightness: |r| g(r, 10.0, 4.0),
    height: |r| 2.0 * g(r, 10.0, 4.0) + 1.0,
    r_max: 20.0,
    annuli: [10, 7],
};

pub(super) const SMOOTH: Case = Case {
    name: "smooth",
    brightness: |r| 4.0 * g(r, 0.0, 6.0) + 2.0 * g(r, 10.0, 4.0) + g(r, 18.0, 10.0),
    height: |r| g(r, 0.2, 5.0) + 1.2 * g(r, 8.0, 5.0) + 2.0 * g(r, 20.0, 10.0),
    r_max: 20.0,
    annuli: [7, 5],
};

pub(super) const ABRUPT: Case = Case {
    name: "abrupt",
    brightness: |r| within(r, 4.0, 16.0) + within(r, 8.0, 12.0),
    height: |r| 2.0 + within(r, 8.0, 12.0),
    ..GAUSSIAN
};

/// The major axis runs along the rows.
pub(super) fn orientation(inclination: f64) -> Orientation {
    Orientation { pa: Degrees(90.0), inclination: Degrees(inclination), ..Default::default() }
}

/// Options that give the geometry of [`orientation`].
pub(super) fn given(inclination: f64, r_max: f64) -> FitOptions {
    let mut options = FitOptions::default();
    options.pa = Constraint::Fixed(orientation(inclination).pa);
    options.inclination = Constraint::Fixed(Degrees(inclination));
    options.offset = Constraint::Fixed(Default::default());
    (options.r_max, options.star) = (Some(Arcsec(r_max)), Some(false));
    options
}

impl Case {
    /// The disk at a mean S/N per beam of `snr`, and its noise, which is smoothed by the beam as in the paper.
    pub(super) fn observe(&self, inclination: f64, snr: f64, seed: u64) -> Outcome<(Observation, Noise)> {
        let grid = Grid::north_up((200, 260), Arcsec(PIXEL))?;
        let psf = Psf::gaussian(Beam::new(Arcsec(1.0), Arcsec(1.0), Degrees(0.0))?);
        let (brightness, height) = (|r: Arcsec| (self.brightness)(r.0), |r: Arcsec| Arcsec((self.height)(r.0)));
        let disk = Disk::from_functions(Arcsec(self.r_max), 200, brightness, height, orientation(inclination));
        let noise = Noise::smoothed(disk.flux() * grid.pixel_area() / (4.0 * self.r_max * STRIPS[0]) / snr);
        let image =
            Exact.render(&disk, &grid, &psf, 0) + noise.draw(&grid, &psf, &mut random_stream(seed, self.name, 0));
        Ok((Observation::new(image, grid, psf, FluxUnit::jy_per_pixel())?, noise))
    }

    /// The paper's settings for this disk.
    pub(super) fn method(&self) -> Annuli {
        let mut method = Annuli::default();
        [method.annuli, method.height_annuli] = self.annuli.map(Some);
        [method.y_max, method.y_mid] = STRIPS.map(Some);
        method.faint_height = Some(1.0);
        method
    }

    pub(super) fn fit(&self, method: &Annuli, observation: &Observation, inclination: f64) -> Outcome<FitResult> {
        Ok(method.fit(observation, &given(inclination, self.r_max), &Quiet)?.result)
    }

    /// The area-weighted rms error of a radial profile, over the truth's rms.
    pub(super) fn radial_error(&self, radial: &RadialProfile) -> f64 {
        let sum = |term: fn(f64, f64) -> f64| -> f64 {
            radial
                .r_arcsec
                .iter()
                .zip(&radial.value)
                .map(|(&r, &value)| r * term(value, (self.brightness)(r)).powi(2))
                .sum()
        };
        (sum(|value, truth| value - truth) / sum(|_, truth| truth)).sqrt()
    }

    /// The share of the radii with emission at which the true brightness lies from `lo` to `hi`.
    pub(super) fn coverage(&self, radii: &[f64], lo: &[f64], hi: &[f64]) -> f64 {
        let emitting = (0..radii.len()).filter(|&k| (self.brightness)(radii[k]) > FAINTEST);
        let covered = emitting.clone().filter(|&k| holds(lo[k], hi[k], (self.brightness)(radii[k])));
        covered.count() as f64 / emitting.count() as f64
    }

    /// The flux-weighted rms relative error of a height profile, where it has a value.
    pub(super) fn height_error(&self, height: &HeightProfile) -> f64 {
        let fitted = height.r_arcsec.iter().zip(&height.value).filter_map(|(&r, value)| Some((r, (*value)?)));
        let terms = fitted.map(|(r, value)| (r * (self.brightness)(r), value / (self.height)(r) - 1.0));
        let squares: f64 = terms.clone().map(|(weight, error)| weight * error * error).sum();
        (squares / terms.map(|(weight, _)| weight).sum::<f64>()).sqrt()
    }

    /// A radial profile with the ranges of both fits, over the truth.
    pub(super) fn radial_chart(&self, radial: &RadialProfile) -> Chart {
        let (r, first) = (&radial.r_arcsec, radial.first_fit.clone().unwrap_or_default());
        Chart::new("Radius (beams)", "Surface brightness")
            .with(Series::band(r, &radial.lo, &radial.hi).label("second fit").color(Color::ORANGE))
            .with(Series::band(r, &first.lo, &first.hi).label("first fit"))
            .with(Series::line(r, &radial.value).label("first fit"))
            .with(truth(self.r_max, self.brightness))
    }
}

/// A true profile as a dashed line.
pub(super) fn truth(r_max: f64, profile: impl Fn(f64) -> f64) -> Series {
    let radii: Vec<_> = (0..400).map(|k| r_max * (f64::from(k) + 0.5) / 400.0).collect();
    let values: Vec<_> = radii.iter().map(|&r| profile(r)).collect();
    Series::line(&radii, &values).label("truth").color(Color::BLACK).dashed()
}

/// Heights for a chart, which leaves a gap at NaN.
pub(super) fn with_gaps(heights: &[Option<f64>]) -> Vec<f64> {
    heights.iter().map(|height| height.unwrap_or(f64::NAN)).collect()
}

/// A part of a result that the experiment needs.
pub(super) fn found<T>(part: Option<T>) -> Outcome<T> {
    Ok(part.ok_or("the fit lacks a part that the experiment needs")?)
}
