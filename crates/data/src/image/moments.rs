//! Moments of the light about the disk's outline, from which a fit can start.

use super::prepared::PreparedImage;
use ravedisk_geometry::{Orientation, SkyOffset};

/// Fainter cells would add more noise than signal to a second moment.
const LEAST_SIGMA: f64 = 2.0;
/// Light counts out to this many beams beyond the outline's minor axis.
const MARGIN_BEAMS: f64 = 2.0;
/// Cells within this many beams of a source are left out.
const SOURCE_BEAMS: f64 = 1.5;
/// A Gaussian's variance over its FWHM squared.
const BEAM_VARIANCE: f64 = 0.18;
/// The variance that the smoothing adds, in cells squared.
const SMOOTHING_VARIANCE: f64 = 0.5;

/// One bright cell, in the frame of the disk.
struct Light {
    place: SkyOffset,
    along: f64,
    across: f64,
    weight: f64,
}

#[doc(hidden)]
impl PreparedImage {
    /// The spread of the light across the major axis over that along it, without the beam's. It is cos i for a thin
    /// disk and √2 h/r for an edge-on one, whereas the outline follows the faintest light.
    pub fn axis_ratio_of_moments(&self) -> f64 {
        let (beam, sources) = (self.cells.resolution, self.plain_sources());
        let mut sums = [0.0; 3];
        for Light { place, along, across, weight } in self.light(self.outline.frame()) {
            if sources.iter().all(|source| source.place.distance(place).0 > SOURCE_BEAMS * beam) {
                sums = [sums[0] + weight, sums[1] + weight * along * along, sums[2] + weight * across * across];
            }
        }
        let blur = BEAM_VARIANCE * beam * beam + SMOOTHING_VARIANCE * self.cells.grid.pixel_area();
        ((sums[2] / sums[0] - blur) / (sums[1] / sums[0] - blur)).sqrt().max(0.0)
    }

    /// Where the light lies across the major axis of `frame`, in the disk's middle half and at its ends. The outline of
    /// one bright arc is centred on the arc, but the arc bows towards the side that scatters more.
    pub fn bow(&self, frame: Orientation) -> Option<[f64; 2]> {
        let mut sums = [(0.0, 0.0); 2];
        for Light { along, across, weight, .. } in self.light(frame) {
            let sum = &mut sums[usize::from(along.abs() / self.outline.extent > 0.5)];
            *sum = (sum.0 + weight * across, sum.1 + weight);
        }
        Some(sums.map(|(moment, total)| moment / total)).filter(|places| places.iter().all(|place| place.is_finite()))
    }

    /// The first moment across the major axis, which is positive if the near side of `frame` is the brighter.
    pub fn near_side_excess(&self, frame: Orientation) -> f64 {
        let weighted = self.values.indexed_iter().filter_map(|(index, value)| {
            let place = self.cells.grid.offset(index);
            let term = value * frame.to_disk(place).1 / self.noise.scale[index];
            (self.outline.holds(place) && term.is_finite()).then_some(term)
        });
        weighted.sum()
    }

    /// The significant cells in the box around the outline.
    fn light(&self, frame: Orientation) -> Vec<Light> {
        let (outline, significance) = (&self.outline, self.noise.significance(&self.without_background()));
        let half_width = outline.axis_ratio * outline.extent + MARGIN_BEAMS * self.cells.resolution;
        let bright = significance.indexed_iter().filter(|(_, value)| **value > LEAST_SIGMA).map(|(cell, value)| {
            let place = self.cells.grid.offset(cell);
            let (along, across) = frame.to_disk(place);
            Light { place, along, across, weight: value * self.noise.scale[cell] }
        });
        bright.filter(|light| light.along.abs() < outline.extent && light.across.abs() < half_width).collect()
    }
}
