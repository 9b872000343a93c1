//! The best fit, found together with what belongs in the model: the noise, the outer radius, the star and sources.

use super::model::{Model, has_near_side};
use super::peak::Peak;
use super::residuals::Residuals;
use super::scene::Scene;
use super::start::{forward_excess, values};
use super::{Joint, detection, spots};
use crate::look::Survey;
use crate::noise::NoiseModel;
use crate::{FitError, FitOptions, Observer};
use ravedisk_plugin::Choice;
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use std::f64::consts::PI;
use std::sync::Arc;

const STAGE: &str = "finding the best fit";
const MOST_REVISIONS: usize = 5;

/// What is fitted, and to which data.
pub(crate) struct Setup {
    pub(crate) survey: Survey,
    pub(crate) settings: Joint,
    pub(crate) options: FitOptions,
    pub(crate) has_star: bool,
    pub(crate) star_is_free: bool,
    pub(crate) fits_background: bool,
    /// The factor by which the noise is raised to cover a misfit.
    pub(crate) inflation: f64,
}

pub(crate) struct Pilot {
    pub(crate) setup: Setup,
    pub(crate) model: Model,
    pub(crate) peak: Peak,
    /// A distinct peak that is nearly as probable.
    pub(crate) rival: Option<Scene>,
    /// The square root of the χ² that the disk explains.
    pub(crate) detection_sigma: f64,
}

impl Setup {
    fn model(&self, scene: &Scene) -> Result<Model, FitError> {
        Model::new(&self.survey, scene, &self.options, self.fits_background, self.inflation)
    }

    fn peak(&self, model: &Model, start: &Scene, most_rounds: usize) -> Result<Peak, FitError> {
        Peak::find(model, start, &self.freedom(start), most_rounds)
    }

    /// `start` with fluxes that fit the data.
    fn lit(&self, model: &Model, mut start: Scene) -> Result<Scene, FitError> {
        let template = model.whitened(model.used(&model.disk_image(&start)?).collect());
        let (power, overlap) = (template.dot(&template), template.iter().zip(&model.data).map(|(a, b)| a * b).sum::<f64>());
        start.flux.iter_mut().for_each(|flux| *flux *= (overlap / power).max(power.sqrt().recip()));
        Peak::settle_fluxes(model, &start, &self.freedom(&start))
    }
}

impl Pilot {
    /// Fit with a Gaussian vertical distribution, so that the noise and the sources do not depend on the one chosen.
    pub(crate) fn new(survey: Survey, settings: &Joint, options: &FitOptions, observer: &dyn Observer) -> Result<Self, FitError> {
        observer.step(STAGE, 0, MOST_REVISIONS)?;
        let setup = Setup {
            settings: settings.clone(),
            options: FitOptions { vertical: Choice::fixed(Arc::new(Gaussian)), ..options.clone() },
            has_star: survey.has_star(options),
            star_is_free: false,
            fits_background: settings.background || survey.noise.background.is_some(),
            inflation: 1.0,
            survey,
        };
        let mut starts = setup.starts();
        let model = setup.model(&starts[0])?;
        let sources = spots::before_fit(&setup, &model, &starts[0]);
        starts.iter_mut().for_each(|start| start.sources.clone_from(&sources));
        let rough = |start: Scene| setup.peak(&model, &setup.lit(&model, start)?, 4);
        let mut peaks = starts.into_iter().map(rough).collect::<Result<Vec<_>, _>>()?;
        peaks.sort_by(|a, b| a.log_evidence.total_cmp(&b.log_evidence));
        let peak = peaks.pop().expect("there is always a start");
        let mut pilot = Self { setup, model, peak, rival: peaks.pop().map(|rival| rival.scene), detection_sigma: 0.0 };
        for revision in 1..=MOST_REVISIONS {
            observer.step(STAGE, revision, MOST_REVISIONS)?;
            if !pilot.revise(revision < MOST_REVISIONS)? {
                break;
            }
        }
        pilot.try_rival()?;
        pilot.detection_sigma = detection::without_disk(&pilot)?.1;
        Ok(pilot)
    }

    pub(crate) fn is_detected(&self) -> bool {
        self.detection_sigma > detection::THRESHOLD
    }

    /// Refit with another vertical distribution. Returns its evidence under the noise that every distribution shares.
    pub(crate) fn change_vertical(&mut self, vertical: &Choice<dyn VerticalDistribution>) -> Result<f64, FitError> {
        let (old, new) = (self.setup.options.vertical.plugin().clone(), vertical.plugin());
        self.setup.options.vertical = vertical.clone();
        self.model.options.vertical = vertical.clone();
        let is_same = (0..40).all(|step| (new.density(0.1 * f64::from(step)) - old.density(0.1 * f64::from(step))).abs() < 1e-9);
        if is_same && vertical.free_parameters().is_empty() {
            return Ok(self.peak.log_evidence);
        }
        // Heavy tails add width of their own.
        let factor = old.hwhm() / new.hwhm() * 0.7;
        let convert = |scene: &Scene| Scene {
            height: scene.height.iter().map(|height| height * factor).collect(),
            vertical: values(vertical.free_parameters()),
            ..scene.clone()
        };
        self.rival = self.rival.as_ref().map(convert);
        self.peak = self.setup.peak(&self.model, &convert(&self.peak.scene), 12)?;
        self.try_rival()?;
        let log_evidence = self.peak.log_evidence;
        self.revise(false)?;
        Ok(log_evidence)
    }

    /// Measure the noise again, change the model if `may_change` and the fit calls for it, and refit.
    /// Returns whether it was changed.
    fn revise(&mut self, may_change: bool) -> Result<bool, FitError> {
        let mut scene = self.peak.scene.clone();
        let residuals = Residuals::new(&self.setup.survey, &self.model, &scene)?;
        let Setup { survey, options, .. } = &mut self.setup;
        survey.noise = NoiseModel::measure(&survey.observation, &survey.cells, &residuals.values, &residuals.bright, options.rms);
        let misfit = residuals.misfit(survey);
        self.setup.inflation = if misfit.is_significant() && options.rms.is_none() { misfit.variance.sqrt() } else { 1.0 };
        let mut changed = false;
        if may_change {
            changed = spots::revise(&mut self.setup, &self.model, &self.peak, &residuals, &mut scene);
            changed |= self.widen(&mut scene) | self.face_forwards(&mut scene)?;
        }
        self.model = self.setup.model(&scene)?;
        self.peak = self.setup.peak(&self.model, &scene, 12)?;
        Ok(changed || self.setup.inflation > 1.0 && self.peak.chi_squared < 0.97 * self.model.chi_squared(&scene)?)
    }

    /// Add rings if the outermost ones are not dark.
    fn widen(&self, scene: &mut Scene) -> bool {
        let (r_max, beam) = (scene.r_max(), self.model.resolution);
        let wider = (1.35 * r_max).min(self.setup.largest_radius());
        let is_cut = scene.enclosing(0.97) > r_max - beam.max(0.08 * r_max) && wider > r_max + beam;
        let widens = is_cut && self.setup.options.r_max.is_none() && self.setup.survey.outline.score > 25.0;
        if widens {
            *scene = scene.resized(wider, self.setup.ring_count(wider));
        }
        widens
    }

    /// Turn the disk by 180° if its fitted phase function scatters backwards.
    fn face_forwards(&self, scene: &mut Scene) -> Result<bool, FitError> {
        let options = &self.setup.options;
        let is_fitted = has_near_side(options) && !scene.phase.is_empty();
        let turns = is_fitted && forward_excess(&*options.phase.with_free_values(&scene.phase)?, scene.sin_inclination()) < 0.0;
        if turns {
            (scene.pa, scene.phase) = (scene.pa + PI, values(options.phase.free_parameters()));
        }
        Ok(turns)
    }

    /// Refit from the other start's tilt. Keep the better peak, and the other if it is distinct and close behind.
    fn try_rival(&mut self) -> Result<(), FitError> {
        let beam = self.model.resolution;
        let differs = |a: &Scene, b: &Scene| (a.cos_inclination - b.cos_inclination).abs() * a.enclosing(0.7) > 0.3 * beam;
        let own = &self.peak.scene;
        let Some(rival) = self.rival.take().filter(|rival| differs(rival, own)) else { return Ok(()) };
        let height = rival.resized(own.r_max(), own.flux.len()).height;
        let start = Scene { cos_inclination: rival.cos_inclination, height, ..own.clone() };
        let mut other = self.setup.peak(&self.model, &start, 8)?;
        if other.log_evidence > self.peak.log_evidence {
            std::mem::swap(&mut other, &mut self.peak);
        }
        let is_close = other.log_evidence > self.peak.log_evidence - 3.0;
        self.rival = (is_close && differs(&other.scene, &self.peak.scene)).then_some(other.scene);
        Ok(())
    }
}
