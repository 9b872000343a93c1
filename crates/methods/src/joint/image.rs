//! A scene drawn on an observation's own pixels.

use super::scene::{Scene, Spot};
use crate::{FitError, FitOptions};
use ndarray::Array2;
use ravedisk_annuli::{Annulus, Disk};
use ravedisk_geometry::{Arcsec, Observation};
use std::f64::consts::TAU;

/// The scene's disk, in flux per pixel.
pub(crate) fn disk(scene: &Scene, observation: &Observation, options: &FitOptions) -> Result<Array2<f64>, FitError> {
    // Thin rings would show as such in an image that was blurred for the fit.
    let half_width = if scene.spacing > 0.55 * observation.psf().fwhm().0 { scene.spacing / 2.0 } else { 0.0 };
    let annulus = |ring: usize| Annulus {
        inner: Arcsec(scene.radius(ring) - half_width),
        outer: Arcsec(scene.radius(ring) + half_width),
        flux: scene.flux[ring],
        height: Arcsec(scene.height[ring]),
    };
    let bright = (0..scene.flux.len()).filter(|&ring| scene.flux[ring] > 1e-6 * scene.total_flux());
    let mut disk = Disk::new(bright.map(annulus).collect(), scene.orientation());
    disk.vertical = options.vertical.with_free_values(&scene.vertical)?;
    disk.phase = options.phase.with_free_values(&scene.phase)?;
    disk.polarized = options.polarized;
    Ok(options.renderer.render(&disk, observation.grid(), observation.psf(), options.seed))
}

/// `light`, in flux per pixel, with `spots` and a `background` added, in the image's unit.
pub(crate) fn with_spots(
    mut light: Array2<f64>,
    spots: &[Spot],
    background: f64,
    observation: &Observation,
) -> Array2<f64> {
    let (psf, per_flux) = (observation.psf(), observation.unit().flux_per_pixel.recip());
    for spot in spots.iter().filter(|spot| spot.flux != 0.0) {
        let spread = spot.spread.max(least_spread(observation));
        let radius = Arcsec(psf.beam().major.0 + 4.0 * spread.max(0.0).sqrt());
        light += &psf.observe(observation.grid(), spot.place, radius, |frequency| {
            (spot.flux * (-TAU * TAU / 2.0 * spread * (frequency.east.powi(2) + frequency.north.powi(2))).exp()).into()
        });
    }
    light.mapv_into(|flux| flux * per_flux + background)
}

/// A spread may fall a little below zero, so that a true point is not on the edge of what is allowed.
pub(crate) fn least_spread(observation: &Observation) -> f64 {
    -0.03 * observation.psf().beam().minor.0.powi(2)
}
