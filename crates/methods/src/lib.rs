//! Recover a disk's radial and vertical profiles from an observation.

mod cells;
mod compare;
mod derive;
mod doubts;
mod error;
mod joint;
mod kernels;
mod look;
mod method;
mod noise;
mod options;
mod paper;
mod result;
mod sampler;
mod stats;

pub use compare::compare_verticals;
pub use error::FitError;
pub use joint::{HeightModel, Joint};
pub use method::{Draws, Fit, Method, Observer, Quiet};
pub use options::{Constraint, DustProperties, FitOptions};
pub use paper::{Annuli, Columns, Outline, Reduction, Rings};
pub use result::*;
