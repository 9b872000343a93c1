//! A pull towards the point about which the likelihood was expanded, which keeps a descent where the expansion holds.

use super::prior::{Prior, Shape};
use super::scene::Quantity;

pub(crate) struct Leash {
    pub(crate) anchor: Vec<f64>,
    /// The cost of moving every coordinate as far as the expansion might hold, on average.
    pub(crate) strength: f64,
    /// The inverse square of that distance, for each coordinate.
    weights: Vec<f64>,
}

impl Leash {
    /// With `holds_roughness`, the profiles cannot turn rough to make up for a wrong geometry.
    pub(crate) fn new(prior: &Prior, anchor: Vec<f64>, strength: f64, holds_roughness: bool) -> Self {
        let (layout, decoded) = (prior.layout(), prior.decoded(&anchor).0);
        let mut weights = vec![0.0; anchor.len()];
        weights[layout.height]
            .iter_mut()
            .zip(&decoded.height.widths)
            .for_each(|(weight, width)| *weight = 4.0 * width * width);
        weights[layout.roughness].fill(if holds_roughness { 1e6 } else { 1.0 });
        weights[layout.tilt].fill(2.0);
        for (weight, unknown) in weights[layout.unknowns].iter_mut().zip(&prior.unknowns) {
            let reach = unknown.step
                * if unknown.quantity == Quantity::Pa { 5.0 / decoded.scene.sin_inclination().powi(2) } else { 50.0 };
            *weight = match unknown.shape {
                Shape::Normal { sigma, .. } | Shape::Lopsided { below: sigma, .. } => (sigma / reach).powi(2),
                Shape::Uniform { .. } => 2.0,
            };
        }
        Self { anchor, strength, weights }
    }

    pub(crate) fn stiffness(&self) -> impl Iterator<Item = f64> {
        self.weights.iter().map(|weight| weight * self.strength)
    }

    /// The leash's cost at `point`. Its gradient is added to `gradient`.
    pub(crate) fn pull(&self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let term = |(((x, anchor), stiffness), gradient): (((&f64, &f64), f64), &mut f64)| {
            *gradient += stiffness * (x - anchor);
            stiffness * (x - anchor).powi(2) / 2.0
        };
        point.iter().zip(&self.anchor).zip(self.stiffness()).zip(gradient).map(term).sum()
    }
}
