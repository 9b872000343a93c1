//! Notices a point source whose core is saturated or missing.

use super::origin::distance;
use ndarray::Array2;
use ravedisk_geometry::Pixel;

/// The core is what adjoins the peak above this share of it. That is above any diffraction ring, and goes round a hole.
const CORE_LEVEL: f64 = 0.2;
/// A hole matters within this share of the core's radius.
const INNER: f64 = 0.5;
/// In a core of this radius in pixels, a lone hole is interpolated well.
const WELL_SAMPLED: f64 = 3.0;
/// The middle is a pit if it lies this share of the peak, and so many times the noise, below both of its sides.
const PIT_DEPTH: f64 = 0.05;
const PIT_SIGMAS: f64 = 5.0;
/// It must do so along one of these lines and across it. They are enough to meet a rim that is one pixel wide.
const LINES: [[isize; 2]; 4] = [[0, 1], [1, 1], [1, 2], [2, 1]];
/// The lower quartile of the steps between pixels of Gaussian noise, in standard deviations.
const STEP_PER_SIGMA: f64 = 0.45;
/// The top is what lies above this share of the peak. A Gaussian's or an Airy pattern's has 8% of the area above half.
const TOP_LEVEL: f64 = 0.95;
const FLAT_SHARE: f64 = 0.25;
/// A sound source that is centred on a pixel's corner has four equal pixels.
const FEWEST_FLAT_PIXELS: usize = 5;

type Index = (usize, usize);

/// What is wrong with a core.
pub(super) struct Damage {
    /// It completes "its core …".
    pub(super) symptom: &'static str,
    /// The middle of the core, which its brightest pixel no longer marks.
    pub(super) center: Pixel,
}

/// Examine the source whose brightest pixel is `top`. `filled` is `raw` with its lone holes interpolated.
pub(super) fn examine(raw: &Array2<f64>, filled: &Array2<f64>, top: Pixel) -> Option<Damage> {
    let top = nearest(top);
    let floor = lower_quartile(filled.iter().copied())?;
    let height = Some(filled.get(top)? - floor).filter(|&height| height > 0.0)?;
    let core = adjoining(filled, top, floor + CORE_LEVEL * height);
    let mean = |value: &dyn Fn(Index) -> f64| core.iter().copied().map(value).sum::<f64>() / core.len() as f64;
    let center = Pixel { column: mean(&|index| index.1 as f64), row: mean(&|index| index.0 as f64) };
    let from_center = |(row, column): Index| distance(Pixel { column: column as f64, row: row as f64 }, center);
    let radius = (2.0 * mean(&|index| from_center(index).powi(2))).sqrt();

    let holed = if radius < WELL_SAMPLED { raw } else { filled };
    let is_holed =
        holed.indexed_iter().any(|(at, value)| value.is_nan() && from_center(at) <= (INNER * radius).max(1.0));
    let steps = filled.iter().zip(filled.iter().skip(1)).map(|(one, next)| (one - next).abs());
    let depth = PIT_DEPTH * height + PIT_SIGMAS * lower_quartile(steps).unwrap_or(0.0) / STEP_PER_SIGMA;
    let above = |share: f64| core.iter().filter(|&&index| filled[index] - floor > share * height).count();
    let symptom = if is_holed {
        "has missing pixels"
    } else if is_pit(filled, nearest(center), radius, depth) {
        "dips in the middle"
    } else if above(TOP_LEVEL) >= FEWEST_FLAT_PIXELS && above(TOP_LEVEL) as f64 > FLAT_SHARE * above(0.5) as f64 {
        "has a flat top"
    } else {
        return None;
    };
    Some(Damage { symptom, center })
}

fn nearest(pixel: Pixel) -> Index {
    (pixel.row.round() as usize, pixel.column.round() as usize)
}

fn lower_quartile(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.filter(|value| value.is_finite()).collect();
    let index = values.len().checked_sub(1)? / 4;
    Some(*values.select_nth_unstable_by(index, f64::total_cmp).1)
}

fn step((row, column): Index, [down, right]: [isize; 2]) -> Index {
    (row.wrapping_add_signed(down), column.wrapping_add_signed(right))
}

/// The pixels above `level` that can be reached from `start` through one another.
fn adjoining(pixels: &Array2<f64>, start: Index, level: f64) -> Vec<Index> {
    let mut is_left = pixels.mapv(|value| value > level);
    is_left[start] = false;
    let (mut found, mut done) = (vec![start], 0);
    while let Some(&here) = found.get(done) {
        for next in (-1..=1).flat_map(|down| (-1..=1).map(move |right| step(here, [down, right]))) {
            if is_left.get_mut(next).is_some_and(std::mem::take) {
                found.push(next);
            }
        }
        done += 1;
    }
    found
}

/// Whether `middle` lies in a valley along two lines that cross. Between two stars it does so along one only.
fn is_pit(pixels: &Array2<f64>, middle: Index, radius: f64, depth: f64) -> bool {
    let rises = |[down, right]: [isize; 2]| {
        let steps = (radius / (down as f64).hypot(right as f64)).ceil() as isize;
        let mut along = (1..=steps).filter_map(|n| pixels.get(step(middle, [n * down, n * right])));
        along.any(|value| value - pixels[middle] > depth)
    };
    let is_valley = |[down, right]: [isize; 2]| rises([down, right]) && rises([-down, -right]);
    LINES.into_iter().any(|[down, right]| is_valley([down, right]) && is_valley([right, -down]))
}
