//! Medians, ranges and smoothing of sets of profiles. NaN marks a radius that has no value.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, array};
use ravedisk_fit::{Band, Estimate};
use ravedisk_inference::statistics::Sorted;
use ravedisk_model::derived::estimate;
use ravedisk_solvers::LinearFit;

/// The median and the 16–84% range of the values that are not NaN.
pub(super) fn spread<'a>(values: impl IntoIterator<Item = &'a f64>) -> Estimate {
    estimate(&Sorted::new(values.into_iter().copied())).unwrap_or(Estimate::fixed(f64::NAN))
}

/// The range of `estimate`, moved to lie about `value`.
pub(super) fn about(value: f64, estimate: Estimate) -> Estimate {
    let (below, above) = (estimate.value - estimate.lo, estimate.hi - estimate.value);
    Estimate { value, lo: value - below.max(0.0), hi: value + above.max(0.0) }
}

/// A band from its estimates, with nothing below zero.
pub(super) fn floored_band(estimates: impl Iterator<Item = Estimate> + Clone) -> Band {
    let part = |pick: fn(Estimate) -> f64| estimates.clone().map(pick).map(floored).collect();
    let mut band = Band::default();
    (band.value, band.lo, band.hi) = (part(|each| each.value), part(|each| each.lo), part(|each| each.hi));
    band
}

/// Zero in place of a negative value. NaN stays.
pub(super) fn floored(value: f64) -> f64 {
    if value < 0.0 { 0.0 } else { value }
}

/// Stacks profiles of one length as rows.
pub(super) fn stacked<'a>(profiles: impl IntoIterator<Item = &'a Array1<f64>>) -> Array2<f64> {
    let rows: Vec<_> = profiles.into_iter().map(|profile| profile.view()).collect();
    ndarray::stack(Axis(0), &rows).expect("there are profiles, all of one length")
}

/// A quadratic Savitzky–Golay filter, whose window is cut short at the ends of each run of cells.
pub(super) struct Smoother {
    /// For each cell, its window's first cell and weights.
    windows: Vec<(usize, Array1<f64>)>,
}

impl Smoother {
    /// A filter about `width` cells wide, over the cells that are `used`. It makes the others NaN.
    pub(super) fn new(used: &[bool], width: f64) -> Self {
        let half = (width / 2.0).round() as usize;
        let window = |cell: usize| {
            if !used[cell] {
                return (cell, array![f64::NAN]);
            }
            let before = used[..cell].iter().rev().take(half).take_while(|&&used| used).count();
            let after = used[cell + 1..].iter().take(half).take_while(|&&used| used).count();
            match parabola_weights(before, after) {
                Some(weights) => (cell - before, weights),
                None => (cell, array![1.0]),
            }
        };
        Self { windows: (0..used.len()).map(window).collect() }
    }

    /// The smoothed `profile`.
    pub(super) fn apply(&self, profile: ArrayView1<f64>) -> Array1<f64> {
        let smooth = |(first, weights): &(usize, Array1<f64>)| {
            weights.iter().enumerate().map(|(step, weight)| weight * profile[first + step]).sum()
        };
        self.windows.iter().map(smooth).collect()
    }

    /// The smoothed median and range of the rows of `profiles`.
    pub(super) fn spread(&self, profiles: ArrayView2<f64>) -> Vec<Estimate> {
        let raw = profiles.map_axis(Axis(0), spread);
        let smooth = |pick: fn(&Estimate) -> f64| self.apply(raw.map(pick).view());
        let (value, lo, hi) = (smooth(|each| each.value), smooth(|each| each.lo), smooth(|each| each.hi));
        (0..raw.len()).map(|k| about(value[k], Estimate { value: value[k], lo: lo[k], hi: hi[k] })).collect()
    }
}

/// The weights that give the value of a least-squares parabola at one point, with so many before and after it.
fn parabola_weights(before: usize, after: usize) -> Option<Array1<f64>> {
    if before + after < 3 {
        return None;
    }
    let powers = Array2::from_shape_fn((3, before + after + 1), |(n, k)| (k as f64 - before as f64).powi(n as i32));
    Some(LinearFit::new(powers)?.weights(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_filter_has_the_textbook_weights() {
        let spike = Array1::from_shape_fn(11, |k| if k == 5 { 35.0 } else { 0.0 });
        let smooth = Smoother::new(&[true; 11], 4.0).apply(spike.view());
        let expected = array![0.0, 0.0, 0.0, -3.0, 12.0, 17.0, 12.0, -3.0, 0.0, 0.0, 0.0];
        assert!((smooth - expected).iter().all(|error| error.abs() < 1e-9));
    }

    #[test]
    fn a_parabola_passes_unchanged_up_to_a_gap() {
        let used: Vec<bool> = (0..20).map(|k| k != 12).collect();
        let parabola = Array1::from_shape_fn(20, |k| if used[k] { (k as f64 - 4.0).powi(2) } else { f64::NAN });
        let errors = Smoother::new(&used, 8.0).apply(parabola.view()) - parabola;
        assert!(errors.iter().zip(used).all(|(error, used)| if used { error.abs() < 1e-9 } else { error.is_nan() }));
    }
}
