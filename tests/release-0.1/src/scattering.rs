//! Frozen: `ravedisk-scattering` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ravedisk_plugin::{Plugin, PluginError};
use ravedisk_scattering::{
    HenyeyGreenstein, HenyeyGreenstein2, HenyeyGreenstein3, Isotropic, PhaseFunction, Spline, Table, observed_phase,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::Debug;

implements!(
    HenyeyGreenstein: Debug + Clone + Copy + Serialize + DeserializeOwned + Default + Plugin + PhaseFunction
        + AutoTraits
);
fn henyey_greenstein() {
    let _: fn(f64) -> HenyeyGreenstein = HenyeyGreenstein::new;
}

implements!(
    HenyeyGreenstein2: Debug + Clone + Copy + Serialize + DeserializeOwned + Default + Plugin + PhaseFunction
        + AutoTraits
);
fn henyey_greenstein2() {
    let _: fn([f64; 2], f64) -> HenyeyGreenstein2 = HenyeyGreenstein2::new;
}

implements!(
    HenyeyGreenstein3: Debug + Clone + Copy + Serialize + DeserializeOwned + Default + Plugin + PhaseFunction
        + AutoTraits
);
fn henyey_greenstein3() {
    let _: fn([f64; 3], [f64; 2]) -> HenyeyGreenstein3 = HenyeyGreenstein3::new;
}

implements!(
    Isotropic: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + PhaseFunction + AutoTraits
);
fn isotropic() {
    let _: Isotropic = Isotropic;
}

implements!(dyn PhaseFunction: Plugin + Serialize);
implements!(Box<dyn PhaseFunction>: DeserializeOwned);
fn phase_function<T: PhaseFunction + ?Sized>() {
    let _: fn(&T, f64) -> f64 = T::value;
    let _: fn(&T) -> bool = T::is_empirical;
    let _: fn(&T) -> bool = T::is_isotropic;
    let _: fn(&T) -> Vec<f64> = T::penalties;
}

/// An implementation from outside, with only the required methods.
#[derive(Debug, Serialize, Deserialize)]
struct LeastPhaseFunction;

impl Plugin for LeastPhaseFunction {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl PhaseFunction for LeastPhaseFunction {
    fn value(&self, _: f64) -> f64 {
        unimplemented!()
    }
}

/// An implementation from outside, with every method.
#[derive(Debug, Serialize, Deserialize)]
struct FullPhaseFunction;

impl Plugin for FullPhaseFunction {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl PhaseFunction for FullPhaseFunction {
    fn value(&self, _: f64) -> f64 {
        unimplemented!()
    }
    fn is_empirical(&self) -> bool {
        unimplemented!()
    }
    fn is_isotropic(&self) -> bool {
        unimplemented!()
    }
    fn penalties(&self) -> Vec<f64> {
        unimplemented!()
    }
}

implements!(
    Spline: Debug + Clone + Copy + Default + Serialize + DeserializeOwned
        + TryFrom<BTreeMap<String, f64>, Error = PluginError> + Plugin + PhaseFunction + AutoTraits
);
implements!(BTreeMap<String, f64>: From<Spline>);

implements!(Table: Debug + Clone + Serialize + DeserializeOwned + Default + Plugin + PhaseFunction + AutoTraits);
fn table() {
    let _: fn(Vec<f64>, Vec<f64>) -> Result<Table, PluginError> = Table::new;
}

fn functions() {
    let _: fn(&dyn PhaseFunction, bool, f64) -> f64 = observed_phase;
}
