//! What an image's residuals say of a fit.

use super::posterior::ImagePosterior;
use crate::least_squares::LeastSquares;
use crate::likelihood::Likelihood;
use crate::summary::DataChecks;
use ndarray::Array2;
use ravedisk_data::image::{ImageData, ModelError};
use ravedisk_fit::FitError;
use ravedisk_inference::statistics::excess_sigma;
use ravedisk_model::Parameters;
use ravedisk_solvers::LinearFit;
use std::sync::Arc;

/// The disk's thirds are cut on ellipses no flatter than this.
const LEAST_FLATTENING: f64 = 0.3;

pub(super) fn data_checks(posterior: &ImagePosterior, best: &Parameters) -> Result<DataChecks, FitError> {
    let (image, least_squares) = (&posterior.assumptions.image, &posterior.exact.least_squares);
    let residuals = posterior.residuals(best)?;
    // Noise that was raised to cover a lopsided disk would hide that it is lopsided.
    let strict = posterior.exact.has_model_error.then(|| {
        let data = posterior.data.reweighted(image, &residuals.model_error(image, ModelError::LEAST));
        let likelihood = Likelihood { data: Arc::new(data), transform: least_squares.likelihood.transform.clone() };
        LeastSquares::new(likelihood, Default::default())
    });
    let modes = least_squares.likelihood.disk_modes(&best.sky, &least_squares.of_disk(&best.sky)?);
    Ok(DataChecks {
        misfit: residuals.misfit(image),
        asymmetry_sigma: Some(asymmetry_sigma(&posterior.data, strict.as_ref().unwrap_or(least_squares), best)?),
        unseen_share: Some(posterior.data.unseen_share(image, &modes)),
        missing_below: image.missing_below(),
    })
}

/// The significance of any difference between the disk's two sides, in its inner, middle and outer third by flux.
/// Unless a phase function explains it, a difference across the major axis counts too.
fn asymmetry_sigma(data: &ImageData, least_squares: &LeastSquares, best: &Parameters) -> Result<f64, FitError> {
    let (sky, likelihood) = (&best.sky, &least_squares.likelihood);
    let (disk, beam) = (least_squares.of_disk(sky)?, likelihood.data.resolution().0);
    let (image, frame) = (least_squares.project(&likelihood.disk_modes(sky, &disk)), sky.geometry.orientation());
    let edges = [0.0, sky.rings.radius_enclosing(1.0 / 3.0), sky.rings.radius_enclosing(2.0 / 3.0), f64::INFINITY];
    let flattening = sky.geometry.cos_inclination.max(LEAST_FLATTENING);
    let count = if likelihood.transform.emission().has_near_side() { 3 } else { 4 };
    let mut templates = Array2::zeros((count, least_squares.terms()));
    for (which, row) in templates.rows_mut().into_iter().enumerate() {
        let template = data.offsets().zip(&image).map(|(place, value)| {
            let (along, across) = frame.to_disk(place);
            let radius = along.hypot(across / flattening).max(beam);
            // Soft edges, since whitening would give a sharp one all the weight.
            let inside = |edge: f64| if edge > 0.0 { 0.5 + 0.5 * ((edge - radius) / beam).tanh() } else { 0.0 };
            value / radius * if which < 3 { along * (inside(edges[which + 1]) - inside(edges[which])) } else { across }
        });
        row.into_iter().zip(template).for_each(|(to, from)| *to = from);
    }
    least_squares.whiten(&mut templates);
    let residual = least_squares.residual(best, &disk)?;
    let explained = LinearFit::new(templates).map_or(0.0, |fit| fit.explained(residual.view()));
    Ok(excess_sigma(explained, count as f64).max(0.0))
}
