//! The maximum a posteriori (MAP) near a start, by a trust-region method (Nocedal & Wright 2006, chapter 4).
//!
//! Each round builds a first-order surrogate, maximises it, and holds the step against the exact posterior:
//!
//! ```text
//! accept if   actual gain > ρ · predicted gain − slack
//! ```
//!
//! A step that fails is tried again in a tighter region. A *cost* is −ln p.

use super::trust_region::trust_region;
use crate::exact::ExactPosterior;
use crate::surrogate::{APPROXIMATE, SurrogateDomain, SurrogateLikelihood, SurrogatePosterior};
use crate::tuning::Effort;
use ravedisk_fit::{Constraint, FitError};
use ravedisk_inference::{Laplace, LevenbergMarquardt, LogDensity, TrustRegion};
use ravedisk_model::prior::{Distribution, FreeParameter, Prior};
use ravedisk_model::{Parameters, Quantity};

/// ρ, and the slack that allows for the surrogate's dropped columns.
const LEAST_GAIN_RATIO: f64 = 0.3;
const GAIN_SLACK: f64 = 0.2;
/// The surrogate is maximised in at most so many steps, to one part in so many of the effort's tolerance.
const INNER_STEPS: usize = 10;
const INNER_PARTS: f64 = 10.0;
/// The region's least strength.
const LEAST_STRENGTH: f64 = 0.3;
/// A rough start's is this share of the χ² beyond half the number of data.
const ROUGH_STRENGTH: f64 = 0.02;
/// After a failed step it rises by this factor, and to at least this share of the predicted gain.
const TIGHTEN: f64 = 5.0;
const TIGHTEN_TO: f64 = 0.2;
/// After a good one it falls by this factor, but not below this share of the surrogate's error.
const LOOSEN: f64 = 30.0;
const LOOSEN_TO: f64 = 0.3;
/// No step will do once it is this many times the greater of its first value and `STUCK_FROM`.
const STUCK_FACTOR: f64 = 1e4;
const STUCK_FROM: f64 = 10.0;
/// A step that the surrogate predicted well, and that the region hardly held back, has reached the mode unless it gained
/// more than this many tolerances.
const LONG_STEP: f64 = 40.0;

/// A local maximum of the posterior.
pub(crate) struct Mode {
    pub(crate) parameters: Parameters,
    /// S there: χ² and the penalties.
    pub(crate) sum_of_squares: f64,
    /// First order about a point close to the mode.
    pub(crate) surrogate: SurrogatePosterior,
    /// In that surrogate's coordinates. Its evidence lacks a constant that depends on the data and their noise.
    pub(crate) laplace: Laplace,
}

/// A step that the exact posterior has accepted.
struct Step {
    point: Vec<f64>,
    parameters: Parameters,
    sum_of_squares: f64,
    cost: f64,
    gain: f64,
    /// How far the predicted cost was off.
    model_error: f64,
}

impl Mode {
    /// The mode that is reached from `start`.
    pub(crate) fn find(posterior: &ExactPosterior, start: &Parameters, effort: Effort) -> Result<Self, FitError> {
        let space = posterior.space(start);
        Self::climb(posterior, &|near| posterior.prior(&space, near), start, effort)
    }

    /// The same under a `prior` that does not follow the fit.
    pub(crate) fn find_under(
        posterior: &ExactPosterior,
        prior: &Prior,
        start: &Parameters,
        effort: Effort,
    ) -> Result<Self, FitError> {
        Self::climb(posterior, &|_| prior.clone(), start, effort)
    }

    fn climb(
        posterior: &ExactPosterior,
        prior_near: &dyn Fn(&Parameters) -> Prior,
        start: &Parameters,
        effort: Effort,
    ) -> Result<Self, FitError> {
        let (least_squares, space) = (&posterior.least_squares, posterior.space(start));
        // At first order the inclination has a column, as the other single numbers do.
        let mut linear = space.free.clone();
        if !matches!(space.inclination, Constraint::Fixed(_)) {
            linear.push(FreeParameter::new(
                Quantity::CosInclination,
                Distribution::Uniform { low: 0.0, high: 1.0 },
                0.0,
            ));
        }
        let excess = if effort.is_rough { least_squares.sum(start)? - 0.5 * least_squares.terms() as f64 } else { 0.0 };
        let (mut origin, mut strength, mut rounds) = (start.clone(), (ROUGH_STRENGTH * excess).max(LEAST_STRENGTH), 0);
        loop {
            let domain = SurrogateDomain::first_order(posterior, &origin);
            let likelihood = SurrogateLikelihood::new(least_squares, &origin, domain, &linear)?;
            let surrogate = SurrogatePosterior { prior: prior_near(&origin), likelihood };
            let (surrogate, center) = surrogate.adapted(&origin, APPROXIMATE);
            let mut region = trust_region(&surrogate.prior, center, strength, effort.is_rough);
            let step = Step::take(posterior, &surrogate, &mut region, effort)?;

            let was_free = step.model_error + region.penalty(&step.point) < effort.tolerance;
            let has_converged = step.gain < effort.tolerance || (was_free && step.gain < LONG_STEP * effort.tolerance);
            rounds += 1;
            if has_converged || rounds == effort.most_rounds {
                let hessian = surrogate.hessian(&step.point);
                let laplace = Laplace::new(step.point, -step.cost, &hessian);
                return Ok(Self {
                    parameters: step.parameters,
                    sum_of_squares: step.sum_of_squares,
                    surrogate,
                    laplace,
                });
            }
            strength = (region.strength / LOOSEN).max(LOOSEN_TO * step.model_error).max(LEAST_STRENGTH);
            origin = step.parameters;
        }
    }

    pub(crate) fn log_evidence(&self) -> f64 {
        self.laplace.log_evidence
    }

    /// The single numbers that are fitted, but for the inclination.
    pub(crate) fn free(&self) -> &[FreeParameter] {
        self.surrogate.prior.free()
    }

    /// The standard deviation of a quantity whose prior is Gaussian, if it is fitted.
    pub(crate) fn error(&self, quantity: Quantity) -> Option<f64> {
        let index = self.free().iter().position(|free| free.quantity == quantity)?;
        let coordinate = self.surrogate.prior.layout().free.start + index;
        Some(self.free()[index].prior.scale()? * self.laplace.metric.standard_deviation(coordinate))
    }

    /// How many standard deviations a fitted quantity lies above zero.
    pub(crate) fn significance(&self, quantity: Quantity) -> f64 {
        self.error(quantity).map_or(0.0, |error| self.parameters[quantity] / error)
    }

    /// The mean over `draws` of all that is fitted in the sky and the data.
    pub(crate) fn mean_of(&self, draws: &[Parameters]) -> Parameters {
        Parameters::mean(draws, self.free().iter().map(|free| free.quantity))
    }
}

impl Step {
    /// Tighten `region` until the surrogate's best point in it is accepted. If none is, stay at its centre.
    fn take(
        posterior: &ExactPosterior,
        surrogate: &SurrogatePosterior,
        region: &mut TrustRegion,
        effort: Effort,
    ) -> Result<Self, FitError> {
        let optimizer = LevenbergMarquardt::new(effort.tolerance / INNER_PARTS, INNER_STEPS);
        let (before, stuck) = (-surrogate.log_density(&region.center), STUCK_FACTOR * region.strength.max(STUCK_FROM));
        let mut at = surrogate.prior.workspace();
        loop {
            let is_stuck = region.strength > stuck;
            let point = if is_stuck { region.center.clone() } else { surrogate.maximize(optimizer, region) };
            let of_prior = surrogate.prior.constrain(&point, &mut at);
            let sum_of_squares = posterior.least_squares.sum(at.parameters())?;
            let (cost, predicted_cost) = (of_prior + sum_of_squares / 2.0, -surrogate.log_density(&point));
            let predicted_gain = before - predicted_cost;
            if is_stuck || cost < before - LEAST_GAIN_RATIO * predicted_gain + GAIN_SLACK {
                let (parameters, model_error) = (at.parameters().clone(), (cost - predicted_cost).abs());
                return Ok(Self { point, parameters, sum_of_squares, cost, gain: before - cost, model_error });
            }
            region.strength = (TIGHTEN * region.strength).max(TIGHTEN_TO * predicted_gain);
        }
    }
}
