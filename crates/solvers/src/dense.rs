//! Products and factorisations of dense matrices. They run on one thread, so results never depend on the thread count.

use faer::linalg::matmul::{self, triangular::BlockStructure};
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use ndarray::{Array1, Array2, ArrayRef2, ArrayView1, ArrayView2, s};
use std::ops::Deref;

/// The matrix product.
///
/// # Panics
/// If the shapes do not match.
pub fn product(left: ArrayView2<f64>, right: ArrayView2<f64>) -> Array2<f64> {
    let mut out = Array2::zeros((left.nrows(), right.ncols()));
    add_product(&mut out, left, right);
    out
}

/// Add that product to `sum`, which is in the standard layout.
#[doc(hidden)]
pub fn add_product(sum: &mut Array2<f64>, left: ArrayView2<f64>, right: ArrayView2<f64>) {
    as_faer(left, |left| as_faer(right, |right| matmul::matmul(writable(sum), Accum::Add, left, right, 1.0, Par::Seq)));
}

/// The dot products of every pair of rows.
pub fn gram(rows: ArrayView2<f64>) -> Array2<f64> {
    gram_of_parts(rows.nrows(), [rows])
}

/// The same for so many `rows`, which come in `parts` of some columns each.
#[doc(hidden)]
pub fn gram_of_parts(rows: usize, parts: impl IntoIterator<Item: Deref<Target = ArrayRef2<f64>>>) -> Array2<f64> {
    let mut out = Array2::zeros((rows, rows));
    let (half, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    for part in parts {
        as_faer(part.view(), |part| {
            let out = writable(&mut out);
            matmul::triangular::matmul(out, half, Accum::Add, part, whole, part.transpose(), whole, 1.0, Par::Seq);
        });
    }
    for row in 1..rows {
        let (mut above, own) = out.multi_slice_mut((s![..row, row], s![row, ..row]));
        above.assign(&own);
    }
    out
}

/// The rising eigenvalues of a symmetric matrix, and its eigenvectors as columns. A matrix that is not finite gives NaN.
pub fn symmetric_eigen(matrix: ArrayView2<f64>) -> (Array1<f64>, Array2<f64>) {
    let is_finite = matrix.iter().all(|value| value.is_finite());
    match as_faer(matrix, |matrix| is_finite.then(|| matrix.self_adjoint_eigen(Side::Lower))) {
        Some(Ok(eigen)) => (eigen.S().column_vector().iter().copied().collect(), to_array(eigen.U())),
        _ => (Array1::from_elem(matrix.nrows(), f64::NAN), Array2::from_elem(matrix.dim(), f64::NAN)),
    }
}

/// The fewest rows A for which AᵀA is `gram`, to within `tolerances` on its diagonal: Cholesky's with pivoting.
///
/// A row whose tolerance is infinite is carried along, and is reproduced only as far as the others span it.
pub fn low_rank_factor(gram: ArrayView2<f64>, tolerances: ArrayView1<f64>) -> Array2<f64> {
    let mut remaining = gram.diag().to_owned();
    let mut factor = Array2::zeros((0, gram.ncols()));
    loop {
        let excess = (&remaining / &tolerances).into_iter().enumerate().filter(|(_, excess)| *excess > 1.0);
        let Some((pivot, _)) = excess.max_by(|a, b| a.1.total_cmp(&b.1)) else { return factor };
        let mut row = gram.row(pivot).to_owned();
        factor.rows().into_iter().for_each(|earlier| row.scaled_add(-earlier[pivot], &earlier));
        row /= remaining[pivot].sqrt();
        remaining.zip_mut_with(&row, |remaining, value| *remaining -= value * value);
        remaining[pivot] = 0.0;
        factor.push_row(row.view()).expect("each row is as long as the matrix");
    }
}

/// The factorisation LLᵀ of a positive definite matrix.
#[derive(Debug, Clone)]
pub struct Cholesky {
    lower: Array2<f64>,
}

impl Cholesky {
    /// The factorisation, unless `matrix` is not positive definite.
    pub fn new(matrix: ArrayView2<f64>) -> Option<Self> {
        as_faer(matrix, |matrix| matrix.llt(Side::Lower).ok()).map(|factor| Self { lower: to_array(factor.L()) })
    }

    /// The logarithm of the matrix's determinant.
    pub fn log_determinant(&self) -> f64 {
        2.0 * self.lower.diag().iter().map(|value| value.ln()).sum::<f64>()
    }

    /// The x for which the matrix times x is `data`.
    pub fn solve(&self, data: ArrayView1<f64>) -> Array1<f64> {
        let mut x = data.to_owned();
        for row in 0..x.len() {
            x[row] = (x[row] - self.lower.slice(s![row, ..row]).dot(&x.slice(s![..row]))) / self.lower[[row, row]];
        }
        self.solve_upper(x)
    }

    /// The x for which Lᵀx is `data`. Standard normal `data` give an x whose covariance is the matrix's inverse.
    pub fn solve_upper(&self, mut data: Array1<f64>) -> Array1<f64> {
        for row in (0..data.len()).rev() {
            data[row] /= self.lower[[row, row]];
            let solved = data[row];
            data.slice_mut(s![..row]).scaled_add(-solved, &self.lower.slice(s![row, ..row]));
        }
        data
    }

    /// For a covariance matrix: the weights that give the last variable less its best prediction from the others,
    /// in units of its standard deviation.
    pub fn last_innovation(&self) -> Array1<f64> {
        let size = self.lower.nrows();
        self.solve_upper(Array1::from_shape_fn(size, |index| f64::from(index + 1 == size)))
    }
}

fn as_faer<T>(matrix: ArrayView2<f64>, use_it: impl FnOnce(MatRef<f64>) -> T) -> T {
    let (rows, columns) = matrix.dim();
    match (matrix.to_slice(), matrix.t().to_slice()) {
        (Some(slice), _) => use_it(MatRef::from_row_major_slice(slice, rows, columns)),
        (_, Some(slice)) => use_it(MatRef::from_column_major_slice(slice, rows, columns)),
        _ => use_it(Mat::from_fn(columns, rows, |column, row| matrix[[row, column]]).transpose()),
    }
}

fn writable(matrix: &mut Array2<f64>) -> MatMut<'_, f64> {
    let (rows, columns) = matrix.dim();
    MatMut::from_row_major_slice_mut(matrix.as_slice_mut().expect("a new array is contiguous"), rows, columns)
}

fn to_array(matrix: MatRef<f64>) -> Array2<f64> {
    Array2::from_shape_fn(matrix.shape(), |(row, column)| matrix[(row, column)])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn waves(rows: usize, columns: usize) -> Array2<f64> {
        Array2::from_shape_fn((rows, columns), |(row, column)| ((row + 1) as f64 * (column * column) as f64).sin())
    }

    fn assert_same<D: ndarray::Dimension>(found: ndarray::Array<f64, D>, expected: &ndarray::Array<f64, D>) {
        assert!((found - expected).iter().all(|error| error.abs() < 1e-9));
    }

    #[test]
    fn factorisations_multiply_back_to_the_matrix() {
        let rows = waves(6, 15);
        let matrix = gram(rows.view());
        assert_same(rows.dot(&rows.t()), &matrix);
        let (values, vectors) = symmetric_eigen(matrix.view());
        assert_same(product((&vectors * &values).view(), vectors.t()), &matrix);
        let factor = Cholesky::new(matrix.view()).unwrap();
        assert_same(factor.solve(matrix.dot(&values).view()), &values);
        assert!((factor.log_determinant() - values.mapv(f64::ln).sum()).abs() < 1e-9);
        assert!(Cholesky::new((-matrix).view()).is_none());
    }

    #[test]
    fn a_matrix_of_low_rank_needs_only_that_many_rows() {
        let matrix = gram(waves(12, 5).view());
        let factor = low_rank_factor(matrix.view(), Array1::from_elem(12, 1e-10).view());
        assert_eq!(factor.nrows(), 4, "the first column of the waves is zero");
        assert_same(factor.t().dot(&factor), &matrix);
    }
}
