use crate::distribution::tabulate;
use crate::{Plugin, VerticalDistribution};
use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};
use std::f64::consts::{LN_2, TAU};

/// A normal distribution, whose height is its σ.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Gaussian;

impl Plugin for Gaussian {
    fn summary(&self) -> &str {
        "exp(−z²/2); the height is σ"
    }
}

#[typetag::serde(name = "gaussian")]
impl VerticalDistribution for Gaussian {
    fn density(&self, z: f64) -> f64 {
        (-z * z / 2.0).exp() / TAU.sqrt()
    }

    fn characteristic(&self, step: f64, out: &mut [f64]) {
        tabulate(step, out, |q| (-q * q / 2.0).exp());
    }

    fn sample(&self, random: &mut dyn Rng, out: &mut [f64]) {
        out.fill_with(|| random.sample(rand_distr::StandardNormal));
    }

    fn hwhm(&self) -> f64 {
        (2.0 * LN_2).sqrt()
    }

    fn standard_deviation(&self) -> Option<f64> {
        Some(1.0)
    }

    fn measure(&self) -> &str {
        "σ"
    }
}
