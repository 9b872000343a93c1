//! The height fit for one set of boundaries.

use super::binning::Cumulative;
use super::bins::bin_sums;
use super::job::Job;
use super::rapid::{HEIGHTS, Ladder, at_level};
use super::system::solve_checked;
use ndarray::{Array1, Array2};
use ravedisk_solvers::SolverError;
use std::ops::Range;

/// The paper's calibration function: the level at which `fluxes`, which fall with height, reach `target`.
///
/// In the hole of a tilted ring they first rise. The falling part is used then.
pub(super) fn level_with(fluxes: &[f64], target: f64) -> f64 {
    match fluxes.iter().rposition(|&flux| flux >= target) {
        None => 0.0,
        Some(level) if level + 1 == HEIGHTS => level as f64,
        Some(level) => level as f64 + (fluxes[level] - target) / (fluxes[level] - fluxes[level + 1]),
    }
}

/// The iteration that finds the heights of one set of annuli.
pub(super) struct Iteration<'a> {
    pub(super) job: &'a Job<'a>,
    /// The full and the midplane fluxes of the radial profile's bright cells.
    pub(super) sums: [Cumulative; 2],
    /// The level to start from.
    pub(super) start: f64,
    pub(super) ladder: Ladder,
}

impl Iteration<'_> {
    const ROUNDS: usize = 100;
    const SWEEPS_PER_ROUND: usize = 4;
    /// The change of level in one sweep with q = 1 at which the heights have converged.
    const SETTLED: f64 = 0.003;

    /// The height of each cell, from the full and midplane fluxes in `data`. An annulus with no flux has none.
    pub(super) fn run(&self, annuli: &[Range<usize>], data: &[Array1<f64>; 2]) -> Result<Array1<f64>, SolverError> {
        let (count, q) = (annuli.len(), self.job.settings.q);
        let [full, midplane] = data.each_ref().map(|curve| bin_sums(curve.view(), annuli));
        let blocks = self.sums.each_ref().map(|sums| sums.blocks(annuli));
        let curve =
            |strip: usize, bin: usize, annulus: usize| &blocks[strip][(bin * count + annulus) * HEIGHTS..][..HEIGHTS];
        let flux = |strip, bin, annulus, level| at_level(level, |level| curve(strip, bin, annulus)[level]);
        let (mut levels, mut scales) = (vec![self.start; count], Array1::zeros(count));
        for _ in 0..Self::ROUNDS {
            // The full strip is finite, so the brightnesses depend a little on the heights.
            let matrix = Array2::from_shape_fn((count, count), |(bin, annulus)| flux(0, bin, annulus, levels[annulus]));
            scales = solve_checked(&*self.job.settings.solver, matrix.view(), full.view())?;
            let mut largest_change = 0.0_f64;
            let inwards = (0..count).rev().filter(|&k| scales[k] > 0.0);
            for k in std::iter::repeat_n(inwards, Self::SWEEPS_PER_ROUND).flatten() {
                let model: f64 = (0..count).map(|other| scales[other] * flux(1, k, other, levels[other])).sum();
                let target = flux(1, k, k, levels[k]) + q * (midplane[k] - model) / scales[k];
                let level = level_with(curve(1, k, k), target);
                largest_change = largest_change.max((level - std::mem::replace(&mut levels[k], level)).abs());
            }
            if largest_change < q * Self::SETTLED {
                break;
            }
        }
        let mut heights = Array1::from_elem(data[0].len(), f64::NAN);
        for k in (0..count).filter(|&k| scales[k] > 0.0) {
            annuli[k].clone().for_each(|cell| heights[cell] = self.ladder.height(levels[k]));
        }
        Ok(heights)
    }
}
