//! What a scene leaves of the image.

use super::model::Model;
use super::scene::Scene;
use crate::FitError;
use crate::look::Survey;
use crate::stats::excess_sigma;
use ndarray::{Array2, Zip};
use ravedisk_solvers::dense::{self, Cholesky};

/// Maps on the survey's cells.
pub(crate) struct Residuals {
    pub(crate) values: Array2<f64>,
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
        Ok(Self { values: &survey.values - light - scene.background, bright: significance.mapv(|value| value > least) })
    }

    pub(crate) fn misfit(&self, survey: &Survey) -> Misfit {
        let add = |(count, sum): (f64, f64), &value: &f64, &bright: &bool| {
            if bright && value.is_finite() { (count + 1.0, sum + value * value) } else { (count, sum) }
        };
        let (count, sum) = Zip::from(&survey.noise.significance(&self.values)).and(&self.bright).fold((0.0, 0.0), add);
        let (variance, beams) = (sum / f64::max(count, 1.0), (count / (1.5 * survey.cells.per_beam().powi(2) + 2.0)).max(1.0));
        Misfit { variance, sigma: excess_sigma(variance * beams, beams) }
    }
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
            let inside = |edge: f64| if edge > 0.0 { 0.5 + 0.5 * ((edge - radius) / model.resolution).tanh() } else { 0.0 };
            value / radius * if which < 3 { along * (inside(edges[which + 1]) - inside(edges[which])) } else { across }
        });
        row.into_iter().zip(template).for_each(|(to, from)| *to = from);
    }
    model.whitener.apply(&mut templates);
    let overlaps = templates.dot(&model.residual(scene, &model.draw_disk(scene)?)?);
    let explained = Cholesky::new(dense::gram(templates.view()).view()).map_or(0.0, |factor| overlaps.dot(&factor.solve(overlaps.view())));
    Ok(excess_sigma(explained, count as f64).max(0.0))
}
