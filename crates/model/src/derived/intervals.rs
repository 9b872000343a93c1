//! Medians and central intervals of draws.

use ndarray::ArrayView2;
use ravedisk_fit::{Band, Estimate};
use ravedisk_inference::statistics::Sorted;

/// The share of the draws that an [`Estimate`] spans.
pub const ONE_SIGMA: f64 = 0.68;
/// The level of a one-sided limit, and of the wider band.
pub const LIMIT_LEVEL: f64 = 0.95;

/// The median with the 16th and 84th percentiles, if they are finite.
pub fn estimate(draws: &Sorted) -> Option<Estimate> {
    let [lo, value, hi] = [0.16, 0.5, 0.84].map(|share| draws.quantile(share));
    (hi - lo).is_finite().then_some(Estimate { value, lo, hi })
}

/// The median and the central interval that holds `share` of each column of `draws`.
pub fn band(draws: ArrayView2<f64>, share: f64) -> Band {
    let columns = Sorted::columns(draws);
    let at = |share: f64| columns.iter().map(|column| column.quantile(share)).collect();
    let mut band = Band::default();
    (band.value, band.lo, band.hi) = (at(0.5), at(0.5 - share / 2.0), at(0.5 + share / 2.0));
    band
}
