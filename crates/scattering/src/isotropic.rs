use crate::{PhaseFunction, Plugin};
use serde::{Deserialize, Serialize};

/// The same brightness in every direction, as for thermal emission.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Isotropic;

impl Plugin for Isotropic {
    fn summary(&self) -> &str {
        "the same in every direction, as for thermal emission"
    }
}

#[typetag::serde(name = "isotropic")]
impl PhaseFunction for Isotropic {
    fn value(&self, _cos_angle: f64) -> f64 {
        1.0
    }

    fn is_isotropic(&self) -> bool {
        true
    }
}
