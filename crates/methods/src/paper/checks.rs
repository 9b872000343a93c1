//! How well the model matches the image, and the reasons to doubt it.

use super::analysis::Analysis;
use super::binning::Binning;
use super::job::{EDGE_ON, Job, LEAST_FOR_HEIGHT};
use super::residuals::ModelImage;
use ndarray::{Array1, Array2, Axis, s};
use ravedisk_fit::warnings::{still_bright, unseen_flux};
use ravedisk_fit::{Diagnostics, FitResult, StripFluxes};

/// A smoothed profile of a few annuli never fits to the noise, so only a reduced χ² above this is warned of.
const MOST_MISFIT: f64 = 2.0;

pub(super) fn diagnostics(job: &Job, analysis: &Analysis, model: &ModelImage) -> Diagnostics {
    let asymmetry = model.asymmetry(analysis);
    let mut diagnostics = Diagnostics::default();
    diagnostics.snr_per_beam = Some(snr_per_beam(job, analysis));
    diagnostics.detection_sigma = Some(job.input.detection_sigma);
    diagnostics.reduced_chi_squared = Some(model.misfit().reduced_chi_squared);
    diagnostics.asymmetry_sigma = asymmetry.map(|asymmetry| asymmetry.sigma);
    diagnostics.sides_agree = asymmetry.map(|asymmetry| !asymmetry.is_significant);
    diagnostics.annuli = Some(analysis.profile.annuli);
    diagnostics.height_annuli = analysis.vertical.fitted().map(|heights| heights.annuli);
    diagnostics
}

/// The mean flux in a beam, within `r_max` along the major axis and `y_max` across it, over the noise in a beam.
fn snr_per_beam(job: &Job, analysis: &Analysis) -> f64 {
    let (view, observation, noise) = (&analysis.view, &job.input.observation(), job.input.noise);
    let strip = Binning::strip(view, analysis.y_max);
    let brightness = strip.reduce(&view.image).sum() / strip.weights().sum() / view.grid.pixel_area();
    let (pixel_area, beam_area) = (observation.grid().pixel_area(), view.psf.beam().area());
    // Only the white part of the noise averages down within a beam.
    let variance = noise.correlated_share + (1.0 - noise.correlated_share) * (pixel_area / beam_area).min(1.0);
    brightness * pixel_area / (observation.unit().flux_per_pixel * noise.rms * variance.sqrt())
}

/// The full and midplane fluxes of the image and the model, over the pixels that are not masked.
pub(super) fn strip_fluxes(job: &Job, analysis: &Analysis) -> StripFluxes {
    let view = &analysis.view;
    let (rows, columns) = view.grid.shape();
    let full = analysis.y_max;
    let y_mid = analysis.vertical.fitted().map(|heights| heights.y_mid).or(job.settings.y_mid);
    let midplane = view.whole_rows(y_mid.unwrap_or(full / 2.0));
    let model = &analysis.model * view.weight.mapv(|weight| f64::from(weight > 0.0));
    let sum = |image: &Array2<f64>, half_width: f64| {
        let half_rows = (half_width / view.pixel).round() as usize;
        (image.slice(s![rows / 2 - half_rows..rows / 2 + half_rows, ..]).sum_axis(Axis(0)) / view.pixel).to_vec()
    };
    let mut strips = StripFluxes::default();
    strips.x_arcsec = (0..columns).map(|column| view.position((0, column)).0).collect();
    strips.full_half_width_arcsec = full;
    strips.midplane_half_width_arcsec = midplane;
    strips.full_data = sum(&view.image, full);
    strips.full_model = sum(&model, full);
    strips.midplane_data = sum(&view.image, midplane);
    strips.midplane_model = sum(&model, midplane);
    strips
}

/// A sentence for each reason to doubt the `result`.
pub(super) fn warnings(job: &Job, analysis: &Analysis, result: &FitResult) -> Vec<String> {
    let Analysis { view, profile, bound, .. } = analysis;
    let (diagnostics, inclination) = (&result.diagnostics, analysis.pose.orientation.inclination);
    let (annuli, snr, needed) = (profile.annuli, profile.bin_snr, job.settings.bin_snr);
    let width = profile.mean_width() * view.pixel;
    let (asymmetry, misfit) =
        (diagnostics.asymmetry_sigma.unwrap_or(0.0), diagnostics.reduced_chi_squared.unwrap_or(0.0));
    let has_heights = analysis.vertical.fitted().is_some();
    let held: Vec<_> =
        job.options.vertical.free_parameters().iter().map(|free| format!("{} = {}", free.name, free.value)).collect();
    let measured = Array1::from(vec![profile.measured.start as f64, profile.measured.end as f64]) * view.pixel;
    let fluxes = Array1::from_shape_fn(view.cells, |cell| profile.brightness[cell] * view.area(cell));
    let outermost = fluxes.iter().rev().take(view.beam_cells() as usize / 2 + 1).sum::<f64>() / fluxes.sum();
    let unseen = (&analysis.model * view.weight.mapv(|weight| f64::from(weight == 0.0))).sum() / analysis.model.sum();
    let doubts = [
        (
            snr < needed,
            format!(
                "With {annuli} annuli a typical bin has an S/N of {snr:.0}, and the method asks for {needed}: do not trust fine structure in the profile."
            ),
        ),
        (
            width < 0.499 * view.psf.fwhm().0,
            format!(
                "The {annuli} annuli are narrower than half the beam, so the profile may oscillate; give fewer with --annuli."
            ),
        ),
        (
            result.derived.fwhm_arcsec.is_some_and(|fwhm| fwhm.value < 2.0 * width),
            format!("The belt is less than two annuli of {width:.3}″ wide, so it may be narrower than it looks."),
        ),
        (
            (view.cells - profile.measured.len()) as f64 > view.beam_cells() / 2.0,
            format!(
                "Only radii from {:.3}″ to {:.3}″ are unmasked enough to fit; the flux leaves out the rest.",
                measured[0], measured[1]
            ),
        ),
        unseen_flux(unseen).map_or((false, String::new()), |warning| (true, warning)),
        (
            outermost > 0.03 && (job.input.runs_off || job.options.r_max.is_some()),
            still_bright(job.input.r_max.0, job.input.runs_off),
        ),
        (
            diagnostics.sides_agree == Some(false),
            format!("The two sides differ by {asymmetry:.1}σ, and the method averages them; --sides fits each."),
        ),
        (
            misfit > MOST_MISFIT,
            format!("The residuals have {misfit:.1} times the power of the noise: the model misses some of the image."),
        ),
        (
            job.knows_inclination() && inclination < *bound,
            format!(
                "Even a flat disk at {}° is thicker than the image, which needs {:.1}° or more; check --inc.",
                inclination.0, bound.0
            ),
        ),
        (
            has_heights && inclination < EDGE_ON,
            format!("Below {}° the midplane flux says little of the height.", EDGE_ON.0),
        ),
        (
            has_heights && !held.is_empty(),
            format!("The vertical distribution's shape was held at {}; --method joint can fit it.", held.join(", ")),
        ),
        (
            job.settings.height_annuli > Some(0) && !job.fits_height(),
            format!("Below {}° this method fits no height; --method joint does.", LEAST_FOR_HEIGHT.0),
        ),
    ];
    doubts.into_iter().filter_map(|(applies, sentence)| applies.then_some(sentence)).collect()
}
