//! The forward model: annuli and disks to images.

mod disk;
mod exact;
mod renderer;

pub use disk::{Annulus, Disk};
pub use exact::Exact;
pub use renderer::Renderer;
