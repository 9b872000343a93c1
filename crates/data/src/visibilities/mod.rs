//! Visibilities. This module serves only Rave's own methods.
//!
//! [`PreparedVisibilities`] has each file's rows, the scale of its weights, and a dirty image that shows where the disk
//! is. [`VisibilityData`] is their average on cells of the uv plane that suit that disk, as a [`Dataset`](crate::Dataset).
//! A fit's [`Residuals`] give better scales and more sources, and with those a new dataset.

mod binning;
mod calibration;
mod clean;
mod coverage;
mod data;
mod first_look;
mod imager;
mod prepared;
mod profile;
mod residuals;
mod ring_search;
mod rows;
mod source;
mod weights;

pub use binning::Binning;
pub use calibration::Calibration;
pub use data::{Tolerance, VisibilityData};
pub use prepared::PreparedVisibilities;
pub use residuals::Residuals;
pub use rows::{Own, Rows, Values};
pub use source::LoneSource;
