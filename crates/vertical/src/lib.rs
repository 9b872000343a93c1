//! Vertical distributions of a disk's dust.

mod distribution;
mod gaussian;

pub use distribution::VerticalDistribution;
pub use gaussian::Gaussian;
pub use ravedisk_plugin::{Parameter, Plugin, PluginError};
