use crate::{Disk, Renderer};
use ndarray::Array2;
use ravedisk_geometry::{Arcsec, Grid, Psf};
use ravedisk_plugin::Plugin;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// Draws a disk from its Fourier transform, with no sampling noise.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Exact;

impl Plugin for Exact {
    fn summary(&self) -> &str {
        "from the disk's Fourier transform, with no sampling noise"
    }
}

#[typetag::serde(name = "exact")]
impl Renderer for Exact {
    fn render(&self, disk: &Disk, grid: &Grid, psf: &Psf, _seed: u64) -> Array2<f64> {
        let (sin, cos) = disk.orientation.inclination.radians().sin_cos();
        let radius =
            disk.annuli.iter().map(|annulus| annulus.outer.0.hypot(5.0 * annulus.height.0)).fold(0.0, f64::max);
        psf.observe(grid, disk.orientation.center, Arcsec(radius), |frequency| {
            let (along, across) = disk.orientation.frequency_to_disk(frequency);
            let terms = disk.annuli.iter().map(|annulus| {
                let mut vertical = [0.0; 2];
                disk.vertical.characteristic(TAU * across * sin * annulus.height.0, &mut vertical);
                let radius = (annulus.inner.0 + annulus.outer.0) / 2.0;
                annulus.flux * libm::j0(TAU * radius * along.hypot(across * cos)) * vertical[1]
            });
            terms.sum::<f64>().into()
        })
    }
}
