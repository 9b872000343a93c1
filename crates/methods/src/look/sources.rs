//! Compact peaks that are not part of a symmetric disk.

use super::Survey;
use ndarray::Array2;
use ravedisk_geometry::{Orientation, SkyOffset};
use std::f64::consts::{LN_2, PI, TAU};

/// The least significance of a peak that is taken for a source.
pub(crate) const THRESHOLD: f64 = 4.7;
/// A peak within this many beams of the star is the star's own.
pub(crate) const STAR_ZONE: f64 = 1.2;

impl Survey {
    /// The places and rough fluxes of the compact peaks of `residual`, brightest first.
    ///
    /// One with a twin on the other side of `frame` is the disk's own. With a near side, a twin is a mirror image.
    pub(crate) fn compact_peaks(
        &self,
        residual: &Array2<f64>,
        frame: Orientation,
        threshold: f64,
    ) -> Vec<(SkyOffset, f64)> {
        let (grid, beam, map) = (&self.cells.grid, self.cells.resolution, self.noise.significance(residual));
        let at = |place: SkyOffset| {
            let cell = grid.to_pixel(place);
            let [row, column] = [cell.row, cell.column].map(|index| usize::try_from(index.round() as isize).ok());
            map.get((row?, column?)).copied().filter(|value| !value.is_nan())
        };
        let around = |place: SkyOffset, radius: f64| {
            let angles = (0..16).map(|step| (TAU * f64::from(step) / 16.0).sin_cos());
            angles
                .filter_map(move |(sin, cos)| at(SkyOffset::new(place.east + radius * sin, place.north + radius * cos)))
        };
        let is_source = |&(cell, &value): &((usize, usize), &f64)| {
            let place = grid.offset(cell);
            let (along, across) = frame.to_disk(place);
            let twin = frame.to_sky(-along, if self.has_near_side { across } else { -across });
            let stands_alone = |radius: f64| {
                around(place, radius).count() > 10 && around(place, radius).all(|other| other.abs() < 0.4 * value + 1.5)
            };
            around(place, 1.2 * grid.pixel_size().0).all(|other| other <= value)
                && (along.hypot(across) < STAR_ZONE * beam || stands_alone(1.8 * beam) && stands_alone(2.5 * beam))
                && around(twin, beam / 3.0).all(|other| other < 0.6 * value)
        };
        let mut found: Vec<_> = map.indexed_iter().filter(|(_, value)| **value > threshold).filter(is_source).collect();
        found.sort_by(|a, b| b.1.total_cmp(a.1));
        found.into_iter().map(|(cell, _)| (grid.offset(cell), residual[cell] * self.flux_per_peak())).collect()
    }

    /// The sources that are plain before any fit, and would spoil it.
    pub(crate) fn plain_sources(&self) -> Vec<(SkyOffset, f64)> {
        let mut peaks = self.compact_peaks(&self.without_rings(), self.outline.frame(), 1.5 * THRESHOLD);
        peaks.retain(|(place, _)| place.distance(self.outline.center).0 > STAR_ZONE * self.cells.resolution);
        peaks
    }

    /// The flux of a point source whose peak is 1 on the cells.
    pub(crate) fn flux_per_peak(&self) -> f64 {
        let area = PI / (4.0 * LN_2) * self.cells.resolution.powi(2);
        area / self.observation.grid().pixel_area() * self.observation.unit().flux_per_pixel
    }
}
