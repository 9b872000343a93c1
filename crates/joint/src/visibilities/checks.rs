//! What the residual visibilities and the baselines say of a fit.
//!
//! The sides are compared as in an image, by the χ² that four lopsided terms explain: each third of the disk times x
//! along the major axis, and the whole disk times x across it. To multiply by x is to differentiate by the frequency.

use super::posterior::VisibilityPosterior;
use crate::summary::DataChecks;
use ndarray::Array2;
use ravedisk_data::Asymmetry;
use ravedisk_data::visibilities::Values;
use ravedisk_fit::FitError;
use ravedisk_geometry::{Complex64, Frequency, PrimaryBeam, Visibilities};
use ravedisk_model::transform::RingTransform;
use ravedisk_model::{Parameters, SkyModel};
use ravedisk_solvers::LinearFit;

/// The step of that derivative, in cycles across the outer radius.
const STEP_CYCLES: f64 = 0.03;
/// The middle third is at least this many beams wide, even in a ring that is narrower.
const LEAST_WIDTH_BEAMS: f64 = 0.5;
/// The disk's size is the radius that encloses this share of its flux.
const SIZE_SHARE: f64 = 0.9;
/// A ring's visibility first vanishes at this many cycles across its radius.
const FIRST_NULL: f64 = 0.383;
/// An unknown primary beam is taken for that of ALMA's large dishes, if need be at the second wavelength, in µm…
const USUAL_DISH_M: f64 = 12.0;
const USUAL_WAVELENGTH_UM: f64 = 870.0;
/// …and matters if it would dim the disk's edge to less than this.
const LEAST_RESPONSE: f64 = 0.98;

/// `model` is the value that the `best` parameters give each row.
pub(super) fn data_checks(
    posterior: &VisibilityPosterior,
    best: &Parameters,
    model: &Values,
) -> Result<DataChecks, FitError> {
    let visibilities = &posterior.assumptions.visibilities;
    let mut checks = DataChecks::new(visibilities.misfit(&visibilities.residuals(model), posterior.footprint));
    checks.asymmetry = asymmetry(posterior, best)?;
    Ok(checks)
}

fn asymmetry(posterior: &VisibilityPosterior, best: &Parameters) -> Result<Option<Asymmetry>, FitError> {
    let (least_squares, sky, beam) = (&posterior.exact.least_squares, &best.sky, posterior.exact.resolution());
    let (data, r_max) = (&least_squares.likelihood.data, sky.rings.r_max());
    let stepped = |along: f64, across: f64| {
        let step =
            sky.geometry.orientation().frequency_to_sky(along * STEP_CYCLES / r_max, across * STEP_CYCLES / r_max);
        let moved = |own: &Frequency| Frequency { east: own.east + step.east, north: own.north + step.north };
        let frequencies: Vec<_> = data.frequencies().iter().map(moved).collect();
        RingTransform::under_beams(&frequencies, data.primary_beams(), r_max, posterior.exact.emission().clone())
    };
    let (along, across) = ([stepped(1.0, 0.0)?, stepped(-1.0, 0.0)?], [stepped(0.0, 1.0)?, stepped(0.0, -1.0)?]);

    let [inner, outer] = sky.rings.thirds();
    let edges = [inner, outer.max(inner + LEAST_WIDTH_BEAMS * beam)];
    let within = |edge: usize, radius: f64| 0.5 + 0.5 * ((edges[edge] - radius) / beam).tanh();
    let terms: [(_, &dyn Fn(f64) -> f64); 4] = [
        (&along, &|radius| within(0, radius)),
        (&along, &|radius| within(1, radius) - within(0, radius)),
        (&along, &|radius| 1.0 - within(1, radius)),
        (&across, &|_| 1.0),
    ];
    let center = least_squares.likelihood.response(sky.geometry.center, &best.nuisances);
    let mut templates = Array2::zeros((terms.len(), least_squares.terms()));
    for (([ahead, behind], share), mut template) in terms.into_iter().zip(templates.rows_mut()) {
        let mut part = sky.clone();
        for (ring, flux) in part.rings.flux.iter_mut().enumerate() {
            let radius = sky.rings.radius(ring);
            *flux *= share(radius) / radius.max(beam);
        }
        let slopes = ahead.of_disk(&part)?.modes().into_iter().zip(behind.of_disk(&part)?.modes()).zip(&center);
        let modes: Vec<_> = slopes.map(|((ahead, behind), center)| Complex64::I * (ahead - behind) * center).collect();
        template.assign(&least_squares.whitened(least_squares.project(&modes)));
    }
    let (count, residual) = (templates.nrows(), least_squares.residual(best, &least_squares.of_disk(sky)?)?);
    // Noise that was raised to cover a lopsided disk would hide that it is lopsided.
    let inflation = posterior.assumptions.tolerance.inflation;
    Ok(LinearFit::new(templates).map(|fit| Asymmetry::new(inflation * fit.explained(residual.view()), count)))
}

/// The warning for a disk whose flux lies on scales that no baseline measures.
pub(super) fn missing_scales(posterior: &VisibilityPosterior, sky: &SkyModel) -> Option<String> {
    let lowest = posterior.assumptions.visibilities.lowest_frequency(sky.geometry.orientation());
    (lowest * sky.rings.radius_enclosing(SIZE_SHARE) > FIRST_NULL).then(|| {
        format!(
            "The visibilities lack the short baselines for a disk this large. Light that is smooth over {:.3}″ is not \
             seen, so the total flux rests on the prior; add a more compact array.",
            FIRST_NULL / lowest
        )
    })
}

/// The warning for sets whose primary beam is not known, if one could matter.
pub(super) fn unknown_beams(visibilities: &Visibilities, sky: &SkyModel) -> Option<String> {
    let radius = sky.rings.radius_enclosing(SIZE_SHARE);
    let unknown = visibilities.sets().iter().filter(|set| set.beam_of_dishes().is_none());
    let mut dimmed = unknown.filter(|set| {
        let (dish, wavelength) =
            (set.dish_m().unwrap_or(USUAL_DISH_M), set.wavelength_um().unwrap_or(USUAL_WAVELENGTH_UM));
        let reach = PrimaryBeam::new(set.phase_center(), dish, wavelength).radius_at(LEAST_RESPONSE).0;
        radius + sky.geometry.center.distance(set.phase_center()).0 > reach
    });
    let set = dimmed.next()?;
    let flags = [(set.dish_m(), "--dish"), (set.wavelength_um(), "--wavelength")];
    let lacking: Vec<_> = flags.into_iter().filter(|(value, _)| value.is_none()).map(|(_, flag)| flag).collect();
    Some(format!(
        "The primary beam of {} is not known, and was left out, so the outer disk may read too faint; give {}.",
        set.name(),
        lacking.join(" and ")
    ))
}
