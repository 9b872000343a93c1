//! One word on whether a result can be used, and the reasons for it.

mod kinds;

pub use kinds::{WARNING_KINDS, WarningKind};

use crate::FitResult;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::fmt;

/// Residuals of three times the noise leave no interval its meaning.
const UNUSABLE_CHI_SQUARED: f64 = 9.0;
/// No instrument makes most of its noise far smoother than its beam. Such "noise" is a part of the misfit, and hides it.
const UNUSABLE_BEAM_POWER: f64 = 4.0;
/// Chains that differ by this much have not found the same posterior.
const UNUSABLE_R_HAT: f64 = 1.2;

/// How far a result can be trusted, from the best to the worst.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Grade {
    /// For a reason alone: it is worth knowing, and leaves the result good.
    Note,
    /// No reason to doubt it was found.
    #[default]
    Good,
    /// Read the reasons before any number.
    Caution,
    /// Quote none of its numbers.
    Unusable,
}

impl fmt::Display for Grade {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The worst grade among a result's warnings.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Verdict {
    /// Good, caution or unusable.
    pub grade: Grade,
    /// Each warning, from the gravest.
    pub reasons: Vec<Reason>,
}

/// One warning.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reason {
    /// The stable name of its kind, under which `docs/trust.md` explains it.
    pub code: String,
    /// Note, caution or unusable.
    pub grade: Grade,
    /// The warning itself.
    pub message: String,
}

impl FitResult {
    /// The verdict that its warnings and its diagnostics give, whether or not it has one stored.
    pub fn judged(&self) -> Verdict {
        let (checks, hides_misfit) =
            (&self.diagnostics, self.noise.is_correlated() && self.noise.beam_power > UNUSABLE_BEAM_POWER);
        let reason = |message: &String| {
            let is_of = |kind: &WarningKind| kind.phrases.iter().any(|phrase| message.contains(phrase));
            let rank = WARNING_KINDS.iter().position(is_of).unwrap_or(WARNING_KINDS.len() - 1);
            let WarningKind { code, grade, .. } = WARNING_KINDS[rank];
            let is_grave = match code {
                "misfit" => hides_misfit || checks.reduced_chi_squared > Some(UNUSABLE_CHI_SQUARED),
                "not-converged" => checks.r_hat > Some(UNUSABLE_R_HAT),
                _ => false,
            };
            (
                rank,
                Reason {
                    code: code.to_owned(),
                    grade: if is_grave { Grade::Unusable } else { grade },
                    message: message.clone(),
                },
            )
        };
        let mut reasons: Vec<_> = self.warnings.iter().map(reason).collect();
        reasons.sort_by_key(|(rank, reason)| (Reverse(reason.grade), *rank));
        let least = if self.detected && checks.converged != Some(false) { Grade::Good } else { Grade::Caution };
        let grade = reasons.iter().map(|own| own.1.grade).fold(least, Grade::max);
        Verdict { grade, reasons: reasons.into_iter().map(|own| own.1).collect() }
    }

    /// Store the verdict, and put the warnings in its order.
    pub fn judge(&mut self) {
        let verdict = self.judged();
        self.warnings = verdict.reasons.iter().map(|reason| reason.message.clone()).collect();
        self.verdict = Some(verdict);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gravest_warning_comes_first_and_sets_the_grade() {
        let mut result =
            FitResult { detected: true, warnings: vec!["The header has no BPA.".into()], ..Default::default() };
        assert_eq!(result.judged().grade, Grade::Good);
        result.warnings.extend(["The moon was up.", "The residuals on the disk are large."].map(String::from));
        result.diagnostics.reduced_chi_squared = Some(2.0);
        assert_eq!(result.judged().grade, Grade::Caution);
        for (share, grade) in [(0.85, Grade::Unusable), (0.02, Grade::Caution)] {
            result.noise = ravedisk_geometry::Noise::mixed(1.0, share, 7.0);
            assert_eq!(result.judged().grade, grade);
        }
        result.diagnostics.reduced_chi_squared = Some(45.0);
        result.judge();
        let Verdict { grade, reasons } = result.verdict.unwrap();
        assert_eq!(grade, Grade::Unusable);
        assert_eq!(reasons.iter().map(|own| own.code.as_str()).collect::<Vec<_>>(), ["misfit", "other", "header"]);
        assert!(result.warnings[0].contains("residuals"));
    }
}
