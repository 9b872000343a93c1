//! How well the posterior was sampled, and what would help if it was not.

use crate::sampling::{Moves, Samples};
use crate::settings::BUDGET;
use ravedisk_fit::Diagnostics;
use ravedisk_inference::Convergence;

/// A budget is advised with this margin, since what short chains lack is known only roughly.
const BUDGET_MARGIN: f64 = 2.0;

/// The change of settings that should let the chains converge.
fn longer_run(samples: &Samples) -> String {
    let (settings, asked) = (&samples.source.config.settings, samples.source.config.tuning.reporting.converged);
    if samples.moves.is_none() {
        "run the chains for longer".to_owned()
    } else if (settings.effective_draws as f64) < asked.effective_draws {
        format!("give --effective-draws {}", asked.effective_draws)
    } else {
        let budget = BUDGET_MARGIN * samples.budget_needed.max(settings.budget);
        format!("sample for longer with --budget {}", budget.ceil().min(*BUDGET.end()))
    }
}

/// Fill in the sampler's `diagnostics`, and return its warnings.
pub(super) fn diagnose(
    diagnostics: &mut Diagnostics,
    samples: &Samples,
    convergence: Convergence,
) -> [Option<String>; 3] {
    let (config, moves) = (&samples.source.config, samples.moves);
    let (reporting, effective) = (&config.tuning.reporting, convergence.effective_draws());
    let has_mixed = reporting.converged.is_met_by(convergence);
    diagnostics.converged = Some(has_mixed && samples.correction_held());
    (diagnostics.r_hat, diagnostics.effective_draws) = (Some(convergence.r_hat), Some(effective));
    diagnostics.bulk_effective_draws = Some(convergence.bulk_draws);
    diagnostics.tail_effective_draws = Some(convergence.tail_draws);
    diagnostics.sampler = moves.map(|_| config.options.sampler.typetag_name().to_owned());
    (diagnostics.transitions, diagnostics.divergences) =
        moves.map(|moves| (moves.transitions, moves.divergences)).unzip();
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
            "The sampler has not converged: R̂ is {:.3} with {effective:.0} effective draws, where {} and {} are asked for. The intervals are rough; {}, or fix what is known of the geometry.",
            convergence.r_hat, reporting.converged.r_hat, reporting.converged.effective_draws, longer_run(samples)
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
