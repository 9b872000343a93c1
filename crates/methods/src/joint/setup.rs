//! What is fitted, and to which data.

use super::Joint;
use super::footprint::Footprint;
use super::model::Model;
use super::peak::{Effort, Peak};
use super::residuals::inflation;
use super::scene::{Scene, Spot};
use crate::look::Survey;
use crate::noise::LargeScale;
use crate::{CompactSource, FitError, FitOptions};
use ndarray::Array2;
use ravedisk_geometry::SkyOffset;
use ravedisk_plugin::Choice;
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use rayon::prelude::*;
use std::sync::Arc;

/// Until there is a model, no cell is trusted to better than this share of its brightness.
const ROUGH_TOLERANCE: f64 = 0.03;
/// The model itself is no more exact than this.
pub(crate) const LEAST_TOLERANCE: f64 = 1e-3;

pub(crate) struct Setup {
    pub(crate) survey: Survey,
    pub(crate) settings: Joint,
    pub(crate) options: FitOptions,
    pub(crate) has_star: bool,
    pub(crate) star_is_free: bool,
    pub(crate) fits_background: bool,
    /// Whether the image has overruled the prior that holds a disk's centre near a coronagraph's.
    pub(crate) center_is_loose: bool,
    /// Sources beyond the disk's surroundings, which are measured alone and then masked.
    pub(crate) field_sources: Vec<CompactSource>,
    /// The share of the disk's own brightness that is added to the noise, to cover a misfit.
    pub(crate) tolerance: f64,
    /// The factor by which that raises each cell's noise.
    pub(crate) inflation: Array2<f64>,
}

impl Setup {
    /// For a rough fit, with a Gaussian vertical distribution whatever the options say.
    pub(crate) fn new(survey: Survey, settings: &Joint, options: &FitOptions) -> Self {
        Self {
            settings: settings.clone(),
            options: FitOptions { vertical: Choice::fixed(Arc::new(Gaussian)), ..options.clone() },
            has_star: survey.has_star(options),
            star_is_free: false,
            center_is_loose: false,
            field_sources: Vec::new(),
            fits_background: settings.background || survey.noise.background.is_some(),
            tolerance: ROUGH_TOLERANCE,
            inflation: inflation(&survey.noise.significance(&survey.values), ROUGH_TOLERANCE),
            survey,
        }
    }

    pub(crate) fn model(&self, scene: &Scene) -> Result<Model, FitError> {
        let is_narrow = is_gaussian(&self.options.vertical);
        Model::new(self, self.footprint(scene), scene.r_max(), is_narrow)
    }

    pub(crate) fn peak(&self, model: &Model, start: &Scene) -> Result<Peak, FitError> {
        Peak::find(model, start, &self.freedom(start), Effort::Full)
    }

    /// Make `spot`, which is placed on the sky, the scene's star.
    pub(crate) fn put_star(&self, scene: &mut Scene, spot: Spot) {
        let place = SkyOffset::new(spot.place.east - scene.center.east, spot.place.north - scene.center.north);
        scene.star = Spot { flux: self.options.star_flux.value().unwrap_or(spot.flux), place, spread: 0.0 };
    }

    /// The cells that `scene` could light up.
    fn footprint(&self, scene: &Scene) -> Footprint {
        let ring = (scene.enclosing(0.9) / scene.spacing) as usize;
        let modelled = scene.cos_inclination * scene.r_max()
            + 3.0 * scene.height[ring].min(0.3 * scene.radius(ring)) * scene.sin_inclination();
        let margin = 2.5 * self.survey.cells.resolution;
        let (radius, half_width) =
            (scene.r_max() + margin, modelled.max(self.survey.outline.axis_ratio * scene.r_max()) + margin);
        // Whatever varies more slowly than the disk is told from it by the sky around it.
        let sky =
            if self.fits_background || self.survey.noise.large_scale != LargeScale::None { 0.3 * radius } else { 0.0 };
        Footprint { frame: scene.orientation(), radius: radius + sky, half_width: half_width + sky }
    }

    /// The `starts` with fluxes that fit the data, less those that then fit far worse than the best.
    pub(crate) fn promising(&self, model: &Model, starts: Vec<Scene>) -> Result<Vec<Scene>, FitError> {
        let lit = |start: Scene| self.lit(model, start).and_then(|start| Ok((model.chi_squared(&start)?, start)));
        let starts = starts.into_par_iter().map(lit).collect::<Result<Vec<_>, _>>()?;
        let least = starts.iter().map(|start| start.0).fold(f64::INFINITY, f64::min);
        let hopeless = least + 30.0 + 0.1 * (model.data.dot(&model.data) - least).max(0.0);
        Ok(starts.into_iter().filter(|start| start.0.is_nan() || start.0 <= hopeless).map(|start| start.1).collect())
    }

    /// `start` with fluxes that fit the data.
    pub(crate) fn lit(&self, model: &Model, mut start: Scene) -> Result<Scene, FitError> {
        let disk = model.draw_disk(&start)?;
        let template = model.whitened_disk(&start, &disk)?;
        let without_spots = model.residual(&start, &disk)? + &template;
        let (power, overlap) = (template.dot(&template), template.dot(&without_spots));
        start.flux.iter_mut().for_each(|flux| *flux *= (overlap / power).max(power.sqrt().recip()));
        Peak::settle_fluxes(model, &start, &self.freedom(&start))
    }
}

pub(crate) fn is_gaussian(vertical: &Choice<dyn VerticalDistribution>) -> bool {
    let mut places = (0..40).map(|step| 0.1 * f64::from(step));
    vertical.free_parameters().is_empty()
        && places.all(|z| (vertical.plugin().density(z) - Gaussian.density(z)).abs() < 1e-9)
}
