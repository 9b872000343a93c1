use crate::distribution::tabulate;
use crate::{Gaussian, Parameter, Plugin, VerticalDistribution};
use serde::{Deserialize, Serialize};

/// A thin and a thick Gaussian. The height is the HWHM of their sum.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TwoComponent {
    fraction: f64,
    ratio: f64,
}

impl TwoComponent {
    /// The thick component holds `fraction` of the flux, and is `ratio` times as wide as the thin one.
    pub fn new(fraction: f64, ratio: f64) -> Self {
        Self { fraction, ratio }
    }

    /// Each component's share of the flux, and its σ in heights.
    fn components(&self) -> [(f64, f64); 2] {
        let (thin, thick) = (1.0 - self.fraction, self.fraction / self.ratio);
        let decay = self.ratio.powi(-2);
        // The sum is convex in u = z² / 2σ², so Newton's method climbs to the half maximum without overshooting.
        let mut u = 0.0_f64;
        for _ in 0..50 {
            let (first, second) = (thin * (-u).exp(), thick * (-decay * u).exp());
            let step = (first + second - (thin + thick) / 2.0) / (first + decay * second);
            u += step;
            if step < 1e-9 * u {
                break;
            }
        }
        let sigma = 1.0 / (2.0 * u).sqrt();
        [(1.0 - self.fraction, sigma), (self.fraction, self.ratio * sigma)]
    }
}

impl Default for TwoComponent {
    fn default() -> Self {
        Self::new(0.4, 3.0)
    }
}

impl Plugin for TwoComponent {
    fn summary(&self) -> &str {
        "a thin and a thick Gaussian; the height is the HWHM of their sum"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("fraction", self.fraction, 0.0..=0.95, "the thick component's share of the flux"),
            Parameter::new("ratio", self.ratio, 1.0..=15.0, "its width over the thin one's"),
        ]
    }
}

#[typetag::serde(name = "two-component")]
impl VerticalDistribution for TwoComponent {
    fn density(&self, z: f64) -> f64 {
        self.components().iter().map(|(share, sigma)| share * Gaussian.density(z / sigma) / sigma).sum()
    }

    fn characteristic(&self, step: f64, out: &mut [f64]) {
        let components = self.components();
        tabulate(step, out, |q| {
            components.iter().map(|(share, sigma)| share * (-(q * sigma).powi(2) / 2.0).exp()).sum()
        });
    }

    fn hwhm(&self) -> f64 {
        1.0
    }

    fn standard_deviation(&self) -> Option<f64> {
        Some(self.components().iter().map(|(share, sigma)| share * sigma * sigma).sum::<f64>().sqrt())
    }
}
