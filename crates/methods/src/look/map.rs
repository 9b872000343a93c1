//! A map of signal over noise that needs no model of the disk.

use crate::cells::{Cells, smooth};
use crate::noise::RadialPattern;
use crate::stats::{arg_max, quantile, robust_rms};
use ndarray::{Array2, Axis, Slice};
use ravedisk_geometry::{Fft2, GeometryError, Observation, Pixel, SkyOffset, fast_length};

/// The smoothed image in units of its noise, compressed so that no bright point outweighs a faint disk.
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
    ) -> Result<Self, GeometryError> {
        let cells = Cells::new(observation, center, radius, stride, false)?;
        let mut values = cells.average(observation.image());
        values -= quantile(values.iter().copied(), 0.5);
        if let Some(errors) = observation.errors() {
            values /= &cells.average(errors);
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
        if roughness < 1e-5 * peak || rms > 6.0 * robust_rms(rough / pattern) {
            (level, rms, even) = (quantile(smoothed.iter().copied(), 0.1), 6.0 * roughness, smoothed);
        }
        let rms = rms.max(2e-4 * peak);
        let values = even.mapv(|value| 3.0 * ((value - level) / rms / 3.0).asinh());
        Ok(Self { patch: patch_size(&values).max(cells.per_beam().powi(2)), cells, values })
    }

    pub(super) fn is_masked_at(&self, place: SkyOffset) -> bool {
        let cell = self.cells.grid.to_pixel(place);
        self.values.get((cell.row.round() as usize, cell.column.round() as usize)).is_some_and(|value| value.is_nan())
    }

    /// The point about which the emission is most nearly symmetric.
    pub(super) fn center_of_symmetry(&self) -> SkyOffset {
        let excess = self.values.mapv(|value| (value - 1.5).max(0.0));
        let fft = Fft2::new((fast_length(2 * excess.nrows()), fast_length(2 * excess.ncols())));
        let overlap = fft.inverse(fft.forward(excess.view()).mapv(|mode| mode * mode));
        let best = arg_max(overlap.iter().copied());
        let (row, column) = (best / overlap.ncols(), best % overlap.ncols());
        self.cells.grid.to_sky(Pixel { row: row as f64 / 2.0, column: column as f64 / 2.0 })
    }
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
