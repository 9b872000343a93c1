//! Compact peaks that are not part of a symmetric disk.

use super::prepared::PreparedImage;
use super::residuals::Residuals;
use crate::significance::SignificanceMap;
use ndarray::Array2;
use ravedisk_geometry::{Orientation, SkyOffset};

/// A peak within this many beams of the star is the star's own.
pub const STAR_ZONE: f64 = 1.2;
/// The least significance of a source. Noise reaches it in about one image of a hundred.
pub(crate) const SOURCE_SIGMA: f64 = 4.7;
/// Before any fit the disk is only roughly taken off, so a peak must be this many times as significant.
pub(crate) const BEFORE_FIT: f64 = 1.5;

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
        let (grid, values) = (&self.cells.grid, self.noise.significance(residual));
        let map = SignificanceMap { values: values.view(), grid, beam: self.cells.resolution };
        let found = map.peaks_above(threshold, |place, value| {
            let (along, across) = frame.to_disk(place);
            let twin = frame.to_sky(-along, if self.has_near_side { across } else { -across });
            (along.hypot(across) < STAR_ZONE * map.beam || map.stands_alone(place, value)) && !map.has_twin(twin, value)
        });
        let peak = |cell| Peak { place: grid.offset(cell), flux: residual[cell] * self.flux_per_peak() };
        found.into_iter().map(peak).collect()
    }
}
