//! The best fit, found together with what belongs in the model: the noise, the outer radius, the star and sources.

use super::footprint::Footprint;
use super::model::Model;
use super::peak::Peak;
use super::residuals::{Residuals, inflation};
use super::scene::{Part, Quantity, Scene};
use super::start::{forward_excess, values};
use super::{Joint, detection, spots};
use crate::look::{CloserLook, DETECTION_THRESHOLD, Survey};
use crate::noise::{LargeScale, NoiseModel};
use crate::{CompactSource, Estimate, FitError, FitOptions, Observer, Quiet};
use ndarray::Array2;
use ravedisk_geometry::Orientation;
use ravedisk_plugin::Choice;
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use rayon::prelude::*;
use std::f64::consts::PI;
use std::sync::Arc;

const STAGE: &str = "finding the best fit";
const MOST_REVISIONS: usize = 5;
/// Until there is a model, no cell is trusted to better than this share of its brightness.
const ROUGH_TOLERANCE: f64 = 0.03;
/// The model itself is no more exact than this.
pub(crate) const LEAST_TOLERANCE: f64 = 1e-3;

/// What is fitted, and to which data.
pub(crate) struct Setup {
    pub(crate) survey: Survey,
    pub(crate) settings: Joint,
    pub(crate) options: FitOptions,
    pub(crate) has_star: bool,
    pub(crate) star_is_free: bool,
    pub(crate) fits_background: bool,
    /// The share of the disk's own brightness that is added to the noise, to cover a misfit.
    pub(crate) tolerance: f64,
    /// The factor by which that raises each cell's noise.
    pub(crate) inflation: Array2<f64>,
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
        let is_narrow = is_gaussian(&self.options.vertical);
        Model::new(self, self.footprint(scene), scene.r_max(), is_narrow)
    }

    fn peak(&self, model: &Model, start: &Scene) -> Result<Peak, FitError> {
        Peak::find(model, start, &self.freedom(start), false)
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

    /// `start` with fluxes that fit the data.
    fn lit(&self, model: &Model, mut start: Scene) -> Result<Scene, FitError> {
        let template = model.whitened_disk(&start, &model.draw_disk(&start)?)?;
        let (power, overlap) = (template.dot(&template), template.dot(&model.data));
        start.flux.iter_mut().for_each(|flux| *flux *= (overlap / power).max(power.sqrt().recip()));
        Peak::settle_fluxes(model, &start, &self.freedom(&start))
    }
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
        let setup = Setup {
            settings: settings.clone(),
            options: FitOptions { vertical: Choice::fixed(Arc::new(Gaussian)), ..options.clone() },
            has_star: survey.has_star(options),
            star_is_free: false,
            fits_background: settings.background || survey.noise.background.is_some(),
            tolerance: ROUGH_TOLERANCE,
            inflation: inflation(&survey.noise.significance(&survey.values), ROUGH_TOLERANCE),
            survey,
        };
        let mut starts = setup.starts();
        let model = setup.model(starts.last().expect("there is always a start"))?;
        let sources = spots::before_fit(&setup, &model);
        starts.iter_mut().for_each(|start| start.sources.clone_from(&sources));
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
        pilot.detection_sigma = detection::without_disk(&pilot)?.1;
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

fn is_gaussian(vertical: &Choice<dyn VerticalDistribution>) -> bool {
    let mut places = (0..40).map(|step| 0.1 * f64::from(step));
    vertical.free_parameters().is_empty()
        && places.all(|z| (vertical.plugin().density(z) - Gaussian.density(z)).abs() < 1e-9)
}

/// The pilot fit's geometry and sources, for a method that has no way of its own to find them.
pub(crate) fn look_closer(survey: Survey, options: &FitOptions) -> Result<CloserLook, FitError> {
    let Pilot { setup, peak, detection_sigma, .. } = Pilot::new(survey, &Joint::default(), options, &Quiet)?;
    let source = |index: usize| {
        let [flux, east_arcsec, north_arcsec] = [Part::Flux, Part::East, Part::North].map(|part| {
            let (value, error) =
                (peak.scene[Quantity::Source(index, part)], peak.error(Quantity::Source(index, part)).unwrap_or(0.0));
            Estimate { value, lo: value - error, hi: value + error }
        });
        CompactSource { east_arcsec, north_arcsec, flux }
    };
    let (sources, fitted) = ((0..peak.scene.sources.len()).map(source).collect(), peak.scene.orientation());
    let orientation = Orientation {
        pa: options.pa.value().unwrap_or(fitted.pa),
        inclination: options.inclination.value().unwrap_or(fitted.inclination),
        center: options.offset.value().unwrap_or(fitted.center),
    };
    Ok(CloserLook { survey: setup.survey, orientation, detection_sigma, sources })
}
