//! The radial fit for one set of boundaries.

use super::binning::Cumulative;
use super::bins::bin_sums;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use ravedisk_solvers::{LinearSolver, SolverError};
use std::ops::Range;

/// The paper's matrix, with a first column for the star if that is fitted.
pub(super) struct System {
    annuli: Vec<Range<usize>>,
    bins: Vec<Range<usize>>,
    /// What gives every bin about the same noise.
    scales: Array1<f64>,
    matrix: Array2<f64>,
}

/// One solution: a profile of steps.
pub(super) struct Steps {
    pub(super) brightness: Array1<f64>,
    pub(super) star: f64,
}

impl System {
    /// The bins are the `annuli`, of which the first reaches in to the cell `inner`. A `star`, with its response and its
    /// width in cells, takes part of the first bin.
    pub(super) fn new(
        mut annuli: Vec<Range<usize>>,
        inner: usize,
        responses: &Cumulative,
        weights: ArrayView1<f64>,
        star: Option<(ArrayView1<f64>, usize)>,
    ) -> Self {
        let mut bins = annuli.clone();
        let mut matrix = Array2::zeros([annuli.len() + usize::from(star.is_some()); 2]);
        if let Some((response, width)) = star {
            let Range { start, end } = annuli[0];
            let split = start + width.clamp(1, (end - start) / 2);
            bins.splice(..1, [start..split, split..end]);
            matrix.column_mut(0).assign(&bin_sums(response, &bins));
        }
        annuli[0].start = inner;
        for (mut column, cells) in matrix.axis_iter_mut(Axis(1)).rev().zip(annuli.iter().rev()) {
            column.iter_mut().zip(&bins).for_each(|(element, bin)| *element = responses.block(bin, cells).sum());
        }
        let scales = bin_sums(weights, &bins).mapv(|weight| weight.sqrt().recip());
        matrix *= &scales.view().insert_axis(Axis(1));
        Self { annuli, bins, scales, matrix }
    }

    /// The steps that reproduce a reduced image.
    pub(super) fn solve(&self, solver: &dyn LinearSolver, curve: ArrayView1<f64>) -> Result<Steps, SolverError> {
        let solution = solve_checked(solver, self.matrix.view(), (bin_sums(curve, &self.bins) * &self.scales).view())?;
        let mut brightness = Array1::zeros(curve.len());
        for (cells, &value) in self.annuli.iter().rev().zip(solution.iter().rev()) {
            cells.clone().for_each(|cell| brightness[cell] = value);
        }
        Ok(Steps { brightness, star: if self.bins.len() > self.annuli.len() { solution[0] } else { 0.0 } })
    }
}

/// A solver may be anyone's, so its answer is checked.
pub(super) fn solve_checked(
    solver: &dyn LinearSolver,
    matrix: ArrayView2<f64>,
    data: ArrayView1<f64>,
) -> Result<Array1<f64>, SolverError> {
    let solution = solver.solve(matrix, data)?;
    if solution.len() == data.len() && solution.iter().all(|value| value.is_finite()) {
        return Ok(solution);
    }
    Err(SolverError::Failed(format!("the solver did not give {} finite numbers", data.len())))
}
