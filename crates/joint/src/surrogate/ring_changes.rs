//! The few patterns in which the rings' signal changes over a posterior.
//!
//! ```text
//! A Δc ≈ Σᵣ uᵣ qᵣ,      u = L Δc
//! ```
//!
//! The qᵣ are the principal components of A Δc. Each is A times a *template*, which is the likeliest Δc that gives it, so
//! that it can be drawn again under another PSF or phase function. One more pattern is the residual, which carries what
//! the others leave out to first order.

use super::gram::{block, blocks, gram};
use super::ring_columns::Column;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use ravedisk_inference::statistics::quantile;
use ravedisk_solvers::dense;

/// A change counts as typical if this share of the draws have a smaller one. For a Gaussian that is so many σ.
const TYPICAL_SHARE: f64 = 0.85;
const TYPICAL_SIGMAS: f64 = 1.44;
/// Any ring's coefficient may change by at least this share of its scale.
const LEAST_SPREAD: f64 = 0.3;
/// The draws cannot show every change, so each coefficient is also taken to vary on its own by this share of its spread.
const OWN_SHARE: f64 = 0.1;
/// The patterns that are left out add up to this many negligible columns.
const LEFT_OUT: f64 = 10.0;

/// The patterns, from the largest down, each at its typical size.
pub(super) struct RingChanges {
    /// One a row.
    pub(super) templates: Array2<f64>,
    /// Their lengths in the whitened data.
    pub(super) sizes: Array1<f64>,
    /// L.
    pub(super) to_scores: Array2<f64>,
    /// The qᵣ.
    pub(super) columns: Vec<Column>,
}

impl RingChanges {
    /// For the columns of the `rings`, and the `changes` of their coefficients in some draws, one draw a row,
    /// with their [`typical`] `spreads`.
    pub(super) fn new(
        rings: &[Column],
        (changes, spreads): (ArrayView2<f64>, ArrayView1<f64>),
        residual: &Array1<f64>,
        negligible: f64,
    ) -> Self {
        let spreads = spreads.mapv(|spread| spread.clamp(LEAST_SPREAD, 1.0));
        let scaled = gram(rings, None) * &spreads * spreads.view().insert_axis(Axis(1));
        // As few rows as keep the length of A Δc, for a change of each coefficient by its spread.
        let factor = dense::low_rank_factor(scaled.view(), Array1::from_elem(rings.len(), negligible.powi(2)).view());
        drop(scaled);
        let to_signal = &factor / &spreads;

        // Draws of Laplace's approximation may be wild, so none counts for more than a typical one.
        let signals = dense::product(changes, to_signal.t());
        let lengths = signals.map_axis(Axis(1), |signal| signal.dot(&signal).sqrt());
        let usual = quantile(lengths.iter().copied(), TYPICAL_SHARE);
        let weights =
            lengths.mapv(|length| (usual / length).min(1.0) / (lengths.len() as f64).sqrt()).insert_axis(Axis(1));
        let (changes, signals) = (&changes * &weights, signals * &weights);

        let covariance = dense::gram(signals.t()) + dense::gram(factor.view()) * OWN_SHARE.powi(2);
        let (variances, directions) = dense::symmetric_eigen(covariance.view());
        let mut left_out = 0.0;
        let is_negligible = |variance: &&f64| {
            left_out += *variance;
            left_out < (LEFT_OUT * negligible).powi(2)
        };
        let mut kept: Vec<usize> = (variances.iter().take_while(is_negligible).count()..variances.len()).collect();
        // The draws alone say how large each pattern usually is.
        let of_draws = dense::product(signals.view(), directions.view()).powi(2).sum_axis(Axis(0));
        kept.sort_by(|&a, &b| of_draws[b].total_cmp(&of_draws[a]));
        let sizes = of_draws.select(Axis(0), &kept).mapv(|variance| (TYPICAL_SIGMAS * variance.sqrt()).max(negligible));
        let patterns = directions.select(Axis(1), &kept).reversed_axes();

        // The regression of Δc on each score, which is their covariance over the score's variance.
        let with_changes = dense::product(signals.t(), changes.view()) + factor * &spreads * OWN_SHARE.powi(2);
        let per_variance = (&sizes / variances.select(Axis(0), &kept)).insert_axis(Axis(1));
        let mut own = Self {
            templates: dense::product(patterns.view(), with_changes.view()) * per_variance,
            to_scores: dense::product(patterns.view(), to_signal.view()) / sizes.view().insert_axis(Axis(1)),
            sizes,
            columns: Vec::new(),
        };
        own.set_columns(rings, residual);
        own
    }

    fn set_columns(&mut self, rings: &[Column], residual: &Array1<f64>) {
        let (mut stacks, mut left_out) =
            (Array2::zeros((self.sizes.len(), residual.len())), Array1::zeros(rings.len()));
        for range in blocks(0..residual.len()) {
            let values = block(rings, range.clone(), 0);
            left_out += &values.dot(&residual.slice(s![range.clone()]));
            stacks.slice_mut(s![.., range]).assign(&dense::product(self.templates.view(), values.view()));
        }
        self.columns = stacks.outer_iter().map(Column::unnumbered).collect();
        let shares = stacks.dot(residual);
        left_out -= &shares.dot(&self.to_scores);
        let rest = residual - (shares / self.sizes.powi(2)).dot(&stacks);
        let power = rest.dot(residual);
        if power > 0.0 {
            self.to_scores.push_row(left_out.view()).expect("a share for each column");
            self.columns.push(Column::unnumbered((rest / power).view()));
        }
    }
}

/// The typical magnitude in each column.
pub(super) fn typical(table: ArrayView2<f64>) -> Array1<f64> {
    table.map_axis(Axis(0), |column| quantile(column.iter().map(|value| value.abs()), TYPICAL_SHARE))
}
