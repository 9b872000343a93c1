//! Whether chains have drawn enough, by the rank-normalised split R̂ and the bulk and tail effective sample sizes of
//! Vehtari et al. (2021).
//!
//! ```text
//! R̂² = 1 − 1/n + B / W,      ESS = N / (2 Σₜ ρₜ − 1)
//! ```
//!
//! Each chain is split into halves of n draws, with N in all, and each draw is replaced by the normal score of its rank.
//! W is the variance within the halves and B that between their means. R̂ is the worse of that of the draws and that of
//! their distances from the median. The autocorrelations ρₜ are summed from lag 0 by Geyer's (1992) rule.

use crate::statistics::{interpolate, normal_quantile};
use ndarray::{ArrayView2, aview1};
use rayon::prelude::*;

/// Chains that never moved have an infinite R̂, which JSON cannot hold.
const LARGEST_R_HAT: f64 = 100.0;
/// The tail effective size is that of these two quantiles.
const TAILS: [f64; 2] = [0.05, 0.95];
/// Blom's offset, with which the scores of ranks are nearly those of a Gaussian sample.
const RANK_OFFSET: f64 = 0.375;
/// Half a chain needs this many draws to have a variance.
const SHORTEST_HALF: usize = 2;

/// How well chains have mixed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Convergence {
    /// The split R̂, which falls to 1 as the chains come to agree.
    pub r_hat: f64,
    /// The number of independent draws that would place the middle of the distribution as well.
    pub bulk_draws: f64,
    /// The same for its 5th and 95th percentiles.
    pub tail_draws: f64,
}

impl Convergence {
    /// From the values of one quantity in chains of equal length. A constant has converged.
    pub fn of(chains: &[Vec<f64>]) -> Self {
        Self::worst(aview1(&chains.concat()).insert_axis(ndarray::Axis(1)), chains.len())
    }

    /// The worst of each measure over the columns of `draws`, whose rows are so many `chains`, one after another.
    pub fn worst(draws: ArrayView2<f64>, chains: usize) -> Self {
        let length = draws.nrows() / chains.max(1);
        if length / 2 < SHORTEST_HALF {
            return Self { r_hat: LARGEST_R_HAT, bulk_draws: 0.0, tail_draws: 0.0 };
        }
        let halves = Halves::new(chains.max(1), length);
        let each = (0..draws.ncols()).into_par_iter().filter_map(|column| halves.judge(&draws.column(column).to_vec()));
        let total = draws.nrows() as f64;
        each.reduce_with(Self::worse).unwrap_or(Self { r_hat: 1.0, bulk_draws: total, tail_draws: total })
    }

    /// The lesser of the bulk and the tail effective sizes.
    pub fn effective_draws(self) -> f64 {
        self.bulk_draws.min(self.tail_draws)
    }

    /// The larger R̂ and the smaller effective sizes of the two.
    pub fn worse(self, other: Self) -> Self {
        Self {
            r_hat: self.r_hat.max(other.r_hat),
            bulk_draws: self.bulk_draws.min(other.bulk_draws),
            tail_draws: self.tail_draws.min(other.tail_draws),
        }
    }
}

/// How chains of one length are split and ranked.
struct Halves {
    chain_length: usize,
    length: usize,
    /// The normal score of each rank, and of each half rank, which ties may share.
    scores: Vec<f64>,
}

impl Halves {
    fn new(chains: usize, chain_length: usize) -> Self {
        let (length, total) = (chain_length / 2, 2 * chains * (chain_length / 2));
        let share = |twice: usize| (twice as f64 / 2.0 + 1.0 - RANK_OFFSET) / (total as f64 + 1.0 - 2.0 * RANK_OFFSET);
        Self { chain_length, length, scores: (0..2 * total - 1).map(|twice| normal_quantile(share(twice))).collect() }
    }

    /// `None` for a constant.
    fn judge(&self, draws: &[f64]) -> Option<Convergence> {
        let chains = draws.chunks_exact(self.chain_length);
        let split: Vec<f64> = chains
            .flat_map(|chain| [&chain[..self.length], &chain[chain.len() - self.length..]])
            .flatten()
            .copied()
            .collect();
        let (sorted, scores) = self.ranked(&split);
        if sorted[0].total_cmp(&sorted[sorted.len() - 1]).is_eq() {
            return None;
        }
        let quantile = |share: f64| interpolate(&sorted, share * (sorted.len() - 1) as f64);
        let distances: Vec<f64> = split.iter().map(|value| (value - quantile(0.5)).abs()).collect();
        let (bulk, folded) = (Spread::new(scores, self.length), Spread::new(self.ranked(&distances).1, self.length));
        let of_tail = |share: f64| {
            let edge = quantile(share);
            Spread::new(split.iter().map(|value| f64::from(*value <= edge)).collect(), self.length).effective_size()
        };
        Some(Convergence {
            r_hat: bulk.r_hat().max(folded.r_hat()).min(LARGEST_R_HAT),
            bulk_draws: bulk.effective_size(),
            tail_draws: of_tail(TAILS[0]).min(of_tail(TAILS[1])),
        })
    }

    /// The `values` in rising order, and the score of each in its own place.
    fn ranked(&self, values: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut order: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut scores, mut first) = (vec![0.0; values.len()], 0);
        for tied in order.chunk_by(|a, b| a.0.total_cmp(&b.0).is_eq()) {
            tied.iter().for_each(|&(_, place)| scores[place] = self.scores[2 * first + tied.len() - 1]);
            first += tied.len();
        }
        (order.into_iter().map(|(value, _)| value).collect(), scores)
    }
}

/// Half chains about their own means.
struct Spread {
    departures: Vec<f64>,
    length: usize,
    /// B and W.
    between: f64,
    within: f64,
}

impl Spread {
    fn new(mut values: Vec<f64>, length: usize) -> Self {
        let center = |half: &mut [f64]| {
            let mean = half.iter().sum::<f64>() / length as f64;
            half.iter_mut().for_each(|value| *value -= mean);
            mean
        };
        let means: Vec<f64> = values.chunks_exact_mut(length).map(center).collect();
        let within = aview1(&values).dot(&aview1(&values)) / (values.len() - means.len()) as f64;
        Self { departures: values, length, between: aview1(&means).var(1.0), within }
    }

    /// NaN for a constant.
    fn r_hat(&self) -> f64 {
        (1.0 - (self.length as f64).recip() + self.between / self.within).sqrt()
    }

    fn correlation(&self, lag: usize) -> f64 {
        let product = |half: &[f64]| aview1(&half[..self.length - lag]).dot(&aview1(&half[lag..]));
        let covariance =
            self.departures.chunks_exact(self.length).map(product).sum::<f64>() / self.departures.len() as f64;
        let variance = self.within * (1.0 - (self.length as f64).recip()) + self.between;
        if lag == 0 { 1.0 } else { 1.0 - (self.within - covariance) / variance }
    }

    fn effective_size(&self) -> f64 {
        let total = self.departures.len() as f64;
        if self.within + self.between == 0.0 {
            return total;
        }
        // Geyer's rule: sum pairs of lags while they are positive, and let no pair exceed the one before.
        let (mut time, mut ceiling) = (-1.0, f64::INFINITY);
        for lag in (0..).step_by(2) {
            let even = self.correlation(lag);
            let pair = even + self.correlation(lag + 1);
            if pair <= 0.0 || lag + 4 >= self.length {
                time += even.max(0.0);
                break;
            }
            ceiling = ceiling.min(pair);
            time += 2.0 * ceiling;
        }
        // Draws that alternate can beat independent ones, but such a gain is measured poorly.
        total / time.max(total.log10().recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    fn autoregressive(memory: f64, chain: u64, (shift, scale): (f64, f64)) -> Vec<f64> {
        let (mut random, mut value) = (rand_chacha::ChaCha8Rng::seed_from_u64(chain), 0.0);
        let next = |_| {
            value = memory * value + random.sample::<f64, _>(rand_distr::StandardNormal);
            scale * value + shift
        };
        (0..4000).map(next).collect()
    }

    #[test]
    fn memory_lowers_the_effective_size_by_its_closed_form() {
        let mixed = Convergence::of(&[0, 1, 2, 3].map(|chain| autoregressive(0.8, chain, (0.0, 1.0))));
        assert!(mixed.r_hat < 1.01 && (mixed.bulk_draws / (16000.0 * 0.2 / 1.8) - 1.0).abs() < 0.2);
    }

    #[test]
    fn a_chain_that_lies_elsewhere_or_is_wider_or_never_moves_is_caught() {
        for stray in [(2.0, 1.0), (0.0, 4.0), (0.0, 0.0)] {
            let chains = [autoregressive(0.0, 0, (0.0, 1.0)), autoregressive(0.0, 1, stray)];
            assert!(Convergence::of(&chains).r_hat > 1.15, "{stray:?}");
        }
        assert_eq!(Convergence::of(&[vec![3.0; 10], vec![3.0; 10]]).r_hat, 1.0);
        assert_eq!(Convergence::of(&[]).effective_draws(), 0.0);
    }
}
