//! Frozen: `ravedisk-solvers` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use ravedisk_plugin::Plugin;
use ravedisk_solvers::dense::{Cholesky, gram, low_rank_factor, product, symmetric_eigen};
use ravedisk_solvers::{Inversion, LinearSolver, Nnls, SolverError, Telesco};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::{Debug, Display};

implements!(Cholesky: Debug + Clone + AutoTraits);
fn cholesky() {
    let _: fn(ArrayView2<'_, f64>) -> Option<Cholesky> = Cholesky::new;
    let _: fn(&Cholesky) -> f64 = Cholesky::log_determinant;
    let _: fn(&Cholesky, ArrayView1<'_, f64>) -> Array1<f64> = Cholesky::solve;
    let _: fn(&Cholesky, Array1<f64>) -> Array1<f64> = Cholesky::solve_upper;
    let _: fn(&Cholesky) -> Array1<f64> = Cholesky::last_innovation;
}

implements!(
    Inversion: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + LinearSolver + AutoTraits
);
fn inversion() {
    let _: Inversion = Inversion;
}

implements!(dyn LinearSolver: Plugin + Serialize);
implements!(Box<dyn LinearSolver>: DeserializeOwned);
fn linear_solver<T: LinearSolver + ?Sized>() {
    let _: fn(&T, ArrayView2<'_, f64>, ArrayView1<'_, f64>) -> Result<Array1<f64>, SolverError> = T::solve;
}

/// An implementation from outside, with only the required methods.
#[derive(Debug, Serialize, Deserialize)]
struct LeastLinearSolver;

impl Plugin for LeastLinearSolver {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl LinearSolver for LeastLinearSolver {
    fn solve(&self, _: ArrayView2<'_, f64>, _: ArrayView1<'_, f64>) -> Result<Array1<f64>, SolverError> {
        unimplemented!()
    }
}

implements!(Nnls: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + LinearSolver + AutoTraits);
fn nnls() {
    let _: Nnls = Nnls;
}

implements!(SolverError: Debug + Clone + PartialEq + std::error::Error + Display + AutoTraits);
fn solver_error() {
    let _: fn(usize, usize, usize) -> SolverError = |rows, columns, data| SolverError::Shape { rows, columns, data };
    let _: SolverError = SolverError::NotFinite;
    let _: SolverError = SolverError::Singular;
    let _: fn(usize) -> SolverError = SolverError::NotConverged;
    let _: fn(String) -> SolverError = SolverError::Failed;
}

implements!(
    Telesco: Debug + Clone + Copy + Serialize + DeserializeOwned + Default + Plugin + LinearSolver + AutoTraits
);
fn telesco(it: &Telesco) {
    let _: usize = it.sweeps;
    let _: f64 = it.tolerance;
}

fn functions() {
    let _: fn(ArrayView2<'_, f64>) -> Array2<f64> = gram;
    let _: fn(ArrayView2<'_, f64>, ArrayView1<'_, f64>) -> Array2<f64> = low_rank_factor;
    let _: fn(ArrayView2<'_, f64>, ArrayView2<'_, f64>) -> Array2<f64> = product;
    let _: fn(ArrayView2<'_, f64>) -> (Array1<f64>, Array2<f64>) = symmetric_eigen;
}
