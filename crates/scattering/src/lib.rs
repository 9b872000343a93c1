//! Phase functions of a disk's dust.
//!
//! ```
//! use ravedisk_scattering::{HenyeyGreenstein, PhaseFunction, observed_phase};
//!
//! let dust = HenyeyGreenstein::new(0.5);
//! assert_eq!(dust.value(1.0), 6.0);
//! // Light that goes straight on is not polarised.
//! assert_eq!(observed_phase(&dust, true, 1.0), 0.0);
//! ```

mod henyey_greenstein;
mod isotropic;
mod phase;
mod spline;
mod table;

pub use henyey_greenstein::{HenyeyGreenstein, HenyeyGreenstein2, HenyeyGreenstein3};
pub use isotropic::Isotropic;
pub use phase::{PhaseFunction, observed_phase};
pub use ravedisk_plugin::{Parameter, Plugin, PluginError};
pub use spline::Spline;
pub use table::Table;
