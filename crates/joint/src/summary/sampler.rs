//! How well the posterior was sampled, and what would help if it was not.

use crate::samples::{Moves, Samples};
use ravedisk_fit::Diagnostics;
use ravedisk_inference::Convergence;

/// Fill in the sampler's `diagnostics`, and return its warnings.
pub(super) fn diagnose(diagnostics: &mut Diagnostics, samples: &Samples, convergence: Convergence) -> [Option<String>; 3] {
    let (config, moves) = (&samples.source.config, samples.moves);
    let (reporting, effective) = (&config.tuning.reporting, convergence.effective_draws());
    let has_mixed = reporting.converged.is_met_by(convergence);
    diagnostics.converged = Some(has_mixed && samples.correction_held());
    (diagnostics.r_hat, diagnostics.effective_draws) = (Some(convergence.r_hat), Some(effective));
    diagnostics.bulk_effective_draws = Some(convergence.bulk_draws);
    diagnostics.tail_effective_draws = Some(convergence.tail_draws);
    diagnostics.sampler = moves.map(|_| config.options.sampler.typetag_name().to_owned());
    (diagnostics.transitions, diagnostics.divergences) = moves.map(|moves| (moves.transitions, moves.divergences)).unzip();
    diagnostics.surrogate_error = Some(samples.surrogate_error).filter(|error| error.is_finite());
    diagnostics.surrogate_efficiency = Some(samples.efficiency);
    if samples.mode_shares.len() > 1 {
        diagnostics.mode_probabilities.clone_from(&samples.mode_shares);
    }
    if let Some(evidence) = samples.evidence.filter(|evidence| evidence.error.is_finite()) {
        (diagnostics.log_evidence, diagnostics.log_evidence_error) = (Some(evidence.log), Some(evidence.error));
    }

    let divergent = |Moves { transitions, divergences }| divergences as f64 / transitions as f64;
    [
        (!has_mixed).then(|| format!(
            "The sampler has not converged: R̂ is {:.3} with {effective:.0} effective draws, where {} and {} are asked for. The intervals are rough; raise --effective-draws, which raises the budget too, or fix what is known of the geometry.",
            convergence.r_hat, reporting.converged.r_hat, reporting.converged.effective_draws
        )),
        (!samples.correction_held()).then(|| format!(
            "The posterior is too wide for the sampler's approximation, whose correction left {:.0}% of the draws. The intervals are rough; fix what is known of the geometry or the plug-ins' parameters.",
            100.0 * samples.efficiency
        )),
        moves.map(divergent).filter(|share| *share > reporting.most_divergent).map(|share| format!(
            "The sampler diverged in {:.0}% of its transitions, so it may have missed a tail of the posterior; check the intervals with another --sampler.",
            100.0 * share
        )),
    ]
}
