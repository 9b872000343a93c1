//! The covariance Σ = L Lᵀ of a Gaussian that approximates a posterior.
//!
//! For Hamiltonian Monte Carlo this is the metric, or inverse mass matrix: momenta are drawn from N(0, Σ⁻¹).

use crate::density::{Evaluator, LogDensity};
use ndarray::{Array1, Array2, Axis, aview1};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use ravedisk_solvers::dense::{Cholesky, gram, product, symmetric_eigen};
use ravedisk_solvers::packed::{Double, Single};

/// Coordinates have priors about 1 wide, so a flatter direction than this is an artefact of one point's curvature.
const LEAST_CURVATURE: f64 = 0.15;
/// When a metric is adapted, the old one counts for this many draws for each coordinate, which keeps it of full rank.
const PRIOR_DRAWS_PER_COORDINATE: f64 = 0.2;

/// A covariance matrix, which is also the inverse of a mass matrix.
#[derive(Debug, Clone)]
pub struct Metric {
    /// L.
    root: Array2<f64>,
    /// The transposed inverse of L.
    dual: Array2<f64>,
    packed_root: Double,
    /// L again, for a path, whose rounding errors its acceptance corrects.
    rough_root: Single,
    log_volume: f64,
}

impl Metric {
    /// Independent coordinates of unit variance.
    pub fn identity(dimension: usize) -> Self {
        Self::new(Array2::eye(dimension), Array2::eye(dimension), 0.0)
    }

    /// The inverse of the Hessian of −ln p, but no wider than a few units in any direction.
    pub(crate) fn from_curvature(hessian: &Array2<f64>) -> Self {
        let (values, vectors) = symmetric_eigen(hessian.view());
        let widths = values.mapv(|value| value.abs().max(LEAST_CURVATURE).sqrt().recip());
        Self::new(&vectors * &widths, &vectors / &widths, widths.ln().sum())
    }

    fn new(root: Array2<f64>, dual: Array2<f64>, log_volume: f64) -> Self {
        let rough_root = Single::new(&root.mapv(|value| value as f32));
        Self { rough_root, packed_root: Double::new(&root), root, dual, log_volume }
    }

    /// The metric under which `points` and the `gradients` there have the same covariance. That is the geometric mean of
    /// the points' covariance and the inverse of the gradients'. For a Gaussian it is exact however poorly the chains
    /// have mixed.
    pub(crate) fn adapted_to(&self, points: &[&[f64]], gradients: &[&[f64]]) -> Self {
        let size = self.root.nrows();
        let scatter = |vectors: &[&[f64]], frame: &Array2<f64>| {
            let of_present = Array2::<f64>::eye(size) * (PRIOR_DRAWS_PER_COORDINATE * size as f64);
            gram(centered(vectors, frame).view()) + of_present
        };
        let (of_points, of_gradients) = rayon::join(|| scatter(points, &self.dual), || scatter(gradients, &self.root));
        let mean = spd_geometric_mean(&of_points, &of_gradients);
        let Some(factor) = Cholesky::new(mean.view()) else { return self.clone() };
        let moved = |frame: &Array2<f64>, exponent: f64| product(frame.view(), power(&mean, exponent).view());
        let (root, dual) = rayon::join(|| moved(&self.root, 0.5), || moved(&self.dual, -0.5));
        Self::new(root, dual, self.log_volume + factor.log_determinant() / 2.0)
    }

    /// The standard deviation of `points` in the direction in which they are widest, in its own standard deviations.
    pub(crate) fn widest(&self, points: &[&[f64]]) -> f64 {
        const ITERATIONS: usize = 20;
        let scores = centered(points, &self.dual);
        let step = |(direction, _): (Array1<f64>, f64), _| {
            let next = scores.dot(&direction.dot(&scores)) / points.len() as f64;
            let variance = next.dot(&next).sqrt();
            (next / variance, variance)
        };
        (0..ITERATIONS).fold((scores.column(0).to_owned(), 1.0), step).1.sqrt()
    }

    /// A draw from N(0, Σ).
    pub fn draw_offset(&self, random: &mut impl Rng) -> Array1<f64> {
        self.root.dot(&self.standard_normal(random))
    }

    /// The point that has these standard `scores` about `origin`: x = x₀ + L z.
    pub fn point(&self, origin: &[f64], scores: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; origin.len()];
        self.packed_root.times(scores, &mut point);
        point.iter_mut().zip(origin).for_each(|(x, origin)| *x += origin);
        point
    }

    /// The inverse of [`Self::point`].
    pub fn scores(&self, origin: &[f64], point: &[f64]) -> Vec<f64> {
        (&aview1(point) - &aview1(origin)).dot(&self.dual).to_vec()
    }

    /// `density` as a function of the standard scores about `origin`.
    pub fn standardize<'a>(&'a self, origin: &'a [f64], density: &'a dyn LogDensity) -> Evaluator<'a> {
        let (mut evaluate, mut by_point) = (density.evaluator(), vec![0.0; origin.len()]);
        Box::new(move |scores, gradient| {
            let log_density = evaluate(&self.point(origin, scores), &mut by_point);
            self.packed_root.combine(&by_point, gradient);
            log_density
        })
    }

    /// Σ times `vector`.
    pub fn times(&self, vector: &Array1<f64>) -> Array1<f64> {
        self.root.dot(&vector.dot(&self.root))
    }

    /// The marginal standard deviation of one coordinate.
    pub fn standard_deviation(&self, coordinate: usize) -> f64 {
        self.root.row(coordinate).dot(&self.root.row(coordinate)).sqrt()
    }

    /// ½ ln det Σ.
    pub(crate) fn log_volume(&self) -> f64 {
        self.log_volume
    }

    pub(crate) fn rough_root(&self) -> &Single {
        &self.rough_root
    }

    fn standard_normal(&self, random: &mut impl Rng) -> Array1<f64> {
        Array1::from_shape_simple_fn(self.root.nrows(), || random.sample(StandardNormal))
    }
}

/// The `vectors` about their mean, one a column, in this `frame`.
fn centered(vectors: &[&[f64]], frame: &Array2<f64>) -> Array2<f64> {
    let mut values = Array2::from_shape_fn((frame.nrows(), vectors.len()), |(row, draw)| vectors[draw][row]);
    values -= &(values.sum_axis(Axis(1)) / vectors.len() as f64).insert_axis(Axis(1));
    product(frame.t(), values.view())
}

/// The geometric mean of A and B⁻¹, both symmetric and positive definite: A^½ (A^½ B A^½)^−½ A^½.
fn spd_geometric_mean(a: &Array2<f64>, b: &Array2<f64>) -> Array2<f64> {
    let half = power(a, 0.5);
    let between_halves = |middle: &Array2<f64>| product(product(half.view(), middle.view()).view(), half.view());
    between_halves(&power(&between_halves(b), -0.5))
}

fn power(symmetric: &Array2<f64>, exponent: f64) -> Array2<f64> {
    let (values, vectors) = symmetric_eigen(symmetric.view());
    product((&vectors * &values.powf(exponent)).view(), vectors.t())
}
