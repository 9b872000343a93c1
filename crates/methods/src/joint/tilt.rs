//! The prior on the inclination and the aspect ratio, in coordinates that straighten the trade between them.
//!
//! Near edge-on an image fixes cot²i + β (h/r)² far better than either term, so the posterior is an arc. The
//! coordinates are the logarithm of that arc's radius and of the tangent of the angle along it.

use super::profiles::softplus;
use crate::Constraint;
use ravedisk_geometry::Degrees;

/// The aspect ratio's median. Its logarithm has unit variance.
const USUAL_ASPECT: f64 = 0.05;

#[derive(Debug, Clone, Copy)]
pub(crate) struct TiltPrior {
    inclination: Constraint<Degrees>,
    /// ln β.
    pub(crate) log_trade: f64,
}

/// The tilt at one point.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tilt {
    pub(crate) cos_inclination: f64,
    pub(crate) log_aspect: f64,
    /// The share of the arc's squared radius that is thickness.
    thick_share: f64,
    /// The prior's gradient with respect to ln cot i and the log aspect ratio.
    pulls: [f64; 2],
}

impl TiltPrior {
    pub(crate) fn new(inclination: Constraint<Degrees>) -> Self {
        Self { inclination, log_trade: 0.0 }
    }

    pub(crate) fn is_fixed(&self) -> bool {
        matches!(self.inclination, Constraint::Fixed(_))
    }

    pub(crate) fn len(&self) -> usize {
        if self.is_fixed() { 1 } else { 2 }
    }

    /// The tilt, and minus the log prior.
    pub(crate) fn decode(&self, coordinates: &[f64]) -> (Tilt, f64) {
        let aspect_score = |log_aspect: f64| log_aspect - USUAL_ASPECT.ln();
        if let Constraint::Fixed(inclination) = self.inclination {
            let (cos_inclination, score) = (inclination.radians().cos().max(0.0), aspect_score(coordinates[0]));
            let tilt = Tilt { cos_inclination, log_aspect: coordinates[0], thick_share: 0.0, pulls: [0.0, score] };
            return (tilt, score * score / 2.0);
        }
        let (bend, thick_share) = softplus(2.0 * coordinates[1]);
        let log_cot = coordinates[0] - bend / 2.0;
        let log_aspect = log_cot + coordinates[1] - self.log_trade / 2.0;
        let (log_cosec_squared, cos_squared) = softplus(2.0 * log_cot);
        // Flat in i, which is then either made isotropic or given its Gaussian.
        let (mut cost, mut pull) = (log_cosec_squared - log_cot, 2.0 * cos_squared - 1.0);
        if let Constraint::Prior { mean, sigma } = self.inclination {
            let score = (cos_squared.sqrt().acos() - mean.radians()) / sigma.radians();
            cost += score * score / 2.0;
            pull -= score / sigma.radians() * (cos_squared * (1.0 - cos_squared)).sqrt();
        } else {
            cost += log_cosec_squared / 2.0;
            pull += cos_squared;
        }
        let score = aspect_score(log_aspect);
        let tilt = Tilt { cos_inclination: cos_squared.sqrt(), log_aspect, thick_share, pulls: [pull, score] };
        (tilt, cost + score * score / 2.0)
    }

    /// Write the gradient, from the likelihood's with respect to cos i and the log aspect ratio.
    pub(crate) fn pull_back(&self, tilt: &Tilt, by_cos: f64, by_log_aspect: f64, gradient: &mut [f64]) {
        let (cos, by_log_aspect) = (tilt.cos_inclination, by_log_aspect + tilt.pulls[1]);
        if self.is_fixed() {
            gradient[0] = by_log_aspect;
        } else {
            gradient[0] = by_cos * cos * (1.0 - cos * cos) + tilt.pulls[0] + by_log_aspect;
            gradient[1] = by_log_aspect - tilt.thick_share * gradient[0];
        }
    }

    pub(crate) fn encode(&self, cos_inclination: f64, log_aspect: f64) -> Vec<f64> {
        if self.is_fixed() {
            return vec![log_aspect];
        }
        let cos = cos_inclination.clamp(1e-4, 1.0 - 1e-6);
        let log_cot = cos.ln() - (1.0 - cos * cos).ln() / 2.0;
        let angle = log_aspect + self.log_trade / 2.0 - log_cot;
        vec![log_cot + softplus(2.0 * angle).0 / 2.0, angle]
    }

    /// The β under which the two coordinates are independent. `slope` is how far the best radius coordinate falls
    /// for a unit rise in the angle coordinate.
    pub(crate) fn straightened(&self, tilt: &Tilt, slope: f64) -> f64 {
        // Along the valley, the logs of cot i and of the aspect ratio move by −share and 1 − share.
        let share = (tilt.thick_share + slope).clamp(1e-6, 1.0 - 1e-6);
        let odds = |share: f64| (share / (1.0 - share)).ln();
        (self.log_trade + odds(share) - odds(tilt.thick_share.clamp(1e-9, 1.0 - 1e-9))).clamp(-4.0, 2.0)
    }
}
