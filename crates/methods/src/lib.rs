//! Recover a disk's radial and vertical profiles from an observation.

mod error;
mod method;
mod options;
mod paper;
mod result;

pub use error::FitError;
pub use method::{Draws, Fit, Method, Observer, Quiet};
pub use options::{Constraint, DustProperties, FitOptions};
pub use paper::{Annuli, Columns, Outline, Reduction, Rings};
pub use result::*;
