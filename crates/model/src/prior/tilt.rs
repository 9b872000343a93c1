//! The prior on the inclination i and the aspect ratio a, in coordinates that straighten the degeneracy between them.
//!
//! Near edge-on, data fix cot²i + β a² far better than either term, so the posterior is an arc. The coordinates are the
//! logarithms of that arc's radius and of the tangent of the angle along it:
//!
//! ```text
//! x₀ = ½ ln(cot²i + β a²),      x₁ = ln(√β a / cot i)
//! ```
//!
//! The inclination is isotropic, p(i) = sin i, unless the user gives a Gaussian. If it is fixed, x₀ = ln a alone.
//!
//! A log-normal vanishes at zero, so it would give even a flat disk a height. The aspect ratio is therefore log-normal
//! only down to its median over e. Below that ln p is a straight line in ln a, which for a width of 1 is flat in a.

use super::scalar::LogNormal;
use super::softplus::softplus;
use ravedisk_fit::Constraint;
use ravedisk_geometry::Degrees;
use std::ops::RangeInclusive;

/// The coordinates are infinite at exactly 90° and 0°, so cos i is kept this far inside.
const COSINES: RangeInclusive<f64> = 1e-4..=1.0 - 1e-6;
/// ln β. It is ln 2 for an unblurred Gaussian disk, and the beam lowers it.
const LOG_BETAS: RangeInclusive<f64> = -4.0..=2.0;
/// How far below the median, in ln a, the straight tail begins. For a width of 1 the log-normal's density in a peaks
/// there, and a narrow prior has next to no weight there, so it is left as it was given.
const THIN_TAIL: f64 = 1.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct TiltCoordinates {
    inclination: Constraint<Degrees>,
    aspect_ratio: LogNormal,
    log_beta: f64,
}

/// The tilt at one point.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Tilt {
    pub(super) cos_inclination: f64,
    pub(super) log_aspect: f64,
    /// The share of the arc's squared radius that is thickness.
    thick_share: f64,
    /// The derivatives of minus the log prior.
    by_log_cot: f64,
    by_log_aspect: f64,
}

impl TiltCoordinates {
    pub(super) fn new(inclination: Constraint<Degrees>, aspect_ratio: LogNormal) -> Self {
        Self { inclination, aspect_ratio, log_beta: 0.0 }
    }

    pub(super) fn is_fixed(&self) -> bool {
        matches!(self.inclination, Constraint::Fixed(_))
    }

    pub(super) fn dimension(&self) -> usize {
        if self.is_fixed() { 1 } else { 2 }
    }

    /// The tilt, and minus the log prior.
    pub(super) fn constrain(&self, x: &[f64]) -> (Tilt, f64) {
        let (mut tilt, of_inclination) = match self.inclination {
            Constraint::Fixed(inclination) => {
                let cos_inclination = inclination.radians().cos().max(0.0);
                (Tilt { cos_inclination, log_aspect: x[0], ..Default::default() }, 0.0)
            }
            _ => self.on_arc(x),
        };
        let score = self.aspect_ratio.score_of_log(tilt.log_aspect);
        // The parabola z² / 2 goes on along its tangent.
        let slope = score.max(-THIN_TAIL / self.aspect_ratio.width);
        tilt.by_log_aspect = slope / self.aspect_ratio.width;
        (tilt, of_inclination + slope * (score - slope / 2.0))
    }

    /// The tilt at a free inclination, and minus the log prior of that alone.
    fn on_arc(&self, x: &[f64]) -> (Tilt, f64) {
        let (bend, thick_share) = softplus(2.0 * x[1]);
        let log_cot = x[0] - bend / 2.0;
        let log_aspect = log_cot + x[1] - self.log_beta / 2.0;
        let (log_cosec_squared, cos_squared) = softplus(2.0 * log_cot);
        // The Jacobian makes it flat in i. It is then either made isotropic or given its Gaussian.
        let (mut neg_log_density, mut by_log_cot) = (log_cosec_squared - log_cot, 2.0 * cos_squared - 1.0);
        if let Constraint::Prior { mean, sigma } = self.inclination {
            let score = (cos_squared.sqrt().acos() - mean.radians()) / sigma.radians();
            neg_log_density += score * score / 2.0;
            by_log_cot -= score / sigma.radians() * (cos_squared * (1.0 - cos_squared)).sqrt();
        } else {
            neg_log_density += log_cosec_squared / 2.0;
            by_log_cot += cos_squared;
        }
        let cos_inclination = cos_squared.sqrt();
        (Tilt { cos_inclination, log_aspect, thick_share, by_log_cot, by_log_aspect: 0.0 }, neg_log_density)
    }

    /// Write the gradient, from the likelihood's with respect to cos i and the log aspect ratio.
    pub(super) fn backward(&self, tilt: &Tilt, by_cos: f64, by_log_aspect: f64, gradient: &mut [f64]) {
        let (cos, by_log_aspect) = (tilt.cos_inclination, by_log_aspect + tilt.by_log_aspect);
        if self.is_fixed() {
            gradient[0] = by_log_aspect;
        } else {
            gradient[0] = by_cos * cos * (1.0 - cos * cos) + tilt.by_log_cot + by_log_aspect;
            gradient[1] = by_log_aspect - tilt.thick_share * gradient[0];
        }
    }

    pub(super) fn unconstrain(&self, cos_inclination: f64, log_aspect: f64) -> Vec<f64> {
        if self.is_fixed() {
            return vec![log_aspect];
        }
        let cos = cos_inclination.clamp(*COSINES.start(), *COSINES.end());
        let log_cot = cos.ln() - (1.0 - cos * cos).ln() / 2.0;
        let angle = log_aspect + self.log_beta / 2.0 - log_cot;
        vec![log_cot + softplus(2.0 * angle).0 / 2.0, angle]
    }

    /// Choose the β under which the two coordinates are independent at `tilt`. `slope` is how far the best x₀ falls
    /// for a unit rise in x₁.
    pub(super) fn straighten(&mut self, tilt: &Tilt, slope: f64) {
        const WANTED_MARGIN: f64 = 1e-6;
        const PRESENT_MARGIN: f64 = 1e-9;
        let log_odds = |share: f64, margin: f64| {
            let share = share.clamp(margin, 1.0 - margin);
            (share / (1.0 - share)).ln()
        };
        // Along the valley, ln cot i and ln a move by −share and 1 − share.
        let (wanted, present) =
            (log_odds(tilt.thick_share + slope, WANTED_MARGIN), log_odds(tilt.thick_share, PRESENT_MARGIN));
        self.log_beta = (self.log_beta + wanted - present).clamp(*LOG_BETAS.start(), *LOG_BETAS.end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prior::HeightPrior;
    use approx::assert_relative_eq;

    #[test]
    fn the_default_density_of_thin_disks_is_flat_down_to_zero_and_has_its_gradient() {
        let prior = TiltCoordinates::new(Constraint::Fixed(Degrees(80.0)), HeightPrior::default().aspect_ratio);
        let neg_log_density = |aspect: f64| prior.constrain(&[aspect.ln()]).1;
        let density = |aspect: f64| (-neg_log_density(aspect)).exp() / aspect;
        assert_relative_eq!(density(1e-6), density(0.015), max_relative = 1e-9);
        assert_relative_eq!(neg_log_density(0.05 * 2.0_f64.exp()), 2.0, max_relative = 1e-9);
        for aspect in [1e-4_f64, 0.018, 0.019, 0.2] {
            let mut gradient = [0.0];
            prior.backward(&prior.constrain(&[aspect.ln()]).0, 0.0, 0.0, &mut gradient);
            let [below, above] = [-1e-5_f64, 1e-5].map(|step| neg_log_density(aspect * step.exp()));
            assert_relative_eq!(gradient[0], (above - below) / 2e-5, max_relative = 1e-6);
        }
    }
}
