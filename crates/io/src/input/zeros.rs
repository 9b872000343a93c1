//! Many pipelines write 0, or a value such as −999, where they have no data.

use crate::remarks::Remarks;
use ndarray::{Array2, ArrayView1, Axis};
use std::collections::BTreeMap;

/// Fewer neighbouring pairs of zeros than this are no region.
const FEWEST_PAIRS: usize = 8;
/// A noise-free model has fallen below this share of its peak where it becomes zero, and is never more negative.
const FADED: f64 = 1e-4;
/// Beside zeros that are counts of photons, the typical pixel holds fewer than this. Each is whole to within the second.
const MOST_COUNTS_AT_BORDER: f64 = 2.5;
const COUNT_ROUNDING: f64 = 0.01;

/// Noise does not repeat a value this many times in a line, unless it is coarsely rounded.
const SHORTEST_RUN: usize = 8;
/// A region of another value than zero has this many pixels in such runs, along rows and columns together.
const FEWEST_IN_RUNS: usize = 64;
/// A step of up to this many times the smallest in the image is one of rounding.
const ROUNDING: f64 = 16.0;

/// Turn regions that hold no data into NaN.
pub(super) fn mask(pixels: &mut Array2<f64>, remarks: &mut Remarks) {
    for fill in constants(pixels) {
        if is_fill(pixels, fill) {
            blank(pixels, fill, remarks);
        }
    }
    mask_zeros(pixels, remarks);
}

fn blank(pixels: &mut Array2<f64>, fill: f64, remarks: &mut Remarks) {
    let count = pixels.iter().filter(|&&value| value == fill).count();
    pixels.mapv_inplace(|value| if value == fill { f64::NAN } else { value });
    let fill = format!("{fill:?}");
    let fill = fill.trim_end_matches(".0");
    remarks.note(format!("{count} pixels that are exactly {fill} are masked. To fit them, give --keep-zeros."));
}

fn lanes(pixels: &Array2<f64>) -> impl Iterator<Item = ArrayView1<'_, f64>> {
    pixels.lanes(Axis(0)).into_iter().chain(pixels.lanes(Axis(1)))
}

/// The values but zero that fill regions, the largest in size first.
fn constants(pixels: &Array2<f64>) -> Vec<f64> {
    let mut in_runs = BTreeMap::<u64, usize>::new();
    for lane in lanes(pixels) {
        let lane = lane.to_vec();
        for run in lane.chunk_by(|one, other| one == other).filter(|run| run.len() >= SHORTEST_RUN) {
            if run[0].is_finite() && run[0] != 0.0 {
                *in_runs.entry(run[0].to_bits()).or_default() += run.len();
            }
        }
    }
    // In an image that was enlarged by repeating its pixels, every value has runs and none stands out.
    let fewest = FEWEST_IN_RUNS.max(in_runs.values().sum::<usize>() / 50);
    in_runs.retain(|_, count| *count >= fewest);
    let mut values: Vec<_> = in_runs.into_keys().map(f64::from_bits).collect();
    values.sort_by(|one, other| other.abs().total_cmp(&one.abs()));
    values
}

/// Whether the regions of `fill` are cut off from the rest, as a model's background and a level of rounded data are not.
fn is_fill(pixels: &Array2<f64>, fill: f64) -> bool {
    let (mut border, mut finest) = (Vec::new(), f64::INFINITY);
    for lane in lanes(pixels) {
        for (&one, &other) in lane.iter().zip(lane.iter().skip(1)) {
            let step = (one - other).abs();
            match one == fill || other == fill {
                _ if step == 0.0 || !step.is_finite() => {}
                true => border.push(step),
                false => finest = finest.min(step),
            }
        }
    }
    let rest = pixels.iter().filter(|&&value| value.is_finite() && value != fill);
    let (least, peak) = rest.fold((f64::MAX, f64::MIN), |(least, peak), &value| (least.min(value), peak.max(value)));
    let is_background = 0.0 < fill && fill < least;
    let smooth = (FADED * (peak - least)).max(ROUNDING * finest);
    !is_background && super::star::median(&mut border).is_some_and(|step| step > smooth)
}

/// Mask exact zeros if they form regions, unless they are where a model or a count of photons ends.
fn mask_zeros(pixels: &mut Array2<f64>, remarks: &mut Remarks) {
    let zeros = pixels.iter().filter(|&&value| value == 0.0).count();
    if zeros < FEWEST_PAIRS {
        return;
    }
    let (mut pairs, mut border) = (0, Vec::new());
    for lane in lanes(pixels) {
        for (&one, &other) in lane.iter().zip(lane.iter().skip(1)) {
            match (one == 0.0, other == 0.0) {
                (true, true) => pairs += 1,
                (false, false) => {}
                _ if (one + other).is_finite() => border.push((one + other).abs()),
                _ => {}
            }
        }
    }
    let Some(step) = super::star::median(&mut border).filter(|_| pairs >= FEWEST_PAIRS) else { return };
    let values = || pixels.iter().filter(|value| value.is_finite());
    let peak = values().fold(0.0_f64, |peak, value| peak.max(*value));
    let is_model = step < FADED * peak && values().all(|&value| value > -FADED * peak);
    // Counts may have been scaled to a unit of flux.
    let one = values().filter(|value| **value != 0.0).fold(f64::INFINITY, |least, value| least.min(value.abs()));
    let is_whole = |value: &f64| (value / one - (value / one).round()).abs() < COUNT_ROUNDING;
    let is_count = step / one < MOST_COUNTS_AT_BORDER && values().all(is_whole);
    if !is_model && !is_count {
        blank(pixels, 0.0, remarks);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn image(pixel: impl Fn(usize, usize) -> f64) -> Array2<f64> {
        Array2::from_shape_fn((80, 80), |(row, column)| pixel(row, column))
    }

    fn noise(row: usize, column: usize) -> f64 {
        (((row * 80 + column + 1) as f64).sin() * 43_758.545).fract()
    }

    fn blob(row: usize, column: usize) -> f64 {
        (-(row as f64 - 40.0).hypot(column as f64 - 40.0).powi(2) / 18.0).exp()
    }

    fn masked(mut pixels: Array2<f64>) -> usize {
        let mut remarks = Remarks::default();
        mask(&mut pixels, &mut remarks);
        let count = pixels.iter().filter(|value| value.is_nan()).count();
        assert_eq!(remarks.notes.len(), usize::from(count > 0));
        count
    }

    #[test]
    fn zero_counts_of_photons_are_data_in_any_unit() {
        for unit in [1.0, 3.7e-6] {
            let counts = |row, column| (1.5 * noise(row, column).abs() + 30.0 * blob(row, column)).floor();
            assert_eq!(masked(image(|row, column| f64::from((unit * counts(row, column)) as f32))), 0, "{unit}");
        }
    }

    #[test]
    fn a_region_of_any_fill_value_is_masked() {
        for fill in [-999.0, 1e30, -1.0, 1e-30, 0.0] {
            assert_eq!(masked(image(|row, column| if row < 8 { fill } else { noise(row, column) })), 640, "{fill}");
            assert_eq!(masked(image(|row, column| if column == 0 { fill } else { noise(row, column) })), 80, "{fill}");
        }
        assert_eq!(masked(image(|row, column| if row < 8 { -999.0 } else { 0.1 + blob(row, column) })), 640);
    }

    #[test]
    fn a_background_and_rounded_or_repeated_pixels_are_data() {
        for background in [1e-3, -1e-3, 100.0, -100.0] {
            assert_eq!(masked(image(|row, column| background + blob(row, column))), 0);
            assert_eq!(masked(image(|row, column| f64::from((background + blob(row, column)) as f32))), 0);
        }
        assert_eq!(
            masked(image(|row, column| (100.0 + 0.6 * noise(row, column) + 50.0 * blob(row, column)).round())),
            0
        );
        assert_eq!(masked(image(|row, column| noise(row / 8, column / 8))), 0);
    }
}
