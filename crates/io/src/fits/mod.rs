//! The FITS container: cards, HDUs and pixels. What they mean is the business of other modules.

mod axes;
mod card;
mod cfitsio;
mod dataset;
mod group_copy;
pub(crate) mod gzip;
mod header;
mod layout;
pub(crate) mod seal;
mod stream;
mod table;
mod tiles;
mod write;

pub use dataset::Source;
pub use header::Header;
pub use write::fits_image;

pub(crate) use axes::Axes;
pub(crate) use dataset::Dataset;
pub(crate) use group_copy::GroupCopy;
pub(crate) use layout::{Contents, Extension};
pub(crate) use write::{fits_groups, fits_table};

/// The bytes in a card.
const CARD: usize = 80;
/// Headers and data are padded to a multiple of this many bytes.
const BLOCK: usize = 2880;
