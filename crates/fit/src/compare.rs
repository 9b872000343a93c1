//! Ranking vertical distributions by their evidence.

use crate::{Fit, FitError, FitOptions, Method, Observer, VerticalEvidence};
use ravedisk_geometry::Observation;
use ravedisk_plugin::{Choice, name_of};
use ravedisk_vertical::VerticalDistribution;

/// Odds of about 20 to 1. The evidence is itself approximate, so less than this decides nothing.
const DECISIVE: f64 = 3.0;

/// Fit with each of the `candidates`, and return the fit with the most evidence, with the ranking in its result.
///
/// The method must report `diagnostics.log_evidence`.
pub fn compare_verticals(
    method: &dyn Method,
    observation: &Observation,
    options: &FitOptions,
    candidates: &[Choice<dyn VerticalDistribution>],
    observer: &dyn Observer,
) -> Result<Fit, FitError> {
    rank_verticals(method, options, candidates, |options| method.fit(observation, options, observer))
}

/// The same for any data, which `fit_with` fits by `method` under the options that it is given.
pub fn rank_verticals(
    method: &dyn Method,
    options: &FitOptions,
    candidates: &[Choice<dyn VerticalDistribution>],
    fit_with: impl Fn(&FitOptions) -> Result<Fit, FitError>,
) -> Result<Fit, FitError> {
    let refuse = |remedy: String| FitError::Setting { flag: "--vertical", value: "compare".to_owned(), remedy };
    let (mut ranking, mut best) = (Vec::new(), None);
    for vertical in candidates {
        let fit = fit_with(&FitOptions { vertical: vertical.clone(), ..options.clone() })?;
        if !fit.result.detected {
            return Ok(fit);
        }
        let log_evidence = fit.result.diagnostics.log_evidence.ok_or_else(|| {
            refuse(format!(
                "the method {} gives no evidence; use --method joint, or name one distribution",
                name_of(method)
            ))
        })?;
        if ranking.iter().all(|other: &VerticalEvidence| log_evidence > other.log_evidence) {
            best = Some(fit);
        }
        ranking.push(VerticalEvidence { distribution: vertical.name(), log_evidence, probability: 0.0 });
    }
    let mut fit = best.ok_or_else(|| refuse("there is nothing to compare; name a distribution".to_owned()))?;
    ranking.sort_by(|a, b| b.log_evidence.total_cmp(&a.log_evidence));
    let most = ranking[0].log_evidence;
    let total: f64 = ranking.iter().map(|entry| (entry.log_evidence - most).exp()).sum();
    for entry in &mut ranking {
        entry.log_evidence -= most;
        entry.probability = entry.log_evidence.exp() / total;
    }
    let tied: Vec<&str> =
        ranking.iter().filter(|entry| entry.log_evidence > -DECISIVE).map(|entry| &*entry.distribution).collect();
    if tied.len() > 1 {
        fit.result.warnings.push(format!(
            "The data cannot tell these vertical distributions apart: {}. The heights are for the first.",
            tied.join(", ")
        ));
    }
    fit.result.vertical_comparison = ranking;
    Ok(fit)
}
