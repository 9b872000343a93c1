//! The factor that makes a set's weights 1/σ², from what a model leaves of it.
//!
//! It is measured on averages over cells of the uv plane, which are what is fitted. Noise that neighbouring channels
//! share is thus counted once. If the weights are right, W |r|² / 2 of a cell is exponential with a mean of 1.
//!
//! What neighbouring cells share is not noise, but light that the model misses. It is left out, so that a misfit shows.

use super::binning::{Binning, Cell};
use super::rows::Rows;
use ravedisk_geometry::Complex64;
use ravedisk_inference::statistics::quantile;
use std::f64::consts::LN_2;

/// A cell with more than this many times the mean holds signal. Noise reaches that once in 400 times.
const CLIP: f64 = 6.0;
const ROUNDS: usize = 3;
/// A fit takes up about this many cells' worth of noise.
const FITTED_CELLS: f64 = 10.0;
/// With fewer cells than this, the rows themselves give the better measure.
const FEWEST_CELLS: usize = 100;
/// Cells this close see nearly the same light from the disk. Their correlation counts beyond so many standard deviations.
const NEIGHBOUR_CYCLES: f64 = 0.4;
const SHARED_SIGMA: f64 = 2.0;
/// Data with no noise are given this share of their rms.
const LEAST_NOISE: f64 = 1e-4;

/// The weight scale of a `set` whose `values` leave these `residuals`. It has this `share` of all the weight.
pub(super) fn weight_scale(
    set: &Rows,
    (values, residuals): (&[Complex64], &[Complex64]),
    binning: Binning,
    share: f64,
) -> f64 {
    let of_rows = |values: &[Complex64]| -> Vec<f64> {
        values.iter().zip(&set.weights).map(|(value, weight)| weight * value.norm_sqr() / 2.0).collect()
    };
    let cells = binning.plain_cells(set, residuals);
    let powers = match cells.len() < FEWEST_CELLS {
        true => of_rows(residuals),
        false => cells.iter().map(|cell| cell.weight / set.weight_scale * cell.value.norm_sqr() / 2.0).collect(),
    };
    let count = powers.len() as f64;
    let least = LEAST_NOISE.powi(2) * of_rows(values).iter().sum::<f64>() / values.len() as f64;
    let mean = exponential_mean(&powers);
    let noise = mean * (1.0 - shared_power(&cells, CLIP * mean * set.weight_scale));
    (1.0 - (FITTED_CELLS * share / count).min(0.5)) / noise.max(least)
}

/// The share of their power that neighbouring `cells` plainly have in common, among those with under `most` of it.
fn shared_power(cells: &[Cell], most: f64) -> f64 {
    let whitened = |cell: &Cell| cell.value * (cell.weight / 2.0).sqrt();
    let pairs = cells.windows(2).filter(|pair| pair[0].distance(&pair[1]) < NEIGHBOUR_CYCLES);
    let (mut shared, mut whole, mut count) = (0.0, f64::MIN_POSITIVE, 0.0_f64);
    for [a, b] in pairs.map(|pair| [whitened(&pair[0]), whitened(&pair[1])]) {
        if a.norm_sqr().max(b.norm_sqr()) < most {
            (shared, whole, count) =
                (shared + (a * b.conj()).re, whole + (a.norm_sqr() + b.norm_sqr()) / 2.0, count + 1.0);
        }
    }
    (shared / whole - SHARED_SIGMA / (2.0 * count).sqrt()).max(0.0)
}

/// The mean of an exponential distribution, from `draws` of it among which some are far too large.
fn exponential_mean(draws: &[f64]) -> f64 {
    let kept_mean = 1.0 - CLIP / CLIP.exp_m1();
    (0..ROUNDS).fold(quantile(draws.iter().copied(), 0.5) / LN_2, |mean, _| {
        let kept = || draws.iter().filter(|&&draw| draw <= CLIP * mean);
        kept().sum::<f64>() / kept().count().max(1) as f64 / kept_mean
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_of_an_exponential_is_found_beside_outliers() {
        let draws = (0..2000).map(|index| -3.0 * ((f64::from(index) + 0.5) / 2000.0).ln());
        let mean = exponential_mean(&draws.chain([1e4; 200]).collect::<Vec<_>>());
        assert!((mean - 3.0).abs() < 0.01, "{mean}");
    }
}
