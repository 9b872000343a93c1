//! The outline of a disk that fills a small field.
//!
//! Such a field has no blank sky by which to judge what is significant. But noise is not the same when it is turned by
//! 180°, and a disk is. So if the image is symmetric, its second moments give an outline that needs no noise.

use super::signal_map::{best_symmetry, plain_sky};
use crate::cells::{Cells, smooth};
use ndarray::Array2;
use ravedisk_geometry::{Degrees, GeometryError, Observation, Orientation, SkyOffset};
use ravedisk_inference::statistics::quantile;

/// A field is small if it is no more than this many beams across.
const MOST_BEAMS: f64 = 30.0;
/// The cells at these quantiles count as dark and as fully bright, so that a star weighs no more than its disk.
const DARK: f64 = 0.1;
const BRIGHT: f64 = 0.9;
/// Light under this share of the bright level is left out of the moments.
const FAINT: f64 = 0.15;
/// Noise in a field of 6 beams does not reach this correlation with itself turned about any point.
const LEAST_SYMMETRY: f64 = 0.85;
/// The outline encloses this share of the light.
const ENCLOSED: f64 = 0.97;

/// Bright cells, each with its place and its weight.
pub(super) struct FilledField {
    light: Vec<(SkyOffset, f64)>,
    center: SkyOffset,
}

impl FilledField {
    /// The light of `observation` on cells of `stride` pixels, if the field is small and that is symmetric.
    pub(super) fn new(
        observation: &Observation,
        stride: usize,
        sky_may_be_uneven: bool,
    ) -> Result<Option<Self>, GeometryError> {
        let grid = observation.grid();
        let width = (grid.shape().0 as f64 * grid.shape().1 as f64 * grid.pixel_area()).sqrt();
        if width > MOST_BEAMS * observation.psf().fwhm().0 {
            return Ok(None);
        }
        let cells = Cells::new(observation, SkyOffset::default(), f64::MAX.sqrt(), stride, false)?;
        let mut values = cells.average(observation.image());
        if sky_may_be_uneven {
            values -= &plain_sky(&values, &cells);
        }
        let values = smooth(&values, 1);
        let [dark, bright] = [DARK, BRIGHT].map(|share| quantile(values.iter().copied(), share));
        // What lies below zero in an interferometer's image is the bowl around its disk.
        let dark = if observation.is_interferometric() { dark.max(0.0) } else { dark };
        let level = values.mapv(|value| ((value - dark) / (bright - dark)).clamp(0.0, 1.0));
        let mean = level.iter().filter(|value| !value.is_nan()).sum::<f64>()
            / values.iter().filter(|value| !value.is_nan()).count() as f64;
        let change: Array2<f64> = level.mapv(|value| if value.is_nan() { 0.0 } else { value - mean });

        let (center, overlap) = best_symmetry(&change, &cells.grid);
        let bright = level.indexed_iter().filter(|(_, value)| **value > FAINT);
        let light = bright.map(|(cell, value)| (cells.grid.offset(cell), value - FAINT)).collect();
        Ok((overlap > LEAST_SYMMETRY * change.powi(2).sum()).then_some(Self { light, center }))
    }

    /// The share of the light at the places that `holds` accepts.
    pub(super) fn share(&self, holds: impl Fn(SkyOffset) -> bool) -> f64 {
        let total =
            |all: bool| self.light.iter().filter(|(place, _)| all || holds(*place)).map(|cell| cell.1).sum::<f64>();
        total(false) / total(true)
    }

    /// The thin disk that has the light's second moments, and its outer radius.
    pub(super) fn ellipse(&self) -> (Orientation, f64) {
        let [mut ee, mut en, mut nn] = [0.0; 3];
        for (place, weight) in &self.light {
            let (east, north) = (place.east - self.center.east, place.north - self.center.north);
            [ee, en, nn] = [ee + weight * east * east, en + weight * east * north, nn + weight * north * north];
        }
        let (middle, spread) = (0.5 * (ee + nn), (0.5 * (nn - ee)).hypot(en));
        let ratio = ((middle - spread) / (middle + spread)).sqrt();
        let pa = Degrees::from_radians(0.5 * (2.0 * en).atan2(nn - ee));
        let frame = Orientation { pa, inclination: Degrees::from_radians(ratio.acos()), center: self.center };
        let radius = |place: SkyOffset| {
            let (along, across) = frame.to_disk(place);
            along.hypot(across / ratio)
        };
        (frame, quantile(self.light.iter().map(|cell| radius(cell.0)), ENCLOSED))
    }
}
