//! Draws from the posterior, by Hamiltonian Monte Carlo on a surrogate.
//!
//! 1. Build a surrogate over draws of Laplace's approximation at each mode.
//! 2. Warm up in stages. After each, fit the mass matrix, and rebuild the surrogate if it is off.
//! 3. Sample in batches until the chains converge or the budget is spent.
//! 4. If the chains have run to where the surrogate is plainly wrong, start again on one that spans those places too.

use crate::exact::ExactPosterior;
use crate::samples::{Samples, constrain_all, convergence, surrogate_error};
use crate::search::{Modes, degeneracy};
use crate::surrogate::{APPROXIMATE, SurrogateDomain, SurrogateLikelihood, SurrogatePosterior};
use crate::tuning::{Sampling, Schedule};
use ravedisk_fit::{FitError, Observer};
use ravedisk_geometry::random_stream;
use ravedisk_inference::Hmc;
use ravedisk_model::Parameters;
use std::sync::Arc;

const STAGE: &str = "drawing from the posterior";
/// With this error in the log likelihood, the draws are not those of the data at all.
const RUNAWAY_ERROR: f64 = 30.0;

/// A posterior and its modes, ready to be sampled.
pub(crate) struct Sampler<'a> {
    posterior: &'a Arc<ExactPosterior>,
    modes: &'a Arc<Modes>,
    tuning: &'a Sampling,
    /// Each mode, in the best one's coordinates. The chains take turns to start at them.
    centers: Vec<Vec<f64>>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(posterior: &'a Arc<ExactPosterior>, modes: &'a Arc<Modes>) -> Self {
        let (prior, best) = (&modes.best.surrogate.prior, &modes.best.laplace.mode);
        let others = modes.others_in_present_model().into_iter().map(|other| prior.unconstrain(&other, APPROXIMATE));
        let centers = [best.clone()].into_iter().chain(others).collect();
        Self { posterior, modes, tuning: &posterior.config.tuning.sampling, centers }
    }

    pub(crate) fn sample(&self, observer: &dyn Observer) -> Result<Samples, FitError> {
        let first = self.sample_from(self.first_surrogate()?, true, observer)?;
        if first.surrogate_error < RUNAWAY_ERROR {
            return Ok(first);
        }
        let mut draws = self.laplace_draws();
        draws.extend(first.draws.iter().step_by(first.draws.len().div_ceil(draws.len())).cloned());
        let second = self.sample_from(self.surrogate(&self.modes.best.parameters, &draws)?, false, observer)?;
        Ok(if second.surrogate_error < first.surrogate_error { second } else { first })
    }

    fn sample_from(
        &self,
        mut surrogate: SurrogatePosterior,
        may_rebuild: bool,
        observer: &dyn Observer,
    ) -> Result<Samples, FitError> {
        let (schedule, seed) = (self.schedule(), self.posterior.config.options.seed);
        let stages = schedule.warm_up.len() + 2;
        observer.step(STAGE, 0, stages)?;

        let start =
            |chain| (self.near_mode(chain, self.tuning.start_spread), random_stream(seed, "chain", chain as u64));
        let mut hmc =
            Hmc::new((0..self.tuning.chains).map(start), self.modes.best.laplace.metric.clone(), schedule.hmc);
        for (number, stage) in (1..).zip(&schedule.warm_up) {
            observer.step(STAGE, number, stages)?;
            let points = hmc.tune_metric(&surrogate, stage.iterations);
            if let Some(tolerance) = stage.rebuild_above.filter(|_| may_rebuild) {
                surrogate = self.rebuilt(surrogate, &points, tolerance)?;
            }
        }
        hmc.tune_step(&surrogate, self.tuning.last_warm_up);

        let mut chains = vec![Vec::new(); self.tuning.chains];
        for batch in 1..=self.most_batches(schedule, &surrogate) {
            observer.step(STAGE, stages - 1, stages)?;
            let more = hmc.sample(&surrogate, self.posterior.config.settings.draws.div_ceil(chains.len()));
            chains.iter_mut().zip(more).for_each(|(chain, more)| chain.extend(constrain_all(&surrogate, &more)));
            let goal = if batch < self.tuning.batches { self.tuning.goal } else { self.tuning.late_goal };
            if goal.is_met_by(convergence(&chains, &self.modes.best.parameters.sky)) {
                break;
            }
        }
        observer.step(STAGE, stages, stages)?;
        Samples::new(self.posterior, self.modes, &surrogate, chains)
    }

    /// The surrogate over Laplace's approximation.
    pub(crate) fn first_surrogate(&self) -> Result<SurrogatePosterior, FitError> {
        self.surrogate(&self.modes.best.parameters, &self.laplace_draws())
    }

    fn laplace_draws(&self) -> Vec<Parameters> {
        let points: Vec<_> = (0..self.tuning.laplace_draws).map(|index| self.near_mode(index, 1.0)).collect();
        constrain_all(&self.modes.best.surrogate, &points)
    }

    fn schedule(&self) -> &Schedule {
        let mut modes = self.modes.secondary.iter().chain([&self.modes.best.parameters]);
        if modes.any(|mode| degeneracy::stretches(&mode.sky)) { &self.tuning.along_valley } else { &self.tuning.usual }
    }

    fn most_batches(&self, schedule: &Schedule, surrogate: &SurrogatePosterior) -> usize {
        match surrogate.likelihood.matrix().len() {
            size if size < self.tuning.small_surrogate => self.tuning.small_batches,
            size if size < self.tuning.large_surrogate => self.tuning.batches,
            _ => schedule.large_batches,
        }
    }

    /// The draw of Laplace's approximation that has this number, with its offset from the mode scaled by `spread`.
    fn near_mode(&self, index: usize, spread: f64) -> Vec<f64> {
        let mut random = random_stream(self.posterior.config.options.seed, "start", index as u64);
        let offset = self.modes.best.laplace.metric.draw_offset(&mut random);
        self.centers[index % self.centers.len()]
            .iter()
            .zip(offset)
            .map(|(center, offset)| center + spread * offset)
            .collect()
    }

    fn surrogate(&self, origin: &Parameters, draws: &[Parameters]) -> Result<SurrogatePosterior, FitError> {
        let (prior, domain) =
            (self.modes.best.surrogate.prior.clone(), SurrogateDomain::over(self.posterior, origin, draws));
        let likelihood = SurrogateLikelihood::new(&self.posterior.least_squares, origin, domain, prior.free())?;
        Ok(SurrogatePosterior { prior, likelihood })
    }

    /// `old`, or a new surrogate over the `points` if the old one's error exceeds `tolerance` and the new one is better.
    fn rebuilt(
        &self,
        old: SurrogatePosterior,
        points: &[Vec<f64>],
        tolerance: f64,
    ) -> Result<SurrogatePosterior, FitError> {
        let (best, draws) = (&self.modes.best, constrain_all(&old, points));
        let error = surrogate_error(self.posterior, &old, &draws)?;
        if error < tolerance {
            return Ok(old);
        }
        // With a fitted phase function, the mode may lie at one end of the draws.
        let origin = if best.parameters.sky.fits_phase() { best.mean_of(&draws) } else { best.parameters.clone() };
        let new = self.surrogate(&origin, &draws)?;
        Ok(if surrogate_error(self.posterior, &new, &draws)? < error { new } else { old })
    }
}
