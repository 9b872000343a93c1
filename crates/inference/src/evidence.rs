//! The evidence Z = ∫ p(x) dx, by annealing both ways between a Gaussian q and the density.
//!
//! ```text
//! p_β ∝ q^(1−β) p^β,      W = Σₜ (βₜ₊₁ − βₜ) ln (p / q)(xₜ)
//! ```
//!
//! Paths from draws of q (Neal 2001) give a W that is too low on average, and paths back from draws of p give one that
//! is too high. Bennett's (1976) acceptance ratio, which is the optimal bridge of Meng & Wong (1996), joins the two into
//! ln Z with an error. Unlike Laplace's approximation, that holds for a density of any shape.

use crate::density::{Evaluator, LogDensity};
use crate::sampler::Start;
use ndarray::{Array1, aview1};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// The number of paths each way.
const PATHS: usize = 48;
/// The numbers of temperatures that are tried in turn, until the error is small enough.
const TEMPERATURES: [usize; 4] = [16, 48, 144, 432];
/// β rises as this power of the time, because draws of q may be far worse than those of p.
const SCHEDULE_POWER: i32 = 3;
/// At each temperature a path takes one Hamiltonian transition of this many steps, each a random share of the start's.
const STEPS: usize = 4;
const STEP_JITTER: std::ops::Range<f64> = 0.5..1.3;
/// The share of the momentum that it keeps, so that it does not wander at random.
const PERSISTENCE: f64 = 0.7;
const BISECTIONS: usize = 60;

/// The integral of a density.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// ln Z.
    pub log: f64,
    /// Its standard deviation.
    pub error: f64,
}

impl Evidence {
    /// That of `density`, from `draws` of it and the `start` of their sampler. It works until the error is under
    /// `tolerance`, within a budget of a quarter of a million gradients.
    ///
    /// # Panics
    /// Without a draw.
    pub fn annealed(density: &dyn LogDensity, draws: &[&[f64]], start: &Start, tolerance: f64) -> Self {
        let sum = draws.iter().fold(Array1::zeros(density.dimension()), |sum, draw| sum + aview1(draw));
        let mean = (sum / draws.len() as f64).to_vec();
        let of_volume = start.metric.log_volume() + density.dimension() as f64 * TAU.ln() / 2.0;
        let mut found = Self { log: f64::NAN, error: f64::INFINITY };
        for temperatures in TEMPERATURES {
            let work = |number: usize| {
                let mut random = start.random(start.points.len() + 2 * PATHS * temperatures + number);
                let from_density =
                    number.checked_sub(PATHS).map(|path| draws[(2 * path + 1) * draws.len() / (2 * PATHS)]);
                let scores = from_density
                    .map_or_else(|| normal(mean.len(), &mut random), |draw| start.metric.scores(&mean, draw));
                let path = Path::new(start.metric.standardize(&mean, density), scores, random);
                path.work(temperatures, from_density.is_none(), start.step)
            };
            let works: Vec<f64> = (0..2 * PATHS).into_par_iter().map(work).collect();
            found = Self::bridged(&works);
            found.log += of_volume;
            if found.error < tolerance {
                break;
            }
        }
        found
    }

    /// From W of the paths from q, and then of as many from p. ln Z is where half of them look as if they came from p.
    fn bridged(works: &[f64]) -> Self {
        let odds = |log: f64| works.iter().map(move |work| (1.0 + (log - work).exp()).recip());
        let finite = || works.iter().copied().filter(|work| work.is_finite());
        let (mut low, mut high) = (finite().fold(f64::INFINITY, f64::min), finite().fold(f64::NEG_INFINITY, f64::max));
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            *(if odds(middle).sum::<f64>() > works.len() as f64 / 2.0 { &mut low } else { &mut high }) = middle;
        }
        // The variance of Shirts et al. (2003).
        let information: f64 = odds(low).map(|share| share * (1.0 - share)).sum();
        Self { log: low, error: (information.recip() - 4.0 / works.len() as f64).max(0.0).sqrt() }
    }
}

fn normal(dimension: usize, random: &mut impl Rng) -> Vec<f64> {
    (0..dimension).map(|_| random.sample(StandardNormal)).collect()
}

/// One path, in the standard scores of q.
struct Path<'a, R> {
    evaluate: Evaluator<'a>,
    random: R,
    state: State,
}

#[derive(Clone)]
struct State {
    scores: Vec<f64>,
    momentum: Vec<f64>,
    /// ln p, and its gradient.
    log_density: f64,
    gradient: Vec<f64>,
}

impl State {
    /// ln (p / q), but for q's normalisation.
    fn log_ratio(&self) -> f64 {
        let ratio = self.log_density + half_square(&self.scores);
        if ratio.is_nan() { f64::NEG_INFINITY } else { ratio }
    }

    fn energy(&self, beta: f64) -> f64 {
        half_square(&self.momentum) + half_square(&self.scores) - beta * self.log_ratio()
    }

    fn kick(&mut self, beta: f64, time: f64) {
        for ((momentum, score), slope) in self.momentum.iter_mut().zip(&self.scores).zip(&self.gradient) {
            *momentum += time * (beta * slope - (1.0 - beta) * score);
        }
    }
}

fn half_square(vector: &[f64]) -> f64 {
    aview1(vector).dot(&aview1(vector)) / 2.0
}

impl<'a, R: Rng> Path<'a, R> {
    fn new(mut evaluate: Evaluator<'a>, scores: Vec<f64>, mut random: R) -> Self {
        let (mut gradient, momentum) = (scores.clone(), normal(scores.len(), &mut random));
        let log_density = evaluate(&scores, &mut gradient);
        Self { evaluate, random, state: State { scores, momentum, log_density, gradient } }
    }

    /// W, on the way from q if the path `rises`, and else on the way back.
    fn work(mut self, temperatures: usize, rises: bool, step: f64) -> f64 {
        let beta = |time: usize| {
            let time = if rises { time } else { temperatures - time };
            (time as f64 / temperatures as f64).powi(SCHEDULE_POWER)
        };
        let mut work = 0.0;
        for time in 1..=temperatures {
            work += (beta(time) - beta(time - 1)).abs() * self.state.log_ratio();
            if time < temperatures {
                self.advance(beta(time), step);
            }
        }
        work
    }

    /// A transition that leaves p_β as it is, and is the same backwards (Horowitz 1991).
    fn advance(&mut self, beta: f64, step: f64) {
        self.refresh();
        let (mut end, step) = (self.state.clone(), step * self.random.random_range(STEP_JITTER));
        for _ in 0..STEPS {
            end.kick(beta, step / 2.0);
            end.scores.iter_mut().zip(&end.momentum).for_each(|(score, momentum)| *score += step * momentum);
            end.log_density = (self.evaluate)(&end.scores, &mut end.gradient);
            end.kick(beta, step / 2.0);
        }
        if self.random.random::<f64>().ln() < self.state.energy(beta) - end.energy(beta) {
            self.state = end;
        } else {
            self.state.momentum.iter_mut().for_each(|momentum| *momentum = -*momentum);
        }
        self.refresh();
    }

    fn refresh(&mut self) {
        let (kept, fresh) = (PERSISTENCE.sqrt(), (1.0 - PERSISTENCE).sqrt());
        for momentum in &mut self.state.momentum {
            *momentum = kept * *momentum + fresh * self.random.sample::<f64, _>(StandardNormal);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Metric;

    /// In each coordinate, the logarithm of an exponential variable. Each integrates to 1, and is far from Gaussian.
    struct Skewed(usize);

    impl LogDensity for Skewed {
        fn dimension(&self) -> usize {
            self.0
        }

        fn evaluator(&self) -> Evaluator<'_> {
            Box::new(|x, gradient| {
                gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = 1.0 - x.exp());
                7.0 + x.iter().map(|x| x - x.exp()).sum::<f64>()
            })
        }
    }

    #[test]
    fn the_closed_form_is_found_within_its_error_in_few_dimensions_and_in_many() {
        for dimension in [2, 100] {
            let mut start = Start::new(Vec::new(), Metric::identity(dimension), 0);
            let mut random = start.random(0);
            let draw = |_| (0..dimension).map(|_| random.sample::<f64, _>(rand_distr::Exp1).ln()).collect();
            let draws: Vec<Vec<f64>> = (0..400).map(draw).collect();
            start.step = 0.3;
            let found = Evidence::annealed(
                &Skewed(dimension),
                &draws.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                &start,
                0.15,
            );
            // Laplace's approximation is 0.08 too low for each coordinate.
            assert!(found.error < 0.15 && (found.log - 7.0).abs() < 3.0 * found.error, "{found:?} in {dimension}");
        }
    }
}
