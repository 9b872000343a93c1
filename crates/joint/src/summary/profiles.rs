//! The radial profile and the height profile with their bands, and what is derived from them.

use super::interpolation::{SUBDIVISIONS, interpolated, with_rings_flux};
use super::tally::{Tally, is_unresolved};
use crate::config::Config;
use crate::exact::ExactPosterior;
use ndarray::Array2;
use ravedisk_fit::{Band, FitResult, HeightProfile, RadialProfile};
use ravedisk_inference::statistics::Sorted;
use ravedisk_model::derived::{self, LIMIT_LEVEL, ONE_SIGMA, Profiles, band, estimate};
use ravedisk_model::{Quantity, SkyModel, ThinRings};

/// At least this many rings are reported, however large the mask.
const FEWEST_RINGS: usize = 3;

/// The innermost ring that is not wholly behind a mask. Those within it only take up the light at the mask's edge.
pub(super) fn first_seen_ring(posterior: &ExactPosterior, best: &SkyModel) -> usize {
    let hidden = posterior.least_squares.likelihood.data.inner_working_angle(best.geometry.center);
    ((hidden.0 / best.rings.spacing) as usize).min(best.rings.count() - FEWEST_RINGS)
}

/// Fill in both profiles from the `first` ring outwards, and return their draws. No ring is sought within the radius of
/// the star's `glare`. `result` has its radial resolution.
pub(super) fn describe(
    result: &mut FitResult,
    posterior: &ExactPosterior,
    best: &ThinRings,
    (first, glare): (usize, f64),
    tally: &mut Tally,
) -> (Array2<f64>, Array2<f64>) {
    let config = &posterior.config;
    let (radial, height) = rayon::join(
        || with_rings_flux(interpolated(tally.draws, first, ThinRings::brightness)),
        || interpolated(tally.draws, first, |rings, ring| rings.height[ring]),
    );
    let radius = |point: usize| best.radius(first) + best.spacing * point as f64 / SUBDIVISIONS as f64;
    let radii: Vec<f64> = (0..radial.ncols()).map(radius).collect();
    let brightness = band(radial.view(), ONE_SIGMA);
    let typical = best.flux_weighted(|ring| brightness.value[SUBDIVISIONS * ring.saturating_sub(first)]);

    let mut profile = height_profile(config, &height, &brightness, typical, tally);
    profile.r_arcsec.clone_from(&radii);
    result.height = Some(profile);
    let mut profile = RadialProfile::default();
    (profile.unit, profile.r_arcsec) = (format!("{}/arcsec2", result.flux_unit), radii.clone());
    (profile.value, profile.lo, profile.hi) = (brightness.value, brightness.lo, brightness.hi);
    profile.band_95 = Some(band(radial.view(), LIMIT_LEVEL));
    result.radial = Some(profile);

    let beam = posterior.resolution();
    let reporting = &config.tuning.reporting;
    let resolution = beam.max(result.derived.radial_resolution_arcsec.unwrap_or_default());
    let narrowest = (reporting.narrowest_share * resolution).max(reporting.narrowest_rings * best.spacing);
    let profiles = Profiles {
        radii: &radii,
        brightness: radial.view(),
        subdued: None,
        beam,
        narrowest,
        glare,
        height: Some(height.view()),
    };
    tally.columns.0.extend(derived::describe(result, profiles, &config.options).0);
    let aspects = Sorted::new(tally.columns.get("aspect_ratio").iter().copied());
    result.derived.aspect_ratio_upper_limit = is_unresolved(&aspects, reporting).then(|| aspects.quantile(LIMIT_LEVEL));
    (radial, height)
}

/// The heights where the disk shines, which is judged by its `brightness` and the `typical` value of that.
fn height_profile(
    config: &Config,
    draws: &Array2<f64>,
    brightness: &Band,
    typical: f64,
    tally: &mut Tally,
) -> HeightProfile {
    let (vertical, reporting) = (&config.options.vertical, &config.tuning.reporting);
    let shines = |point: usize| {
        let (value, lo) = (brightness.value[point], brightness.lo[point]);
        let is_significant = value > reporting.faint_sigma * (value - lo) && value > reporting.faint_share * typical;
        value > reporting.bright_share * typical || is_significant
    };
    let mut profile = HeightProfile::default();
    (profile.distribution, profile.measure) = (vertical.name(), vertical.plugin().measure().to_owned());
    profile.hwhm_per_height = vertical.plugin().hwhm();
    profile.parameters = tally.plugin(vertical.plugin().parameters(), &vertical.free_parameters(), Quantity::Vertical);
    for (point, draws) in Sorted::columns(draws.view()).into_iter().enumerate() {
        let estimate = estimate(&draws).filter(|_| shines(point));
        let is_limit = estimate.is_some() && is_unresolved(&draws, reporting);
        profile.value.push(estimate.map(|height| height.value));
        profile.lo.push(estimate.map(|height| height.lo));
        profile.hi.push(estimate.map(|height| height.hi));
        profile.upper_limit.push(is_limit);
        profile.limit_95.push(is_limit.then(|| draws.quantile(LIMIT_LEVEL)));
    }
    profile
}
