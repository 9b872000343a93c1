//! Whether chains have drawn enough, by the split R̂ and the effective sample size of their ranks.
//!
//! ```text
//! R̂² = (1 − 1/n) (W + B) / W,      ESS = N / (2 Σₜ ρₜ − 1)
//! ```
//!
//! Each chain is split into halves of n draws, with N in all. W is the variance within the halves and B that between
//! their means (Gelman & Rubin 1992). The autocorrelations ρₜ are summed from lag 0 by Geyer's (1992) rule.

/// Chains that never moved have an infinite R̂, which JSON cannot hold.
const LARGEST_R_HAT: f64 = 100.0;

/// How well chains have mixed.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Convergence {
    /// The split R̂, which falls to 1 as the chains come to agree.
    pub r_hat: f64,
    /// The number of independent draws that would be as precise.
    pub effective_draws: f64,
}

impl Convergence {
    /// From the values of one quantity in chains of equal length. A constant has converged.
    ///
    /// # Panics
    /// Without a chain of at least two draws.
    pub fn of(chains: &[Vec<f64>]) -> Self {
        let mut sorted = chains.concat();
        sorted.sort_unstable_by(f64::total_cmp);
        let (total, length) = (sorted.len() as f64, chains[0].len() / 2);
        if sorted.first() == sorted.last() {
            return Self { r_hat: 1.0, effective_draws: total };
        }
        let rank = |value: &f64| sorted.partition_point(|other| other < value) as f64;
        let halves: Vec<Vec<f64>> = chains
            .iter()
            .flat_map(|chain| chain.chunks_exact(length))
            .map(|half| half.iter().map(rank).collect())
            .collect();
        let count = halves.len() as f64;
        let means: Vec<f64> = halves.iter().map(|half| half.iter().sum::<f64>() / length as f64).collect();
        let grand = means.iter().sum::<f64>() / count;
        let between = means.iter().map(|mean| (mean - grand).powi(2)).sum::<f64>() / (count - 1.0);
        let lagged = |lag: usize| {
            let sum = |(half, mean): (&Vec<f64>, &f64)| {
                half.iter().zip(&half[lag..]).map(|(a, b)| (a - mean) * (b - mean)).sum::<f64>()
            };
            halves.iter().zip(&means).map(sum).sum::<f64>() / (count * length as f64)
        };
        let within = lagged(0);
        let correlation = |lag: usize| 1.0 - (within - lagged(lag)) / (within + between);
        // Geyer's rule: sum pairs of lags while they are positive.
        let pairs = (0..length / 2).map(|pair| correlation(2 * pair) + correlation(2 * pair + 1));
        let time = 2.0 * pairs.take_while(|pair| *pair > 0.0).sum::<f64>() - 1.0;
        let r_hat = ((within + between) / within * (length as f64 - 1.0) / length as f64).sqrt();
        Self { r_hat: r_hat.min(LARGEST_R_HAT), effective_draws: total / time.max(1.0) }
    }

    /// The larger R̂ and the smaller effective size of the two.
    pub fn worse(self, other: Self) -> Self {
        Self { r_hat: self.r_hat.max(other.r_hat), effective_draws: self.effective_draws.min(other.effective_draws) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    fn autoregressive(memory: f64, chain: u64, shift: f64) -> Vec<f64> {
        let (mut random, mut value) = (rand_chacha::ChaCha8Rng::seed_from_u64(chain), 0.0);
        let next = |_| {
            value = memory * value + random.sample::<f64, _>(rand_distr::StandardNormal);
            value + shift
        };
        (0..4000).map(next).collect()
    }

    #[test]
    fn memory_lowers_the_effective_size_by_its_closed_form_and_a_stray_chain_is_caught() {
        let mixed = Convergence::of(&[0, 1, 2, 3].map(|chain| autoregressive(0.8, chain, 0.0)));
        assert!(mixed.r_hat < 1.01 && (mixed.effective_draws / (16000.0 * 0.2 / 1.8) - 1.0).abs() < 0.2);
        assert!(Convergence::of(&[autoregressive(0.0, 0, 0.0), autoregressive(0.0, 1, 2.0)]).r_hat > 1.2);
    }
}
