//! Draws from a posterior, from any sampler, with the checks on them.

use crate::exact::ExactPosterior;
use crate::search::Modes;
use crate::surrogate::SurrogatePosterior;
use ravedisk_fit::FitError;
use ravedisk_inference::Convergence;
use ravedisk_model::{Parameters, SkyModel};
use rayon::prelude::*;
use std::sync::Arc;

/// The surrogate is held against the exact likelihood on this many draws.
const EXACT_CHECKS: usize = 8;
/// The profiles' convergence is judged on the rings that enclose these shares of the flux.
const JUDGED_SHARES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];

/// Draws from the posterior of a [`Problem`](crate::Problem).
pub struct Samples {
    /// The posterior that they are from.
    pub(crate) source: Arc<ExactPosterior>,
    /// The modes about which they were drawn.
    pub(crate) modes: Arc<Modes>,
    pub(crate) draws: Vec<Parameters>,
    pub(crate) convergence: Convergence,
    /// The scatter of the surrogate's log likelihood about the exact one.
    pub(crate) surrogate_error: f64,
}

impl Samples {
    /// From `chains` of equal length that were drawn from `surrogate`.
    pub(crate) fn new(
        source: &Arc<ExactPosterior>,
        modes: &Arc<Modes>,
        surrogate: &SurrogatePosterior,
        chains: Vec<Vec<Parameters>>,
    ) -> Result<Self, FitError> {
        let convergence = convergence(&chains, &modes.best.parameters.sky);
        let draws: Vec<_> = chains.into_iter().flatten().collect();
        let surrogate_error = surrogate_error(source, surrogate, &draws)?;
        Ok(Self { source: source.clone(), modes: modes.clone(), draws, convergence, surrogate_error })
    }

    /// The draws, one chain after another.
    pub fn draws(&self) -> &[Parameters] {
        &self.draws
    }
}

/// The parameters at each of the `points`.
pub(crate) fn constrain_all(surrogate: &SurrogatePosterior, points: &[Vec<f64>]) -> Vec<Parameters> {
    points.par_iter().map(|point| surrogate.prior.parameters(point)).collect()
}

/// The standard deviation, over a few of the `draws`, of the surrogate's error in the log likelihood.
pub(crate) fn surrogate_error(
    posterior: &ExactPosterior,
    SurrogatePosterior { likelihood, .. }: &SurrogatePosterior,
    draws: &[Parameters],
) -> Result<f64, FitError> {
    let error = |check: usize| {
        let draw = &draws[(2 * check + 1) * draws.len() / (2 * EXACT_CHECKS)];
        Ok(likelihood.half_sum(draw, &mut likelihood.workspace()) - posterior.least_squares.sum(draw)? / 2.0)
    };
    let errors = (0..EXACT_CHECKS).into_par_iter().map(error).collect::<Result<Vec<f64>, FitError>>()?;
    Ok(ndarray::Array1::from(errors).std(1.0))
}

/// The worst convergence among the geometry, the flux, and the profiles across the disk.
pub(crate) fn convergence(chains: &[Vec<Parameters>], best: &SkyModel) -> Convergence {
    let of = |value: &dyn Fn(&SkyModel) -> f64| {
        let values = |chain: &Vec<Parameters>| chain.iter().map(|draw| value(&draw.sky)).collect();
        Convergence::of(&chains.iter().map(values).collect::<Vec<_>>())
    };
    let whole = of(&|sky| (2.0 * (sky.geometry.pa - best.geometry.pa)).sin())
        .worse(of(&|sky| sky.geometry.cos_inclination))
        .worse(of(&|sky| sky.rings.total_flux()));
    JUDGED_SHARES.into_iter().fold(whole, |worst, share| {
        let ring = best.rings.ring_enclosing(share);
        worst.worse(of(&|sky| sky.rings.flux[ring])).worse(of(&|sky| sky.rings.height[ring]))
    })
}
