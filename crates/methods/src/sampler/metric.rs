//! The linear map that makes a posterior about round.

use super::Draw;
use crate::kernels::Double;
use ndarray::{Array1, Array2, Axis};
use rand::RngExt;
use rand_distr::StandardNormal;
use ravedisk_geometry::RandomStream;
use ravedisk_solvers::dense::{Cholesky, gram, product, symmetric_eigen};

/// A Gaussian's shape: its covariance is `root` times its transpose.
#[derive(Debug, Clone)]
pub(crate) struct Metric {
    root: Array2<f64>,
    /// The transposed inverse of `root`.
    dual: Array2<f64>,
    covariance: Double,
    /// The logarithm of the determinant of `root`.
    pub(crate) log_volume: f64,
}

impl Metric {
    /// The Gaussian with this Hessian, but no wider than a few units in any direction.
    pub(crate) fn from_curvature(hessian: &Array2<f64>) -> Self {
        const LEAST_CURVATURE: f64 = 0.15;
        let (values, vectors) = symmetric_eigen(hessian.view());
        let widths = values.mapv(|value| value.abs().max(LEAST_CURVATURE).sqrt().recip());
        Self::new(&vectors * &widths, &vectors / &widths, widths.ln().sum())
    }

    fn new(root: Array2<f64>, dual: Array2<f64>, log_volume: f64) -> Self {
        Self { covariance: Double::new(&gram(root.view())), root, dual, log_volume }
    }

    /// The metric under which the draws and their gradients have the same covariance. For a Gaussian that is exact
    /// however poorly the chains have mixed.
    pub(super) fn fitted_to(&self, draws: &[Draw]) -> Self {
        let size = self.root.nrows();
        let scatter = |part: fn(&Draw) -> &Vec<f64>, frame: &Array2<f64>| {
            let mut values = Array2::from_shape_fn((size, draws.len()), |(row, draw)| part(&draws[draw])[row]);
            values -= &(values.sum_axis(Axis(1)) / draws.len() as f64).insert_axis(Axis(1));
            // The present metric counts for as much as this many draws.
            gram(product(frame.t(), values.view()).view()) + Array2::<f64>::eye(size) * (0.2 * size as f64)
        };
        let (points, gradients) =
            rayon::join(|| scatter(|draw| &draw.point, &self.dual), || scatter(|draw| &draw.gradient, &self.root));
        let sandwich = |bread: &Array2<f64>, filling: &Array2<f64>| {
            product(product(bread.view(), filling.view()).view(), bread.view())
        };
        let half = power(&points, 0.5);
        let mean = sandwich(&half, &power(&sandwich(&half, &gradients), -0.5));
        let Some(factor) = Cholesky::new(mean.view()) else { return self.clone() };
        let moved = |frame: &Array2<f64>, exponent: f64| product(frame.view(), power(&mean, exponent).view());
        let (root, dual) = rayon::join(|| moved(&self.root, 0.5), || moved(&self.dual, -0.5));
        Self::new(root, dual, self.log_volume + factor.log_determinant() / 2.0)
    }

    /// A random step from the Gaussian's middle.
    pub(crate) fn draw_offset(&self, random: &mut RandomStream) -> Array1<f64> {
        self.root.dot(&self.normal(random))
    }

    /// The covariance times `vector`.
    pub(crate) fn spread(&self, vector: &Array1<f64>) -> Array1<f64> {
        self.root.dot(&vector.dot(&self.root))
    }

    pub(crate) fn standard_deviation(&self, coordinate: usize) -> f64 {
        self.root.row(coordinate).dot(&self.root.row(coordinate)).sqrt()
    }

    pub(super) fn draw_momentum(&self, random: &mut RandomStream) -> Vec<f64> {
        self.dual.dot(&self.normal(random)).to_vec()
    }

    pub(super) fn velocity(&self, momentum: &[f64], out: &mut [f64]) {
        self.covariance.combine(momentum, out);
    }

    fn normal(&self, random: &mut RandomStream) -> Array1<f64> {
        Array1::from_shape_simple_fn(self.root.nrows(), || random.sample(StandardNormal))
    }
}

fn power(symmetric: &Array2<f64>, exponent: f64) -> Array2<f64> {
    let (values, vectors) = symmetric_eigen(symmetric.view());
    product((&vectors * &values.powf(exponent)).view(), vectors.t())
}
