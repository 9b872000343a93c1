use crate::Disk;
use ndarray::Array2;
use ravedisk_geometry::{Grid, Psf};
use ravedisk_plugin::Plugin;

/// A way to draw a disk as a telescope sees it.
#[typetag::serde(tag = "name")]
pub trait Renderer: Plugin {
    /// The image of `disk` through `psf`, in flux per pixel. The same `seed` gives the same image.
    fn render(&self, disk: &Disk, grid: &Grid, psf: &Psf, seed: u64) -> Array2<f64>;
}
