//! Percentiles and robust spreads.

use ndarray::ArrayView2;
use rayon::prelude::*;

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
    fn the_tabulated_one_in_a_thousand_chi_squared_is_three_sigma() {
        assert!((excess_sigma(59.703, 30.0) - 3.09).abs() < 0.02);
    }
}
