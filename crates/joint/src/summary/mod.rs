//! From draws to a result.

mod describe;
mod diagnostics;
mod geometry;
mod interpolation;
mod phase;
mod profiles;
mod surroundings;
mod tally;

pub(crate) use describe::{null_draws, with_disk, without_disk};
pub(crate) use diagnostics::DataChecks;
