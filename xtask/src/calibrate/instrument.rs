//! A direct imager that is not as the fit is told: its PSF is off, its sky is uneven, and it counts photons.
//!
//! The PSFs are closed forms, and share nothing with the changes that the fit can make to one.

use super::dice::Dice;
use crate::Outcome;
use rand::RngExt;
use ravedisk::DiskModel;
use ravedisk::geometry::{Arcsec, FluxUnit, Grid, Noise, Observation, Psf, random_stream};
use ravedisk::ndarray::Array2;

/// The standard deviations of the true PSF about the given one: of its width, its elongation and its wings.
const WIDTH_ERROR: f64 = 0.03;
const ELONGATION_ERROR: f64 = 0.01;
const WINGS_ERROR: f64 = 0.1;
/// A PSF's image reaches this many FWHM from its centre.
const PSF_BEAMS: f64 = 7.0;
/// No star's peak is more than this many times the noise.
const BRIGHTEST: f64 = 1e5;
/// Nor is its mean light on the disk more than this many times the disk's peak, or the PSF's error would hide the disk.
const MOST_GLARE: f64 = 10.0;

/// A Gaussian core, with a share of the flux in wings.
#[derive(Debug, Clone, Copy)]
struct Optics {
    /// The core's FWHM along the rows and along the columns, in pixels.
    widths: [f64; 2],
    wings: &'static str,
    /// The wings' brightness at the centre, over the core's.
    strength: f64,
}

impl Optics {
    fn psf(&self, pixel: Arcsec, half: usize) -> Outcome<Psf> {
        let grid = Grid::north_up((2 * half + 1, 2 * half + 1), pixel)?;
        let image = Array2::from_shape_fn(grid.shape(), |(row, column)| {
            let [y, x] = [row, column].map(|index| index as f64 - half as f64);
            let r = (y / self.widths[0]).hypot(x / self.widths[1]);
            let gaussian = |r: f64, fwhm: f64| 0.5_f64.powf((2.0 * r / fwhm).powi(2));
            let wings = match self.wings {
                "halo" => gaussian(r, 3.0),
                "rings" => 0.6 * gaussian(r - 1.6, 0.8) + 0.15 * gaussian(r - 2.7, 0.8) + 0.05 * gaussian(r - 3.8, 0.8),
                _ => 3.0 * (1.0 + r * r).powf(-2.0) * gaussian(r.powi(2) / PSF_BEAMS, 0.5 * PSF_BEAMS),
            };
            gaussian(r, 1.0) + self.strength * wings
        });
        Ok(Psf::sampled(image.view(), grid)?)
    }
}

pub(super) struct Instrument {
    given: Optics,
    actual: Optics,
    /// The disk's peak over a pixel's noise, or the star's if there is no disk.
    peak_snr: f64,
    /// The star's flux over the disk's.
    star: f64,
    /// The sky in units of the noise: its level, its slopes, and its terms in x², y² and xy. The field ends at 1.
    sky: [f64; 6],
    /// The photons' variance at that same peak, over the sky's.
    photons: f64,
    seed: u64,
}

impl Instrument {
    /// For a PSF of `fwhm` pixels.
    pub(super) fn new(dice: &mut Dice, fwhm: f64, peak_snr: f64) -> Self {
        let (wings, strength) = (dice.pick(&["halo", "rings", "moffat"]), dice.between(0.015, 0.04));
        let (width, elongation) = (fwhm * (1.0 + dice.normal(WIDTH_ERROR)), dice.normal(ELONGATION_ERROR));
        let widths = [width * (1.0 + elongation), width * (1.0 - elongation)];
        let sometimes = |dice: &mut Dice, low, high| f64::from(dice.0.random_bool(0.6)) * dice.log_between(low, high);
        let unevenness = sometimes(dice, 0.1, 1.0);
        Self {
            given: Optics { widths: [fwhm; 2], wings, strength },
            actual: Optics { widths, wings, strength: strength * (1.0 + dice.normal(WINGS_ERROR)) },
            peak_snr,
            star: sometimes(dice, 0.1, 1000.0),
            sky: [1.0, unevenness, unevenness, unevenness, unevenness, unevenness].map(|sigma| dice.normal(sigma)),
            photons: sometimes(dice, 0.3, 10.0),
            seed: dice.0.random(),
        }
    }

    /// The `model`, with a star at its centre, and with the PSF that the fit is given.
    pub(super) fn observe(&self, model: &DiskModel, grid: Grid) -> Outcome<Observation> {
        let half = (PSF_BEAMS * self.given.widths[0]) as usize;
        let (given, actual) = (self.given.psf(grid.pixel_size(), half)?, self.actual.psf(grid.pixel_size(), half)?);
        let peak = |image: &Array2<f64>| image.fold(0.0_f64, |peak, &value| peak.max(value));
        let (mut light, point) =
            (model.render(&grid, &actual), actual.point_source(&grid, model.disk().orientation.center));
        let has_disk = model.disk().flux() > 0.0;
        let rms = peak(if has_disk { &light } else { &point }) / self.peak_snr;
        let on_disk = (&light * &point).sum() / light.sum();
        let brightest = (BRIGHTEST * rms / peak(&point)).min(MOST_GLARE * peak(&light) / on_disk);
        let star = if has_disk { (self.star * model.disk().flux()).min(brightest) } else { 1.0 };
        light.scaled_add(star, &point);

        let mut image = Noise::white(rms).draw(&grid, &actual, &mut random_stream(self.seed, "noise", 0));
        let radius = grid.shape().0 as f64 * grid.pixel_size().0 / 2.0;
        for (index, value) in image.indexed_iter_mut() {
            let (x, y) = (grid.offset(index).east / radius, grid.offset(index).north / radius);
            let sky: f64 = [1.0, x, y, x * x, y * y, x * y].iter().zip(self.sky).map(|(term, size)| term * size).sum();
            *value *= (1.0 + self.photons * light[index].max(0.0) / (self.peak_snr * rms)).sqrt();
            *value += light[index] + sky * rms;
        }
        Ok(Observation::new(image, grid, given, FluxUnit::jy_per_pixel())?)
    }

    pub(super) fn label(&self) -> String {
        let (given, actual) = (self.given, self.actual);
        format!(
            "{} PSF, width {:+.3}, wings {:+.2}, star × {:.1}, sky {:.1?}, photons {:.1}",
            given.wings,
            (actual.widths[0] * actual.widths[1]).sqrt() / given.widths[0] - 1.0,
            actual.strength / given.strength - 1.0,
            self.star,
            self.sky,
            self.photons
        )
    }
}
