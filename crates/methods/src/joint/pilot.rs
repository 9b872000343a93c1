//! The best fit, found together with what belongs in the model: the noise, the outer radius, the star and sources.

use super::model::Model;
use super::peak::{Effort, Peak};
use super::phase::{forward_excess, matching};
use super::points::bright_star;
use super::residuals::{Residuals, inflation};
use super::scene::{Quantity, Scene};
use super::setup::{LEAST_TOLERANCE, Setup, is_gaussian};
use super::start::values;
use super::{Joint, detection, spots, trade};
use crate::look::{DETECTION_THRESHOLD, Survey};
use crate::noise::NoiseModel;
use crate::{FitError, FitOptions, Observer};
use ravedisk_plugin::Choice;
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use rayon::prelude::*;
use std::f64::consts::PI;

const STAGE: &str = "finding the best fit";
const MOST_REVISIONS: usize = 6;

pub(crate) struct Pilot {
    pub(crate) setup: Setup,
    pub(crate) model: Model,
    pub(crate) peak: Peak,
    /// A peak of another tilt that is nearly as probable.
    pub(crate) rival: Option<Scene>,
    /// The same, elsewhere along the trade between the profile and the phase function.
    pub(crate) neighbour: Option<Scene>,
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
        let mut groups = setup.starts()?;
        let widest = groups[0].last().expect("there is always a start").clone();
        let mut model = setup.model(&widest)?;
        let sources = spots::before_fit(&mut setup, &model);
        if !setup.field_sources.is_empty() {
            model = setup.model(&widest)?;
        }
        let star = setup.has_star.then(|| bright_star(&setup.survey, &model)).flatten();
        // Tied to the disk's centre, a bright star would drag an eccentric ring along with it.
        setup.star_is_free = star.is_some();
        for start in groups.iter_mut().flatten() {
            start.sources.clone_from(&sources);
            star.into_iter().for_each(|star| setup.put_star(start, star));
        }
        let starts = groups.into_par_iter().map(|group| setup.promising(&model, group));
        let starts = starts.collect::<Result<Vec<_>, _>>()?.concat();
        let rough = |start: Scene| Peak::find(&model, &start, &setup.freedom(&start), Effort::Rough);
        let mut peaks = starts.into_par_iter().map(rough).collect::<Result<Vec<_>, _>>()?;
        peaks.sort_by(|a, b| a.log_evidence.total_cmp(&b.log_evidence));
        let peak = peaks.pop().expect("the best start is kept");
        let rival = peaks.pop().filter(|rival| rival.log_evidence > peak.log_evidence - 25.0).map(|rival| rival.scene);
        let mut pilot = Self { setup, model, peak, rival, neighbour: None, detection_sigma: 0.0 };
        let mut has_tried_rival = false;
        for revision in 1..=MOST_REVISIONS {
            observer.step(STAGE, revision, MOST_REVISIONS)?;
            let is_settled = !pilot.revise(revision < MOST_REVISIONS)?;
            let tries_rival = !has_tried_rival && (is_settled || revision + 2 == MOST_REVISIONS);
            has_tried_rival |= tries_rival;
            if !(tries_rival && pilot.try_rival()?) && is_settled {
                break;
            }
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
            let fits_closer = self.try_neighbours()?;
            let log_evidence = self.peak.log_evidence;
            if fits_closer {
                self.revise(false)?;
            }
            return Ok(log_evidence);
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
        self.try_neighbours()?;
        let log_evidence = self.peak.log_evidence;
        self.revise(false)?;
        Ok(log_evidence)
    }

    /// Turn the disk by 180° and refit it, if on the whole its `draws` scatter backwards. Returns whether they do.
    pub(crate) fn face_as_drawn(&mut self, draws: &[Scene]) -> Result<bool, FitError> {
        let mut scene = self.average(draws);
        let turns = self.face_forwards(&mut scene)?;
        if turns {
            (self.peak, self.neighbour) = (self.setup.peak(&self.model, &scene)?, None);
        }
        Ok(turns)
    }

    /// The mean of all that is fitted in `draws`.
    pub(crate) fn average(&self, draws: &[Scene]) -> Scene {
        let mean = |value: &dyn Fn(&Scene) -> f64| draws.iter().map(value).sum::<f64>() / draws.len() as f64;
        let mut scene = self.peak.scene.clone();
        for ring in 0..scene.flux.len() {
            (scene.flux[ring], scene.height[ring]) = (mean(&|draw| draw.flux[ring]), mean(&|draw| draw.height[ring]));
        }
        let fitted = self.peak.posterior.prior.unknowns.iter().map(|unknown| unknown.quantity);
        fitted.chain([Quantity::CosInclination]).for_each(|quantity| scene[quantity] = mean(&|draw| draw[quantity]));
        scene
    }

    /// Measure the noise again, change the model if `may_change` and the fit calls for it, and refit.
    /// Returns whether it was changed, or now fits far more closely than was allowed for.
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
            // A pull that comes with a misfit is more likely the model's fault than the prior's.
            let loosens = !may_widen && self.model.across(&scene).abs() > 2.5;
            (self.setup.center_is_loose, changed) = (self.setup.center_is_loose || loosens, changed || loosens);
        }
        if may_change
            && scene.sources.len() == self.peak.scene.sources.len()
            && scene.r_max() == self.peak.scene.r_max()
        {
            residuals.mask_outliers(&mut self.setup.survey);
        }
        self.model = self.setup.model(&scene)?;
        self.peak = self.setup.peak(&self.model, &scene)?;
        let survey = &self.setup.survey;
        let fits_closer =
            || Ok(Residuals::new(survey, &self.model, &self.peak.scene)?.tolerance(survey) < 0.65 * tolerance);
        if changed || !may_widen { Ok(changed) } else { fits_closer() }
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
        let (phase, tilt) = (options.phase.with_free_values(&scene.phase)?, scene.sin_inclination());
        let turns = is_fitted && forward_excess(&*phase, tilt) < 0.0;
        if turns {
            (scene.pa, scene.phase) = (scene.pa + PI, matching(&options.phase, |cos| phase.value(-cos), tilt)?);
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

    /// Refit from either side along the trade, if there is one. Keep the best peak, and of those close behind it the
    /// least like it. Returns whether the fit is now so much closer that the noise should be measured again.
    fn try_neighbours(&mut self) -> Result<bool, FitError> {
        if !trade::is_possible(&self.peak.scene) {
            return Ok(false);
        }
        let before = self.peak.chi_squared;
        let mut others = trade::neighbours(&self.setup, &self.model, &self.peak)?;
        for other in &mut others {
            if other.log_evidence > self.peak.log_evidence {
                std::mem::swap(other, &mut self.peak);
            }
        }
        let unlikeness = |scene: &Scene| (scene.total_flux() / self.peak.scene.total_flux()).ln().abs();
        let close = others.into_iter().filter(|other| other.log_evidence > self.peak.log_evidence - 5.0);
        self.neighbour = close.map(|other| other.scene).max_by(|a, b| unlikeness(a).total_cmp(&unlikeness(b)));
        Ok(self.peak.chi_squared < before - 20.0)
    }
}
