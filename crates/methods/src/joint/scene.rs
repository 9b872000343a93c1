//! Everything that the model of an image depends on.

use ravedisk_geometry::{Degrees, Orientation, SkyOffset};
use std::ops::{Index, IndexMut};

/// A disk of evenly spaced thin rings, its star, compact sources and the sky.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scene {
    /// The distance between rings. The first lies at half of it.
    pub(crate) spacing: f64,
    pub(crate) flux: Vec<f64>,
    pub(crate) height: Vec<f64>,
    /// In radians.
    pub(crate) pa: f64,
    pub(crate) cos_inclination: f64,
    pub(crate) center: SkyOffset,
    /// Its place counts from the disk's centre.
    pub(crate) star: Spot,
    pub(crate) sources: Vec<Spot>,
    pub(crate) background: f64,
    /// The values of the plug-ins' free parameters.
    pub(crate) vertical: Vec<f64>,
    pub(crate) phase: Vec<f64>,
    /// How rough the profiles are, in standard deviations of the prior on that.
    pub(crate) roughness: [f64; 4],
}

/// A point source, or a slightly resolved round one.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Spot {
    pub(crate) flux: f64,
    pub(crate) place: SkyOffset,
    /// The variance of a Gaussian, in arcsec².
    pub(crate) spread: f64,
}

/// One of a scene's single numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Pa,
    CosInclination,
    East,
    North,
    Star(Part),
    Source(usize, Part),
    Background,
    Vertical(usize),
    Phase(usize),
}

/// One of a spot's numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Flux,
    East,
    North,
    Spread,
}

macro_rules! select {
    ($scene:expr, $quantity:expr, $($borrow:tt)+) => {{
        let (spot, part) = match $quantity {
            Quantity::Pa => return $($borrow)+ $scene.pa,
            Quantity::CosInclination => return $($borrow)+ $scene.cos_inclination,
            Quantity::East => return $($borrow)+ $scene.center.east,
            Quantity::North => return $($borrow)+ $scene.center.north,
            Quantity::Background => return $($borrow)+ $scene.background,
            Quantity::Vertical(index) => return $($borrow)+ $scene.vertical[index],
            Quantity::Phase(index) => return $($borrow)+ $scene.phase[index],
            Quantity::Star(part) => ($($borrow)+ $scene.star, part),
            Quantity::Source(index, part) => ($($borrow)+ $scene.sources[index], part),
        };
        match part {
            Part::Flux => $($borrow)+ spot.flux,
            Part::East => $($borrow)+ spot.place.east,
            Part::North => $($borrow)+ spot.place.north,
            Part::Spread => $($borrow)+ spot.spread,
        }
    }};
}

impl Index<Quantity> for Scene {
    type Output = f64;

    fn index(&self, quantity: Quantity) -> &f64 {
        select!(self, quantity, &)
    }
}

impl IndexMut<Quantity> for Scene {
    fn index_mut(&mut self, quantity: Quantity) -> &mut f64 {
        select!(self, quantity, &mut)
    }
}

impl Scene {
    pub(crate) fn radius(&self, ring: usize) -> f64 {
        (ring as f64 + 0.5) * self.spacing
    }

    pub(crate) fn radii(&self) -> Vec<f64> {
        (0..self.flux.len()).map(|ring| self.radius(ring)).collect()
    }

    pub(crate) fn r_max(&self) -> f64 {
        self.flux.len() as f64 * self.spacing
    }

    pub(crate) fn area(&self, ring: usize) -> f64 {
        std::f64::consts::TAU * self.radius(ring) * self.spacing
    }

    pub(crate) fn brightness(&self, ring: usize) -> f64 {
        self.flux[ring] / self.area(ring)
    }

    pub(crate) fn total_flux(&self) -> f64 {
        self.flux.iter().sum()
    }

    /// The mean of `value` over the rings, weighted by their flux.
    pub(crate) fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.flux.iter().enumerate().map(|(ring, flux)| flux * value(ring)).sum::<f64>() / self.total_flux()
    }

    /// The radius within which `share` of the flux lies.
    pub(crate) fn enclosing(&self, share: f64) -> f64 {
        let mut left = share * self.total_flux();
        let reaches = |flux: &f64| {
            left -= flux;
            left <= 0.0
        };
        self.radius(self.flux.iter().position(reaches).unwrap_or(self.flux.len() - 1))
    }

    pub(crate) fn sin_inclination(&self) -> f64 {
        (1.0 - self.cos_inclination.powi(2)).max(0.0).sqrt()
    }

    pub(crate) fn orientation(&self) -> Orientation {
        let inclination = Degrees::from_radians(self.cos_inclination.acos());
        Orientation { pa: Degrees::from_radians(self.pa), inclination, center: self.center }
    }

    /// The star, placed on the sky.
    pub(crate) fn placed_star(&self) -> Spot {
        let place = SkyOffset::new(self.center.east + self.star.place.east, self.center.north + self.star.place.north);
        Spot { place, ..self.star }
    }

    pub(crate) fn with(&self, quantity: Quantity, value: f64) -> Self {
        let mut changed = self.clone();
        changed[quantity] = value;
        changed
    }

    /// The same disk on `count` rings out to `r_max`. Beyond the last ring it fades, at a constant aspect ratio.
    pub(crate) fn resized(&self, r_max: f64, count: usize) -> Self {
        let mut resized = Self { spacing: r_max / count as f64, ..self.clone() };
        let rings = 0..self.flux.len();
        let brightness: Vec<f64> = rings.clone().map(|ring| self.brightness(ring)).collect();
        let aspect: Vec<f64> = rings.map(|ring| self.height[ring] / self.radius(ring)).collect();
        let at = |values: &[f64], radius: f64| crate::stats::interpolate(values, radius / self.spacing - 0.5);
        let ring = |ring: usize| {
            let radius = resized.radius(ring);
            let fade = (self.r_max() / radius).min(1.0).powi(8);
            (at(&brightness, radius) * fade * resized.area(ring), at(&aspect, radius) * radius)
        };
        (resized.flux, resized.height) = (0..count).map(ring).unzip();
        resized
    }
}
