//! Warnings that hold for any method.

use crate::{CompactSource, Constraint, Estimate, FitOptions, FitResult, Ring};
use ravedisk_geometry::{Degrees, Orientation, SkyOffset};
use std::f64::consts::TAU;

/// Less unseen flux than this is within a flux's usual error.
const MOST_UNSEEN: f64 = 0.05;
/// A fit that lies more standard deviations than this from a prior contradicts it.
const MOST_PULL: f64 = 3.0;

/// A sentence for each reason to doubt `result`. `origin_is_known` says whether offsets count from where the star should be.
pub fn about(result: &FitResult, options: &FitOptions, origin_is_known: bool) -> Vec<String> {
    let expects_center = origin_is_known && options.offset == Constraint::Free;
    let far = expects_center.then(|| far_from_star(result)).flatten();
    contradicted_priors(result, options)
        .chain(far)
        .chain(source_on_ring(result))
        .chain(unused_place(result, options))
        .collect()
}

/// The warning, if one is due, for a model that has this `share` of its flux on no valid pixel.
pub fn unseen_flux(share: f64) -> Option<String> {
    let percent = 100.0 * share;
    (share > MOST_UNSEEN).then(|| {
        format!("{percent:.0}% of the model's flux lies off the image or under a mask, and is inferred from symmetry.")
    })
}

/// The warning for a disk that is cut off at `r_max`, by the image's edge if it `runs_off`.
pub fn still_bright(r_max: f64, runs_off: bool) -> String {
    let cause = if runs_off { "it runs off the image" } else { "--r-max ends it" };
    format!(
        "The disk is still bright at {r_max:.3}″, where {cause}. What lies beyond is missing from the flux, and near edge-on it adds to the inner profile."
    )
}

fn contradicted_priors(result: &FitResult, options: &FitOptions) -> impl Iterator<Item = String> {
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
    let star_place = match (options.star_offset, result.geometry.star_east_arcsec, result.geometry.star_north_arcsec) {
        (Constraint::Prior { mean, sigma }, Some(east), Some(north)) => {
            ((east.value - mean.east) / sigma.east).hypot((north.value - mean.north) / sigma.north)
        }
        _ => 0.0,
    };
    let pulls = [
        ("--pa", angle(options.pa, result.geometry.pa_deg)),
        ("--inc", angle(options.inclination, result.geometry.inclination_deg)),
        ("--star-flux", star),
        ("--star-offset", star_place),
    ];
    pulls.into_iter().filter(|(_, pull)| *pull > MOST_PULL).map(|(flag, pull)| {
        format!("The image pulls the fit {pull:.1}σ from the prior of {flag}, so the two disagree; check it, or leave it out.")
    })
}

fn unused_place(result: &FitResult, options: &FitOptions) -> Option<String> {
    (result.detected && options.star_offset.value().is_some() && result.star_flux.is_none()).then(|| {
        "--star-offset was ignored, because the star is hidden. Give its pixel as --center, or add --star.".to_owned()
    })
}

fn far_from_star(result: &FitResult) -> Option<String> {
    let offset = orientation(result)?.center.distance(SkyOffset::default()).0;
    (offset > result.derived.peak_radius_arcsec?.value + 2.0 * result.beam?.major.0).then(|| {
        format!(
            "What was fitted lies {offset:.3}″ from where the star was expected, and may be a background source; to look for a disk there instead, give --offset 0,0."
        )
    })
}

/// No image can tell a galaxy behind a ring from a bright patch of it.
fn source_on_ring(result: &FitResult) -> Option<String> {
    const AZIMUTHS: i32 = 360;
    let (frame, beam) = (orientation(result)?, result.beam?.major.0);
    let touches = |source: &CompactSource, ring: &Ring| {
        let (along, across) = frame.to_disk(SkyOffset::new(source.east_arcsec.value, source.north_arcsec.value));
        let (radius, width) = (ring.peak_radius_arcsec.value, ring.fwhm_arcsec.map_or(0.0, |fwhm| fwhm.value));
        let flattening = frame.inclination.radians().cos();
        let mut azimuths = (0..AZIMUTHS).map(|step| (TAU * f64::from(step) / f64::from(AZIMUTHS)).sin_cos());
        azimuths
            .any(|(sin, cos)| (along - radius * cos).hypot(across - radius * sin * flattening) < (width + beam) / 2.0)
    };
    let is_on_ring = result.sources.iter().any(|source| result.derived.rings.iter().any(|ring| touches(source, ring)));
    is_on_ring.then(|| {
        "A compact source lies on the disk, and was left out of it. If it is the disk's own dust, the two sides differ."
            .to_owned()
    })
}

fn orientation(FitResult { geometry, .. }: &FitResult) -> Option<Orientation> {
    Some(Orientation {
        pa: Degrees(geometry.pa_deg?.value),
        inclination: Degrees(geometry.inclination_deg?.value),
        center: SkyOffset::new(geometry.offset_east_arcsec?.value, geometry.offset_north_arcsec?.value),
    })
}
