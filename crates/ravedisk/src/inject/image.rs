//! A disk planted in an image's pixels and noise.

use super::noise::NoiseSource;
use super::trial::Trial;
use crate::settings::Plan;
use crate::{DiskModel, Error, Settings, memory};
use ndarray::Array2;
use ravedisk_data::image::PreparedImage;
use ravedisk_geometry::Observation;
use ravedisk_methods::{FitResult, Observer};

pub(super) struct PlantedImage {
    plan: Plan,
    observation: Observation,
    noise: NoiseSource,
    planted: Array2<f64>,
}

impl PlantedImage {
    pub(super) fn new(
        model: &DiskModel,
        plan: Plan,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let input = settings.read_image(observer)?;
        let (plan, observation) = (plan.with_wavelength(input.wavelength_um)?, input.observation);
        let residual = &observation.image() - &plan.fit_in_memory(&observation, settings, observer)?.model;
        // Measuring the noise and drawing the disk take no more than a fit does.
        let _memory = memory::to_fit(&observation)?;
        let noise = NoiseSource::new(&observation, residual.view())?;
        let mut planted = model.render(observation.grid(), observation.psf()) / observation.unit().flux_per_pixel;
        if observation.primary_beam().is_some() {
            // The disk is dimmed exactly when a fit would take the image to be.
            planted = PreparedImage::new(&observation, plan.options())?.as_observed(planted, &observation);
        }
        Ok(Self { plan, observation, noise, planted })
    }
}

impl Trial for PlantedImage {
    fn fit(&self, index: u64, observer: &dyn Observer) -> Result<FitResult, Error> {
        let _memory = memory::to_fit(&self.observation)?;
        let image = self.noise.draw(self.plan.options().seed, index) + &self.planted;
        Ok(self.plan.fit(&self.observation.with_image(image)?, observer)?.result)
    }
}
