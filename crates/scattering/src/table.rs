use crate::phase::angle_deg;
use crate::{PhaseFunction, Plugin, PluginError};
use serde::{Deserialize, Serialize};

/// Straight lines through tabulated values, level beyond them, and scaled to 1 at 90°.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Curve", into = "Curve")]
pub struct Table {
    curve: Curve,
    at_right_angle: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Curve {
    angle_deg: Vec<f64>,
    value: Vec<f64>,
}

impl Table {
    /// The brightness `value`, in any unit, at rising scattering angles that span 90°.
    pub fn new(angle_deg: Vec<f64>, value: Vec<f64>) -> Result<Self, PluginError> {
        Curve { angle_deg, value }.try_into()
    }
}

impl Curve {
    fn at(&self, angle: f64) -> f64 {
        let next = self.angle_deg.partition_point(|&row| row <= angle).clamp(1, self.value.len() - 1);
        let share = (angle - self.angle_deg[next - 1]) / (self.angle_deg[next] - self.angle_deg[next - 1]);
        self.value[next - 1] + share.clamp(0.0, 1.0) * (self.value[next] - self.value[next - 1])
    }

    fn check(&self) -> Result<(), String> {
        let (angles, rows) = (&self.angle_deg, self.value.len());
        if angles.len() != rows || rows < 2 {
            return Err(format!("has {} angles and {rows} values; give two or more rows of both", angles.len()));
        }
        if let Some(bad) = angles.iter().find(|angle| !(0.0..=180.0).contains(*angle)) {
            return Err(format!("has an angle of {bad}; give degrees from 0 to 180"));
        }
        if !angles.is_sorted_by(|before, after| before < after) {
            return Err("has angles that do not rise; sort its rows and drop repeats".into());
        }
        if angles[0] > 90.0 || angles[rows - 1] < 90.0 {
            return Err(format!("runs from {} to {}; give degrees, on both sides of 90", angles[0], angles[rows - 1]));
        }
        if let Some(bad) = self.value.iter().find(|value| !(value.is_finite() && **value >= 0.0)) {
            return Err(format!("has a value of {bad}; give finite values of 0 or more"));
        }
        if self.at(90.0).is_normal() { Ok(()) } else { Err("is 0 at 90°; give a positive value there".into()) }
    }
}

impl Default for Curve {
    fn default() -> Self {
        Self { angle_deg: vec![0.0, 180.0], value: vec![1.0, 1.0] }
    }
}

/// The same at every angle.
impl Default for Table {
    fn default() -> Self {
        Self { curve: Curve::default(), at_right_angle: 1.0 }
    }
}

impl TryFrom<Curve> for Table {
    type Error = PluginError;

    fn try_from(curve: Curve) -> Result<Self, PluginError> {
        curve.check().map_err(|fault| PluginError::Invalid(format!("the phase table {fault}")))?;
        Ok(Self { at_right_angle: curve.at(90.0), curve })
    }
}

impl From<Table> for Curve {
    fn from(table: Table) -> Self {
        table.curve
    }
}

impl Plugin for Table {
    fn summary(&self) -> &str {
        "a table of scattering angle and brightness, scaled to 1 at 90°"
    }
}

#[typetag::serde(name = "table")]
impl PhaseFunction for Table {
    fn value(&self, cos_angle: f64) -> f64 {
        self.curve.at(angle_deg(cos_angle)) / self.at_right_angle
    }

    fn is_empirical(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_linear_in_angle_and_level_beyond_its_rows() {
        let table = Table::new(vec![30.0, 60.0, 120.0], vec![10.0, 6.0, 2.0]).unwrap();
        for (angle, expected) in [(0.0_f64, 2.5), (45.0, 2.0), (90.0, 1.0), (180.0, 0.5)] {
            assert!((table.value(angle.to_radians().cos()) - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn bad_rows_are_refused_with_their_cause() {
        for (angles, values, cause) in [
            (vec![90.0], vec![1.0], "two or more rows"),
            (vec![0.0, 200.0], vec![1.0, 1.0], "angle of 200"),
            (vec![120.0, 30.0], vec![1.0, 1.0], "do not rise"),
            (vec![0.0, 3.0], vec![1.0, 1.0], "give degrees"),
            (vec![0.0, 180.0], vec![1.0, f64::NAN], "value of NaN"),
            (vec![0.0, 90.0], vec![1.0, 0.0], "is 0 at 90°"),
        ] {
            let error = Table::new(angles, values).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
