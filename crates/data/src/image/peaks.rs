//! Compact peaks that are not part of a symmetric disk.

use super::prepared::PreparedImage;
use super::residuals::Residuals;
use ndarray::Array2;
use ravedisk_geometry::{Orientation, SkyOffset};
use std::f64::consts::TAU;

/// A peak within this many beams of the star is the star's own.
pub const STAR_ZONE: f64 = 1.2;
/// The least significance of a source. Noise reaches it in about one image of a hundred.
const SOURCE_SIGMA: f64 = 4.7;
/// Before any fit the disk is only roughly taken off, so a peak must be this many times as significant.
const BEFORE_FIT: f64 = 1.5;
/// A circle is sampled at so many points, of which more than the second number must be unmasked.
const CIRCLE_POINTS: i32 = 16;
const FEWEST_POINTS: usize = 10;
/// A peak is the highest point within this many cells.
const NEIGHBOUR_CELLS: f64 = 1.2;
/// It is compact if on circles of these radii, in beams, the map is under this share of it plus so much noise.
const ISOLATION_BEAMS: [f64; 2] = [1.8, 2.5];
const ISOLATION_SHARE: f64 = 0.4;
const ISOLATION_SIGMA: f64 = 1.5;
/// It has a twin if the map reaches this share of it within one part in so many of a beam of the opposite place.
const TWIN_SHARE: f64 = 0.6;
const TWIN_BEAM_PARTS: f64 = 3.0;

/// A compact peak of an image.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Peak {
    /// The place of its brightest cell.
    pub place: SkyOffset,
    /// Its flux, roughly.
    pub flux: f64,
}

#[doc(hidden)]
impl PreparedImage {
    /// The sources that are plain before any fit, and would spoil it. The brightest is first.
    pub fn plain_sources(&self) -> Vec<Peak> {
        let mut peaks = self.compact_peaks(&self.without_rings(), self.outline.frame(), BEFORE_FIT * SOURCE_SIGMA);
        peaks.retain(|peak| peak.place.distance(self.outline.center).0 > STAR_ZONE * self.cells.resolution);
        peaks
    }

    /// The sources in the `residuals` of a disk with this orientation. The brightest is first.
    pub fn residual_sources(&self, residuals: &Residuals, frame: Orientation) -> Vec<Peak> {
        self.compact_peaks(&residuals.values, frame, SOURCE_SIGMA)
    }

    /// A peak with a twin on the other side of `frame` is the disk's own. With a near side, a twin is a mirror image.
    fn compact_peaks(&self, residual: &Array2<f64>, frame: Orientation, threshold: f64) -> Vec<Peak> {
        let (grid, beam, map) = (&self.cells.grid, self.cells.resolution, self.noise.significance(residual));
        let at = |place: SkyOffset| {
            let cell = grid.to_pixel(place);
            let [row, column] = [cell.row, cell.column].map(|index| usize::try_from(index.round() as isize).ok());
            map.get((row?, column?)).copied().filter(|value| !value.is_nan())
        };
        let around = |place: SkyOffset, radius: f64| {
            let angles = (0..CIRCLE_POINTS).map(|step| (TAU * f64::from(step) / f64::from(CIRCLE_POINTS)).sin_cos());
            angles
                .filter_map(move |(sin, cos)| at(SkyOffset::new(place.east + radius * sin, place.north + radius * cos)))
        };
        let is_source = |&(cell, &value): &((usize, usize), &f64)| {
            let place = grid.offset(cell);
            let (along, across) = frame.to_disk(place);
            let twin = frame.to_sky(-along, if self.has_near_side { across } else { -across });
            let stands_alone = |beams: f64| {
                around(place, beams * beam).count() > FEWEST_POINTS
                    && around(place, beams * beam).all(|other| other.abs() < ISOLATION_SHARE * value + ISOLATION_SIGMA)
            };
            around(place, NEIGHBOUR_CELLS * grid.pixel_size().0).all(|other| other <= value)
                && (along.hypot(across) < STAR_ZONE * beam || ISOLATION_BEAMS.into_iter().all(stands_alone))
                && around(twin, beam / TWIN_BEAM_PARTS).all(|other| other < TWIN_SHARE * value)
        };
        let mut found: Vec<_> = map.indexed_iter().filter(|(_, value)| **value > threshold).filter(is_source).collect();
        found.sort_by(|a, b| b.1.total_cmp(a.1));
        let peak = |(cell, _)| Peak { place: grid.offset(cell), flux: residual[cell] * self.flux_per_peak() };
        found.into_iter().map(peak).collect()
    }
}
