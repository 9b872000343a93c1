//! Images.
//!
//! A [`PreparedImage`] is an observation cut down to the disk, averaged into cells, and with its noise measured.
//! `ImageData` is the part of it within a `Footprint`, as a [`Dataset`](crate::Dataset). A fit's `Residuals` give a
//! better measure of the noise, and with it a new image and a new dataset. Those three serve only Rave's own methods.

mod asymmetry;
mod background;
mod blank_sky;
mod bowl;
mod cell_map;
mod data;
mod field;
mod filled;
mod first_look;
mod footprint;
mod fourier_grid;
mod glare;
mod instrument;
mod model_error;
mod moments;
mod outline;
pub(crate) mod peaks;
mod photometry;
mod prepared;
mod residuals;
mod signal_map;
mod validate;

#[doc(hidden)]
pub use cell_map::CellMap;
#[doc(hidden)]
pub use data::{ImageData, Wrapping};
#[doc(hidden)]
pub use footprint::Footprint;
#[doc(hidden)]
pub use model_error::ModelError;
pub use outline::DiskOutline;
#[doc(hidden)]
pub use peaks::{Peak, STAR_ZONE};
pub use prepared::PreparedImage;
#[doc(hidden)]
pub use residuals::Residuals;
