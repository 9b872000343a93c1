use crate::linear::{check_system, largest};
use crate::{LinearSolver, SolverError, backend};
use ndarray::{Array1, ArrayView1, ArrayView2};
use ravedisk_plugin::Plugin;
use serde::{Deserialize, Serialize};

/// The exact solution, which may be negative.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Inversion;

impl Plugin for Inversion {
    fn summary(&self) -> &str {
        "the exact solution, by LU decomposition"
    }
}

#[typetag::serde(name = "inversion")]
impl LinearSolver for Inversion {
    fn solve(&self, matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Result<Array1<f64>, SolverError> {
        // Terms that cancel to this many digits leave only rounding error.
        const CANCELLATION: f64 = 1e14;
        check_system(matrix, data)?;
        let is_sound = |solution: &Array1<f64>| {
            let limit = CANCELLATION * largest(data);
            matrix.columns().into_iter().zip(solution).all(|(column, value)| largest(column) * value.abs() <= limit)
        };
        backend::solve(matrix, data).filter(is_sound).ok_or(SolverError::Singular)
    }
}
