use super::Reading;
use ravedisk_fit::FitResult;

/// What a fit found and whether to trust it, in a sentence or two.
pub fn verdict(result: &FitResult) -> String {
    let finding = match (result.detected, result.diagnostics.detection_sigma) {
        (true, Some(sigma)) => format!("A disk is detected at {}", Reading::rough(sigma, "σ")),
        (true, None) => "A disk is detected".into(),
        (false, _) => "No disk is detected".into(),
    };
    let caution = match (result.diagnostics.converged, result.warnings.len()) {
        (Some(false), _) => ", but the fit did not converge. Do not rely on its intervals".into(),
        (_, 0) => String::new(),
        (_, 1) => ", with 1 warning".into(),
        (_, count) => format!(", with {count} warnings"),
    };
    format!("{finding}{caution}.")
}
