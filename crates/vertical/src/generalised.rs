use crate::{Parameter, Plugin, VerticalDistribution};
use serde::{Deserialize, Serialize};
use std::f64::consts::LN_2;

/// exp(−|z|^exponent), scaled so that its height is its HWHM.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GeneralisedExponential {
    exponent: f64,
}

impl GeneralisedExponential {
    /// An `exponent` of 1 gives an exponential, and 2 a Gaussian.
    pub fn new(exponent: f64) -> Self {
        Self { exponent }
    }

    /// The `z` at which the density has fallen by a factor e.
    fn scale(&self) -> f64 {
        LN_2.powf(-1.0 / self.exponent)
    }
}

impl Default for GeneralisedExponential {
    fn default() -> Self {
        Self::new(1.5)
    }
}

impl Plugin for GeneralisedExponential {
    fn summary(&self) -> &str {
        "exp(−|z|^exponent); the height is the HWHM"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("exponent", self.exponent, 0.5..=5.0, "1 is exponential, 2 is Gaussian")]
    }
}

#[typetag::serde(name = "generalised-exponential")]
impl VerticalDistribution for GeneralisedExponential {
    fn density(&self, z: f64) -> f64 {
        let area = 2.0 * self.scale() * libm::tgamma(1.0 + 1.0 / self.exponent);
        (-z.abs().powf(self.exponent)).exp2() / area
    }

    fn hwhm(&self) -> f64 {
        1.0
    }

    fn standard_deviation(&self) -> Option<f64> {
        Some(self.scale() * (libm::tgamma(3.0 / self.exponent) / libm::tgamma(1.0 / self.exponent)).sqrt())
    }
}
