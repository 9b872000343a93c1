//! The model held against the image as it was observed, by the same measures as the joint fit's.

use super::analysis::Analysis;
use super::job::Job;
use ndarray::Array2;
use ravedisk_data::image::{CellMap, Residuals};
use ravedisk_data::{Asymmetry, Misfit};
use ravedisk_geometry::{Arcsec, Observation};
use ravedisk_model::ThinRings;

/// The best model on an observation's pixels, in its unit and before any primary beam.
pub(super) struct ModelImage<'a> {
    job: &'a Job<'a>,
    observation: &'a Observation,
    disk: Array2<f64>,
    /// With the star and the sources.
    light: Array2<f64>,
}

impl<'a> ModelImage<'a> {
    /// `observation` is the original, or the part of it that was fitted.
    pub(super) fn new(job: &'a Job, analysis: &Analysis, observation: &'a Observation) -> Self {
        let (grid, psf, unit) = (observation.grid(), observation.psf(), observation.unit().flux_per_pixel);
        let disk = job.options.renderer.render(&analysis.disk(job), grid, psf, job.options.seed);
        let mut light = disk.clone();
        if job.input.has_star {
            light.scaled_add(analysis.profile.star, &psf.point_source(grid, analysis.pose.orientation.center));
        }
        Self { job, observation, disk: disk / unit, light: light / unit + job.input.sources_on(observation) }
    }

    /// The model as the original image has it: with its background, and through any primary beam.
    pub(super) fn into_observed(self) -> Array2<f64> {
        self.job.input.as_observed(self.observation, self.light)
    }

    pub(super) fn misfit(&self) -> Misfit {
        self.residuals().misfit(&self.job.input.image)
    }

    pub(super) fn asymmetry(&self, Analysis { view, profile, pose, .. }: &Analysis) -> Option<Asymmetry> {
        let input = self.job.input;
        let brightness = |r: Arcsec| profile.brightness[(r.0 / view.pixel) as usize];
        let thirds = ThinRings::from_functions(input.r_max, view.cells, brightness, |_| Arcsec(0.0)).thirds();
        self.residuals().asymmetry(&input.image, &self.on_cells(&self.disk), pose.orientation, thirds)
    }

    fn residuals(&self) -> Residuals {
        Residuals::new(&self.job.input.image, self.on_cells(&self.light), &self.job.input.nuisances)
    }

    fn on_cells(&self, pixels: &Array2<f64>) -> CellMap {
        CellMap::from_pixels(&self.job.input.image, self.observation.grid(), pixels.view())
    }
}
