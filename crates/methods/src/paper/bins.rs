//! Runs of neighbouring cells, and sums over them.

use ndarray::{Array1, Array2, ArrayView1};
use std::ops::Range;

/// The sum of `values` over each of `bins`.
pub(super) fn bin_sums(values: ArrayView1<f64>, bins: &[Range<usize>]) -> Array1<f64> {
    bins.iter().map(|bin| bin.clone().map(|cell| values[cell]).sum()).collect()
}

/// `cells` split as evenly as may be into `count` bins, or one for each cell if that is fewer.
pub(super) fn even_bins(cells: usize, count: usize) -> Vec<Range<usize>> {
    let count = count.min(cells);
    (0..count).map(|bin| bin * cells / count..(bin + 1) * cells / count).collect()
}

/// The standard deviation of the sum over each of `bins`, among the rows of `noises`.
pub(super) fn bin_sigmas(noises: &Array2<f64>, bins: &[Range<usize>]) -> Array1<f64> {
    let squares = noises.outer_iter().fold(Array1::zeros(bins.len()), |sum, noise| sum + bin_sums(noise, bins).pow2());
    (squares / noises.nrows() as f64).sqrt()
}
