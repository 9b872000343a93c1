//! A small linear least-squares fit with independent Gaussian priors, by the normal equations.
//!
//! ```text
//! minimise  |d − Aᵀx|² + Σₖ λₖ xₖ²      ⇒      x = C A d,      C = (A Aᵀ + diag λ)⁻¹
//! ```

use crate::dense::{Cholesky, gram};
use ndarray::{Array1, Array2, ArrayView1};

/// A fit of a sum of templates. If the data have unit noise, C is the covariance of the coefficients.
#[derive(Debug, Clone)]
pub struct LinearFit {
    templates: Array2<f64>,
    normal: Cholesky,
}

impl LinearFit {
    /// The fit of these `templates`, one a row, with no priors. It is `None` if they cannot be told apart.
    pub fn new(templates: Array2<f64>) -> Option<Self> {
        Self::with_priors(templates, [])
    }

    /// The same with priors about zero on the first coefficients, given by their `precisions` λ = 1/σ².
    pub fn with_priors(templates: Array2<f64>, precisions: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut normal = gram(templates.view());
        normal.diag_mut().iter_mut().zip(precisions).for_each(|(own, precision)| *own += precision);
        Cholesky::new(normal.view()).map(|normal| Self { templates, normal })
    }

    /// The best coefficients for `data`.
    pub fn coefficients(&self, data: ArrayView1<f64>) -> Array1<f64> {
        self.normal.solve(self.templates.dot(&data).view())
    }

    /// By how much the fit lowers the sum of squares of `data`.
    pub fn explained(&self, data: ArrayView1<f64>) -> f64 {
        self.templates.dot(&data).dot(&self.coefficients(data))
    }

    /// The variance of the coefficient with this index.
    pub fn variance(&self, index: usize) -> f64 {
        self.covariances(index)[index]
    }

    /// The weights on the data that give the coefficient with this index.
    pub fn weights(&self, index: usize) -> Array1<f64> {
        self.covariances(index).dot(&self.templates)
    }

    fn covariances(&self, index: usize) -> Array1<f64> {
        self.normal.solve(Array1::from_shape_fn(self.templates.nrows(), |k| f64::from(k == index)).view())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;
    use ndarray::array;

    #[test]
    fn a_straight_line_has_its_textbook_slope_and_error() {
        let (templates, data) = (array![[1.0, 1.0, 1.0], [-1.0, 0.0, 1.0]], array![1.0, 2.0, 6.0]);
        let fit = LinearFit::new(templates.clone()).unwrap();
        assert_abs_diff_eq!(fit.coefficients(data.view())[1], 2.5, epsilon = 1e-12);
        assert_abs_diff_eq!(fit.weights(0).dot(&data), 3.0, epsilon = 1e-12);
        assert_abs_diff_eq!(fit.variance(1), 0.5, epsilon = 1e-12);
        assert_abs_diff_eq!(fit.explained(data.view()), 27.0 + 12.5, epsilon = 1e-12);

        let shrunk = LinearFit::with_priors(templates, [0.0, 2.0]).unwrap();
        assert_abs_diff_eq!(shrunk.coefficients(data.view())[1], 1.25, epsilon = 1e-12);
        assert!(LinearFit::new(array![[1.0, 0.0], [2.0, 0.0]]).is_none());
    }
}
