//! The parts of a result, in their order.

use super::diagnostics::{DataChecks, diagnose, radial_resolution};
use super::tally::Tally;
use super::{geometry, phase, profiles, surroundings};
use crate::exact::ExactPosterior;
use crate::samples::Samples;
use crate::search::NullFit;
use rand::RngExt;
use rand_distr::StandardNormal;
use ravedisk_fit::{Draws, FitError, FitResult};
use ravedisk_geometry::random_stream;
use ravedisk_model::Parameters;

/// With no disk the posterior is Gaussian, and this many draws of it give its percentiles to a twentieth of σ.
const NULL_DRAWS: usize = 1000;

/// Fill in all that `samples` say, and return their draws.
pub(crate) fn with_disk(result: &mut FitResult, samples: &Samples, checks: DataChecks) -> Result<Draws, FitError> {
    let (posterior, best) = (&*samples.source, &samples.modes.best.parameters.sky);
    let (mut tally, mut draws) = (Tally::new(&samples.draws), Draws::default());
    geometry::describe(&mut result.geometry, &posterior.config, best, &mut tally);
    let first = profiles::first_seen_ring(posterior, best);
    result.disk_flux = tally.add("disk_flux", |draw| draw.sky.rings.flux[first..].iter().sum());
    surroundings::describe(result, posterior, &mut tally);
    result.derived.radial_resolution_arcsec = radial_resolution(&samples.modes.best);
    (draws.radial, draws.height) =
        profiles::describe(result, posterior, &best.rings, (first, checks.glare_radius.unwrap_or(0.0)), &mut tally);
    if posterior.emission().is_directional() {
        result.phase = Some(phase::describe(posterior.emission(), best, &mut tally)?);
    }
    (draws.names, draws.scalars) = tally.into_table();
    diagnose(result, samples, checks);
    Ok(draws)
}

/// Fill in the star, the sources and the background alone, and say that there is no disk.
pub(crate) fn without_disk(result: &mut FitResult, posterior: &ExactPosterior, null: &NullFit) {
    let (config, tuning) = (&posterior.config, &posterior.config.tuning);
    surroundings::describe(result, posterior, &mut Tally::new(&null_draws(config.options.seed, null)));
    let star_shines =
        result.star_flux.is_some_and(|flux| flux.value > tuning.reporting.lone_star_sigma * (flux.value - flux.lo));
    let seen = match (null.misfits, star_shines) {
        (true, _) => "the image holds more than noise and a point source, but no disk could be fitted to it",
        (false, true) => "only an unresolved source is seen",
        (false, false) => "the image is consistent with noise",
    };
    result.warnings.push(format!(
        "No disk is detected: {seen}. The best disk has {:.1}σ, and {}σ is needed. If it is faint, give its --pa, --inc and --r-max.",
        null.disk_sigma, tuning.selection.detection_sigma
    ));
}

/// Draws from the posterior of the sky with no disk.
pub(crate) fn null_draws(seed: u64, null: &NullFit) -> Vec<Parameters> {
    let mut random = random_stream(seed, "empty", 0);
    let draw = |_| {
        let mut draw = null.parameters.clone();
        for &(quantity, error) in &null.errors {
            draw[quantity] += error * random.sample::<f64, _>(StandardNormal);
        }
        draw
    };
    (0..NULL_DRAWS).map(draw).collect()
}
