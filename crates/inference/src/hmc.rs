//! Hamiltonian Monte Carlo (Duane et al. 1987; Neal 2011), in several chains that share one dense mass matrix.
//!
//! ```text
//! H(x, m) = −ln p(x) + ½ mᵀ Σ m
//! ```
//!
//! Each transition draws a momentum m from N(0, Σ⁻¹), follows H by the leapfrog integrator, and accepts the end of the
//! path with the probability min(1, exp(−ΔH)).

use crate::density::{Evaluator, LogDensity};
use crate::metric::Metric;
use crate::sampler::{Batch, FIRST_PATH, FIRST_STEP, Start};
use rand::{Rng, RngExt};
use rayon::prelude::*;
use std::ops::Range;

/// Each path's step is the tuned one times a random factor, which gets a chain through narrow places.
const STEP_JITTER: Range<f64> = 0.6..1.3;
/// This share of the paths has a step that is shorter by this factor too, so that no chain stays long in a narrow place.
const CAREFUL_SHARE: f64 = 0.15;
const CAREFUL_STEP: f64 = 0.35;
/// Its length varies too, so that it cannot resonate with a period of the motion.
const LENGTH_JITTER: Range<f64> = 0.5..1.5;
/// The step is tuned by Robbins and Monro's rule, with the gain `GAIN / (iteration + GAIN_DELAY)^GAIN_DECAY`.
const GAIN: f64 = 1.5;
const GAIN_DELAY: f64 = 2.0;
const GAIN_DECAY: f64 = 0.6;
/// A tuned path is this many times the points' widest standard deviation. It stays within these limits, and grows by no
/// more than this factor at a time.
const PATH_PER_WIDTH: f64 = 1.5;
const SHORTEST_PATH: f64 = 2.0;
const LONGEST_PATH: f64 = 16.0;
const PATH_GROWTH: f64 = 2.0;
/// One part in this many of each warm-up is left out, as the chains are still on their way there.
const BURN_IN_PARTS: usize = 5;

/// The tuning of [`Hmc`]. Lengths are in standard deviations of the metric.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct HmcSettings {
    /// The mean length of a path. On a Gaussian, π/2 gives independent draws; a bent valley needs more.
    pub path_length: f64,
    /// The step before any tuning. It is small, because the first metric may be poor.
    pub initial_step: f64,
    /// The largest step. Longer ones suit the bulk of a posterior, but are rejected in its tails.
    pub largest_step: f64,
    /// The most steps in a path of mean length, which bounds the time when the step is tiny.
    pub most_steps: usize,
    /// The acceptance rate that the step is tuned to. It is above the ideal 0.65, to allow for uneven curvature.
    pub target_acceptance: f64,
    /// A path is a divergence, and is abandoned, once −ln p exceeds its starting energy by this much.
    pub divergence_threshold: f64,
}

impl Default for HmcSettings {
    fn default() -> Self {
        Self {
            path_length: FIRST_PATH,
            initial_step: FIRST_STEP,
            largest_step: 0.7,
            most_steps: 128,
            target_acceptance: 0.82,
            divergence_threshold: 200.0,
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
    state: State,
    random: R,
    step: f64,
}

#[derive(Debug, Clone)]
struct State {
    point: Vec<f64>,
    gradient: Vec<f64>,
    log_density: f64,
}

/// How a path ended.
enum Transition {
    /// Its end was accepted with this probability.
    Completed { acceptance: f64 },
    /// The integrator became unstable, and the chain stayed where it was.
    Diverged,
}

impl<R: Rng + Send> Hmc<R> {
    /// One chain from each start, with its own random numbers.
    pub fn new(starts: impl IntoIterator<Item = (Vec<f64>, R)>, metric: Metric, settings: HmcSettings) -> Self {
        let chain = |(point, random): (Vec<f64>, R)| Chain {
            state: State { gradient: vec![0.0; point.len()], point, log_density: 0.0 },
            random,
            step: settings.initial_step,
        };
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
        let points = |(chain, divergences): (Vec<State>, usize)| {
            (chain.into_iter().map(|state| state.point).collect(), divergences)
        };
        self.run(density, (count, thinning), false).into_iter().map(points).collect()
    }

    /// Where the chains are and how they are tuned, for a sampler that has this `seed` to go on from.
    pub fn start(&self, seed: u64) -> Start {
        let points = self.chains.iter().map(|chain| chain.state.point.clone()).collect();
        Start { points, metric: self.metric.clone(), step: self.step(), path_length: self.settings.path_length, seed }
    }

    pub(crate) fn move_to(&mut self, chain: usize, point: &[f64]) {
        self.chains[chain].state.point.copy_from_slice(point);
    }

    pub(crate) fn scale_step(&mut self, factor: f64) {
        self.chains.iter_mut().for_each(|chain| chain.step *= factor);
    }

    /// The geometric mean of the chains' steps.
    pub(crate) fn step(&self) -> f64 {
        (self.chains.iter().map(|chain| chain.step.ln()).sum::<f64>() / self.chains.len() as f64).exp()
    }

    /// Run while each chain tunes its step, and then give them all the same one.
    fn warm_up(&mut self, density: &dyn LogDensity, iterations: usize) -> Vec<State> {
        let (chains, step) = (self.run(density, (iterations, 1), true), self.step());
        self.chains.iter_mut().for_each(|chain| chain.step = step);
        chains.into_iter().flat_map(|(chain, _)| chain.into_iter().skip(iterations / BURN_IN_PARTS)).collect()
    }

    /// Each chain's states, and its number of divergences.
    fn run(
        &mut self,
        density: &dyn LogDensity,
        (count, thinning): (usize, usize),
        tunes_step: bool,
    ) -> Vec<(Vec<State>, usize)> {
        let (metric, settings) = (&self.metric, &self.settings);
        let run = |chain: &mut Chain<R>| {
            let (mut evaluate, mut states, mut divergences) = (density.evaluator(), Vec::new(), 0);
            chain.state.log_density = evaluate(&chain.state.point, &mut chain.state.gradient);
            for iteration in 0..count * thinning {
                let transition = chain.advance(&mut evaluate, metric, settings);
                divergences += usize::from(matches!(transition, Transition::Diverged));
                if tunes_step {
                    chain.tune_step(transition, iteration, settings);
                }
                states.extend(((iteration + 1) % thinning == 0).then(|| chain.state.clone()));
            }
            (states, divergences)
        };
        self.chains.par_iter_mut().map(run).collect()
    }
}

impl<R: Rng> Chain<R> {
    fn advance(&mut self, evaluate: &mut Evaluator, metric: &Metric, settings: &HmcSettings) -> Transition {
        let care = if self.random.random_bool(CAREFUL_SHARE) { CAREFUL_STEP } else { 1.0 };
        let step = care * self.step * self.random.random_range(STEP_JITTER);
        let mean_steps = (settings.path_length / (care * self.step)).min(settings.most_steps as f64);
        let steps = (mean_steps * self.random.random_range(LENGTH_JITTER)).ceil() as usize;
        let mut momentum = metric.draw_momentum(&mut self.random);
        let mut velocity = vec![0.0; momentum.len()];
        let energy = |state: &State, momentum: &[f64], velocity: &mut [f64]| {
            metric.velocity(momentum, velocity);
            0.5 * momentum.iter().zip(&*velocity).map(|(m, v)| m * v).sum::<f64>() - state.log_density
        };
        let initial_energy = energy(&self.state, &momentum, &mut velocity);
        let mut end = self.state.clone();
        for _ in 0..steps {
            add_scaled(&mut momentum, step / 2.0, &end.gradient);
            metric.velocity(&momentum, &mut velocity);
            add_scaled(&mut end.point, step, &velocity);
            end.log_density = evaluate(&end.point, &mut end.gradient);
            if end.log_density.is_nan() || -end.log_density > initial_energy + settings.divergence_threshold {
                return Transition::Diverged;
            }
            add_scaled(&mut momentum, step / 2.0, &end.gradient);
        }
        let energy_lost = initial_energy - energy(&end, &momentum, &mut velocity);
        let acceptance = if energy_lost.is_nan() { 0.0 } else { energy_lost.exp().min(1.0) };
        if self.random.random::<f64>() < acceptance {
            self.state = end;
        }
        Transition::Completed { acceptance }
    }

    fn tune_step(&mut self, transition: Transition, iteration: usize, settings: &HmcSettings) {
        let acceptance = match transition {
            Transition::Completed { acceptance } => acceptance,
            Transition::Diverged => 0.0,
        };
        let gain = GAIN / (iteration as f64 + GAIN_DELAY).powf(GAIN_DECAY);
        self.step = (self.step * (gain * (acceptance - settings.target_acceptance)).exp()).min(settings.largest_step);
    }
}

fn add_scaled(to: &mut [f64], factor: f64, from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Convergence;
    use crate::statistics::Sorted;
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
}
