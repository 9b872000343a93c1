//! Warnings that hold for any method.

use crate::{Constraint, Estimate, FitOptions, FitResult};
use ravedisk_geometry::{Degrees, SkyOffset};

/// A sentence for each way in which the fitted geometry is at odds with what the user said.
///
/// `origin_is_known` says whether offsets count from where the star should be.
pub(crate) fn about_geometry(result: &FitResult, options: &FitOptions, origin_is_known: bool) -> Vec<String> {
    let geometry = &result.geometry;
    let angle = |given: Constraint<Degrees>, found: Option<Estimate>| match (given, found) {
        (Constraint::Prior { mean, sigma }, Some(found)) => {
            ((found.value - mean.0 + 90.0).rem_euclid(180.0) - 90.0).abs() / sigma.0
        }
        _ => 0.0,
    };
    let star = match (options.star_flux, result.star_flux) {
        (Constraint::Prior { mean, sigma }, Some(found)) => (found.value - mean).abs() / sigma,
        _ => 0.0,
    };
    let pulls = [
        ("--pa", angle(options.pa, geometry.pa_deg)),
        ("--inc", angle(options.inclination, geometry.inclination_deg)),
        ("--star-flux", star),
    ];
    let conflict = |(flag, pull): (&str, f64)| {
        format!(
            "The image pulls the fit {pull:.1}σ from the prior of {flag}, so the two disagree; check it, or leave it out."
        )
    };
    let mut warnings: Vec<_> = pulls.into_iter().filter(|(_, pull)| *pull > 3.0).map(conflict).collect();

    let center = geometry.offset_east_arcsec.zip(geometry.offset_north_arcsec);
    let offset =
        center.map_or(0.0, |(east, north)| SkyOffset::new(east.value, north.value).distance(Default::default()).0);
    let size = result.derived.peak_radius_arcsec.map_or(0.0, |radius| radius.value);
    let beam = result.beam.map_or(0.0, |beam| beam.major.0);
    if origin_is_known && options.offset == Constraint::Free && offset > size + 2.0 * beam {
        warnings.push(format!(
            "What was fitted lies {offset:.3}″ from where the star was expected, and may be a background source; to look for a disk there instead, give --offset 0,0."
        ));
    }
    warnings
}
