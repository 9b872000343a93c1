//! A start is given the fluxes that fit the data, and is dropped if it then still fits far worse than another.

use super::detection::dimmed;
use super::linear_step::LinearStep;
use super::trust_region::trust_region;
use crate::exact::ExactPosterior;
use crate::surrogate::{SurrogateDomain, SurrogateLikelihood, SurrogatePosterior, scalar_columns};
use ravedisk_fit::{Constraint, FitError};
use ravedisk_inference::LevenbergMarquardt;
use ravedisk_model::Parameters;
use ravedisk_model::prior::FreeParameter;
use rayon::prelude::*;

/// A start's profile is only a guess, so it is put into coordinates to this share.
const GUESS: f64 = 0.3;
/// A trust region so strong that only the fluxes move.
const HOLDING_STRENGTH: f64 = 1e3;
/// A disk that fits as none at all starts with this share of the signal that the star leaves.
const UNEXPLAINED_SHARE: f64 = 0.3;
/// The data are nearly linear in a PSF's changes, so this many steps fit those.
const PSF_STEPS: usize = 3;
const FLUX_FIT: LevenbergMarquardt = LevenbergMarquardt::new(2.0, 12);

/// The `starts`, scaled to the data, less the hopeless ones.
pub(super) fn promising(posterior: &ExactPosterior, starts: Vec<Parameters>) -> Result<Vec<Parameters>, FitError> {
    let scored = |start: Parameters| {
        let start = scale_to_data(posterior, start)?;
        Ok((posterior.least_squares.sum(&start)?, start))
    };
    let starts = starts.into_par_iter().map(scored).collect::<Result<Vec<_>, FitError>>()?;
    let least = starts.iter().map(|start| start.0).fold(f64::INFINITY, f64::min);
    let limit = hopeless_above(posterior, least, posterior.config.tuning.search.hopeless_share);
    Ok(starts.into_iter().filter(|start| start.0.is_nan() || start.0 <= limit).map(|start| start.1).collect())
}

/// The sum of squares above which a start cannot catch up with one that has the `least`.
pub(super) fn hopeless_above(posterior: &ExactPosterior, least: f64, share: f64) -> f64 {
    let explained = (posterior.least_squares.sum_of_nothing() - least).max(0.0);
    least + posterior.config.tuning.search.hopeless_chi_squared + share * explained
}

/// `start` with fluxes that fit the data: first one factor on the disk's, and then each on its own.
pub(crate) fn scale_to_data(posterior: &ExactPosterior, mut start: Parameters) -> Result<Parameters, FitError> {
    let least_squares = &posterior.least_squares;
    // With no star to hold it, a free PSF would make up for the start's wrong shape.
    let (step, has_star) = (LinearStep::new(posterior), start.sky.star.flux > 0.0 || posterior.scales.star_is_masked);
    let is_free = |free: &FreeParameter| free.quantity.is_linear() && (has_star || !step.is_gain(free.quantity));
    let free: Vec<_> = posterior.space(&start).free.into_iter().filter(is_free).collect();
    let fits_psf = free.iter().any(|free| step.is_gain(free.quantity));
    let disk = least_squares.of_disk(&start.sky)?;
    for _ in 0..if fits_psf { PSF_STEPS } else { 1 } {
        let template =
            least_squares.whitened(least_squares.project(&least_squares.likelihood.disk_modes(&start, &disk)));
        let (power, left) = (template.dot(&template), least_squares.residual(&start, &disk)? + &template);
        let mut factor = template.dot(&left) / power;
        if fits_psf {
            // What a wrong PSF leaves of a bright star must not set the disk's brightness.
            let domain = SurrogateDomain::for_fluxes(posterior, &start);
            let (_, mut columns) = scalar_columns(least_squares, &dimmed(start.clone()), &disk, &domain, &free)?;
            columns.push_row(template.view()).expect("each is a stack");
            match step.solve((&free, columns), &start, left.view()).filter(|(changes, _)| changes[free.len()] > 0.0) {
                Some((changes, _)) => {
                    free.iter().zip(&changes).for_each(|(free, change)| start[free.quantity] += change);
                    factor = changes[free.len()];
                }
                // The PSF has made up for the start's wrong shape even so.
                None => factor = factor.max(UNEXPLAINED_SHARE * ((left.dot(&left) - left.len() as f64) / power).sqrt()),
            }
        }
        // The prior has no room for a disk that is not there, so it is at least 1σ bright.
        start.sky.rings.flux.iter_mut().for_each(|flux| *flux *= factor.max(power.sqrt().recip()));
    }

    let mut space = posterior.space(&start);
    space.inclination = Constraint::Fixed(start.sky.geometry.orientation().inclination);
    space.free.retain(is_free);
    let domain = SurrogateDomain::for_fluxes(posterior, &start);
    let likelihood = SurrogateLikelihood::new(least_squares, &start, domain, &space.free)?;
    let surrogate = SurrogatePosterior { prior: posterior.prior(&space, &start), likelihood };
    let (surrogate, center) = surrogate.adapted(&start, GUESS);
    let region = trust_region(&surrogate.prior, center, HOLDING_STRENGTH, true);
    let mut fitted = surrogate.prior.parameters(&surrogate.maximize(FLUX_FIT, &region));
    fitted.sky.rings.height = start.sky.rings.height;
    Ok(fitted)
}
