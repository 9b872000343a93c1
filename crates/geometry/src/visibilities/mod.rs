//! What an interferometer measures, before any image is made of it.

mod averaging;
mod gridding;
mod primary_beam;
mod row;
mod set;

pub use averaging::Averager;
pub use gridding::{Gridder, Spectrum};
pub use primary_beam::PrimaryBeam;
pub use row::Visibility;
pub use set::{Visibilities, VisibilitySet};
