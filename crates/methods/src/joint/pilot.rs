//! The best fit, found together with what belongs in the model: the noise, the outer radius, the star and sources.

use super::model::Model;
use super::peak::Peak;
use super::residuals::{Residuals, inflation};
use super::scene::Scene;
use super::setup::{LEAST_TOLERANCE, Setup, is_gaussian};
use super::star::bright_star;
use super::start::{forward_excess, values};
use super::{Joint, detection, spots};
use crate::look::{DETECTION_THRESHOLD, Survey};
use crate::noise::NoiseModel;
use crate::{FitError, FitOptions, Observer};
use ravedisk_plugin::Choice;
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use rayon::prelude::*;
use std::f64::consts::PI;

const STAGE: &str = "finding the best fit";
const MOST_REVISIONS: usize = 5;

pub(crate) struct Pilot {
    pub(crate) setup: Setup,
    pub(crate) model: Model,
    pub(crate) peak: Peak,
    /// A distinct peak that is nearly as probable.
    pub(crate) rival: Option<Scene>,
    /// The square root of the χ² that the disk explains.
    pub(crate) detection_sigma: f64,
}

impl Pilot {
    /// Fit with a Gaussian vertical distribution, so that the noise and the sources do not depend on the one chosen.
    pub(crate) fn new(
        survey: Survey,
        settings: &Joint,
        options: &FitOptions,
        observer: &dyn Observer,
    ) -> Result<Self, FitError> {
        observer.step(STAGE, 0, MOST_REVISIONS)?;
        let mut setup = Setup::new(survey, settings, options);
        let mut starts = setup.starts();
        let model = setup.model(starts.last().expect("there is always a start"))?;
        let sources = spots::before_fit(&setup, &model);
        starts.iter_mut().for_each(|start| start.sources.clone_from(&sources));
        if let Some(star) = bright_star(&setup, &model) {
            // Tied to the disk's centre, it would drag an eccentric ring along with it.
            setup.star_is_free = true;
            starts.iter_mut().for_each(|start| setup.put_star(start, star));
        }
        let lit = |start: Scene| setup.lit(&model, start).and_then(|start| Ok((model.chi_squared(&start)?, start)));
        let mut starts = starts.into_par_iter().map(lit).collect::<Result<Vec<_>, _>>()?;
        let least = starts.iter().map(|start| start.0).fold(f64::INFINITY, f64::min);
        let hopeless = least + 30.0 + 0.1 * (model.data.dot(&model.data) - least).max(0.0);
        starts.retain(|start| start.0.is_nan() || start.0 <= hopeless);
        let rough = |(_, start): (f64, Scene)| Peak::find(&model, &start, &setup.freedom(&start), true);
        let mut peaks = starts.into_par_iter().map(rough).collect::<Result<Vec<_>, _>>()?;
        peaks.sort_by(|a, b| a.log_evidence.total_cmp(&b.log_evidence));
        let peak = peaks.pop().expect("the best start is kept");
        let rival = peaks.pop().filter(|rival| rival.log_evidence > peak.log_evidence - 25.0).map(|rival| rival.scene);
        let mut pilot = Self { setup, model, peak, rival, detection_sigma: 0.0 };
        for revision in 1..=MOST_REVISIONS {
            observer.step(STAGE, revision, MOST_REVISIONS)?;
            if !pilot.revise(revision < MOST_REVISIONS)? {
                break;
            }
        }
        if pilot.try_rival()? {
            pilot.revise(false)?;
        }
        pilot.detection_sigma = detection::without_disk(&pilot)?.disk_sigma;
        Ok(pilot)
    }

    pub(crate) fn is_detected(&self) -> bool {
        self.detection_sigma > DETECTION_THRESHOLD
    }

    /// Refit with another vertical distribution. Returns its evidence under the noise that every distribution shares.
    pub(crate) fn change_vertical(&mut self, vertical: &Choice<dyn VerticalDistribution>) -> Result<f64, FitError> {
        self.setup.options.vertical = vertical.clone();
        if is_gaussian(vertical) {
            return Ok(self.peak.log_evidence);
        }
        self.model = Model::new(&self.setup, self.model.footprint, self.peak.scene.r_max(), false)?;
        // Heavy tails add width of their own.
        let factor = 0.7 * Gaussian.hwhm() / vertical.plugin().hwhm();
        let convert = |scene: &Scene| Scene {
            height: scene.height.iter().map(|height| height * factor).collect(),
            vertical: values(vertical.free_parameters()),
            ..scene.clone()
        };
        self.rival = self.rival.as_ref().map(convert);
        self.peak = self.setup.peak(&self.model, &convert(&self.peak.scene))?;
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
        survey.noise =
            NoiseModel::measure(&survey.observation, &survey.cells, &residuals.values, &residuals.bright, options.rms);
        let may_widen = residuals.misfit(survey, LEAST_TOLERANCE).is_significant() && options.rms.is_none();
        let tolerance = if may_widen { residuals.tolerance(survey) } else { 0.0 }.max(LEAST_TOLERANCE);
        self.setup.inflation = inflation(&survey.noise.significance(&residuals.light), tolerance);
        self.setup.tolerance = tolerance;
        let mut changed = false;
        if may_change {
            changed = spots::revise(&mut self.setup, &self.model, &self.peak, &residuals, &mut scene);
            changed |= self.widen(&mut scene) | self.face_forwards(&mut scene)?;
        }
        if may_change
            && scene.sources.len() == self.peak.scene.sources.len()
            && scene.r_max() == self.peak.scene.r_max()
        {
            residuals.mask_outliers(&mut self.setup.survey);
        }
        self.model = self.setup.model(&scene)?;
        self.peak = self.setup.peak(&self.model, &scene)?;
        Ok(changed || may_widen && self.peak.chi_squared < self.model.chi_squared(&scene)? - 30.0)
    }

    /// Add rings if the outermost ones are not dark.
    fn widen(&self, scene: &mut Scene) -> bool {
        let (r_max, beam) = (scene.r_max(), self.model.resolution);
        let wider = (1.35 * r_max).min(self.setup.largest_radius());
        let is_cut = scene.enclosing(0.97) > r_max - beam.max(0.08 * r_max) && wider > r_max + beam;
        let widens = is_cut && self.setup.options.r_max.is_none() && self.setup.survey.outline.is_clear();
        if widens {
            *scene = scene.resized(wider, self.setup.ring_count(wider));
        }
        widens
    }

    /// Turn the disk by 180° if its fitted phase function scatters backwards.
    fn face_forwards(&self, scene: &mut Scene) -> Result<bool, FitError> {
        let options = &self.setup.options;
        let is_fitted = options.has_near_side() && !scene.phase.is_empty();
        let turns =
            is_fitted && forward_excess(&*options.phase.with_free_values(&scene.phase)?, scene.sin_inclination()) < 0.0;
        if turns {
            (scene.pa, scene.phase) = (scene.pa + PI, values(options.phase.free_parameters()));
        }
        Ok(turns)
    }

    /// Refit from the other start's tilt. Keep the better peak, and the other if it is distinct and close behind.
    /// Returns whether the rival won.
    fn try_rival(&mut self) -> Result<bool, FitError> {
        let beam = self.model.resolution;
        let differs =
            |a: &Scene, b: &Scene| (a.cos_inclination - b.cos_inclination).abs() * a.enclosing(0.7) > 0.3 * beam;
        let own = &self.peak.scene;
        let Some(rival) = self.rival.take().filter(|rival| differs(rival, own)) else { return Ok(false) };
        let height = rival.resized(own.r_max(), own.flux.len()).height;
        let start = Scene { cos_inclination: rival.cos_inclination, height, ..own.clone() };
        let mut other = self.setup.peak(&self.model, &start)?;
        let wins = other.log_evidence > self.peak.log_evidence;
        if wins {
            std::mem::swap(&mut other, &mut self.peak);
        }
        let is_close = other.log_evidence > self.peak.log_evidence - 3.0;
        self.rival = (is_close && differs(&other.scene, &self.peak.scene)).then_some(other.scene);
        Ok(wins)
    }
}
