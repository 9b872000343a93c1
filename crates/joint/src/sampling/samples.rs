//! Draws from the exact posterior, with what is known of how they were made.

use super::weighed::Weighed;
use crate::exact::ExactPosterior;
use crate::search::Modes;
use ravedisk_inference::Evidence;
use ravedisk_inference::statistics::log_sum_exp;
use ravedisk_model::Parameters;
use std::sync::Arc;

/// Multiples of the golden ratio fill 0 to 1 evenly, so modes that are picked by them alternate in their right shares.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// Draws from the posterior of a [`Problem`](crate::Problem).
pub struct Samples {
    /// The posterior that they are from.
    pub(crate) source: Arc<ExactPosterior>,
    /// The modes about which they were drawn.
    pub(crate) modes: Arc<Modes>,
    pub(crate) chains: usize,
    pub(crate) draws: Vec<Parameters>,
    pub(crate) log_densities: Vec<f64>,
    /// The scatter of the surrogate's log likelihood about the exact one.
    pub(crate) surrogate_error: f64,
    /// The share of the draws' worth that the correction of that error has left.
    pub(crate) efficiency: f64,
    /// The probability of each mode that was sampled on its own.
    pub(crate) mode_shares: Vec<f64>,
    pub(crate) evidence: Option<Evidence>,
    /// About the budget that would meet the goal.
    pub(crate) budget_needed: f64,
    /// `None` if the chains came from outside.
    pub(crate) moves: Option<Moves>,
}

/// What a sampler did.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Moves {
    pub(crate) transitions: usize,
    pub(crate) divergences: usize,
}

impl Moves {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self { transitions: self.transitions + other.transitions, divergences: self.divergences + other.divergences }
    }
}

impl Samples {
    /// From `runs` about separate modes, whose chains are all of one length. Several need their `evidences`.
    pub(crate) fn new(
        source: &Arc<ExactPosterior>,
        modes: &Arc<Modes>,
        runs: &[&Weighed],
        evidences: &[Evidence],
    ) -> Self {
        let total = log_sum_exp(evidences.iter().map(|own| own.log));
        let mode_shares: Vec<f64> = match runs.len() {
            count if count > 1 && total.is_finite() => evidences.iter().map(|own| (own.log - total).exp()).collect(),
            count => (0..count).map(|run| f64::from(run == 0)).collect(),
        };
        let (each, mut draws, mut log_densities) =
            (runs.iter().map(|run| run.exact()).collect::<Vec<_>>(), Vec::new(), Vec::new());
        let chains = each[0].len();
        for (chain, index) in (0..chains).flat_map(|chain| (0..each[0][0].len()).map(move |index| (chain, index))) {
            let draw = each[share_at(&mode_shares, (draws.len() as f64 * GOLDEN_RATIO).fract())][chain][index];
            draws.push(draw.parameters.clone());
            log_densities.push(draw.log_density);
        }
        let mean =
            |value: fn(&Weighed) -> f64| runs.iter().zip(&mode_shares).map(|(run, share)| share * value(run)).sum();
        let evidence = evidences.first().copied().filter(|_| total.is_finite()).map(|mut sum| {
            let errors = evidences.iter().zip(&mode_shares).map(|(own, share)| own.error * share);
            (sum.log, sum.error) = (total, errors.fold(0.0, f64::hypot));
            sum
        });
        Self {
            source: source.clone(),
            modes: modes.clone(),
            chains,
            draws,
            log_densities,
            surrogate_error: mean(Weighed::surrogate_error),
            efficiency: mean(Weighed::efficiency),
            mode_shares,
            evidence,
            budget_needed: 0.0,
            moves: None,
        }
    }

    /// The draws, one chain after another.
    pub fn draws(&self) -> &[Parameters] {
        &self.draws
    }

    /// Whether the correction left enough of the draws to be trusted.
    pub(crate) fn correction_held(&self) -> bool {
        self.efficiency >= self.source.config.tuning.reporting.least_efficiency
    }
}

/// The index of the share that holds `place`, when the `shares` are laid end to end.
fn share_at(shares: &[f64], mut place: f64) -> usize {
    let holds = |share: &f64| {
        place -= share;
        place < 0.0
    };
    shares.iter().position(holds).unwrap_or(0)
}
