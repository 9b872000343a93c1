//! Draws of one density, turned into those of a similar one by importance resampling.
//!
//! ```text
//! w = p(x) / q(x),      efficiency = (Σ w)² / (n Σ w²)
//! ```

use crate::statistics::log_sum_exp;

/// The weights of a chain's draws.
#[derive(Debug, Clone)]
pub struct Weights {
    /// They add up to 1.
    shares: Vec<f64>,
    log_mean: f64,
}

impl Weights {
    /// From their logarithms. A NaN is no weight, and if none has any then all are equal.
    pub fn new(logs: impl IntoIterator<Item = f64>) -> Self {
        let logs: Vec<f64> = logs.into_iter().map(|log| if log.is_nan() { f64::NEG_INFINITY } else { log }).collect();
        let (total, count) = (log_sum_exp(logs.iter().copied()), logs.len() as f64);
        let share = |log: &f64| if total.is_finite() { (log - total).exp() } else { count.recip() };
        Self { shares: logs.iter().map(share).collect(), log_mean: total - count.ln() }
    }

    /// The logarithm of the mean weight, which is that of the ratio of the two densities' integrals.
    pub fn log_mean(&self) -> f64 {
        self.log_mean
    }

    /// The share of the draws' worth that is left, from 0 to 1 (Kong 1992).
    pub fn efficiency(&self) -> f64 {
        (self.shares.len() as f64 * self.shares.iter().map(|share| share * share).sum::<f64>()).recip()
    }

    /// The indices of as many draws of equal weight, by systematic resampling (Kitagawa 1996).
    ///
    /// They stay in order, so a draw that is taken twice shows as autocorrelation and lowers the effective size.
    pub fn resampled(&self) -> Vec<usize> {
        let (count, mut index, mut below) = (self.shares.len(), 0, 0.0);
        let pick = |draw: usize| {
            while index + 1 < count && below + self.shares[index] < (draw as f64 + 0.5) / count as f64 {
                below += self.shares[index];
                index += 1;
            }
            index
        };
        (0..count).map(pick).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::normal_quantile;

    #[test]
    fn a_gaussian_is_shifted_with_the_efficiency_and_the_integral_of_the_closed_form() {
        let draws: Vec<f64> = (0..4000).map(|draw| normal_quantile((f64::from(draw) + 0.5) / 4000.0)).collect();
        let weights = Weights::new(draws.iter().map(|x| 0.6 * x));
        let mean = weights.resampled().into_iter().map(|index| draws[index]).sum::<f64>() / 4000.0;
        assert!((mean - 0.6).abs() < 0.01 && (weights.log_mean() - 0.18).abs() < 0.01);
        assert!((weights.efficiency() - (-0.36_f64).exp()).abs() < 0.01);
        assert_eq!(Weights::new([f64::NAN, 2.0, 2.0, f64::NAN]).resampled(), [1, 1, 2, 2]);
    }
}
