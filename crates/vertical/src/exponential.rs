use crate::distribution::tabulate;
use crate::{Plugin, VerticalDistribution};
use serde::{Deserialize, Serialize};
use std::f64::consts::{LN_2, SQRT_2};

/// A Laplace distribution, whose height is its e-folding length.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Exponential;

impl Plugin for Exponential {
    fn summary(&self) -> &str {
        "exp(−|z|); the height is the e-folding length"
    }
}

#[typetag::serde(name = "exponential")]
impl VerticalDistribution for Exponential {
    fn density(&self, z: f64) -> f64 {
        (-z.abs()).exp() / 2.0
    }

    fn characteristic(&self, step: f64, out: &mut [f64]) {
        tabulate(step, out, |q| 1.0 / (1.0 + q * q));
    }

    fn hwhm(&self) -> f64 {
        LN_2
    }

    fn standard_deviation(&self) -> Option<f64> {
        Some(SQRT_2)
    }

    fn measure(&self) -> &str {
        "e-folding length"
    }
}
