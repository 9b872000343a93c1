//! The few directions in which a surrogate's misfits y = M Δc − r vary over a posterior.
//!
//! ```text
//! |y|² ≈ |U y|² + ρ² + 2 ρ s + K s²,      s = eᵀ (y − ȳ)
//! ```
//!
//! The rows of M allow for any change of its coefficients, but a posterior moves those together. So the rows of U are the
//! first principal components of y. They leave the part ρ e of its mean, and the rest matters only through s. The last term
//! stands in for the square of that rest. Without it, a chain could gain ρ² / 2 by straying in the directions left out.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, concatenate, s};
use ravedisk_solvers::dense;

/// What is left out may lower ln L by this much, as a root mean square.
const LEFT_OUT: f64 = 0.1;
/// K is such that straying gains no more than this in ln L, unless the mean of K s² would then exceed `LEFT_OUT`.
const MOST_GAIN: f64 = 3.0;
/// Each ring counts as one more point, at which its brightening moves the misfits this far.
const RING_LENGTH: f64 = 3.0;

/// |y|² as |`rows` y + `offsets`|² + `constant`.
pub(super) struct Condensed {
    pub(super) rows: Array2<f64>,
    pub(super) offsets: Array1<f64>,
    pub(super) constant: f64,
}

impl Condensed {
    /// From the `misfits` at the points of some chains, one a row. `None` if they are too few to tell, or nothing is gained.
    ///
    /// It also follows the changes that come `of_rings`. A ring may be dark at every point, and only the data keep it so.
    pub(super) fn new(mut misfits: Array2<f64>, mut of_rings: Array2<f64>) -> Option<Self> {
        let mean = misfits.mean_axis(Axis(0))?;
        misfits -= &mean;
        for mut change in of_rings.rows_mut() {
            change *= RING_LENGTH / change.dot(&change).sqrt().max(f64::MIN_POSITIVE.sqrt());
        }
        // Components suit their own points too well, so they are counted on the other half, which is of other chains.
        let (own, others) = misfits.view().split_at(Axis(0), misfits.nrows() / 2);
        let scatter = dense::gram(concatenate![Axis(0), own, of_rings].t());
        let count = needed(&components(&scatter), concatenate![Axis(0), others, of_rings].view());
        if count >= (own.nrows() + of_rings.nrows()).min(misfits.ncols()) {
            return None;
        }
        let all = components(&(scatter + dense::gram(others.t())));
        let (kept, rest) = all.view().split_at(Axis(0), count);
        let of_mean = rest.dot(&mean).dot(&rest);
        let length = of_mean.dot(&of_mean).sqrt();
        let variance = (misfits.dot(&of_mean) / length).powi(2).mean()?;
        let root = (length * length / (2.0 * MOST_GAIN)).min(LEFT_OUT / variance).max(1.0).sqrt();
        let rows = concatenate![Axis(0), kept, (of_mean * (root / length)).insert_axis(Axis(0))];
        let mut offsets = Array1::zeros(count + 1);
        offsets[count] = length * (root.recip() - root);
        let constant = length * length * (1.0 - root.powi(-2));
        rows.iter().all(|value| value.is_finite()).then_some(Self { rows, offsets, constant })
    }
}

/// The eigenvectors of a `scatter` matrix, one a row, from the widest down.
fn components(scatter: &Array2<f64>) -> Array2<f64> {
    dense::symmetric_eigen(scatter.view()).1.slice(s![.., ..;-1]).t().as_standard_layout().into_owned()
}

/// How many of the `components` leave next to nothing of these `changes`.
fn needed(components: &Array2<f64>, changes: ArrayView2<f64>) -> usize {
    let (scores, mut left) = (dense::product(components.view(), changes.t()), Array1::<f64>::zeros(changes.nrows()));
    let is_negligible = |scores: &ArrayView1<f64>| {
        left.zip_mut_with(scores, |left, score| *left += score * score / 2.0);
        left.dot(&left) < LEFT_OUT * LEFT_OUT * changes.nrows() as f64
    };
    scores.nrows() - scores.outer_iter().rev().take_while(is_negligible).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;
    use ravedisk_geometry::random_stream;

    #[test]
    fn few_rows_give_the_sum_of_squares_of_new_points_and_leave_no_well_far_from_them() {
        const SIZE: usize = 80;
        let mut random = random_stream(0, "test", 0);
        let mut noise =
            |rows| Array2::from_shape_simple_fn((rows, SIZE), || random.sample::<f64, _>(rand_distr::StandardNormal));
        let widths = Array1::from_shape_fn(SIZE, |k| if k < 6 { 2.0 } else { 0.02 });
        let mean = noise(1).remove_axis(Axis(0)) * 3.0;
        let dark_ring = Array2::from_shape_fn((1, SIZE), |(_, k)| f64::from(k == SIZE - 1));
        let own = Condensed::new(noise(400) * &widths + &mean, dark_ring.clone()).unwrap();
        let sum = |y: ArrayView1<f64>| (own.rows.dot(&y) + &own.offsets).powi(2).sum() + own.constant;
        assert_eq!(own.rows.nrows(), 6 + 2);
        for y in (noise(50) * &widths + &mean + dark_ring * 2.0).rows() {
            assert!((sum(y) - y.dot(&y)).abs() < 0.3, "{} for {}", sum(y), y.dot(&y));
        }
        assert!(own.constant > 0.8 * mean.slice(s![6..SIZE - 1]).powi(2).sum());
    }
}
