//! A disk's two profiles, as the fluxes Fₖ and the scale heights hₖ of evenly spaced thin rings.
//!
//! ```text
//! rₖ = (k + ½) Δr,      Fₖ = 2π rₖ Δr f(rₖ)
//! ```
//!
//! Here f is the face-on surface brightness. Lengths are in arcsec.

use ravedisk_geometry::Arcsec;
use ravedisk_inference::statistics::interpolate;
use std::f64::consts::TAU;

/// Rings that are added beyond the last start with a brightness that falls as this power of the radius.
const FADE_INDEX: i32 = 8;

/// The radial profile and the height profile.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ThinRings {
    /// The distance between rings. The first lies at half of it.
    pub spacing: f64,
    /// Each ring's flux, if its dust were isotropic.
    pub flux: Vec<f64>,
    /// Each ring's scale height, in the vertical distribution's own measure.
    pub height: Vec<f64>,
}

impl ThinRings {
    /// `count` rings out to `r_max`, from the face-on surface brightness (flux per arcsec²) and the scale height.
    /// They blend into a smooth disk if they are under half a beam apart.
    pub fn from_functions(
        r_max: Arcsec,
        count: usize,
        brightness: impl Fn(Arcsec) -> f64,
        height: impl Fn(Arcsec) -> Arcsec,
    ) -> Self {
        let mut rings = Self { spacing: r_max.0 / count as f64, ..Default::default() };
        rings.flux = (0..count).map(|ring| rings.area(ring) * brightness(Arcsec(rings.radius(ring)))).collect();
        rings.height = (0..count).map(|ring| height(Arcsec(rings.radius(ring))).0).collect();
        rings
    }

    /// The number of rings.
    pub fn count(&self) -> usize {
        self.flux.len()
    }

    /// The radius of the ring with this index.
    pub fn radius(&self, ring: usize) -> f64 {
        (ring as f64 + 0.5) * self.spacing
    }

    /// The outer edge of the last ring's share of the disk.
    pub fn r_max(&self) -> f64 {
        self.count() as f64 * self.spacing
    }

    /// The face-on area that a ring stands for.
    pub fn area(&self, ring: usize) -> f64 {
        TAU * self.radius(ring) * self.spacing
    }

    /// A ring's face-on surface brightness.
    pub fn brightness(&self, ring: usize) -> f64 {
        self.flux[ring] / self.area(ring)
    }

    /// The flux of the whole disk.
    pub fn total_flux(&self) -> f64 {
        self.flux.iter().sum()
    }

    /// The mean of `value` over the rings, weighted by their flux.
    pub fn flux_weighted(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.flux.iter().enumerate().map(|(ring, flux)| flux * value(ring)).sum::<f64>() / self.total_flux()
    }

    /// The flux-weighted mean surface brightness.
    pub fn typical_brightness(&self) -> f64 {
        self.flux_weighted(|ring| self.brightness(ring))
    }

    /// The radius within which `share` of the flux lies.
    pub fn radius_enclosing(&self, share: f64) -> f64 {
        let mut left = share * self.total_flux();
        let reaches = |flux: &f64| {
            left -= flux;
            left <= 0.0
        };
        self.radius(self.flux.iter().position(reaches).unwrap_or(self.count().saturating_sub(1)))
    }

    /// The radii within which a third and two thirds of the flux lie.
    pub fn thirds(&self) -> [f64; 2] {
        [1.0 / 3.0, 2.0 / 3.0].map(|share| self.radius_enclosing(share))
    }

    /// The index of the ring within which `share` of the flux lies.
    pub fn ring_enclosing(&self, share: f64) -> usize {
        (self.radius_enclosing(share) / self.spacing) as usize
    }

    /// The same disk on `count` rings out to `r_max`. Beyond the last ring it fades, at a constant aspect ratio.
    pub fn resampled(&self, r_max: f64, count: usize) -> Self {
        let mut new = Self { spacing: r_max / count as f64, ..Default::default() };
        let brightness: Vec<f64> = (0..self.count()).map(|ring| self.brightness(ring)).collect();
        let aspect: Vec<f64> = (0..self.count()).map(|ring| self.height[ring] / self.radius(ring)).collect();
        let at = |values: &[f64], radius: f64| interpolate(values, radius / self.spacing - 0.5);
        let ring = |ring: usize| {
            let radius = new.radius(ring);
            let fade = (self.r_max() / radius).min(1.0).powi(FADE_INDEX);
            (at(&brightness, radius) * fade * new.area(ring), at(&aspect, radius) * radius)
        };
        (new.flux, new.height) = (0..count).map(ring).unzip();
        new
    }
}
