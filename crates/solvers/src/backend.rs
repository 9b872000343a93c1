//! The one place that chooses between faer and LAPACK.

pub(crate) use chosen::solve;

#[cfg(not(feature = "lapack"))]
mod chosen {
    use faer::linalg::solvers::Solve;
    use ndarray::{Array1, ArrayView1, ArrayView2};

    /// The solution of a square system, by LU decomposition. A singular one gives `None` or values that are not finite.
    pub(crate) fn solve(matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Option<Array1<f64>> {
        let size = data.len();
        let mut solution = faer::Mat::from_fn(size, 1, |row, _| data[row]);
        faer::Mat::from_fn(size, size, |row, column| matrix[[row, column]])
            .partial_piv_lu()
            .solve_in_place(&mut solution);
        Some(solution.col(0).iter().copied().collect())
    }
}

#[cfg(feature = "lapack")]
mod chosen {
    use ndarray::{Array1, ArrayView1, ArrayView2};
    use ndarray_linalg::Solve;

    // ndarray-linalg's own `openblas-system` feature does the same, but first compiles a downloader and its TLS stack.
    #[allow(unsafe_code)]
    #[link(name = "openblas")]
    unsafe extern "C" {}

    /// The solution of a square system, by LU decomposition. A singular one gives `None` or values that are not finite.
    pub(crate) fn solve(matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Option<Array1<f64>> {
        matrix.to_owned().solve_into(data.to_owned()).ok()
    }
}
