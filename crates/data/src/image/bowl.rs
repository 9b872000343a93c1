//! The negative bowl in which an interferometer's image sets a disk that is too large for its shortest baselines.

use super::first_look::near_outline;
use super::outline::DiskOutline;
use crate::cells::Cells;
use crate::noise::NoiseModel;
use ndarray::Array2;
use ravedisk_inference::statistics::quantile;

/// The bowl is sought off the disk, out to this many times its extent.
const RIM_EXTENTS: f64 = 1.6;
/// A median is this many times less precise than a mean.
const MEDIAN_LOSS: f64 = 1.25;
/// It counts from this significance, and if as much again under the disk would hide this share of its flux.
const LEAST_SIGMA: f64 = 4.0;
const LEAST_SHARE: f64 = 0.03;

/// The warning, if the `values` around the disk lie below zero.
pub(super) fn bowl_warning(
    values: &Array2<f64>,
    cells: &Cells,
    outline: &DiskOutline,
    noise: &NoiseModel,
) -> Option<String> {
    let (disk, mut rim, mut weight, mut inside) = (near_outline(cells, outline), Vec::new(), 0.0, Vec::new());
    for (cell, &value) in values.indexed_iter().filter(|(cell, value)| (*value / noise.scale[*cell]).is_finite()) {
        let place = cells.grid.offset(cell);
        if outline.holds(place) {
            inside.push(value);
        } else if !disk[cell] && place.distance(outline.center).0 < RIM_EXTENTS * outline.extent {
            rim.push(value);
            weight += noise.scale[cell].powi(-2);
        }
    }
    let (depth, error) = (-quantile(rim, 0.5), MEDIAN_LOSS * (noise.covariance.total / weight).sqrt());
    let share = depth * inside.len() as f64 / inside.iter().sum::<f64>();
    (outline.is_clear() && depth > LEAST_SIGMA * error && share > LEAST_SHARE).then(|| {
        format!(
            "The disk sits in a negative bowl as deep as {:.0}% of its mean brightness, so the image lacks its largest \
             scales. Check the flux and the outer profile against the visibilities. If the image is not an \
             interferometer's, give --no-interferometer.",
            100.0 * share
        )
    })
}
