//! Percentiles and robust spreads.

use ndarray::ArrayView2;
use rayon::prelude::*;
use std::f64::consts::{SQRT_2, TAU};

/// A sample in rising order, without its NaNs. Every statistic of an empty one is NaN.
#[derive(Debug, Clone)]
pub struct Sorted(Vec<f64>);

impl Sorted {
    /// Sort `values`.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
        values.sort_unstable_by(f64::total_cmp);
        Self(values)
    }

    /// The value that `share` of the sample lies below, by linear interpolation.
    pub fn quantile(&self, share: f64) -> f64 {
        interpolate(&self.0, share * (self.0.len() as f64 - 1.0))
    }

    /// Sort each column of `draws`.
    pub fn columns(draws: ArrayView2<f64>) -> Vec<Self> {
        (0..draws.ncols()).into_par_iter().map(|column| Self::new(draws.column(column).iter().copied())).collect()
    }
}

/// `values` at a fractional index, held level beyond the ends.
pub fn interpolate(values: &[f64], position: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    let position = position.clamp(0.0, last as f64);
    let below = position as usize;
    values[below] + (values[(below + 1).min(last)] - values[below]) * (position - below as f64)
}

/// The value that `share` of the numbers lie below, or NaN if there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    *values.select_nth_unstable_by((share.clamp(0.0, 1.0) * last as f64).round() as usize, f64::total_cmp).1
}

/// The standard deviation about zero of Gaussian numbers among outliers.
pub fn robust_rms(values: impl IntoIterator<Item = f64>) -> f64 {
    const MEDIAN_MAGNITUDE: f64 = 0.674_49;
    quantile(values.into_iter().map(f64::abs), 0.5) / MEDIAN_MAGNITUDE
}

/// The share of a standard Gaussian that lies below `score`.
pub fn normal_share(score: f64) -> f64 {
    libm::erfc(-score / SQRT_2) / 2.0
}

/// The standard score that `share` of a Gaussian lies below, by Newton's method on the logarithm of the tail.
pub fn normal_quantile(share: f64) -> f64 {
    const STEPS: usize = 6;
    let tail = share.min(1.0 - share).max(f64::MIN_POSITIVE);
    let step = |score: f64, _| {
        let below = normal_share(score);
        score - (below / tail).ln() * below * TAU.sqrt() * (score * score / 2.0).exp()
    };
    (0..STEPS).fold(-(-2.0 * (2.0 * tail).ln()).sqrt(), step).copysign(share - 0.5)
}

/// ln Σ exp x, without overflow.
pub fn log_sum_exp(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let most = logs.clone().fold(f64::NEG_INFINITY, f64::max);
    if most.is_finite() { most + logs.map(|log| (log - most).exp()).sum::<f64>().ln() } else { most }
}

/// The index of the largest number.
pub fn arg_max(values: impl IntoIterator<Item = f64>) -> usize {
    let numbers = values.into_iter().enumerate().filter(|(_, value)| !value.is_nan());
    numbers.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// How many standard deviations a χ² lies above its expectation, by the cube-root rule of Wilson and Hilferty (1931).
pub fn excess_sigma(chi_squared: f64, degrees: f64) -> f64 {
    let variance = 2.0 / (9.0 * degrees);
    ((chi_squared / degrees).cbrt() - 1.0 + variance) / variance.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_of_an_even_spread_are_its_own_values() {
        let sorted = Sorted::new((0..=100).rev().map(f64::from).chain([f64::NAN]));
        assert_eq!([0.16, 0.5, 0.84].map(|share| sorted.quantile(share)), [16.0, 50.0, 84.0]);
        assert!(Sorted::new([f64::NAN]).quantile(0.5).is_nan());
    }

    #[test]
    fn the_gaussians_quantiles_are_the_tabulated_ones() {
        for (share, score) in [(0.5, 0.0), (0.975, 1.959_963_985), (1e-6, -4.753_424_309), (0.4, -0.253_347_103)] {
            assert!((normal_quantile(share) - score).abs() < 1e-8, "{share}");
        }
    }

    #[test]
    fn the_tabulated_one_in_a_thousand_chi_squared_is_three_sigma() {
        assert!((excess_sigma(59.703, 30.0) - 3.09).abs() < 0.02);
    }
}
