//! The whole fit of an image or of visibilities: prepare, sample, summarise.

use crate::config::Config;
use crate::image::ImageProblem;
use crate::settings::Joint;
use crate::visibilities::VisibilityProblem;
use ravedisk_fit::{Fit, FitError, FitOptions, Method, Observer};
use ravedisk_geometry::{Observation, Visibilities};
use ravedisk_model::prior::Priors;

impl Joint {
    /// Find the best fit, together with the noise, the outer radius and the compact sources, and then freeze those.
    pub fn prepare<'a>(
        &self,
        observation: &'a Observation,
        options: &FitOptions,
        priors: Priors,
        observer: &dyn Observer,
    ) -> Result<ImageProblem<'a>, FitError> {
        ImageProblem::new(observation, Config::new(self, options, priors)?, observer)
    }

    /// The same for visibilities, with the scale of each set's weights in place of the noise.
    pub fn prepare_visibilities<'a>(
        &self,
        visibilities: &'a Visibilities,
        options: &FitOptions,
        priors: Priors,
        observer: &dyn Observer,
    ) -> Result<VisibilityProblem<'a>, FitError> {
        VisibilityProblem::new(visibilities, &Config::new(self, options, priors)?, observer)
    }
}

#[typetag::serde(name = "joint")]
impl Method for Joint {
    fn fit(&self, observation: &Observation, options: &FitOptions, observer: &dyn Observer) -> Result<Fit, FitError> {
        self.prepare(observation, options, Priors::default(), observer)?.fit(observer)
    }

    fn fit_visibilities(
        &self,
        visibilities: &Visibilities,
        options: &FitOptions,
        observer: &dyn Observer,
    ) -> Result<Fit, FitError> {
        self.prepare_visibilities(visibilities, options, Priors::default(), observer)?.fit(observer)
    }
}
