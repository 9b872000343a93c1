//! The terms Δc that multiply the columns of a surrogate. In their order, they are the changes of the
//! [coefficients](super::coefficients), the [products](super::products), and the products of pairs of all those.

use super::coefficients::{CoefficientState, Coefficients};
use super::products::Products;
use ndarray::Array2;
use ravedisk_model::{Gradient, Parameters};
use std::ops::Range;

/// Columns with no typical change are scaled to this length, so that nothing of them is lost.
pub(super) const KEPT_LENGTH: f64 = 1e3;

/// Δc as a function of the parameters.
pub(super) struct Terms {
    pub(super) coefficients: Coefficients,
    pub(super) kept: Vec<KeptColumn>,
    pub(super) products: Products,
    /// The two terms of each pair, and the factor on their product.
    pub(super) pairs: Vec<(usize, usize, f64)>,
}

pub(super) struct KeptColumn {
    /// The number of its coefficient.
    pub(super) index: usize,
    pub(super) at_origin: f64,
    /// The inverse of a typical change in it.
    pub(super) per_scale: f64,
}

/// Δc at one point, with what its gradient needs.
pub(super) struct TermState {
    pub(super) changes: Vec<f64>,
    /// The gradient with respect to them, which the owner sets.
    pub(super) by_change: Vec<f64>,
    coefficients: CoefficientState,
    products: [Vec<f32>; 3],
}

impl Terms {
    /// The first of the terms that have columns.
    pub(super) fn first(&self) -> usize {
        self.products.replaced()
    }

    /// The terms of the phase basis and the single numbers.
    pub(super) fn numbers(&self) -> Range<usize> {
        self.kept.partition_point(|kept| kept.index < self.coefficients.of_rings())..self.kept.len()
    }

    /// The column for the flux of the ring with this number, if the data see that.
    pub(super) fn of_ring(&self, ring: usize) -> Option<usize> {
        self.kept.iter().position(|kept| kept.index == ring)?.checked_sub(self.first())
    }

    pub(super) fn state(&self) -> TermState {
        let changes = vec![0.0; self.kept.len() + self.products.count() + self.pairs.len()];
        TermState {
            by_change: changes.clone(),
            changes,
            coefficients: self.coefficients.state(),
            products: self.products.state(),
        }
    }

    pub(super) fn evaluate(&self, at: &Parameters, state: &mut TermState) {
        self.coefficients.evaluate(at, &mut state.coefficients);
        let (all, pairs) = state.changes.split_at_mut(self.kept.len() + self.products.count());
        let (changes, products) = all.split_at_mut(self.kept.len());
        for (change, kept) in changes.iter_mut().zip(&self.kept) {
            *change = (state.coefficients.values[kept.index] - kept.at_origin) * kept.per_scale;
        }
        self.products.evaluate(changes, &mut state.products, products);
        pairs.iter_mut().zip(&self.pairs).for_each(|(own, &(a, b, factor))| *own = all[a] * all[b] * factor);
    }

    /// Write the `gradient` with respect to the parameters, from that with respect to Δc in `state`.
    pub(super) fn backward(&self, at: &Parameters, state: &mut TermState, gradient: &mut Gradient) {
        let (by_change, by_pair) = state.by_change.split_at_mut(self.kept.len() + self.products.count());
        for (by, &(a, b, factor)) in by_pair.iter().zip(&self.pairs) {
            by_change[a] += by * factor * state.changes[b];
            by_change[b] += by * factor * state.changes[a];
        }
        let (by_change, by_product) = by_change.split_at_mut(self.kept.len());
        self.products.backward(&state.changes, &mut state.products, by_product, by_change);
        state.coefficients.values.fill(0.0);
        self.kept
            .iter()
            .zip(by_change)
            .for_each(|(kept, by)| state.coefficients.values[kept.index] = *by * kept.per_scale);
        self.coefficients.backward(at, &mut state.coefficients, gradient);
    }

    /// Δc of each of the `points`, one a row.
    pub(super) fn table(&self, points: &[Parameters]) -> Array2<f64> {
        let mut state = self.state();
        let mut table = Array2::zeros((points.len(), state.changes.len()));
        for (point, mut row) in points.iter().zip(table.rows_mut()) {
            self.evaluate(point, &mut state);
            row.assign(&ndarray::aview1(&state.changes));
        }
        table
    }
}
