//! What a scene leaves of the image.

use super::model::Model;
use super::scene::Scene;
use crate::FitError;
use crate::cells::smooth;
use crate::look::Survey;
use crate::stats::{arg_max, excess_sigma};
use ndarray::{Array2, Zip};
use ravedisk_solvers::dense::{self, Cholesky};

/// Maps on the survey's cells.
pub(crate) struct Residuals {
    pub(crate) values: Array2<f64>,
    /// The model without its background.
    pub(crate) light: Array2<f64>,
    /// Where the model is bright enough for its errors to pass for noise.
    pub(crate) bright: Array2<bool>,
}

/// The residuals on the disk, smoothed to the beam.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Misfit {
    /// Their variance over that of the noise.
    pub(crate) variance: f64,
    sigma: f64,
}

impl Misfit {
    pub(crate) fn is_significant(self) -> bool {
        self.sigma > 4.0 && self.variance > 1.2
    }
}

impl Residuals {
    pub(crate) fn new(survey: &Survey, model: &Model, scene: &Scene) -> Result<Self, FitError> {
        let image = model.image(scene, &model.draw_disk(scene)?)? - scene.background;
        let mut light = Array2::zeros(survey.values.dim());
        model.whitener.cells.iter().zip(model.used(&image)).for_each(|(&cell, value)| light[cell] = value);
        let significance = survey.noise.significance(&light);
        let least = (significance.fold(0.0_f64, |peak, &value| peak.max(value)) / 3.0).min(2.0);
        Ok(Self {
            values: &survey.values - &light - scene.background,
            light,
            bright: significance.mapv(|value| value > least),
        })
    }

    /// Mask the few cells away from the disk that no Gaussian noise would give, such as those at a detector's edge.
    pub(crate) fn mask_outliers(&self, survey: &mut Survey) {
        const MOST_SHARE: f64 = 0.03;
        let limit = 6.0 * survey.noise.covariance.variance().sqrt();
        let is_outlier = |value: &f64, scale: &f64, bright: &bool| !bright && value.abs() > limit * scale;
        let outliers = Zip::from(&self.values).and(&survey.noise.scale).and(&self.bright).map_collect(is_outlier);
        if outliers.iter().filter(|outlier| **outlier).count() as f64 <= MOST_SHARE * outliers.len() as f64 {
            survey.values.zip_mut_with(&outliers, |value, &outlier| *value = if outlier { f64::NAN } else { *value });
        }
    }

    /// The misfit once `tolerance` times the model is added to the noise.
    pub(crate) fn misfit(&self, survey: &Survey, tolerance: f64) -> Misfit {
        let pairs = self.on_disk(survey);
        let beams = (pairs.len() as f64 / (1.5 * survey.cells.per_beam().powi(2) + 2.0)).max(1.0);
        let squares = pairs.iter().map(|(residual, light)| residual * residual / (1.0 + (tolerance * light).powi(2)));
        let variance = squares.sum::<f64>() / pairs.len().max(1) as f64;
        Misfit { variance, sigma: excess_sigma(variance * beams, beams) }
    }

    /// The share of the model that, added to the noise, makes the residuals most likely.
    pub(crate) fn tolerance(&self, survey: &Survey) -> f64 {
        let (pairs, share) = (self.on_disk(survey), |step: usize| 1e-3 * 1.2_f64.powi(step as i32));
        let log_likelihood = |step: usize| -> f64 {
            let variances = pairs.iter().map(|(residual, light)| (residual, 1.0 + (share(step) * light).powi(2)));
            variances.map(|(residual, variance)| -residual * residual / variance - variance.ln()).sum()
        };
        share(arg_max((0..39).map(log_likelihood)))
    }

    /// The residual and the model in each bright cell, in units of the noise.
    fn on_disk(&self, survey: &Survey) -> Vec<(f64, f64)> {
        let [residuals, light] = [&self.values, &self.light].map(|map| survey.noise.significance(map));
        let pairs = residuals.into_iter().zip(light).zip(&self.bright);
        pairs.filter(|((residual, _), bright)| **bright && residual.is_finite()).map(|(pair, _)| pair).collect()
    }
}

/// The factor on each cell's noise when `tolerance` times a map of this `significance` is added to it.
pub(crate) fn inflation(significance: &Array2<f64>, tolerance: f64) -> Array2<f64> {
    smooth(significance, 1).mapv(|value| (tolerance * value.max(0.0)).hypot(1.0))
}

/// The significance of any difference between the disk's two sides, in its inner, middle and outer third by flux.
/// Unless a phase function explains it, a difference across the major axis counts too.
pub(crate) fn asymmetry_sigma(survey: &Survey, model: &Model, scene: &Scene) -> Result<f64, FitError> {
    let (image, frame, grid) = (model.disk_image(scene)?, scene.orientation(), &survey.cells.grid);
    let edges = [0.0, scene.enclosing(1.0 / 3.0), scene.enclosing(2.0 / 3.0), f64::INFINITY];
    let flattening = scene.cos_inclination.max(0.3);
    let count = if model.options.has_near_side() { 3 } else { 4 };
    let mut templates = Array2::zeros((count, model.data.len()));
    for (which, row) in templates.rows_mut().into_iter().enumerate() {
        let template = model.whitener.cells.iter().zip(model.used(&image)).map(|(&cell, value)| {
            let (along, across) = frame.to_disk(grid.offset(cell));
            let radius = along.hypot(across / flattening).max(model.resolution);
            // Soft edges, since whitening would give a sharp one all the weight.
            let inside =
                |edge: f64| if edge > 0.0 { 0.5 + 0.5 * ((edge - radius) / model.resolution).tanh() } else { 0.0 };
            value / radius * if which < 3 { along * (inside(edges[which + 1]) - inside(edges[which])) } else { across }
        });
        row.into_iter().zip(template).for_each(|(to, from)| *to = from);
    }
    model.whitener.apply(&mut templates);
    let overlaps = templates.dot(&model.residual(scene, &model.draw_disk(scene)?)?);
    let explained = Cholesky::new(dense::gram(templates.view()).view())
        .map_or(0.0, |factor| overlaps.dot(&factor.solve(overlaps.view())));
    Ok(excess_sigma(explained, count as f64).max(0.0))
}
