//! Optimisers. The main one is that of Levenberg (1944) and Marquardt (1963), within a soft trust region.
//!
//! ```text
//! maximise  ln p(x) − ½ s Σₖ wₖ (xₖ − aₖ)²      by steps  δ = (H + λ D + s diag w)⁻¹ g
//! ```
//!
//! Here a, s and w are the region's centre, strength and weights. g is the gradient, H the Hessian of −ln p, D is close
//! to H's diagonal, and the damping λ falls after a step that gains and rises after one that does not.

use crate::density::LogDensity;
use ndarray::Array2;
use ravedisk_solvers::dense::Cholesky;

/// The damping starts so low that the first step is Newton's.
const INITIAL_DAMPING: f64 = 1e-5;
const LEAST_DAMPING: f64 = 1e-7;
/// With this much, a step is too short to gain anything.
const MOST_DAMPING: f64 = 1e4;
const DAMPING_FALL: f64 = 8.0;
const DAMPING_RISE: f64 = 5.0;
/// Added to H's diagonal in D, so that coordinates with little curvature are damped too.
const DAMPING_FLOOR: f64 = 30.0;

/// A quadratic penalty that keeps a search near the point about which its objective was approximated.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TrustRegion {
    /// Where the approximation is exact.
    pub center: Vec<f64>,
    /// For each coordinate, the inverse square of the distance over which the approximation might hold.
    pub weights: Vec<f64>,
    /// Twice the penalty for moving one coordinate by that distance.
    pub strength: f64,
}

impl TrustRegion {
    /// See the fields.
    pub fn new(center: Vec<f64>, weights: Vec<f64>, strength: f64) -> Self {
        Self { center, weights, strength }
    }

    /// The penalty at `point`.
    pub fn penalty(&self, point: &[f64]) -> f64 {
        self.penalize(point, &mut vec![0.0; point.len()])
    }

    fn stiffness(&self) -> impl Iterator<Item = f64> {
        self.weights.iter().map(|weight| weight * self.strength)
    }

    /// The penalty at `point`. Its gradient is taken off `gradient`.
    fn penalize(&self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let mut penalty = 0.0;
        for (k, stiffness) in self.stiffness().enumerate() {
            let offset = point[k] - self.center[k];
            gradient[k] -= stiffness * offset;
            penalty += stiffness * offset.powi(2) / 2.0;
        }
        penalty
    }
}

/// When the method of Levenberg and Marquardt stops.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct LevenbergMarquardt {
    /// A step that raises ln p by less than this is the last.
    pub tolerance: f64,
    /// The most steps.
    pub most_steps: usize,
}

/// Where a search ended.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Maximum {
    /// The best point.
    pub point: Vec<f64>,
    /// Why the search ended there.
    pub termination: Termination,
}

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// The last step gained less than the tolerance.
    Converged,
    /// It was still gaining.
    OutOfSteps,
}

impl LevenbergMarquardt {
    /// See the fields.
    pub const fn new(tolerance: f64, most_steps: usize) -> Self {
        Self { tolerance, most_steps }
    }

    /// Climb `density` from the centre of `region`. `hessian` gives that of −ln p, or Gauss and Newton's form of it.
    pub fn maximize(
        &self,
        density: &dyn LogDensity,
        hessian: impl Fn(&[f64]) -> Array2<f64>,
        region: &TrustRegion,
    ) -> Maximum {
        let (mut point, mut unpenalized) = (region.center.clone(), density.evaluator());
        let mut evaluate =
            |point: &[f64], gradient: &mut [f64]| unpenalized(point, gradient) - region.penalize(point, gradient);
        let (mut gradient, mut trial_gradient) = (vec![0.0; point.len()], vec![0.0; point.len()]);
        let (mut value, mut damping) = (evaluate(&point, &mut gradient), INITIAL_DAMPING);
        for _ in 0..self.most_steps {
            let (curvature, before) = (hessian(&point), value);
            while value == before && damping < MOST_DAMPING {
                let mut damped = curvature.clone();
                let diagonal = damped.diag_mut().into_iter().zip(region.stiffness());
                diagonal.for_each(|(own, stiffness)| *own += damping * (own.abs() + DAMPING_FLOOR) + stiffness);
                let step = Cholesky::new(damped.view()).map(|factor| factor.solve(gradient.as_slice().into()));
                let trial = step.map(|step| point.iter().zip(step).map(|(x, step)| x + step).collect::<Vec<_>>());
                match trial.map(|trial| (evaluate(&trial, &mut trial_gradient), trial)) {
                    Some((higher, trial)) if higher > value => {
                        (point, value, damping) = (trial, higher, damping / DAMPING_FALL);
                        gradient.copy_from_slice(&trial_gradient);
                    }
                    _ => damping = (damping * DAMPING_RISE).max(LEAST_DAMPING),
                }
            }
            if value - before < self.tolerance {
                return Maximum { point, termination: Termination::Converged };
            }
        }
        Maximum { point, termination: Termination::OutOfSteps }
    }
}

/// The minimum of `cost` between `low` and `high`, by Kiefer's (1953) golden-section search.
pub fn golden_section(cost: impl Fn(f64) -> f64, mut low: f64, mut high: f64, steps: usize) -> f64 {
    const KEPT: f64 = 0.618_033_988_749_895;
    let probe = |at: f64| (at, cost(at));
    let (mut left, mut right) = (probe(high - KEPT * (high - low)), probe(low + KEPT * (high - low)));
    for _ in 0..steps {
        if left.1 < right.1 {
            (high, right) = (right.0, left);
            left = probe(high - KEPT * (high - low));
        } else {
            (low, left) = (left.0, right);
            right = probe(low + KEPT * (high - low));
        }
    }
    if left.1 < right.1 { left.0 } else { right.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Evaluator;
    use ndarray::array;

    /// Rosenbrock's valley, whose residuals are 1 − x and 10 (y − x²).
    struct Valley;

    impl LogDensity for Valley {
        fn dimension(&self) -> usize {
            2
        }

        fn evaluator(&self) -> Evaluator<'_> {
            Box::new(|x, gradient| {
                let (a, b) = (1.0 - x[0], 10.0 * (x[1] - x[0] * x[0]));
                gradient.copy_from_slice(&[a + 20.0 * x[0] * b, -10.0 * b]);
                -(a * a + b * b) / 2.0
            })
        }
    }

    fn climb(most_steps: usize, strength: f64) -> Maximum {
        let hessian = |x: &[f64]| array![[1.0 + 400.0 * x[0] * x[0], -200.0 * x[0]], [-200.0 * x[0], 100.0]];
        let region = TrustRegion::new(vec![-1.2, 1.0], vec![1.0, 0.0], strength);
        LevenbergMarquardt::new(1e-14, most_steps).maximize(&Valley, hessian, &region)
    }

    #[test]
    fn the_top_of_a_bent_valley_is_found_or_the_search_says_that_it_was_not() {
        let found = climb(100, 0.0);
        assert_eq!((found.termination, climb(2, 0.0).termination), (Termination::Converged, Termination::OutOfSteps));
        assert!(found.point.iter().all(|x| (x - 1.0).abs() < 1e-5));
    }

    #[test]
    fn a_trust_region_as_strong_as_the_density_stops_the_search_half_way() {
        assert!((climb(100, 1.0).point[0] + 0.1).abs() < 1e-5);
    }
}
