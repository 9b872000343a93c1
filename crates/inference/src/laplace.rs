//! Laplace's approximation: a density is taken as the Gaussian that has its curvature at its mode.
//!
//! ```text
//! p(x) ≈ p(x̂) exp(−½ (x − x̂)ᵀ H (x − x̂)),      ln Z ≈ ln p(x̂) − ½ ln det (H / 2π)
//! ```
//!
//! Here x̂ is the mode, H the Hessian of −ln p there, and Z the evidence (Tierney & Kadane 1986).

use crate::density::{Evaluator, LogDensity};
use crate::metric::Metric;
use ndarray::Array2;

/// The Gaussian that matches a density at its mode.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Laplace {
    /// The mode.
    pub mode: Vec<f64>,
    /// The covariance, H⁻¹.
    pub metric: Metric,
    /// ln Z without its ½ ln 2π for each coordinate, which cancels that of a standard normal prior.
    pub log_evidence: f64,
}

impl Laplace {
    /// From the `mode`, with ln p and the Hessian of −ln p there.
    pub fn new(mode: Vec<f64>, log_density: f64, hessian: &Array2<f64>) -> Self {
        let metric = Metric::from_curvature(hessian);
        Self { mode, log_evidence: metric.log_volume() + log_density, metric }
    }

    /// The point that has these standard scores: x = x̂ + L z, where L Lᵀ is the covariance.
    pub fn point(&self, scores: &[f64]) -> Vec<f64> {
        self.metric.point(&self.mode, scores)
    }

    /// `density` as a function of the standard scores, in which it is close to a unit Gaussian about zero.
    pub fn standardize<'a>(&'a self, density: &'a dyn LogDensity) -> Evaluator<'a> {
        self.metric.standardize(&self.mode, density)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::{array, aview1};

    struct Correlated(Array2<f64>);

    impl LogDensity for Correlated {
        fn dimension(&self) -> usize {
            2
        }

        fn evaluator(&self) -> Evaluator<'_> {
            Box::new(|x, gradient| {
                let offset = &aview1(x) - &array![1.0, -2.0];
                let slope = -self.0.dot(&offset);
                gradient.copy_from_slice(&slope.to_vec());
                0.7 + slope.dot(&offset) / 2.0
            })
        }
    }

    #[test]
    fn a_gaussian_has_its_closed_form_evidence_and_becomes_a_unit_one() {
        let density = Correlated(array![[5.0, 2.0], [2.0, 4.0]]);
        let laplace = Laplace::new(vec![1.0, -2.0], 0.7, &density.0);
        assert!((laplace.log_evidence - (0.7 - 16.0_f64.ln() / 2.0)).abs() < 1e-12);
        let mut gradient = [0.0; 2];
        let log_density = laplace.standardize(&density)(&[0.6, -0.8], &mut gradient);
        assert!((log_density - 0.2).abs() < 1e-12);
        assert!((gradient[0] + 0.6).abs() < 1e-12 && (gradient[1] - 0.8).abs() < 1e-12);
    }
}
