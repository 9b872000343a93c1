use crate::phase::angle_deg;
use crate::{Parameter, PhaseFunction, Plugin, PluginError};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const SPACING_DEG: usize = 15;
const KNOTS: usize = 180 / SPACING_DEG + 1;

/// The prior's standard deviations of the first and second differences between knots. They are those of strongly
/// forward-scattering dust in polarised light.
const SLOPE_SIGMA: f64 = 1.0;
const BEND_SIGMA: f64 = 0.35;

/// A smooth, positive free form that is 1 at 90°.
///
/// Its logarithm is a cubic through knots 15° apart, level at 0° and 180°. The parameters `ln_0`, `ln_15`, …,
/// `ln_180` are the knots' values; there is none at 90°.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(try_from = "BTreeMap<String, f64>", into = "BTreeMap<String, f64>")]
pub struct Spline {
    logs: [f64; KNOTS],
}

fn free_knots() -> impl Iterator<Item = (usize, String)> {
    (0..KNOTS).filter(|&knot| knot != KNOTS / 2).map(|knot| (knot, format!("ln_{}", knot * SPACING_DEG)))
}

impl TryFrom<BTreeMap<String, f64>> for Spline {
    type Error = PluginError;

    fn try_from(mut fields: BTreeMap<String, f64>) -> Result<Self, PluginError> {
        let mut spline = Self::default();
        free_knots().for_each(|(knot, name)| spline.logs[knot] = fields.remove(&name).unwrap_or_default());
        match fields.keys().next() {
            Some(name) => Err(PluginError::Invalid(format!(
                "the spline has no knot `{name}`; give ln_0, ln_15, … or ln_180, but not ln_90"
            ))),
            None => Ok(spline),
        }
    }
}

impl From<Spline> for BTreeMap<String, f64> {
    fn from(spline: Spline) -> Self {
        free_knots().map(|(knot, name)| (name, spline.logs[knot])).collect()
    }
}

impl Plugin for Spline {
    fn summary(&self) -> &str {
        "a smooth free form, 1 at 90°"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let about = |knot| format!("the natural log of the brightness at {}°", knot * SPACING_DEG);
        free_knots().map(|(knot, name)| Parameter::new(name, self.logs[knot], -8.0..=8.0, about(knot))).collect()
    }
}

#[typetag::serde(name = "spline")]
impl PhaseFunction for Spline {
    fn value(&self, cos_angle: f64) -> f64 {
        let position = angle_deg(cos_angle) / SPACING_DEG as f64;
        let knot = (position as usize).min(KNOTS - 2);
        let t = position - knot as f64;
        // The curve is mirrored at both ends, as any function on a sphere is at its poles.
        let neighbours = [knot.abs_diff(1), knot, knot + 1, KNOTS - 1 - (knot + 2).abs_diff(KNOTS - 1)];
        let [a, b, c, d] = neighbours.map(|knot| self.logs[knot]);
        // Catmull and Rom's cubic.
        (b + t / 2.0 * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))).exp()
    }

    fn is_empirical(&self) -> bool {
        true
    }

    fn penalties(&self) -> Vec<f64> {
        let slopes = self.logs.windows(2).map(|logs| (logs[1] - logs[0]) / SLOPE_SIGMA);
        let bends = self.logs.windows(3).map(|logs| (logs[0] - 2.0 * logs[1] + logs[2]) / BEND_SIGMA);
        slopes.chain(bends).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{HenyeyGreenstein, observed_phase};
    use ravedisk_plugin::Choice;
    use std::sync::Arc;

    fn with_knots(log_at: impl Fn(f64) -> f64) -> Arc<dyn PhaseFunction> {
        let values: Vec<f64> = free_knots().map(|(knot, _)| log_at((knot * SPACING_DEG) as f64)).collect();
        Choice::<dyn PhaseFunction>::fitted(Arc::new(Spline::default())).with_free_values(&values).unwrap()
    }

    fn penalty(phase: &dyn PhaseFunction) -> f64 {
        phase.penalties().iter().map(|term| term * term).sum()
    }

    #[test]
    fn it_follows_a_polarised_forward_peak_at_little_cost_in_its_prior() {
        let polarised = |angle: f64| observed_phase(&HenyeyGreenstein::new(0.7), true, angle.to_radians().cos());
        let truth = |angle: f64| polarised(angle) / polarised(90.0);
        let spline = with_knots(|angle| truth(angle.clamp(6.0, 174.0)).ln());
        for angle in (15..=165).map(f64::from) {
            let found = observed_phase(&*spline, true, angle.to_radians().cos());
            assert!((found / truth(angle) - 1.0).abs() < 0.06, "{found} at {angle}°");
        }
        assert!((spline.value(0.0) - 1.0).abs() < 1e-12);
        assert!(penalty(&*spline) < 30.0);
        assert!(penalty(&*with_knots(|angle| angle % 30.0 / 15.0)) > 300.0);
    }

    #[test]
    fn the_ends_are_knots_and_an_unknown_knot_is_refused() {
        let spline = with_knots(|angle| 1.0 - angle / 90.0);
        assert!((spline.value(1.0 + 1e-15).ln() - 1.0).abs() < 1e-12 && (spline.value(-1.0).ln() + 1.0).abs() < 1e-12);
        let error = serde_json::from_str::<Box<dyn PhaseFunction>>(r#"{"name": "spline", "ln_90": 1}"#).unwrap_err();
        assert!(error.to_string().contains("no knot `ln_90`"));
    }
}
