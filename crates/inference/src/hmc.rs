//! Hamiltonian Monte Carlo (Duane et al. 1987; Neal 2011), in several chains that share one dense mass matrix.
//!
//! Each transition draws a momentum, follows a path of a few steps, and accepts its end with the probability
//! min(1, exp(−ΔH)), where ΔH is the sum of the steps' errors. Between steps a part of the momentum is drawn afresh, which
//! makes it a Metropolis-adjusted Langevin trajectory (Riou-Durand & Vogrinc 2022). Without that friction a long path
//! would swing the narrow directions back to where they began, or to its mirror image.

use crate::density::LogDensity;
use crate::integrator::{Integrator, Phase, STAGES, State};
use crate::metric::Metric;
use crate::sampler::{Batch, FIRST_PATH, FIRST_STEP, Start};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use rayon::prelude::*;
use std::ops::Range;

/// Each path's step is the tuned one times a random factor, so that it cannot resonate with a period of the motion.
const STEP_JITTER: Range<f64> = 0.8..1.2;
/// The step is tuned by Robbins and Monro's rule, with the gain `GAIN / (iteration + GAIN_DELAY)^GAIN_DECAY`.
const GAIN: f64 = 1.5;
const GAIN_DELAY: f64 = 2.0;
const GAIN_DECAY: f64 = 0.6;
/// A tuned path is this many times the points' widest standard deviation. It stays within these limits, and grows by no
/// more than this factor at a time.
const PATH_PER_WIDTH: f64 = 1.7;
const SHORTEST_PATH: f64 = 2.0;
const LONGEST_PATH: f64 = 16.0;
const PATH_GROWTH: f64 = 2.0;
/// One part in this many of each warm-up is left out, as the chains are still on their way there.
const BURN_IN_PARTS: usize = 5;
/// It keeps up to this many states of each path, which tell more of the posterior's shape than its end alone.
const STATES_PER_PATH: usize = 3;

/// The tuning of [`Hmc`]. Lengths are in standard deviations of the metric, and a step's is that for each gradient.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct HmcSettings {
    /// The mean length of a path. On a Gaussian, 2 gives nearly independent draws; a bent valley needs more.
    pub path_length: f64,
    /// The momentum loses its memory so many times along a path.
    pub friction: f64,
    /// The step before any tuning. It is small, because the first metric may be poor.
    pub initial_step: f64,
    /// The largest step. Longer ones suit the bulk of a posterior, but not its tails.
    pub largest_step: f64,
    /// The most gradients in a path whose steps are whole, which bounds the time when the step is tiny.
    pub most_steps: usize,
    /// A step is split if it changes the energy by more than this. One that no splitting tames is a divergence.
    pub energy_tolerance: f64,
    /// The step is tuned so that this share of them is split.
    pub target_split_share: f64,
}

impl Default for HmcSettings {
    fn default() -> Self {
        Self {
            path_length: FIRST_PATH,
            friction: 2.0,
            initial_step: FIRST_STEP,
            largest_step: 0.7,
            most_steps: 128,
            energy_tolerance: 1.0,
            target_split_share: 0.03,
        }
    }
}

/// Chains of Hamiltonian Monte Carlo. They run in parallel, and their draws do not depend on the number of threads.
#[derive(Debug)]
pub struct Hmc<R> {
    chains: Vec<Chain<R>>,
    metric: Metric,
    settings: HmcSettings,
}

#[derive(Debug)]
struct Chain<R> {
    point: Vec<f64>,
    random: R,
    step: f64,
}

/// One path.
#[derive(Default)]
struct Transition {
    /// Where each of its steps ended, if it was accepted.
    passed: Vec<State>,
    /// The share of its steps that were split.
    split_share: f64,
    has_diverged: bool,
}

impl<R: Rng + Send> Hmc<R> {
    /// One chain from each start, with its own random numbers.
    pub fn new(starts: impl IntoIterator<Item = (Vec<f64>, R)>, metric: Metric, settings: HmcSettings) -> Self {
        let chain = |(point, random)| Chain { point, random, step: settings.initial_step };
        Self { chains: starts.into_iter().map(chain).collect(), metric, settings }
    }

    /// The chains of `start`, as it has tuned them.
    pub fn resumed(start: &Start, random: impl Fn(usize) -> R) -> Self {
        let settings = HmcSettings { initial_step: start.step, path_length: start.path_length, ..Default::default() };
        let starts = start.points.iter().enumerate().map(|(chain, point)| (point.clone(), random(chain)));
        Self::new(starts, start.metric.clone(), settings)
    }

    /// Warm up: tune the step, and then fit the mass matrix and the length of a path to the points that were visited.
    ///
    /// Those are returned. They show where the posterior lies, but are not draws from it.
    pub fn tune_metric(&mut self, density: &dyn LogDensity, iterations: usize) -> Vec<Vec<f64>> {
        let states = self.warm_up(density, iterations);
        let (points, gradients): (Vec<_>, Vec<_>) = states.iter().map(|at| (&at.point[..], &at.gradient[..])).unzip();
        self.metric = self.metric.adapted_to(&points, &gradients);
        // No metric makes a bent valley round. A path that is too short for it only wanders along it at random.
        let wanted = PATH_PER_WIDTH * self.metric.widest(&points);
        self.settings.path_length =
            wanted.min(PATH_GROWTH * self.settings.path_length).clamp(SHORTEST_PATH, LONGEST_PATH);
        states.into_iter().map(|state| state.point).collect()
    }

    /// Warm up: tune the step alone.
    pub fn tune_step(&mut self, density: &dyn LogDensity, iterations: usize) {
        self.warm_up(density, iterations);
    }

    /// The next `count` draws of each chain, with `thinning` transitions from one to the next.
    pub fn sample(&mut self, density: &dyn LogDensity, count: usize, thinning: usize) -> Batch {
        let sample = |chain: &mut Chain<R>| {
            let (mut points, mut divergences) = (Vec::new(), 0);
            chain.run(density, (&self.metric, &self.settings), count * thinning, |chain, iteration, transition| {
                divergences += usize::from(transition.has_diverged);
                points.extend(((iteration + 1) % thinning == 0).then(|| chain.point.clone()));
            });
            (points, divergences)
        };
        self.chains.par_iter_mut().map(sample).collect::<Vec<_>>().into_iter().collect()
    }

    /// Where the chains are and how they are tuned, for a sampler that has this `seed` to go on from.
    pub fn start(&self, seed: u64) -> Start {
        let points = self.chains.iter().map(|chain| chain.point.clone()).collect();
        Start { points, metric: self.metric.clone(), step: self.step(), path_length: self.settings.path_length, seed }
    }

    pub(crate) fn move_to(&mut self, chain: usize, point: &[f64]) {
        self.chains[chain].point.copy_from_slice(point);
    }

    /// The geometric mean of the chains' steps.
    fn step(&self) -> f64 {
        (self.chains.iter().map(|chain| chain.step.ln()).sum::<f64>() / self.chains.len() as f64).exp()
    }

    /// Run while each chain tunes its step, and then give them all the same one. Returns states along their paths.
    fn warm_up(&mut self, density: &dyn LogDensity, iterations: usize) -> Vec<State> {
        let warm_up = |chain: &mut Chain<R>| {
            let mut states = Vec::new();
            let last =
                chain.run(density, (&self.metric, &self.settings), iterations, |chain, iteration, transition| {
                    chain.tune_step(transition.split_share, iteration, &self.settings);
                    if iteration >= iterations / BURN_IN_PARTS {
                        let spacing = transition.passed.len().div_ceil(STATES_PER_PATH).max(1);
                        states.extend(transition.passed.into_iter().rev().step_by(spacing));
                    }
                });
            states.push(last);
            states
        };
        let (states, step) = (self.chains.par_iter_mut().flat_map_iter(warm_up).collect(), self.step());
        self.chains.iter_mut().for_each(|chain| chain.step = step);
        states
    }
}

impl<R: Rng> Chain<R> {
    /// Make so many `transitions`, and show `each` the chain after it, with its number. Returns the last state.
    fn run(
        &mut self,
        density: &dyn LogDensity,
        (metric, settings): (&Metric, &HmcSettings),
        transitions: usize,
        mut each: impl FnMut(&mut Self, usize, Transition),
    ) -> State {
        let mut integrator =
            Integrator::new(density.evaluator(), metric.rough_root(), self.point.len(), settings.energy_tolerance);
        let mut phase = integrator.at_rest(self.point.clone());
        for iteration in 0..transitions {
            let transition = self.advance(&mut phase, &mut integrator, settings);
            self.point.copy_from_slice(&phase.state.point);
            each(self, iteration, transition);
        }
        phase.state
    }

    fn advance(&mut self, phase: &mut Phase, integrator: &mut Integrator, settings: &HmcSettings) -> Transition {
        let time = STAGES as f64 * self.step * self.random.random_range(STEP_JITTER);
        let mean_steps = (settings.path_length / self.step).min(settings.most_steps as f64) / STAGES as f64;
        let steps = ((mean_steps + self.random.random::<f64>()) as usize).max(1);
        let (mut end, mut transition, mut error) = (phase.clone(), Transition::default(), 0.0);
        for number in 0..steps {
            let kept = if number == 0 { 0.0 } else { (-settings.friction / mean_steps).exp() };
            let fresh = (1.0 - kept * kept).sqrt();
            for momentum in &mut end.momentum {
                *momentum = kept * *momentum + fresh * self.random.sample::<f64, _>(StandardNormal);
            }
            let Some(step) = integrator.step(&mut end, time) else {
                return Transition { passed: Vec::new(), split_share: 1.0, has_diverged: true };
            };
            error += step.error;
            transition.split_share += f64::from(step.was_split) / steps as f64;
            transition.passed.push(end.state.clone());
        }
        if self.random.random::<f64>().ln() < -error {
            *phase = end;
        } else {
            transition.passed.clear();
        }
        transition
    }

    fn tune_step(&mut self, split_share: f64, iteration: usize, settings: &HmcSettings) {
        let gain = GAIN / (iteration as f64 + GAIN_DELAY).powf(GAIN_DECAY);
        self.step = (self.step * (gain * (settings.target_split_share - split_share)).exp()).min(settings.largest_step);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::Sorted;
    use crate::{Convergence, Evaluator};
    use rand::SeedableRng;

    /// The logarithm of an exponential variable, and a Gaussian tied tightly to it.
    struct Skewed;

    impl LogDensity for Skewed {
        fn dimension(&self) -> usize {
            2
        }

        fn evaluator(&self) -> Evaluator<'_> {
            Box::new(|x, gradient| {
                let score = (x[1] - 3.0 * x[0]) / 0.1;
                gradient.copy_from_slice(&[1.0 - x[0].exp() + 30.0 * score, -10.0 * score]);
                x[0] - x[0].exp() - score * score / 2.0
            })
        }
    }

    #[test]
    fn a_skewed_narrow_ridge_is_drawn_with_its_exact_percentiles() {
        let starts = (0..4).map(|chain| (vec![0.0, 0.0], rand_chacha::ChaCha8Rng::seed_from_u64(chain)));
        let mut hmc = Hmc::new(starts, Metric::identity(2), HmcSettings::default());
        hmc.tune_metric(&Skewed, 60);
        hmc.tune_metric(&Skewed, 60);
        hmc.tune_step(&Skewed, 60);
        let chains = hmc.sample(&Skewed, 3000, 1).chains;
        let values: Vec<Vec<f64>> = chains.iter().map(|chain| chain.iter().map(|draw| draw[0]).collect()).collect();
        assert!(Convergence::of(&values).r_hat < 1.01);
        let sorted = Sorted::new(values.concat());
        for share in [0.16_f64, 0.5, 0.84] {
            assert!((sorted.quantile(share) - (-(1.0 - share).ln()).ln()).abs() < 0.1);
        }
    }

    /// Neal's funnel: a Gaussian of width 1.5, which is the logarithm of the width of the others.
    struct Funnel;

    impl LogDensity for Funnel {
        fn dimension(&self) -> usize {
            3
        }

        fn evaluator(&self) -> Evaluator<'_> {
            Box::new(|x, gradient| {
                let precision = (-2.0 * x[0]).exp();
                let squares = (x[1] * x[1] + x[2] * x[2]) * precision;
                gradient.copy_from_slice(&[squares - 2.0 - x[0] / 2.25, -x[1] * precision, -x[2] * precision]);
                -squares / 2.0 - 2.0 * x[0] - x[0] * x[0] / 4.5
            })
        }
    }

    #[test]
    fn steps_that_are_far_too_long_for_the_neck_of_a_funnel_still_reach_it_as_often_as_they_should() {
        let starts = (0..4).map(|chain| (vec![0.0; 3], rand_chacha::ChaCha8Rng::seed_from_u64(chain)));
        let settings = HmcSettings { initial_step: 0.4, path_length: 4.0, ..Default::default() };
        let chains = Hmc::new(starts, Metric::identity(3), settings).sample(&Funnel, 10_000, 2).chains;
        let sorted = Sorted::new(chains.iter().flatten().map(|draw| draw[0]));
        // At the first of these the others are a twentieth wide, and a whole step is unstable.
        for (share, score) in [(0.023, -2.0), (0.159, -1.0), (0.5, 0.0)] {
            assert!((sorted.quantile(share) / 1.5 - score).abs() < 0.1, "{share}: {}", sorted.quantile(share));
        }
    }
}
