//! A result in words and rounded numbers.

mod quantities;
mod reading;
mod unit;
mod verdict;

pub use quantities::{Quantity, quantities};
pub(crate) use reading::{Reading, with_decimals};
pub(crate) use unit::Unit;
pub use verdict::verdict;
