//! Priors on single numbers. Each is a map from one unbounded coordinate x, with its density in x.

use super::softplus::softplus;
use crate::parameters::Quantity;
use ravedisk_fit::FitError;
use std::f64::consts::TAU;

/// A value on the edge of a uniform prior gets this logit, which is 0.03% of the range inside it.
const LARGEST_LOGIT: f64 = 8.0;

/// A single number that is fitted.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct FreeParameter {
    /// Which one it is.
    pub quantity: Quantity,
    /// Its prior.
    pub prior: Distribution,
    /// A change over which the data are still linear in it.
    pub step: f64,
}

impl FreeParameter {
    /// See the fields.
    pub fn new(quantity: Quantity, prior: Distribution, step: f64) -> Self {
        Self { quantity, prior, step }
    }
}

/// The prior on a single number.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Distribution {
    /// A Gaussian. The value is `mean` + `sigma` x.
    Normal {
        /// Its mean.
        mean: f64,
        /// Its standard deviation.
        sigma: f64,
    },
    /// Flat between two bounds. x is the logit of the value's place between them.
    Uniform {
        /// The lower bound.
        low: f64,
        /// The upper bound.
        high: f64,
    },
    /// Two half Gaussians that meet at zero. The value is `below` x.
    SplitNormal {
        /// The standard deviation of the negative half.
        below: f64,
        /// That of the positive half.
        above: f64,
    },
}

/// A [`Distribution`] at one coordinate.
pub(super) struct Mapped {
    pub(super) value: f64,
    /// The value's derivative.
    pub(super) slope: f64,
    pub(super) neg_log_density: f64,
    /// The derivative of that.
    pub(super) neg_log_slope: f64,
}

impl Distribution {
    /// The change in the value for a unit change in its coordinate, if that is the same everywhere.
    pub fn scale(self) -> Option<f64> {
        match self {
            Self::Normal { sigma, .. } | Self::SplitNormal { below: sigma, .. } => Some(sigma),
            Self::Uniform { .. } => None,
        }
    }

    /// Whether `value` lies within any bounds.
    pub fn allows(self, value: f64) -> bool {
        !matches!(self, Self::Uniform { low, high } if !(low..=high).contains(&value))
    }

    pub(super) fn constrain(self, x: f64) -> Mapped {
        match self {
            Self::Normal { mean, sigma } => {
                Mapped { value: mean + sigma * x, slope: sigma, neg_log_density: x * x / 2.0, neg_log_slope: x }
            }
            Self::SplitNormal { below, above } => {
                let precision = if x < 0.0 { 1.0 } else { (below / above).powi(2) };
                let neg_log_density = precision * x * x / 2.0;
                Mapped { value: below * x, slope: below, neg_log_density, neg_log_slope: precision * x }
            }
            Self::Uniform { low, high } => {
                let (soft, share) = softplus(x);
                Mapped {
                    value: low + (high - low) * share,
                    slope: (high - low) * share * (1.0 - share),
                    // Gaussian coordinates leave out their √2π, so this one does too.
                    neg_log_density: 2.0 * soft - x - TAU.ln() / 2.0,
                    neg_log_slope: 2.0 * share - 1.0,
                }
            }
        }
    }

    pub(super) fn unconstrain(self, value: f64) -> f64 {
        match self {
            Self::Normal { mean, sigma } => (value - mean) / sigma,
            Self::SplitNormal { below, .. } => value / below,
            Self::Uniform { low, high } => ((value - low) / (high - value)).ln().clamp(-LARGEST_LOGIT, LARGEST_LOGIT),
        }
    }
}

/// A positive number whose logarithm has a Gaussian prior.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LogNormal {
    /// Its median.
    pub median: f64,
    /// The standard deviation of its natural logarithm.
    pub width: f64,
}

impl LogNormal {
    /// The value that has this standard score.
    pub(super) fn at(self, score: f64) -> f64 {
        self.median * (self.width * score).exp()
    }

    /// The standard score of the value that has this logarithm.
    pub(super) fn score_of_log(self, log: f64) -> f64 {
        (log - self.median.ln()) / self.width
    }
}

/// Refuse the `prior` unless each of its `scales` is finite and above zero.
pub(super) fn check_positive(prior: &str, scales: impl IntoIterator<Item = f64>) -> Result<(), FitError> {
    match scales.into_iter().find(|scale| !(scale.is_finite() && *scale > 0.0)) {
        Some(scale) => {
            Err(FitError::Unfit(format!("the prior on {prior} has a scale of {scale}; give a positive one")))
        }
        None => Ok(()),
    }
}
