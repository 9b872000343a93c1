use crate::{Parameter, PhaseFunction, Plugin};
use serde::{Deserialize, Serialize};

fn term(g: f64, cos_angle: f64) -> f64 {
    let base = 1.0 + g * g - 2.0 * g * cos_angle;
    (1.0 - g * g) / (base * base.sqrt())
}

fn asymmetry(name: &str, g: f64) -> Parameter {
    Parameter::new(name, g, -0.95..=0.95, "the mean cosine of the scattering angle; positive is forwards")
}

fn first_weight(w1: f64) -> Parameter {
    Parameter::new("w1", w1, 0.0..=1.0, "the first term's share of the light")
}

/// The phase function of Henyey & Greenstein (1941).
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HenyeyGreenstein {
    g: f64,
}

impl HenyeyGreenstein {
    /// `g` is the mean cosine of the scattering angle.
    pub fn new(g: f64) -> Self {
        Self { g }
    }
}

impl Default for HenyeyGreenstein {
    fn default() -> Self {
        Self::new(0.3)
    }
}

impl Plugin for HenyeyGreenstein {
    fn summary(&self) -> &str {
        "one Henyey–Greenstein term"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![asymmetry("g", self.g)]
    }
}

#[typetag::serde(name = "henyey-greenstein")]
impl PhaseFunction for HenyeyGreenstein {
    fn value(&self, cos_angle: f64) -> f64 {
        term(self.g, cos_angle)
    }
}

/// The sum of two Henyey–Greenstein terms.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HenyeyGreenstein2 {
    g1: f64,
    g2: f64,
    w1: f64,
}

impl HenyeyGreenstein2 {
    /// The first term has the share `w1` of the light.
    pub fn new([g1, g2]: [f64; 2], w1: f64) -> Self {
        Self { g1, g2, w1 }
    }
}

impl Default for HenyeyGreenstein2 {
    fn default() -> Self {
        Self::new([0.6, -0.2], 0.7)
    }
}

impl Plugin for HenyeyGreenstein2 {
    fn summary(&self) -> &str {
        "two Henyey–Greenstein terms"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![asymmetry("g1", self.g1), asymmetry("g2", self.g2), first_weight(self.w1)]
    }
}

#[typetag::serde(name = "henyey-greenstein-2")]
impl PhaseFunction for HenyeyGreenstein2 {
    fn value(&self, cos_angle: f64) -> f64 {
        self.w1 * term(self.g1, cos_angle) + (1.0 - self.w1) * term(self.g2, cos_angle)
    }
}

/// The sum of three Henyey–Greenstein terms.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HenyeyGreenstein3 {
    g1: f64,
    g2: f64,
    g3: f64,
    w1: f64,
    w2: f64,
}

impl HenyeyGreenstein3 {
    /// The first term has the share `w1` of the light, and the second the share `w2` of the rest. So any weights from
    /// 0 to 1 are valid together.
    pub fn new([g1, g2, g3]: [f64; 3], [w1, w2]: [f64; 2]) -> Self {
        Self { g1, g2, g3, w1, w2 }
    }
}

impl Default for HenyeyGreenstein3 {
    fn default() -> Self {
        Self::new([0.8, 0.3, -0.3], [0.4, 0.7])
    }
}

impl Plugin for HenyeyGreenstein3 {
    fn summary(&self) -> &str {
        "three Henyey–Greenstein terms"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let w2 = Parameter::new("w2", self.w2, 0.0..=1.0, "the second term's share of the rest");
        vec![asymmetry("g1", self.g1), asymmetry("g2", self.g2), asymmetry("g3", self.g3), first_weight(self.w1), w2]
    }
}

#[typetag::serde(name = "henyey-greenstein-3")]
impl PhaseFunction for HenyeyGreenstein3 {
    fn value(&self, cos_angle: f64) -> f64 {
        let rest = HenyeyGreenstein2::new([self.g2, self.g3], self.w2);
        self.w1 * term(self.g1, cos_angle) + (1.0 - self.w1) * rest.value(cos_angle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn each_form_averages_one_and_has_the_mean_cosine_of_its_terms() {
        let forms: [(&dyn PhaseFunction, f64); 3] = [
            (&HenyeyGreenstein::new(-0.4), -0.4),
            (&HenyeyGreenstein2::new([0.7, -0.2], 0.6), 0.42 - 0.08),
            (&HenyeyGreenstein3::new([0.8, 0.2, -0.4], [0.5, 0.8]), 0.4 + 0.08 - 0.04),
        ];
        for (phase, mean_cosine) in forms {
            let cosines = (0..20_000).map(|index| (f64::from(index) + 0.5) / 10_000.0 - 1.0);
            let moment = |power| cosines.clone().map(|cos| phase.value(cos) * cos.powi(power)).sum::<f64>() / 20_000.0;
            assert_abs_diff_eq!(moment(0), 1.0, epsilon = 1e-5);
            assert_abs_diff_eq!(moment(1), mean_cosine, epsilon = 1e-5);
        }
    }
}
