//! How well the fit went, and the reasons to doubt it.

use super::pilot::Pilot;
use super::residuals::{Residuals, asymmetry_sigma, inflation};
use super::sample::{LARGEST_ERROR, Samples};
use super::setup::LEAST_TOLERANCE;
use crate::cells::reach_in_pixels;
use crate::doubts::{still_bright, unseen_flux};
use crate::noise::LargeScale;
use crate::stats::arg_max;
use crate::{FitError, FitResult};
use ndarray::Array1;
use ravedisk_geometry::Pixel;

/// Fill in the diagnostics and the warnings of a detected disk.
pub(crate) fn check(result: &mut FitResult, pilot: &Pilot, samples: &Samples) -> Result<(), FitError> {
    let (setup, model, best) = (&pilot.setup, &pilot.model, &pilot.peak.scene);
    let residuals = Residuals::new(&setup.survey, model, best)?;
    let misfit = residuals.misfit(&setup.survey, LEAST_TOLERANCE);
    // Noise that was raised to cover a lopsided disk would hide that it is lopsided.
    let strict = model.is_loose.then(|| {
        model.reweighted(&setup.survey, &inflation(&setup.survey.noise.significance(&residuals.light), LEAST_TOLERANCE))
    });
    let asymmetry = asymmetry_sigma(&setup.survey, strict.as_ref().unwrap_or(model), best)?;
    let (r_hat, effective_draws) = (samples.convergence.r_hat, samples.convergence.effective_draws);
    let converged = r_hat < 1.1 && effective_draws > 40.0;
    let sides_agree = asymmetry < 3.5;
    let diagnostics = &mut result.diagnostics;
    (diagnostics.reduced_chi_squared, diagnostics.asymmetry_sigma) = (Some(misfit.variance), Some(asymmetry));
    (diagnostics.r_hat, diagnostics.effective_draws) = (Some(r_hat), Some(effective_draws));
    (diagnostics.sides_agree, diagnostics.converged) = (Some(sides_agree), Some(converged));
    result.derived.radial_resolution_arcsec = radial_resolution(pilot);

    let mut warn = |applies: bool, warning: String| result.warnings.extend(applies.then_some(warning));
    warn(
        !converged,
        format!(
            "The sampler has not converged (R̂ = {r_hat:.2}, {effective_draws:.0} effective draws), so the intervals are rough; ask for more with --method joint:draws=4000, or fix what is known of the geometry."
        ),
    );
    warn(
        samples.expansion_error > LARGEST_ERROR,
        format!(
            "The posterior is too wide for the sampler's approximation, whose log likelihood is off by {:.0}, so the intervals are rough; fix what is known of the geometry or the plug-ins' parameters.",
            samples.expansion_error
        ),
    );
    let widened =
        if model.is_loose { "; the intervals are widened to match, but may miss a systematic error" } else { "" };
    warn(
        misfit.is_significant(),
        format!(
            "The residuals on the disk are {:.1} times the noise, so the model does not describe it fully{widened}.",
            misfit.variance.sqrt()
        ),
    );
    warn(!sides_agree, format!("The disk's two sides differ by {asymmetry:.1}σ; the profiles are their average."));
    warn(best.enclosing(0.5) < 0.75 * model.resolution, "The disk is barely resolved: half of its flux lies within one beam of the centre. Trust its total flux with the star's, but not its shape.".to_owned());
    let (is_unseen, warning) = unseen_flux(unseen_share(pilot)?);
    warn(is_unseen, warning);
    warn(
        best.enclosing(0.97) > best.r_max() - model.resolution,
        still_bright(best.r_max(), setup.options.r_max.is_none()),
    );
    if let Some(rival) = &pilot.rival {
        warn(
            true,
            format!(
                "Disks of different thickness at {:.1}° and {:.1}° fit about equally well; give --inc if it is known.",
                best.orientation().inclination.0,
                rival.orientation().inclination.0
            ),
        );
    }
    warn(
        setup.star_is_free,
        format!(
            "The star lies {:.3}″ from the disk's centre. The ring may be eccentric; radii count from its own centre.",
            best.star.place.east.hypot(best.star.place.north)
        ),
    );
    let may_be_steep = result.geometry.inclination_deg.is_some_and(|inclination| inclination.hi > 80.0);
    warn(!best.phase.is_empty() && may_be_steep, "Near edge-on, the radial profile and the phase function trade against each other; read each with its band, and neither alone.".to_owned());
    warn(
        setup.options.has_near_side() && result.geometry.inclination_lower_bound_deg.is_some(),
        "The disk may be exactly edge-on, so its near side is not known, and the position angle may be off by 180°."
            .to_owned(),
    );
    if let LargeScale::Missing { below } = setup.survey.noise.large_scale {
        warn(
            below * best.enclosing(0.9) > 0.1,
            format!(
                "The image lacks scales larger than {:.3}″, so they were given little weight, and the flux's interval is wider.",
                below.recip()
            ),
        );
    }
    Ok(())
}

/// The share of the disk's flux that falls on no valid cell.
fn unseen_share(pilot: &Pilot) -> Result<f64, FitError> {
    let (image, model) = (pilot.model.disk_image(&pilot.peak.scene)?, &pilot.model);
    let (survey, is_within) = (&pilot.setup.survey, model.footprint.test());
    // Wings that reach past the footprint are not hidden.
    let is_hidden = |(row, column): (isize, isize)| {
        let cell = usize::try_from(row).ok().zip(usize::try_from(column).ok());
        let place = survey.cells.grid.to_sky(Pixel { row: row as f64, column: column as f64 });
        is_within(place) && cell.and_then(|cell| survey.values.get(cell)).is_none_or(|value| value.is_nan())
    };
    let (middle, reach) = (
        survey.cells.grid.to_pixel(model.footprint.frame.center),
        reach_in_pixels(&survey.cells.grid, model.footprint.radius),
    );
    let range = |middle: f64, reach: f64| (middle - reach) as isize..(middle + reach) as isize;
    let cells =
        range(middle.row, reach.0).flat_map(|row| range(middle.column, reach.1).map(move |column| (row, column)));
    let wrap = |index: isize, length: usize| index.rem_euclid(length as isize) as usize;
    let hidden = cells
        .filter(|&cell| is_hidden(cell))
        .map(|(row, column)| image[(wrap(row, image.nrows()), wrap(column, image.ncols()))]);
    Ok(hidden.sum::<f64>() / image.sum())
}

/// The FWHM of the fit's response to a thin ring added where the disk has most flux.
fn radial_resolution(pilot: &Pilot) -> Option<f64> {
    let (peak, best) = (&pilot.peak, &pilot.peak.scene);
    let ring = arg_max(best.flux.iter().copied());
    let pull = peak.posterior.jacobian(&peak.point).dot(&peak.posterior.expansion.ring_image(ring)?);
    let step = peak.metric.spread(&pull) * 1e-4;
    let moved = peak.posterior.prior.scene(&(Array1::from(peak.point.clone()) + step).to_vec());
    let response: Vec<f64> = moved.flux.iter().zip(&best.flux).map(|(moved, best)| moved - best).collect();
    let half = response[ring] / 2.0;
    let reach = |side: &mut dyn Iterator<Item = &f64>| {
        let values: Vec<f64> = side.copied().collect();
        let last = values.iter().take_while(|&&value| value > half).count().checked_sub(1)?;
        Some(last as f64 + values.get(last + 1).map_or(0.5, |next| (values[last] - half) / (values[last] - next)))
    };
    Some((reach(&mut response[ring..].iter())? + reach(&mut response[..=ring].iter().rev())?) * best.spacing)
}
