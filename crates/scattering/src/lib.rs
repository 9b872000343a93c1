//! Phase functions of a disk's dust.

mod isotropic;
mod phase;

pub use isotropic::Isotropic;
pub use phase::{PhaseFunction, observed_phase};
pub use ravedisk_plugin::{Parameter, Plugin, PluginError};
