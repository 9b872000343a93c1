//! Hamiltonian Monte Carlo in several chains that share one metric.

mod convergence;
mod metric;

pub(crate) use convergence::Convergence;
pub(crate) use metric::Metric;

use rand::RngExt;
use ravedisk_geometry::RandomStream;
use rayon::prelude::*;

const MOST_STEPS: usize = 96;
const TARGET_ACCEPTANCE: f64 = 0.8;

/// A distribution to draw from.
pub(crate) trait Target: Sync {
    /// A function that returns minus the log density at a point, and writes its gradient.
    fn evaluator(&self) -> impl FnMut(&[f64], &mut [f64]) -> f64;
}

#[derive(Debug, Clone)]
pub(crate) struct Draw {
    pub(crate) point: Vec<f64>,
    gradient: Vec<f64>,
    cost: f64,
}

struct Chain {
    state: Draw,
    random: RandomStream,
    step: f64,
    /// The length of a path, in standard deviations of the posterior.
    path_length: f64,
}

pub(crate) struct Sampler {
    chains: Vec<Chain>,
    metric: Metric,
}

impl Sampler {
    /// One chain from each start, with its own random numbers.
    pub(crate) fn new(
        starts: impl IntoIterator<Item = (Vec<f64>, RandomStream)>,
        metric: Metric,
        path_length: f64,
    ) -> Self {
        let chain = |(point, random): (Vec<f64>, _)| Chain {
            state: Draw { gradient: vec![0.0; point.len()], point, cost: 0.0 },
            random,
            step: 0.15,
            path_length,
        };
        Self { chains: starts.into_iter().map(chain).collect(), metric }
    }

    /// Run while tuning the step, then fit the metric to the draws if `reshape`. These draws are not the posterior's.
    pub(crate) fn warm_up(&mut self, target: &impl Target, iterations: usize, reshape: bool) -> Vec<Draw> {
        let chains = self.run(target, iterations, true);
        let draws: Vec<Draw> = chains.into_iter().flat_map(|chain| chain.into_iter().skip(iterations / 5)).collect();
        if reshape {
            self.metric = self.metric.fitted_to(&draws);
        }
        let mean = self.chains.iter().map(|chain| chain.step.ln()).sum::<f64>() / self.chains.len() as f64;
        self.chains.iter_mut().for_each(|chain| chain.step = mean.exp());
        draws
    }

    /// The next draws of each chain.
    pub(crate) fn sample(&mut self, target: &impl Target, iterations: usize) -> Vec<Vec<Draw>> {
        self.run(target, iterations, false)
    }

    fn run(&mut self, target: &impl Target, iterations: usize, tune: bool) -> Vec<Vec<Draw>> {
        let metric = &self.metric;
        let run = |chain: &mut Chain| {
            let mut evaluate = target.evaluator();
            chain.state.cost = evaluate(&chain.state.point, &mut chain.state.gradient);
            let iterate = |iteration: usize| {
                let acceptance = chain.advance(&mut evaluate, metric);
                if tune {
                    let gain = 1.5 / (iteration as f64 + 2.0).powf(0.6);
                    chain.step = (chain.step * (gain * (acceptance - TARGET_ACCEPTANCE)).exp()).min(0.7);
                }
                chain.state.clone()
            };
            (0..iterations).map(iterate).collect()
        };
        self.chains.par_iter_mut().map(run).collect()
    }
}

impl Chain {
    /// Follow one path, and return the chance with which its end was accepted.
    fn advance(&mut self, evaluate: &mut impl FnMut(&[f64], &mut [f64]) -> f64, metric: &Metric) -> f64 {
        // Varied steps get through narrow places, and varied lengths do not resonate.
        let step = self.step * self.random.random_range(0.6..1.3);
        let steps = ((self.path_length / self.step).min(MOST_STEPS as f64) * self.random.random_range(0.5..1.5)).ceil();
        let mut momentum = metric.draw_momentum(&mut self.random);
        let mut velocity = vec![0.0; momentum.len()];
        let mut energy = |cost: f64, momentum: &[f64]| {
            metric.velocity(momentum, &mut velocity);
            cost + 0.5 * momentum.iter().zip(&velocity).map(|(p, v)| p * v).sum::<f64>()
        };
        let before = energy(self.state.cost, &momentum);
        let (mut end, mut drift) = (self.state.clone(), vec![0.0; momentum.len()]);
        let add = |to: &mut [f64], factor: f64, from: &[f64]| {
            to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from)
        };
        for _ in 0..steps as usize {
            add(&mut momentum, -step / 2.0, &end.gradient);
            metric.velocity(&momentum, &mut drift);
            add(&mut end.point, step, &drift);
            end.cost = evaluate(&end.point, &mut end.gradient);
            if end.cost.is_nan() || end.cost > before + 200.0 {
                return 0.0;
            }
            add(&mut momentum, -step / 2.0, &end.gradient);
        }
        let change = before - energy(end.cost, &momentum);
        let acceptance = if change.is_nan() { 0.0 } else { change.exp().min(1.0) };
        if self.random.random::<f64>() < acceptance {
            self.state = end;
        }
        acceptance
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Sorted;
    use ndarray::Array2;
    use ravedisk_geometry::random_stream;

    /// The logarithm of an exponential variable, and a Gaussian tied tightly to it.
    struct Skewed;

    impl Target for Skewed {
        fn evaluator(&self) -> impl FnMut(&[f64], &mut [f64]) -> f64 {
            |x, gradient| {
                let pull = (x[1] - 3.0 * x[0]) / 0.1;
                gradient.copy_from_slice(&[x[0].exp() - 1.0 - 30.0 * pull, 10.0 * pull]);
                x[0].exp() - x[0] + pull * pull / 2.0
            }
        }
    }

    #[test]
    fn a_skewed_narrow_ridge_is_drawn_with_its_exact_percentiles() {
        let starts = (0..4).map(|chain| (vec![0.0, 0.0], random_stream(0, "chain", chain)));
        let mut sampler = Sampler::new(starts, Metric::from_curvature(&Array2::eye(2)), 2.0);
        for reshape in [true, true, false] {
            sampler.warm_up(&Skewed, 60, reshape);
        }
        let chains = sampler.sample(&Skewed, 3000);
        let values: Vec<Vec<f64>> =
            chains.iter().map(|chain| chain.iter().map(|draw| draw.point[0]).collect()).collect();
        assert!(Convergence::of(&values).r_hat < 1.01);
        let sorted = Sorted::new(values.concat());
        for share in [0.16_f64, 0.5, 0.84] {
            assert!((sorted.quantile(share) - (-(1.0 - share).ln()).ln()).abs() < 0.1);
        }
    }
}
