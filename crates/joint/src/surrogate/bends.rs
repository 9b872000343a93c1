//! What a surrogate's columns leave out, learnt from the exact model at a few hundred points.
//!
//! The columns miss the product of one single number's change with another's. That matters where both can move far, so it
//! is taken as a quadratic in the few combinations of them that do:
//!
//! ```text
//! W m(θ) − A Δc(θ) ≈ Σₐ zₐ bₐ + Σ_{a≤b} zₐ z_b b_ab
//! ```
//!
//! The z are the principal components of those numbers, each weighted by how far it moves the data. The b are new columns,
//! fitted by least squares. Nothing here depends on what the numbers mean.

use ndarray::{Array2, ArrayView2, Axis, s};
use ravedisk_solvers::dense::{self, Cholesky};

/// A component is followed if it alone moves the whitened data by this much, since its square is then no longer small…
const LEAST_SWING: f64 = 3.0;
/// …and if that leaves this many points for each column that is fitted.
const POINTS_PER_COLUMN: usize = 3;
/// The ridge of the least squares, in points.
const RIDGE: f64 = 1.0;

/// The z as functions of a surrogate's last coefficients.
#[derive(Debug, Clone, Default)]
pub(super) struct Bends {
    /// One row for each z, which has unit variance.
    components: Array2<f64>,
}

impl Bends {
    /// From the `changes` of the single numbers' coefficients, one point a row, whose columns have this `length`.
    pub(super) fn new(changes: ArrayView2<f64>, length: f64) -> Self {
        let (swings, points) = (&changes * length, changes.nrows());
        let (variances, directions) = dense::symmetric_eigen((dense::gram(swings.t()) / points as f64).view());
        let least = ravedisk_inference::knob("SWING", LEAST_SWING);
        let mut own = Self { components: Array2::zeros((0, changes.ncols())) };
        if ravedisk_inference::knob("DBG", 0.0) > 5.0 { eprintln!("swings {:.0}", variances.mapv(f64::sqrt)); }
        for (index, variance) in variances.iter().enumerate().rev() {
            let has_room = POINTS_PER_COLUMN * count_for(own.components.nrows() + 1) <= points;
            if has_room && *variance > least.powi(2) {
                let component = &directions.column(index) * length / variance.sqrt();
                own.components.push_row(component.view()).expect("a weight for each number");
            }
        }
        own
    }

    /// The number of columns.
    pub(super) fn count(&self) -> usize {
        count_for(self.components.nrows())
    }

    /// The number of z, whose columns come first.
    pub(super) fn linear(&self) -> usize {
        self.components.nrows()
    }

    /// Write their `own` coefficients, from `others` that end with those of the single numbers.
    pub(super) fn evaluate(&self, others: &[f64], own: &mut [f64]) {
        let (scores, products) = own.split_at_mut(self.linear());
        let numbers = ndarray::aview1(&others[others.len() - self.components.ncols()..]);
        scores.iter_mut().zip(self.components.rows()).for_each(|(score, component)| *score = component.dot(&numbers));
        products.iter_mut().zip(pairs(scores.len())).for_each(|(product, (a, b))| *product = scores[a] * scores[b]);
    }

    /// Add what the gradient with respect to their `own` coefficients gives to that of the `others`.
    pub(super) fn backward(&self, scores: &[f64], own: &mut [f64], others: &mut [f64]) {
        let first = others.len();
        let (by_score, by_product) = own.split_at_mut(self.linear());
        for (by_product, (a, b)) in by_product.iter().zip(pairs(by_score.len())) {
            by_score[a] += by_product * scores[b];
            by_score[b] += by_product * scores[a];
        }
        let mut by_number = ndarray::aview_mut1(others).slice_move(s![first - self.components.ncols()..]);
        by_score.iter().zip(self.components.rows()).for_each(|(by, component)| by_number.scaled_add(*by, &component));
    }
}

/// The matrix that takes a value at each point to the weights of the `features`, one point a row, that best give it.
pub(super) fn regression(features: ArrayView2<f64>) -> Array2<f64> {
    let normal = dense::gram(features.t()) + Array2::<f64>::eye(features.ncols()) * RIDGE;
    let mut weights = Array2::zeros((features.ncols(), features.nrows()));
    if let Some(factor) = Cholesky::new(normal.view()) {
        weights.axis_iter_mut(Axis(1)).zip(features.rows()).for_each(|(mut own, row)| own.assign(&factor.solve(row)));
    }
    weights
}

fn count_for(components: usize) -> usize {
    components * (components + 3) / 2
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..=a).map(move |b| (a, b)))
}
