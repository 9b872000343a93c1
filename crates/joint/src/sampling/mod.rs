//! Draws from the exact posterior, by way of a surrogate.
//!
//! 1. A pilot run about each separate mode fits a surrogate and a metric to that part of the posterior.
//! 2. The chosen sampler draws from each surrogate, and the exact likelihood corrects it.
//! 3. The modes are mixed by their evidence.
//! 4. More are drawn until all that is reported has converged, or the budget is spent or plainly too small.
//! 5. If the correction wasted too many draws, the surrogate is built again about the draws, and the sampler starts afresh.

mod pilot;
mod run;
mod samples;
mod weighed;

pub(crate) use pilot::Pilot;
pub(crate) use samples::Moves;
pub use samples::Samples;
pub(crate) use weighed::Weighed;

use crate::exact::ExactPosterior;
use crate::search::{Mode, Modes};
use crate::settings::DRAWS;
use ravedisk_fit::{FitError, Observer};
use ravedisk_inference::Convergence;
use run::Run;
use std::sync::Arc;

const STAGE: &str = "drawing from the posterior";
/// Progress is counted in this many steps, of which the pilots take the first.
const STEPS: usize = 10;
/// The chains grow by what they seem to lack times this margin, and by a factor within these limits.
const GROWTH_MARGIN: f64 = 1.15;
const GROWTH: [f64; 2] = [1.25, 2.5];

/// Measures the convergence of all that is reported of some samples, and returns what it made on the way.
pub(crate) type Judge<'a, T> = &'a (dyn Fn(&Samples) -> Result<(Convergence, T), FitError> + Sync);

/// Places in the coordinates of a posterior.
type Points = Vec<Vec<f64>>;

/// How one run of the samplers ended.
enum Outcome<T> {
    /// With samples, and what the judge made of them.
    Done(Box<Samples>, T),
    /// The correction wasted too many draws. These are the points that each pilot's sampler drew.
    Wasteful(Vec<Points>),
}

/// A posterior and its modes, ready to be sampled.
pub(crate) struct Sampling<'a> {
    pub(crate) posterior: &'a Arc<ExactPosterior>,
    pub(crate) modes: Arc<Modes>,
    /// Whether the evidence is wanted even of a single mode.
    pub(crate) wants_evidence: bool,
    pub(crate) observer: &'a dyn Observer,
}

impl Sampling<'_> {
    pub(crate) fn sample<T>(mut self, judge: Judge<T>) -> Result<(Samples, T), FitError> {
        self.observer.step(STAGE, 0, STEPS)?;
        let mut pilots = self.pilots()?;
        for rebuilds in 0.. {
            let may_stop_early = rebuilds < self.posterior.config.tuning.sampling.most_restarts;
            let visited = match self.draw(&pilots, judge, may_stop_early)? {
                Outcome::Done(samples, made) => {
                    return self.observer.step(STAGE, STEPS, STEPS).map(|()| (*samples, made));
                }
                Outcome::Wasteful(visited) => visited,
            };
            let improved = pilots.into_iter().zip(visited).map(|(pilot, points)| pilot.improved(points, self.observer));
            pilots = improved.collect::<Result<_, _>>()?;
        }
        unreachable!("the last restart may not stop early")
    }

    /// One for the best mode, and one for each other mode that the chains do not pass to.
    fn pilots(&mut self) -> Result<Vec<Pilot>, FitError> {
        let mut first = Pilot::new(self.posterior, &self.modes.best, 0, self.observer)?;
        if let Some(turned) = self.modes.turned(self.posterior, first.visited())? {
            first = Pilot::new(self.posterior, &turned.best, 0, self.observer)?;
            self.modes = Arc::new(turned);
        }
        let mut pilots = vec![first];
        for (number, other) in (1..).zip(self.modes.others_in_present_model()) {
            if pilots.iter().any(|pilot| pilot.reaches(&other.sky)) {
                continue;
            }
            // Evidences can be compared only under one prior.
            let prior = &self.modes.best.surrogate.prior;
            let mode = Mode::find_under(self.posterior, prior, &other, self.posterior.config.tuning.search.quick)?;
            if pilots.iter().any(|pilot| pilot.reaches(&mode.parameters.sky)) {
                continue;
            }
            let own = Pilot::new(self.posterior, &mode, number, self.observer)?;
            if !pilots.iter().any(|pilot| pilot.overlaps(&own)) {
                pilots.push(own);
            }
        }
        Ok(pilots)
    }

    fn draw<T>(&self, pilots: &[Pilot], judge: Judge<T>, may_stop_early: bool) -> Result<Outcome<T>, FitError> {
        let config = &self.posterior.config;
        let (tuning, goal) = (&config.tuning.sampling, config.settings.goal());
        let mut runs = pilots.iter().map(|pilot| Run::start(pilot, self.observer)).collect::<Result<Vec<_>, _>>()?;
        let Budget { transitions: budget, trial, draws: most } = Budget::new(&pilots[0]);
        let least = config.settings.draws.div_ceil(tuning.chains);
        let (mut length, mut evidences) = (least, Vec::new());
        loop {
            let spent = (length * runs[0].thinning()) as f64;
            self.observer.step(STAGE, 1 + ((STEPS - 2) as f64 * (spent / budget).min(1.0)) as usize, STEPS)?;
            runs.iter_mut().try_for_each(|run| run.extend_to(length, self.observer))?;
            if evidences.is_empty() && (self.wants_evidence || runs.len() > 1) {
                let evidence = |run: &mut Run| run.evidence(tuning.evidence_error, self.observer);
                evidences = runs.iter_mut().map(evidence).collect::<Result<_, _>>()?;
            }
            let weighed: Vec<_> = runs.iter().map(|run| &run.weighed).collect();
            let mut samples = Samples::new(self.posterior, &self.modes, &weighed, &evidences);
            samples.moves = Some(runs.iter().fold(Default::default(), |sum, run| run.moves.plus(sum)));
            let (convergence, made) = judge(&samples)?;
            let needed = goal.shortfall(convergence) * spent;
            samples.budget_needed = config.settings.budget * needed / budget;
            let is_met = goal.is_met_by(convergence);
            let is_wasteful =
                samples.efficiency < tuning.wasteful_below || samples.surrogate_error > tuning.wasteful_error;
            if may_stop_early && (!samples.correction_held() || (is_wasteful && !is_met)) {
                return Ok(Outcome::Wasteful(runs.iter().map(Run::points).collect()));
            }
            let is_hopeless = !samples.correction_held() || (spent > trial && needed > tuning.hopeless * budget);
            if is_met || is_hopeless || spent * GROWTH[0] > budget {
                return Ok(Outcome::Done(Box::new(samples), made));
            }
            let wanted = (GROWTH_MARGIN * needed).clamp(GROWTH[0] * spent, GROWTH[1] * spent).min(budget) as usize;
            while wanted / runs[0].thinning() > most.max(2 * least) {
                runs.iter_mut().for_each(Run::thin);
            }
            length = wanted.div_ceil(runs[0].thinning());
        }
    }
}

/// The most of each chain. Unlike a time, these are the same on every machine.
struct Budget {
    transitions: f64,
    /// Before so many, the chains are too short to show that the budget cannot do.
    trial: f64,
    /// Beyond so many, the draws are thinned.
    draws: usize,
}

impl Budget {
    fn new(pilot: &Pilot) -> Self {
        let (settings, tuning) = (&pilot.exact.config.settings, &pilot.exact.config.tuning.sampling);
        let effective = settings.effective_draws as f64 / tuning.chains as f64;
        let affordable = tuning.most_work_per_effective / pilot.work_per_transition();
        let transitions = settings.budget * effective * affordable.min(tuning.most_transitions_per_effective);
        Self {
            transitions,
            trial: (tuning.trial_share * transitions).min(effective * tuning.trial_transitions_per_effective),
            draws: (effective * tuning.most_draws_per_effective).min(DRAWS.end() / tuning.chains as f64) as usize,
        }
    }
}
