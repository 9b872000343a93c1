use ndarray::{Array1, ArrayView1, ArrayView2};
use ravedisk_plugin::Plugin;

/// A way to find the brightnesses of annuli from the fluxes of as many bins.
#[typetag::serde(tag = "name")]
pub trait LinearSolver: Plugin {
    /// The `x` for which `matrix · x` matches `data`. The matrix is square, and its columns run from the star outwards.
    fn solve(&self, matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Result<Array1<f64>, SolverError>;
}

/// Why a linear system was not solved.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// The matrix is not square, or does not match the data.
    #[error("a matrix of {rows} × {columns} does not suit {data} data; give a square one of that size")]
    Shape {
        /// The matrix's rows.
        rows: usize,
        /// Its columns.
        columns: usize,
        /// The number of data.
        data: usize,
    },
    /// The matrix or the data hold NaN or infinity.
    #[error("the system holds a value that is not finite")]
    NotFinite,
    /// The system has no single solution.
    #[error("the matrix is singular")]
    Singular,
    /// An iteration had not settled after so many steps.
    #[error("the iteration had not converged after {0} steps")]
    NotConverged(usize),
    /// Any other cause, in a few words.
    #[error("{0}")]
    Failed(String),
}

/// Refuse a system that no built-in solver takes.
pub(crate) fn check_system(matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Result<(), SolverError> {
    let (rows, columns) = matrix.dim();
    if rows != columns || rows != data.len() || rows == 0 {
        return Err(SolverError::Shape { rows, columns, data: data.len() });
    }
    if matrix.iter().chain(data).all(|value| value.is_finite()) { Ok(()) } else { Err(SolverError::NotFinite) }
}

/// The largest magnitude among `values`.
pub(crate) fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| value.abs().max(largest))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Inversion, Nnls, Telesco};
    use ndarray::{Array2, array};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn solvers() -> [Box<dyn LinearSolver>; 3] {
        [Box::new(Inversion), Box::new(Telesco::default()), Box::new(Nnls)]
    }

    /// A diagonally dominant matrix, and a vector with elements from `least` to 1.
    fn system(least: f64) -> impl Strategy<Value = (Array2<f64>, Array1<f64>)> {
        (1..9_usize).prop_flat_map(move |n| {
            let matrix = prop::collection::vec(-1.0..1.0, n * n)
                .prop_map(move |values| Array2::from_shape_vec((n, n), values).unwrap() + Array2::<f64>::eye(n) * 9.0);
            (matrix, prop::collection::vec(least..1.0, n).prop_map(Array1::from))
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_solver_recovers_a_positive_solution_in_any_unit((matrix, truth) in system(0.0), power in -20..20) {
            let matrix = matrix * 10_f64.powi(power);
            for solver in solvers() {
                let found = solver.solve(matrix.view(), matrix.dot(&truth).view()).unwrap();
                prop_assert!(largest(&(found - &truth)) < 1e-6, "{solver:?}");
            }
        }

        #[test]
        fn nnls_meets_the_conditions_of_a_constrained_minimum((matrix, data) in system(-1.0)) {
            let found = Nnls.solve(matrix.view(), data.view()).unwrap();
            let descent = matrix.t().dot(&(&data - &matrix.dot(&found)));
            for (value, descent) in found.iter().zip(descent) {
                prop_assert!(*value >= 0.0 && descent < 1e-8 && (value * descent).abs() < 1e-8);
            }
        }
    }

    #[test]
    fn bad_systems_are_refused() {
        for solver in solvers() {
            let solve = |matrix: Array2<f64>| solver.solve(matrix.view(), array![1.0, 2.0].view());
            assert_eq!(solve(Array2::eye(3)), Err(SolverError::Shape { rows: 3, columns: 3, data: 2 }));
            assert_eq!(solve(array![[1.0, f64::NAN], [0.0, 1.0]]), Err(SolverError::NotFinite));
        }
        let (flat, data) = (array![[0.1, 0.2], [0.3, 0.6]], array![1.0, 2.0]);
        assert_eq!(Inversion.solve(flat.view(), data.view()), Err(SolverError::Singular));
        assert!(matches!(Telesco::default().solve(flat.view(), data.view()), Err(SolverError::NotConverged(_))));
    }
}
