//! The noise and the sky before there is a model, with the outline's rings standing in for one.

use super::background::Background;
use super::outline::DiskOutline;
use super::signal_map::plain_sky;
use crate::cells::{Cells, smooth};
use crate::noise::{Leftovers, NoiseModel, without_disk};
use ndarray::{Array2, Zip};
use ravedisk_fit::FitOptions;
use ravedisk_geometry::Observation;
use ravedisk_inference::statistics::{interpolate, quantile};

/// Those of the `values` on the `cells` of `observation`.
pub(super) fn first_look(
    observation: &Observation,
    cells: &Cells,
    values: &Array2<f64>,
    outline: &DiskOutline,
    options: &FitOptions,
) -> (NoiseModel, Background) {
    let (is_direct, disk) = (!observation.is_interferometric(), near_outline(cells, outline));
    let sky_may_be_uneven = Background::may_be_uneven(options, is_direct);
    let blank = blank_sky(values, &disk, cells, outline);
    let flat = if sky_may_be_uneven { values - plain_sky(&blank, cells) } else { values.clone() };
    let light = ring_medians(&flat, cells, outline);
    let leftovers = Leftovers { residual: &(values - &light), light: &light, disk: &disk, sky_may_be_uneven };
    let noise = NoiseModel::measure(observation, cells, &leftovers, options.rms);
    let background = Background::new((options, is_direct), &blank, cells, outline.center, &noise);
    (noise, background)
}

/// The cells within the outline, and those close to it.
pub(super) fn near_outline(cells: &Cells, outline: &DiskOutline) -> Array2<bool> {
    let inside = Array2::from_shape_fn(cells.grid.shape(), |index| f64::from(outline.holds(cells.grid.offset(index))));
    smooth(&inside, (1.5 * cells.per_beam()).min(8.0) as usize).mapv(|share| share > 0.0)
}

/// `values` with NaN on the `disk`. If that leaves too little, the outermost cells are kept.
fn blank_sky(values: &Array2<f64>, disk: &Array2<bool>, cells: &Cells, outline: &DiskOutline) -> Array2<f64> {
    const LEAST_SHARE: f64 = 0.15;
    let radii = Array2::from_shape_fn(values.dim(), |cell| outline.radius(cells.grid.offset(cell))) + values * 0.0;
    let outermost = quantile(radii.iter().copied(), 1.0 - LEAST_SHARE);
    without_disk(values, &Zip::from(disk).and(&radii).map_collect(|&disk, &radius| disk && radius < outermost))
}

/// A guess at the disk: the median of each of the outline's rings.
pub(super) fn ring_medians(values: &Array2<f64>, cells: &Cells, outline: &DiskOutline) -> Array2<f64> {
    let step = cells.resolution / 2.0;
    let radii = Array2::from_shape_fn(values.dim(), |index| outline.radius(cells.grid.offset(index)) / step);
    let mut rings = vec![Vec::new(); (outline.extent / step) as usize + 2];
    for (radius, &value) in radii.iter().zip(values) {
        if let Some(ring) = rings.get_mut(*radius as usize) {
            ring.push(value);
        }
    }
    let mut profile: Vec<f64> = rings.into_iter().map(|ring| quantile(ring, 0.5).max(0.0)).collect();
    profile.push(0.0);
    radii.mapv(|radius| interpolate(&profile, radius - 0.5))
}
