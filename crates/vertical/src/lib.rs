//! Vertical distributions of a disk's dust.
//!
//! A distribution needs only its density. All else has a numerical default.
//!
//! ```
//! use ravedisk_vertical::{GeneralisedExponential, VerticalDistribution};
//!
//! // With an exponent of 1 this is an exponential of unit HWHM, whose transform is 1 / (1 + (q / ln 2)²).
//! let mut transform = [0.0; 2];
//! GeneralisedExponential::new(1.0).characteristic(std::f64::consts::LN_2, &mut transform);
//! assert!((transform[1] - 0.5).abs() < 1e-5);
//! ```

mod distribution;
mod exponential;
mod gaussian;
mod generalised;
mod lorentzian;
mod polyline;
mod table;
#[cfg(test)]
mod tests;
mod two_component;

pub use distribution::{VerticalDistribution, cosine_transform};
pub use exponential::Exponential;
pub use gaussian::Gaussian;
pub use generalised::GeneralisedExponential;
pub use lorentzian::Lorentzian;
pub use ravedisk_plugin::{Parameter, Plugin, PluginError};
pub use table::Table;
pub use two_component::TwoComponent;
