//! A Gaussian process on the rings, as a sum of basis functions with independent weights.
//!
//! ```text
//! g(r) = Σₖ wₖ φₖ(r),      wₖ ~ N(0, σₖ²),      wₖ = xₖ σₖ / √(1 + σₖ² Iₖ)
//! ```
//!
//! Iₖ is the data's information on wₖ, so the coordinate xₖ is the weight over its expected posterior width. That is a
//! partly non-centred form (Papaspiliopoulos, Roberts & Sköld 2007): centred where the data decide the weight, and
//! non-centred where they do not. Neither kind then narrows into a funnel when σₖ changes.

use ndarray::{Array1, Array2, Axis};
use ravedisk_solvers::dense::{Cholesky, gram};
use ravedisk_solvers::packed::Double;
use std::sync::Arc;

/// Neighbouring weights share much of what the data say of each, so only this much of it is counted.
const OWN_INFORMATION: f64 = 0.3;
/// A running product is folded into its logarithm before it falls below this.
const NEAR_UNDERFLOW: f64 = 1e-200;

/// The process, with its state at the last point.
#[derive(Debug, Clone)]
pub(super) struct GaussianProcess {
    basis: Arc<Basis>,
    /// Iₖ.
    information: Vec<f64>,
    /// σₖ, which the owner sets.
    pub(super) sigmas: Vec<f64>,
    /// wₖ / xₖ.
    pub(super) widths: Vec<f64>,
    /// The share of each weight's precision that comes from its prior.
    prior_shares: Vec<f64>,
    weights: Vec<f64>,
    /// g on each ring.
    pub(super) values: Vec<f64>,
    /// The gradient with respect to those values, which the owner sets.
    pub(super) by_value: Vec<f64>,
    /// The gradient with respect to ln σₖ.
    pub(super) by_log_sigma: Vec<f64>,
}

#[derive(Debug)]
struct Basis {
    /// One function a row.
    functions: Array2<f64>,
    packed: Double,
}

impl GaussianProcess {
    /// From the basis functions, one a row.
    pub(super) fn new(functions: Array2<f64>) -> Self {
        let (each, rings) = (vec![0.0; functions.nrows()], vec![0.0; functions.ncols()]);
        let [information, sigmas, widths, prior_shares, weights, by_log_sigma] = [(); 6].map(|()| each.clone());
        let (basis, values) = (Arc::new(Basis { packed: Double::new(&functions), functions }), rings.clone());
        Self { basis, information, sigmas, widths, prior_shares, weights, by_log_sigma, values, by_value: rings }
    }

    pub(super) fn dimension(&self) -> usize {
        self.sigmas.len()
    }

    /// Set the values from the coordinates and the sigmas, and return minus the log prior.
    pub(super) fn constrain(&mut self, coordinates: &[f64]) -> f64 {
        let (mut squares, mut product, mut log_product) = (0.0, 1.0_f64, 0.0);
        for (k, (&coordinate, information)) in coordinates.iter().zip(&self.information).enumerate() {
            let share = (1.0 + self.sigmas[k].powi(2) * information).recip();
            (self.prior_shares[k], self.widths[k]) = (share, self.sigmas[k] * share.sqrt());
            self.weights[k] = coordinate * self.widths[k];
            squares += coordinate * coordinate * share;
            // Accumulate the product, and take its logarithm only before it underflows.
            product *= share;
            if product < NEAR_UNDERFLOW {
                (log_product, product) = (log_product + product.ln(), 1.0);
            }
        }
        self.basis.packed.combine(&self.weights, &mut self.values);
        (squares - log_product - product.ln()) / 2.0
    }

    /// From `by_value`, write the whole gradient with respect to the coordinates, and set `by_log_sigma`.
    pub(super) fn backward(&mut self, coordinates: &[f64], gradient: &mut [f64]) {
        self.basis.packed.times(&self.by_value, gradient);
        for (k, (slot, coordinate)) in gradient.iter_mut().zip(coordinates).enumerate() {
            let (by_weight, share) = (*slot, self.prior_shares[k]);
            self.by_log_sigma[k] =
                by_weight * self.weights[k] * share + (1.0 - share) * (1.0 - coordinate.powi(2) * share);
            *slot = by_weight * self.widths[k] + coordinate * share;
        }
    }

    /// The likeliest coordinates that give `values` to within their `tolerances`, under the present sigmas.
    pub(super) fn unconstrain(&self, values: &Array1<f64>, tolerances: &Array1<f64>) -> Vec<f64> {
        let (sigmas, count) = (Array1::from(self.sigmas.clone()), self.dimension());
        let scaled = &self.basis.functions * &sigmas.view().insert_axis(Axis(1)) / tolerances;
        let normal = gram(scaled.view()) + Array2::<f64>::eye(count);
        let solved = Cholesky::new(normal.view()).map(|factor| factor.solve(scaled.dot(&(values / tolerances)).view()));
        let scores = solved.unwrap_or_else(|| Array1::zeros(count));
        (0..count).map(|k| scores[k] * (1.0 + sigmas[k].powi(2) * self.information[k]).sqrt()).collect()
    }

    /// Set Iₖ from the data's information on each coordinate at the last point.
    pub(super) fn adapt(&mut self, on_coordinates: &[f64]) {
        const LEAST_VARIANCE: f64 = 1e-300;
        let on_weight =
            |(information, width): (&f64, &f64)| OWN_INFORMATION * information / width.powi(2).max(LEAST_VARIANCE);
        self.information = on_coordinates.iter().zip(&self.widths).map(on_weight).collect();
    }
}
