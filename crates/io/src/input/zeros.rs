//! Many pipelines write 0 where they have no data.

use crate::remarks::Remarks;
use ndarray::{Array2, Axis};

/// Fewer neighbouring pairs of zeros than this are no region.
const FEWEST_PAIRS: usize = 8;
/// A noise-free model has fallen below this share of its peak where it becomes zero, and is never more negative.
const FADED: f64 = 1e-4;

/// Turn exact zeros into NaN if they form regions, unless they are where a model or a count of photons ends.
pub(super) fn mask(pixels: &mut Array2<f64>, remarks: &mut Remarks) {
    let zeros = pixels.iter().filter(|&&value| value == 0.0).count();
    if zeros < FEWEST_PAIRS {
        return;
    }
    let (mut pairs, mut border) = (0, Vec::new());
    for lane in pixels.lanes(Axis(0)).into_iter().chain(pixels.lanes(Axis(1))) {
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
    let is_count = step <= 2.0 && values().all(|value| value.fract() == 0.0);
    if !is_model && !is_count {
        pixels.mapv_inplace(|value| if value == 0.0 { f64::NAN } else { value });
        remarks.note(format!("{zeros} pixels that are exactly 0 are masked. To fit them, give --keep-zeros."));
    }
}
