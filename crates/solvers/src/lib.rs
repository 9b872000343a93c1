//! Linear algebra that knows nothing of disks.
//!
//! Linear systems are solved with faer, or with the system's OpenBLAS under the feature `lapack`.
//!
//! ```
//! use ndarray::array;
//! use ravedisk_solvers::{Inversion, LinearSolver, Nnls};
//!
//! let (matrix, data) = (array![[1.0, 1.0], [0.0, 1.0]], array![1.0, 3.0]);
//! assert_eq!(Inversion.solve(matrix.view(), data.view())?, array![-2.0, 3.0]);
//! let positive = Nnls.solve(matrix.view(), data.view())?;
//! assert!(positive[0] == 0.0 && (positive[1] - 2.0).abs() < 1e-12);
//! # Ok::<(), ravedisk_solvers::SolverError>(())
//! ```

#[doc(hidden)]
pub mod chebyshev;
pub mod dense;
#[doc(hidden)]
pub mod normal;
#[doc(hidden)]
pub mod packed;

mod backend;
mod inversion;
mod linear;
mod linear_fit;
mod nnls;
mod telesco;

pub use inversion::Inversion;
pub use linear::{LinearSolver, SolverError};
pub use linear_fit::LinearFit;
pub use nnls::Nnls;
pub use telesco::Telesco;
