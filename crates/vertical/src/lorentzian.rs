use crate::distribution::tabulate;
use crate::{Plugin, VerticalDistribution};
use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// A Cauchy distribution, whose height is its HWHM. It keeps 6% of its flux beyond ten heights.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Lorentzian;

impl Plugin for Lorentzian {
    fn summary(&self) -> &str {
        "1 / (1 + z²); the height is the HWHM"
    }
}

#[typetag::serde(name = "lorentzian")]
impl VerticalDistribution for Lorentzian {
    fn density(&self, z: f64) -> f64 {
        1.0 / (PI * (1.0 + z * z))
    }

    fn characteristic(&self, step: f64, out: &mut [f64]) {
        tabulate(step, out, |q| (-q.abs()).exp());
    }

    fn sample(&self, random: &mut dyn Rng, out: &mut [f64]) {
        out.fill_with(|| (PI * (random.random::<f64>() - 0.5)).tan());
    }

    fn hwhm(&self) -> f64 {
        1.0
    }

    fn standard_deviation(&self) -> Option<f64> {
        None
    }
}
