//! The posterior as a density for any sampler.

use crate::exact::ExactPosterior;
use crate::samples::Samples;
use crate::sampling::Sampler;
use crate::search::Modes;
use crate::surrogate::SurrogatePosterior;
use ravedisk_fit::FitError;
use ravedisk_inference::{Evaluator, LogDensity};
use ravedisk_model::Parameters;
use rayon::prelude::*;
use std::sync::Arc;

/// Fewer draws in a chain give neither an R̂ nor a percentile.
const FEWEST_DRAWS: usize = 20;

/// The posterior of a [`Problem`](crate::Problem), with a fast surrogate for its likelihood.
///
/// Its coordinates are unbounded. They are the standard scores of Laplace's approximation, so the MAP lies at zero and
/// the posterior is roughly a unit Gaussian. Start a sampler near zero.
pub struct Posterior {
    exact: Arc<ExactPosterior>,
    modes: Arc<Modes>,
    surrogate: SurrogatePosterior,
}

impl Posterior {
    pub(crate) fn new(exact: &Arc<ExactPosterior>, modes: &Arc<Modes>) -> Result<Self, FitError> {
        Ok(Self {
            surrogate: Sampler::new(exact, modes).first_surrogate()?,
            exact: exact.clone(),
            modes: modes.clone(),
        })
    }

    /// Take a sampler's `chains`, indexed by chain, draw and coordinate and without their warm-up.
    ///
    /// Their convergence and the surrogate's error on them are measured, and a summary warns of either.
    pub fn samples(&self, chains: &[Vec<Vec<f64>>]) -> Result<Samples, FitError> {
        let length = chains.first().map_or(0, Vec::len);
        if length < FEWEST_DRAWS || chains.iter().any(|chain| chain.len() != length) {
            let remedy = format!("give chains of one length, with at least {FEWEST_DRAWS} draws each");
            return Err(FitError::Unfit(format!("the chains are too short or unequal; {remedy}")));
        }
        let is_point = |draw: &Vec<f64>| draw.len() == self.dimension() && draw.iter().all(|x| x.is_finite());
        if !chains.iter().flatten().all(is_point) {
            let remedy = format!("give {} finite coordinates for each", self.dimension());
            return Err(FitError::Unfit(format!("a draw is not a point of this posterior; {remedy}")));
        }
        let parameters = |scores: &Vec<f64>| self.surrogate.prior.parameters(&self.modes.best.laplace.point(scores));
        let chains: Vec<Vec<Parameters>> =
            chains.iter().map(|chain| chain.par_iter().map(parameters).collect()).collect();
        Samples::new(&self.exact, &self.modes, &self.surrogate, chains)
    }
}

impl LogDensity for Posterior {
    fn dimension(&self) -> usize {
        self.surrogate.dimension()
    }

    fn evaluator(&self) -> Evaluator<'_> {
        self.modes.best.laplace.standardize(&self.surrogate)
    }
}
