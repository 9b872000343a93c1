//! The joint fit: both profiles and the geometry at once, with intervals from their posterior. See `docs/joint.md`.

mod canvas;
mod checks;
mod closer;
mod columns;
mod detection;
mod expansion;
mod footprint;
mod image;
mod leash;
mod model;
mod peak;
mod phase;
mod pilot;
mod points;
mod posterior;
mod prior;
mod process;
mod profiles;
mod report;
mod residuals;
mod rings;
mod sample;
mod scene;
mod setup;
mod shapes;
mod span;
mod spots;
mod start;
#[cfg(test)]
mod tests;
mod tilt;
mod trade;
mod unknowns;

pub(crate) use closer::look_closer;

use crate::look::{DETECTION_THRESHOLD, Survey, as_observed};
use crate::{Fit, FitError, FitOptions, FitResult, Method, Observer, doubts};
use ndarray::Array2;
use pilot::Pilot;
use rand::RngExt;
use rand_distr::StandardNormal;
use ravedisk_geometry::{Observation, random_stream};
use ravedisk_plugin::{Parameter, Plugin};
use scene::{Scene, Spot};
use serde::{Deserialize, Serialize};

/// Fits the radial profile, the height profile and the geometry to the whole image, and samples their posterior.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Joint {
    /// How the height may change with radius.
    pub height: HeightModel,
    /// Fit a constant background even if the sky looks empty. One that is plainly there is always fitted.
    pub background: bool,
    /// Find and fit compact sources.
    pub sources: bool,
    /// The least number of draws. More are taken if the chains have not converged.
    pub draws: usize,
}

/// How the height may change with radius.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum HeightModel {
    /// Any smooth curve.
    #[default]
    Free,
    /// A power of the radius.
    PowerLaw,
    /// In proportion to the radius.
    ConstantAspect,
}

impl Default for Joint {
    fn default() -> Self {
        Self { height: HeightModel::Free, background: false, sources: true, draws: 800 }
    }
}

impl Plugin for Joint {
    fn summary(&self) -> &str {
        "both profiles and the geometry at once, with posterior intervals"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("draws", self.draws as f64, 100.0..=20_000.0, "the least number of posterior draws")]
    }
}

#[typetag::serde(name = "joint")]
impl Method for Joint {
    fn fit(&self, observation: &Observation, options: &FitOptions, observer: &dyn Observer) -> Result<Fit, FitError> {
        self.check()?;
        options.vertical.plugin().check()?;
        options.phase.plugin().check()?;
        let survey = Survey::new(observation, options)?;
        let mut pilot = Pilot::new(survey, self, options, observer)?;
        let mut result = FitResult::new("joint", observation, options);
        result.detected = pilot.is_detected();
        result.diagnostics.detection_sigma = Some(pilot.detection_sigma);
        result.warnings.clone_from(&pilot.setup.survey.warnings);
        let (best, light, draws) = if result.detected {
            result.diagnostics.log_evidence = Some(pilot.change_vertical(&options.vertical)?);
            let mut samples = sample::sample(&pilot, observer)?;
            if pilot.face_as_drawn(&samples.scenes)? {
                samples = sample::sample(&pilot, observer)?;
            }
            let describe = || -> Result<_, FitError> {
                let draws = report::describe(&mut result, &pilot, &samples.scenes)?;
                checks::check(&mut result, &pilot, &samples).map(|()| draws)
            };
            let (draws, light) = rayon::join(describe, || image::disk(&pilot.peak.scene, observation, options));
            (pilot.peak.scene.clone(), light?, Some(draws?))
        } else {
            (describe_empty(&mut result, &pilot)?, Array2::zeros(observation.grid().shape()), None)
        };
        let survey = &pilot.setup.survey;
        result.noise = survey.noise.noise;
        result.warnings.extend(survey.noise.warning());
        if pilot.setup.fits_background && !self.background {
            result
                .warnings
                .push("The sky around the disk is not at zero, so a constant background was fitted.".to_owned());
        }
        result.warnings.extend(doubts::about(&result, options, survey.origin_is_known));
        result.sources.extend_from_slice(&pilot.setup.field_sources);
        let mut spots = [best.sources.as_slice(), &[best.placed_star()]].concat();
        spots.extend(pilot.setup.field_sources.iter().map(Spot::from));
        let model = as_observed(
            image::with_spots(light, &spots, best.background, observation),
            observation,
            survey.is_attenuated,
        );
        Ok(Fit { result, model, draws })
    }
}

/// Describe an image with no disk, and return its scene.
fn describe_empty(result: &mut FitResult, pilot: &Pilot) -> Result<Scene, FitError> {
    let detection::Empty { scene, errors, .. } = detection::without_disk(pilot)?;
    let mut random = random_stream(pilot.setup.options.seed, "empty", 0);
    let mut draw = |_| {
        let mut drawn = scene.clone();
        for &(quantity, error) in &errors {
            drawn[quantity] += error * random.sample::<f64, _>(StandardNormal);
        }
        drawn
    };
    report::describe_without_disk(result, &pilot.setup, &(0..1000).map(&mut draw).collect::<Vec<_>>());
    let star_shines = result.star_flux.is_some_and(|flux| flux.value > 4.0 * (flux.value - flux.lo));
    let seen = if star_shines { "only an unresolved source is seen" } else { "the image is consistent with noise" };
    result.warnings.push(format!(
        "No disk is detected: {seen}. The best disk has {:.1}σ, and {}σ is needed. If it is faint, give its --pa, --inc and --r-max.",
        pilot.detection_sigma,
        DETECTION_THRESHOLD
    ));
    Ok(scene)
}
