//! The prior times a surrogate likelihood, in the prior's coordinates x.
//!
//! ```text
//! ln p(x) = −½ S(θ(x)) + ln prior(x),      H ≈ Jᵀ J − ∇² ln prior,      J = M ∂c/∂x
//! ```
//!
//! H is the Hessian of −ln p, with Gauss and Newton's form for the likelihood's part.

use super::likelihood::SurrogateLikelihood;
use ndarray::{Array2, Axis, s};
use ravedisk_inference::{Evaluator, LevenbergMarquardt, LogDensity, TrustRegion};
use ravedisk_model::prior::Prior;
use ravedisk_model::{Gradient, Parameters};
use ravedisk_solvers::dense;

/// The step of finite differences. Coordinates are of order 1, or in units of their own errors.
const STEP: f64 = 1e-6;
/// The relative error with which a profile from elsewhere is put into a prior's coordinates.
pub(crate) const APPROXIMATE: f64 = 1e-3;
/// The same for one that the prior has made itself.
const CLOSE: f64 = 1e-4;

pub(crate) struct SurrogatePosterior {
    pub(crate) prior: Prior,
    pub(crate) likelihood: SurrogateLikelihood,
}

impl LogDensity for SurrogatePosterior {
    fn dimension(&self) -> usize {
        self.prior.layout().free.end
    }

    fn evaluator(&self) -> Evaluator<'_> {
        let (mut at, mut workspace) = (self.prior.workspace(), self.likelihood.workspace());
        Box::new(move |point, gradient| {
            let of_prior = self.prior.constrain(point, &mut at);
            let neg_log_density = of_prior + self.likelihood.half_sum(at.parameters(), &mut workspace);
            self.prior.backward(point, &mut at, &workspace.gradient, gradient);
            gradient.iter_mut().for_each(|slope| *slope = -*slope);
            -neg_log_density
        })
    }
}

impl SurrogatePosterior {
    /// The same posterior in coordinates that suit the data near `parameters`, and their point in those.
    /// The profiles are matched to the share `tolerance`.
    pub(crate) fn adapted(self, parameters: &Parameters, tolerance: f64) -> (Self, Vec<f64>) {
        let (point, mut at) = (self.prior.unconstrain(parameters, tolerance), self.prior.workspace());
        self.prior.constrain(&point, &mut at);
        let prior = self.prior.adapted(&at, dense::gram(self.jacobian(&point).view()));
        let point = prior.unconstrain(at.parameters(), CLOSE);
        (Self { prior, ..self }, point)
    }

    /// The highest point within `region`.
    pub(crate) fn maximize(&self, optimizer: LevenbergMarquardt, region: &TrustRegion) -> Vec<f64> {
        optimizer.maximize(self, |point| self.hessian(point), region).point
    }

    /// J, with a row for each coordinate.
    pub(crate) fn jacobian(&self, point: &[f64]) -> Array2<f64> {
        let (mut at, mut workspace) = (self.prior.workspace(), self.likelihood.workspace());
        let slopes = forward_differences(point, self.likelihood.matrix().ncols(), |point, out| {
            self.prior.constrain(point, &mut at);
            out.copy_from_slice(self.likelihood.changes(at.parameters(), &mut workspace));
        });
        dense::product(slopes.view(), self.likelihood.matrix().t())
    }

    /// H.
    pub(crate) fn hessian(&self, point: &[f64]) -> Array2<f64> {
        let (of_prior, of_data) =
            rayon::join(|| self.prior_hessian(point), || dense::gram(self.jacobian(point).view()));
        of_prior + of_data
    }

    fn prior_hessian(&self, point: &[f64]) -> Array2<f64> {
        let mut at = self.prior.workspace();
        let no_data = Gradient::zeros(at.parameters());
        let hessian = forward_differences(point, point.len(), |point, gradient| {
            self.prior.constrain(point, &mut at);
            self.prior.backward(point, &mut at, &no_data, gradient);
        });
        (&hessian + &hessian.t()) / 2.0
    }
}

/// The derivatives of a `function` that writes `length` values, with a row for each coordinate of `point`.
fn forward_differences(point: &[f64], length: usize, mut function: impl FnMut(&[f64], &mut [f64])) -> Array2<f64> {
    // The last row is for the point itself.
    let mut values = Array2::zeros((point.len() + 1, length));
    for (moved, row) in values.rows_mut().into_iter().enumerate() {
        let point: Vec<f64> = point.iter().enumerate().map(|(k, x)| if k == moved { x + STEP } else { *x }).collect();
        function(&point, row.into_slice().expect("rows are contiguous"));
    }
    (&values.slice(s![..-1, ..]) - &values.index_axis(Axis(0), point.len())) / STEP
}
