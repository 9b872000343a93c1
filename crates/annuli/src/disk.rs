use ravedisk_geometry::{Arcsec, Orientation};
use ravedisk_scattering::{Isotropic, PhaseFunction};
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use std::sync::Arc;

/// A band of even face-on surface brightness and height. With equal radii it is a thin ring.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Annulus {
    /// The inner radius.
    pub inner: Arcsec,
    /// The outer radius.
    pub outer: Arcsec,
    /// The flux that it would have with isotropic dust.
    pub flux: f64,
    /// The height, in the vertical distribution's own measure.
    pub height: Arcsec,
}

/// An optically thin disk that is symmetric about its axis.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Disk {
    /// Its parts, which add up.
    pub annuli: Vec<Annulus>,
    /// Its place on the sky.
    pub orientation: Orientation,
    /// How its dust is spread about the midplane.
    pub vertical: Arc<dyn VerticalDistribution>,
    /// How its dust scatters.
    pub phase: Arc<dyn PhaseFunction>,
    /// Whether it is seen in polarised intensity.
    pub polarized: bool,
}

impl Disk {
    /// A disk of isotropic dust with a Gaussian vertical distribution.
    pub fn new(annuli: Vec<Annulus>, orientation: Orientation) -> Self {
        Self { annuli, orientation, vertical: Arc::new(Gaussian), phase: Arc::new(Isotropic), polarized: false }
    }
}
