//! From draws to a result.

mod describe;
mod diagnostics;
mod geometry;
mod interpolation;
mod phase;
mod profiles;
mod surroundings;
mod tally;

pub(crate) use describe::{with_disk, without_disk};
pub(crate) use diagnostics::DataChecks;
