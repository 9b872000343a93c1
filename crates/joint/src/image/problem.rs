//! The frozen fit of an image, and the way from its samples to a whole [`Fit`].

use super::checks::data_checks;
use super::posterior::ImagePosterior;
use super::render;
use super::sources::as_point;
use crate::config::Config;
use crate::likelihood::Likelihood;
use crate::problem::Problem;
use crate::revision::MapSearch;
use crate::samples::Samples;
use crate::settings::Joint;
use crate::summary;
use ndarray::Array2;
use ravedisk_data::image::{PreparedImage, Wrapping};
use ravedisk_fit::{Fit, FitError, FitResult, Observer, warnings};
use ravedisk_geometry::{Arcsec, Observation};
use std::sync::Arc;

/// A [`Problem`] whose data are an image. [`Joint::prepare`] makes one.
pub struct ImageProblem<'a> {
    whole: &'a Observation,
    problem: Problem,
    posterior: ImagePosterior,
}

impl<'a> ImageProblem<'a> {
    pub(crate) fn new(whole: &'a Observation, config: Arc<Config>, observer: &dyn Observer) -> Result<Self, FitError> {
        let image = PreparedImage::new(whole, &config.options)?;
        let (problem, posterior) = MapSearch::of_image(&config, image, observer)?.freeze()?;
        Ok(Self { whole, problem, posterior })
    }

    /// The posterior and its maximum.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The exact likelihood of the cells that were fitted, under the noise that was measured, with any model error.
    ///
    /// It takes a disk of any orientation that ends within the best fit's outer radius, and lies within a beam or two
    /// of its centre. Sources in the field beyond the disk are masked.
    pub fn likelihood(&self) -> Result<Likelihood, FitError> {
        let (assumptions, r_max) = (&self.posterior.assumptions, self.problem.best().sky.rings.r_max());
        let data = assumptions.data(self.posterior.data.footprint(), r_max, Wrapping::Circle)?;
        Likelihood::new(Arc::new(data), assumptions.emission.clone(), Arcsec(r_max))
    }

    /// Sample with Rave's sampler if there is a disk, and summarise.
    pub fn fit(&self, observer: &dyn Observer) -> Result<Fit, FitError> {
        self.describe(self.problem.sample_any_disk(observer)?.as_ref())
    }

    /// The result, the model image and the draws, from `samples` of this problem.
    pub fn summarize(&self, samples: &Samples) -> Result<Fit, FitError> {
        self.describe(self.problem.checked(samples)?)
    }

    fn describe(&self, samples: Option<&Samples>) -> Result<Fit, FitError> {
        let (exact, image) = (&self.problem.exact, &self.posterior.assumptions.image);
        let options = &exact.config.options;
        let mut result = self.problem.outline(FitResult::new(Joint::NAME, self.whole, options));
        (result.noise, result.warnings) = (image.noise(), image.warnings());
        let best = samples.map_or(&self.problem.null.parameters, |samples| &samples.modes.best.parameters);
        let (psf, throughput) = image.psf_under(&best.nuisances)?;
        let (light, draws) = if let Some(samples) = samples {
            let summarize = || summary::with_disk(&mut result, samples, data_checks(&self.posterior, best)?);
            let (draws, light) = rayon::join(summarize, || render::disk(&best.sky, self.whole.grid(), &psf, options));
            (light?, Some(draws?))
        } else {
            summary::without_disk(&mut result, exact, &self.problem.null);
            (Array2::zeros(self.whole.grid().shape()), None)
        };
        result.warnings.extend(image.noise_warning().into_iter().chain(image.nuisance_warnings(&best.nuisances)));
        result.warnings.extend(warnings::about(&result, options, self.whole.origin_is_known()));
        result.warnings.extend(render::unused_renderer(options));
        let field_sources = &self.posterior.assumptions.field_sources;
        result.sources.extend_from_slice(field_sources);

        let sources = best.sky.compact_sources().chain(field_sources.iter().map(as_point));
        let model = render::with_sources(light, sources, &psf, self.whole) * throughput
            + image.background_on(&best.nuisances, self.whole.grid());
        let mut fit = Fit::new(result, image.as_observed(model, self.whole));
        fit.draws = draws;
        Ok(fit)
    }
}
