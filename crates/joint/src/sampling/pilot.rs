//! A short run about one mode, which fits a surrogate and a metric to the posterior there.
//!
//! The first surrogate spans draws of Laplace's approximation. The chains warm up on it in stages. After each stage the
//! metric is fitted to them, and the surrogate is held against the exact likelihood and built again if it is off.

use crate::exact::ExactPosterior;
use crate::search::{Mode, degeneracy};
use crate::surrogate::{Fidelity, SurrogateDomain, SurrogateLikelihood, SurrogatePosterior};
use rand::RngExt;
use ravedisk_fit::{FitError, Observer};
use ravedisk_geometry::random_stream;
use ravedisk_inference::statistics::Sorted;
use ravedisk_inference::{Hmc, HmcSettings, Laplace, LogDensity, Start};
use ravedisk_model::{GaussianSource, Parameters, Quantity, SkyModel, SourcePart};
use rayon::prelude::*;
use std::sync::Arc;

const STAGE: &str = "warming up";
/// The surrogate is held against the exact likelihood on this many of the points that were visited.
const CHECKS: usize = 40;
/// Its errors count only down to this far below their median.
const HARMLESS_BELOW: f64 = 4.0;
/// Two runs are of one mode if the median of either lies within this central share of the other.
const OVERLAP: f64 = 0.99;
/// What tells modes apart.
const FEATURES: [fn(&SkyModel) -> f64; 2] = [|sky| sky.geometry.cos_inclination, |sky| sky.rings.total_flux()];

/// All that a sampler needs.
pub(crate) struct Pilot {
    pub(super) exact: Arc<ExactPosterior>,
    pub(crate) surrogate: SurrogatePosterior,
    pub(crate) start: Start,
    /// The points of the last stage. They show where the posterior lies, but are not draws from it.
    visited: Vec<Parameters>,
    /// Some of every stage's, which any later surrogate spans too, so that no chain runs off its end twice.
    spanned: Vec<Parameters>,
}

impl Pilot {
    /// About `mode`, whose `number` gives it random numbers of its own.
    pub(crate) fn new(
        exact: &Arc<ExactPosterior>,
        mode: &Mode,
        number: u64,
        observer: &dyn Observer,
    ) -> Result<Self, FitError> {
        let (tuning, prior) = (&exact.config.tuning.sampling, mode.surrogate.prior.clone());
        let mut random = random_stream(exact.config.options.seed, "start", number);
        let mut near_mode = |laplace: &Laplace, spread: f64| -> Vec<f64> {
            let offset = laplace.metric.draw_offset(&mut random);
            laplace.mode.iter().zip(offset).map(|(center, offset)| center + spread * offset).collect()
        };
        let guesses: Vec<_> =
            (0..tuning.spanned_draws).map(|_| prior.parameters(&near_mode(&mode.laplace, 1.0))).collect();
        let is_valley = degeneracy::stretches(&mode.parameters.sky) || mode.parameters.sky.phase.len() > 1;
        let fidelity = if is_valley || exact.config.is_quick_look() { Fidelity::ROUGH } else { Fidelity::USUAL };
        let domain = SurrogateDomain::over(exact, &mode.parameters, &guesses, fidelity);
        let likelihood = SurrogateLikelihood::new(&exact.least_squares, &mode.parameters, domain, prior.free())?;
        let (mut surrogate, mut laplace) = (SurrogatePosterior { prior, likelihood }, mode.laplace.clone());
        // A faint star lies against the wall of its prior, which that coordinate would bend.
        let is_plain = mode.significance(Quantity::Star(SourcePart::Flux)) > exact.config.tuning.selection.point_sigma;
        if let Some(prior) =
            is_plain.then(|| surrogate.prior.blended(|| likeness_to_star(exact, &mode.parameters))).flatten()
        {
            let point = prior.blend(&laplace.mode);
            surrogate.prior = prior;
            laplace = Laplace::new(point.clone(), 0.0, &surrogate.hessian(&point));
        }
        let points = (0..tuning.chains).map(|_| near_mode(&laplace, tuning.start_spread)).collect();
        let pilot = Self {
            exact: exact.clone(),
            surrogate,
            start: Start::new(points, laplace.metric, random.random()),
            visited: Vec::new(),
            spanned: Vec::new(),
        };
        pilot.warmed_up(if is_valley { tuning.along_valley } else { tuning.warm_up }, observer)
    }

    /// The same with a closer surrogate about these `points`, which a sampler drew from the present one.
    pub(super) fn improved(mut self, points: Vec<Vec<f64>>, observer: &dyn Observer) -> Result<Self, FitError> {
        self.visit(&points);
        // These are draws of the exact posterior, so they are the better guide.
        self.spanned.clear();
        self.rebuild()?;
        let stages = self.exact.config.tuning.sampling.after_rebuild;
        self.warmed_up(stages, observer)
    }

    /// Run for so many iterations in each of the `stages`.
    fn warmed_up(mut self, stages: &[usize], observer: &dyn Observer) -> Result<Self, FitError> {
        let tuning = self.exact.config.tuning.sampling.clone();
        let (mut stages, mut rebuilds) = (stages.to_vec(), 0);
        let mut hmc = Hmc::resumed(&self.start, |chain| self.start.random(chain));
        for stage in 0.. {
            let Some(&iterations) = stages.get(stage) else { break };
            observer.step(STAGE, stage, stages.len())?;
            let points = hmc.tune_metric(&self.surrogate, iterations);
            self.visit(&points);
            if stage + 1 < tuning.settling_stages {
                continue;
            }
            self.surrogate.likelihood.condense(&self.visited);
            let error = self.error()?;
            // Early on the chains have not spread, so only a plain failure is worth mending.
            let is_early = stage < tuning.settling_stages;
            let most = if is_early {
                tuning.early_error
            } else if rebuilds == 0 && self.exact.config.is_quick_look() {
                tuning.quick_look_error
            } else {
                tuning.surrogate_errors.get(rebuilds).copied().unwrap_or(f64::INFINITY)
            };
            if error > most {
                self.rebuild()?;
                rebuilds += usize::from(!is_early);
                if stage + 1 == stages.len() {
                    stages.extend(tuning.after_rebuild.last());
                }
            }
        }
        self.start = hmc.start(self.start.random(tuning.chains).random());
        Ok(self)
    }

    fn visit(&mut self, points: &[Vec<f64>]) {
        self.visited = points.par_iter().map(|point| self.surrogate.prior.parameters(point)).collect();
    }

    /// So many of the points that were last visited, evenly spaced.
    fn some_visited(&self, count: usize) -> Vec<Parameters> {
        self.visited.iter().step_by(self.visited.len().div_ceil(count)).cloned().collect()
    }

    /// The standard deviation of the surrogate's error in ln L, where the chains last were.
    fn error(&self) -> Result<f64, FitError> {
        let errors = self.surrogate.likelihood.errors(&self.exact.least_squares, &self.some_visited(CHECKS))?;
        // A few points that the surrogate favours too much do little harm, since the exact likelihood turns them down.
        let least = Sorted::new(errors.iter().copied()).quantile(0.5) - HARMLESS_BELOW;
        Ok(ndarray::aview1(&errors).mapv(|error| error.max(least)).std(1.0).min(f64::MAX))
    }

    /// The elements of matrices that one transition multiplies by. They are most of the time of a slow fit.
    pub(super) fn work_per_transition(&self) -> f64 {
        /// The metric, and the prior's basis.
        const SQUARE_MATRICES: usize = 2;
        let steps = (self.start.path_length / self.start.step).clamp(1.0, HmcSettings::default().most_steps as f64);
        let dimension = self.surrogate.dimension();
        steps * (self.surrogate.likelihood.work() + SQUARE_MATRICES * dimension * dimension) as f64
    }

    /// Build the surrogate about the points that were visited.
    fn rebuild(&mut self) -> Result<(), FitError> {
        let (least_squares, free) = (&self.exact.least_squares, self.surrogate.prior.free());
        let latest = self.some_visited(self.exact.config.tuning.sampling.spanned_draws);
        self.spanned.extend_from_slice(&latest);
        let origin = Parameters::mean(&latest, free.iter().map(|free| free.quantity));
        let domain = SurrogateDomain::over(&self.exact, &origin, &self.spanned, Fidelity::CLOSE);
        self.surrogate.likelihood = SurrogateLikelihood::new(least_squares, &origin, domain, free)?;
        self.surrogate.likelihood.condense(&self.visited);
        Ok(())
    }

    pub(super) fn visited(&self) -> &[Parameters] {
        &self.visited
    }

    fn spread(&self, feature: fn(&SkyModel) -> f64) -> Sorted {
        Sorted::new(self.visited.iter().map(|point| feature(&point.sky)))
    }

    /// Whether the chains have been on either side of `sky`.
    pub(super) fn reaches(&self, sky: &SkyModel) -> bool {
        FEATURES.into_iter().all(|feature| holds(&self.spread(feature), 1.0, feature(sky)))
    }

    /// Whether the chains of either have been where those of the other usually are.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        let visits = |own: &Self, other: &Self| {
            FEATURES
                .into_iter()
                .all(|feature| holds(&own.spread(feature), OVERLAP, other.spread(feature).quantile(0.5)))
        };
        visits(self, other) || visits(other, self)
    }
}

/// The flux of the star that a unit flux in each of the innermost rings passes for, by least squares.
fn likeness_to_star(exact: &ExactPosterior, at: &Parameters) -> Vec<f64> {
    /// Rings further out than so many beams are too unlike the star to take its place.
    const BEAMS: f64 = 1.5;
    let (least_squares, rings) = (&exact.least_squares, &at.sky.rings);
    let signal = |modes: Vec<_>| least_squares.whitened(least_squares.project(&modes));
    let star = signal(
        least_squares.likelihood.source_modes(GaussianSource::point(1.0, at.sky.star_on_sky().place), &at.nuisances),
    );
    let of_ring = |ring: usize| {
        let mut alone = at.clone();
        alone.sky.rings.flux = (0..rings.count()).map(|other| f64::from(other == ring)).collect();
        let own =
            least_squares.of_disk(&alone.sky).map(|disk| signal(least_squares.likelihood.disk_modes(&alone, &disk)));
        own.map(|own| own.dot(&star) / star.dot(&star)).ok().filter(|share| share.is_finite()).unwrap_or_default()
    };
    (0..rings.count()).take_while(|&ring| rings.radius(ring) < BEAMS * exact.resolution()).map(of_ring).collect()
}

/// Whether the central `share` of a `sample` holds `value`. A sample that does not vary tells nothing apart.
fn holds(sample: &Sorted, share: f64, value: f64) -> bool {
    let [low, high] = [0.5 - share / 2.0, 0.5 + share / 2.0].map(|share| sample.quantile(share));
    low == high || (low..=high).contains(&value)
}
