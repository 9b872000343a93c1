//! A map of signal over noise that needs no model of the disk.

use crate::cells::{Cells, mask_spikes, pixels_around, smooth};
use crate::noise::{NOMINAL_NOISE, RadialPattern, least_noise};
use crate::surface::{Clipping, Surface, SurfaceFit, TERMS};
use ndarray::{Array2, Axis, Slice};
use ravedisk_geometry::{Fft2, GeometryError, Grid, Observation, Pixel, SkyOffset, fast_length};
use ravedisk_inference::statistics::{arg_max, quantile, robust_rms};

/// The smoothed image in units of its noise, compressed so that no bright point outweighs a faint disk.
#[derive(Clone)]
pub(super) struct SignalMap {
    pub(super) cells: Cells,
    pub(super) values: Array2<f64>,
    /// The number of cells that share one independent value.
    pub(super) patch: f64,
}

impl SignalMap {
    pub(super) fn new(
        observation: &Observation,
        center: SkyOffset,
        radius: f64,
        stride: usize,
        sky_may_be_uneven: bool,
    ) -> Result<Self, GeometryError> {
        let cells = Cells::new(observation, center, radius, stride, false)?;
        let mut values = cells.average(observation.image());
        values -= quantile(values.iter().copied(), 0.5);
        mask_spikes(&mut values);
        if sky_may_be_uneven {
            values -= &plain_sky(&values, &cells);
        }
        if let Some(errors) = observation.errors() {
            weigh(&mut values, &cells.average(errors));
        }
        let passes = (cells.per_beam().powi(2) / 6.0).round().clamp(1.0, 4.0) as usize;
        let smoothed = smooth(&values, passes);
        let peak = smoothed.fold(0.0_f64, |peak, value| peak.max(value.abs()));
        // A disk is smooth, so what smoothing takes away is mostly noise.
        let rough = values - &smoothed;
        let pattern = RadialPattern::measure(&rough, &cells.grid, SkyOffset::default(), 2.0 * cells.per_beam());
        let (pattern, roughness) = (pattern.on(&cells.grid), robust_rms(rough.iter().copied()));
        let mut even = &smoothed / &pattern;
        let (mut level, mut rms) = sky_level(&even);
        // Noise is never this smooth, so the disk fills the map, or there is no noise.
        let least = least_noise(&smoothed, &cells);
        let is_noise_free = roughness < least;
        if is_noise_free || rms > 6.0 * robust_rms(rough / pattern) {
            (level, rms, even) = (quantile(smoothed.iter().copied(), 0.1), 6.0 * roughness, smoothed);
        }
        let rms = rms.max(if is_noise_free { NOMINAL_NOISE * peak } else { least });
        let values = even.mapv(|value| 3.0 * ((value - level) / rms / 3.0).asinh());
        Ok(Self { patch: patch_size(&values).max(cells.per_beam().powi(2)), cells, values })
    }

    /// Mask the bright, lone, compact peaks that lie away from `anchor`. Returns whether there were any.
    pub(super) fn mask_field_sources(&mut self, anchor: SkyOffset) -> bool {
        const MOST: usize = 30;
        let (grid, beam) = (self.cells.grid, self.cells.resolution.max(2.0 * self.cells.grid.pixel_size().0));
        let snr = self.values.mapv(|value| 3.0 * (value / 3.0).sinh());
        let around = |place, beams| pixels_around(grid, place, beam, beams);
        let is_source = |&(cell, &peak): &((usize, usize), &f64)| {
            let is_below = |beams, limit: f64| !around(grid.offset(cell), beams).any(|other| snr[other] > limit);
            peak > 12.0
                && is_below(0.0..1.0, peak)
                && grid.offset(cell).distance(anchor).0 > 3.0 * beam
                && is_below(2.2..3.0, 0.1 * peak + 3.0)
        };
        let places: Vec<_> =
            snr.indexed_iter().filter(is_source).take(MOST).map(|(cell, _)| grid.offset(cell)).collect();
        places.iter().flat_map(|&place| around(place, 0.0..2.5)).for_each(|cell| self.values[cell] = f64::NAN);
        !places.is_empty()
    }

    pub(super) fn is_masked_at(&self, place: SkyOffset) -> bool {
        let cell = self.cells.grid.to_pixel(place);
        self.values.get((cell.row.round() as usize, cell.column.round() as usize)).is_some_and(|value| value.is_nan())
    }

    /// The point about which the emission is most nearly symmetric.
    pub(super) fn center_of_symmetry(&self) -> SkyOffset {
        best_symmetry(&self.values.mapv(|value| (value - 1.5).max(0.0)), &self.cells.grid).0
    }
}

/// The point about which `map`, turned by 180°, overlaps itself most, and the sum of their product there.
pub(super) fn best_symmetry(map: &Array2<f64>, grid: &Grid) -> (SkyOffset, f64) {
    let fft = Fft2::new((fast_length(2 * map.nrows()), fast_length(2 * map.ncols())));
    let overlap = fft.inverse(fft.forward(map.view()).mapv(|mode| mode * mode));
    let best = arg_max(overlap.iter().copied());
    let (row, column) = (best / overlap.ncols(), best % overlap.ncols());
    (grid.to_sky(Pixel { row: row as f64 / 2.0, column: column as f64 / 2.0 }), overlap[[row, column]])
}

/// The sky under `values`: a surface if that plainly slopes or curves and describes most of them, or else their median.
pub(super) fn plain_sky(values: &Array2<f64>, cells: &Cells) -> Array2<f64> {
    /// What it leaves must be no more than this many times the roughness, or it has been fitted to a disk.
    const MOST_SCATTER: f64 = 3.0;
    /// One of its terms must be this many times the noise of the smoothed map. A smaller one misleads no search.
    const LEAST_TERM: f64 = 0.5;
    /// It must also be this many times its error, which takes the smoothed cells for independent ones.
    const LEAST_ERRORS: f64 = 20.0;
    const PASSES: usize = 2;
    let smoothed = smooth(values, PASSES);
    let roughness = robust_rms(values - &smoothed);
    let fit = Surface::zero(&cells.grid, SkyOffset::default()).fit(
        &smoothed,
        &Array2::ones(values.dim()),
        &cells.grid,
        Clipping::DISK,
    );
    let is_plain = |fit: &SurfaceFit| {
        let is_large = |term: usize| {
            fit.surface.coefficients[term].abs() > (LEAST_TERM * fit.scatter).max(LEAST_ERRORS * fit.errors[term])
        };
        fit.scatter < MOST_SCATTER * roughness && (1..TERMS).any(is_large)
    };
    let level = || Some(quantile(values.iter().copied(), 0.5)).filter(|level| !level.is_nan()).unwrap_or(0.0);
    fit.filter(is_plain).map_or_else(|| Array2::from_elem(values.dim(), level()), |fit| fit.surface.on(&cells.grid))
}

/// Divide by the errors. Where those drown everything, the image is no evidence of darkness, so it is masked.
fn weigh(values: &mut Array2<f64>, errors: &Array2<f64>) {
    *values /= errors;
    let (large, faint) = (10.0 * quantile(errors.iter().copied(), 0.5), 3.0 * robust_rms(values.iter().copied()));
    values.zip_mut_with(errors, |value, &error| {
        *value = if error > large && value.abs() < faint { f64::NAN } else { *value }
    });
}

/// The sky's level and noise, from the faint side of the values, where a disk adds nothing.
fn sky_level(map: &Array2<f64>) -> (f64, f64) {
    let (mut level, mut rms) = (0.0, f64::INFINITY);
    for _ in 0..4 {
        let limit = level + 3.0 * rms;
        let sky = || map.iter().copied().filter(|&value| value <= limit);
        level = quantile(sky(), 0.5);
        rms = level - quantile(sky(), 0.159);
    }
    (level, rms)
}

/// The area of the correlation of a map with unit noise, taken to be Gaussian, from steps between neighbours.
fn patch_size(map: &Array2<f64>) -> f64 {
    let width = |axis: Axis| {
        let steps = &map.slice_axis(axis, Slice::from(1..)) - &map.slice_axis(axis, Slice::from(..-1));
        let correlation = (1.0 - robust_rms(steps).powi(2) / 2.0).clamp(0.1, 0.95);
        (-0.5 / correlation.ln()).sqrt()
    };
    std::f64::consts::TAU * width(Axis(0)) * width(Axis(1))
}
