//! Dirty images with natural weights. Pointings are combined so that the noise is the same everywhere:
//!
//! ```text
//! D(x) ∝ Σₚ Aₚ(x) Σᵢ wᵢ Re[Vᵢ exp(2πi uᵢ·x)] / √(Σₚ Aₚ(x)² Σᵢ wᵢ)
//! ```
//!
//! p runs over the pointings, and i over the rows of each. For one pointing this is the usual dirty image.

use super::rows::{Rows, Values};
use ndarray::{Array2, Zip};
use ravedisk_geometry::{
    Arcsec, Beam, Complex64, FluxUnit, Frequency, GeometryError, Grid, Gridder, Observation, Pixel, PrimaryBeam, Psf,
    SkyOffset,
};
use std::f64::consts::TAU;

/// Pixels across the beam's minor axis. No image has more than the second number from its middle to its edge.
const PIXELS_PER_BEAM: f64 = 2.5;
const MOST_PIXELS: f64 = 400.0;
/// Sets are imaged together if their primary beams lie and end within this share of a HWHM of each other.
const ALIKE: f64 = 0.15;
/// No primary beam counts as lower than this, so that its nulls leave no holes.
const LEAST_RESPONSE: f64 = 0.01;
/// The dirty beam's core ends where it has fallen to this. A Gaussian does so at one FWHM from its peak.
const CORE_LEVEL: f64 = 1.0 / 16.0;
/// Whatever its wings, the core counts as no wider than this many beams.
const WIDEST_CORE: f64 = 2.5;

/// Makes images of one field.
pub(super) struct Imager {
    gridder: Gridder,
    pub(super) beam: Beam,
    pointings: Vec<Pointing>,
    /// The dirty beam's mean and mean square on circles that are a pixel apart.
    circles: Vec<[f64; 2]>,
}

struct Pointing {
    sets: Vec<usize>,
    beam: PrimaryBeam,
    /// Aₚ on the pixels, unless this is the only pointing.
    response: Option<Array2<f64>>,
}

/// A dirty image.
pub(super) struct Dirty {
    /// In Jy/beam.
    pub(super) values: Array2<f64>,
    /// Its noise, as the weights give it.
    pub(super) noise: f64,
}

impl Imager {
    /// For the square that reaches `radius` from `center`.
    pub(super) fn new(sets: &[Rows], beam: Beam, center: SkyOffset, radius: f64) -> Result<Self, GeometryError> {
        let pixel = (beam.minor.0 / PIXELS_PER_BEAM).max(radius / MOST_PIXELS);
        let side = 2 * (radius / pixel).ceil() as usize + 1;
        let centered = Grid::north_up((side, side), Arcsec(pixel))?;
        let Pixel { column, row } = centered.to_pixel(SkyOffset::new(-center.east, -center.north));
        let grid = centered.with_origin(Pixel { column: column.round(), row: row.round() });

        let mut pointings: Vec<Pointing> = Vec::new();
        for (index, set) in sets.iter().enumerate() {
            match pointings.iter_mut().find(|pointing| are_alike(pointing.beam, set.beam)) {
                Some(pointing) => pointing.sets.push(index),
                None => pointings.push(Pointing { sets: vec![index], beam: set.beam, response: None }),
            }
        }
        if let [_, _, ..] = pointings[..] {
            for Pointing { beam, response, .. } in &mut pointings {
                *response = Some(Array2::from_shape_fn(grid.shape(), |pixel| {
                    beam.response(grid.offset(pixel)).max(LEAST_RESPONSE)
                }));
            }
        }
        let mut imager = Self { gridder: Gridder::new(grid), beam, pointings, circles: Vec::new() };
        imager.circles = imager.dirty_beam(sets);
        Ok(imager)
    }

    pub(super) fn grid(&self) -> &Grid {
        self.gridder.grid()
    }

    /// The image of these `values` at the rows of the `sets`.
    pub(super) fn image(&self, sets: &[Rows], values: &Values) -> Dirty {
        let sum_of = |pointing: &Pointing| {
            let rows = pointing.sets.iter().flat_map(|&set| sets[set].weighted().zip(&values[set]));
            let weight: f64 = pointing.sets.iter().map(|&set| sets[set].total_weight()).sum();
            (self.gridder.image(rows.map(|((frequency, weight), value)| (frequency, value * weight))), weight)
        };
        let [mut sums, mut weights] = [(); 2].map(|()| Array2::<f64>::zeros(self.grid().shape()));
        for pointing in &self.pointings {
            let (own, weight) = sum_of(pointing);
            let Some(response) = &pointing.response else {
                return Dirty { values: own / weight, noise: weight.sqrt().recip() };
            };
            Zip::from(&mut sums).and(&mut weights).and(&own).and(response).for_each(|sum, total, own, response| {
                (*sum, *total) = (*sum + response * own, *total + response * response * weight);
            });
        }
        let noise = weights.fold(0.0_f64, |most, &weight| most.max(weight)).sqrt().recip();
        Dirty { values: sums / weights.sqrt() * noise, noise }
    }

    /// Σ Re[c exp(2πi f·x)] at each pixel x, over the `waves` (f, c).
    pub(super) fn sum_of_waves(&self, waves: impl Iterator<Item = (Frequency, Complex64)>) -> Array2<f64> {
        self.gridder.image(waves)
    }

    /// What the rows of the `sets` would measure of a sky whose pixels have these `fluxes`, as an image dims them.
    pub(super) fn values_of(&self, sets: &[Rows], fluxes: &Array2<f64>) -> Values {
        let weight = |pointing: &Pointing| pointing.sets.iter().map(|&set| sets[set].total_weight()).sum::<f64>();
        let mut dimming = Array2::<f64>::zeros(fluxes.dim());
        for pointing in &self.pointings {
            pointing.response.iter().for_each(|response| dimming.scaled_add(weight(pointing), &response.pow2()));
        }
        let dimming = (&dimming / dimming.fold(0.0_f64, |most, &own| most.max(own))).sqrt();
        let mut values = vec![Vec::new(); sets.len()];
        for pointing in &self.pointings {
            let seen = pointing.response.as_ref().map(|response| fluxes * response / &dimming);
            let spectrum = self.gridder.spectrum(seen.as_ref().unwrap_or(fluxes).view());
            for &set in &pointing.sets {
                values[set] = sets[set].frequencies.iter().map(|&frequency| spectrum.at(frequency)).collect();
            }
        }
        values
    }

    /// A dirty image's `values`, with their grid, beam and unit.
    pub(super) fn observation(&self, values: Array2<f64>) -> Result<Observation, GeometryError> {
        let unit = FluxUnit::new("Jy/beam", "Jy", self.grid().pixel_area() / self.beam.area());
        Ok(Observation::new(values, *self.grid(), Psf::gaussian(self.beam), unit)?.with_interferometer(true))
    }

    /// The width within which a point source's light lies. It is above the beam's FWHM if the dirty beam has wings.
    pub(super) fn core_width(&self) -> f64 {
        let circles = self.circles.iter().take_while(|[mean, _]| *mean > CORE_LEVEL).count();
        (circles as f64 * self.grid().pixel_size().0).clamp(self.beam.fwhm().0, WIDEST_CORE * self.beam.fwhm().0)
    }

    /// The pixels that share one independent value of the squared noise, in a patch of this `radius`.
    pub(super) fn pixels_per_degree(&self, radius: f64) -> f64 {
        let circles = self.circles.iter().take((radius / self.grid().pixel_size().0) as usize + 1);
        circles.enumerate().map(|(circle, [_, square])| square * (TAU * circle as f64).max(1.0)).sum()
    }

    fn dirty_beam(&self, sets: &[Rows]) -> Vec<[f64; 2]> {
        let (middle, total) = (self.grid().shape().0 / 2, sets.iter().map(Rows::total_weight).sum::<f64>());
        let place = self.grid().offset((middle, middle));
        let point = |(frequency, weight)| {
            (frequency, Complex64::from_polar(weight / total, Frequency::phase(frequency, place)))
        };
        let mut sums = vec![[0.0; 3]; middle + 1];
        for ((row, column), &value) in
            self.gridder.image(sets.iter().flat_map(Rows::weighted).map(point)).indexed_iter()
        {
            let radius = ((row.abs_diff(middle).pow(2) + column.abs_diff(middle).pow(2)) as f64).sqrt();
            if let Some([sum, squares, count]) = sums.get_mut((radius + 0.5) as usize) {
                (*sum, *squares, *count) = (*sum + value, *squares + value * value, *count + 1.0);
            }
        }
        sums.into_iter().map(|[sum, squares, count]| [sum / count, squares / count]).collect()
    }
}

fn are_alike(a: PrimaryBeam, b: PrimaryBeam) -> bool {
    let [first, second] = [a, b].map(|beam| beam.radius_at(0.5).0);
    let allowed = ALIKE * first.min(second);
    allowed.is_infinite() || a.pointing().distance(b.pointing()).0.max((first - second).abs()) < allowed
}
