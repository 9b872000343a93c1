//! How far a first-order surrogate can be trusted in each coordinate. It is exact in the rings' fluxes.

use ravedisk_inference::TrustRegion;
use ravedisk_model::Quantity;
use ravedisk_model::prior::Prior;

// Weights are inverse squares of those distances.
/// For ln h, which is trusted to ±0.5.
const HEIGHT_WEIGHT: f64 = 4.0;
/// For a logit, and for the logarithms of the tilt.
const LOGARITHM_WEIGHT: f64 = 2.0;
/// For a hyperparameter that is held.
const HELD_WEIGHT: f64 = 1e6;
/// The position angle is trusted to this many of its steps, and any other number to this many of its own.
const TURN_STEPS: f64 = 5.0;
const STEPS: f64 = 50.0;

/// The region about `center`. If it `holds_hyperparameters`, profiles cannot turn rough to make up for a wrong geometry.
pub(super) fn trust_region(prior: &Prior, center: Vec<f64>, strength: f64, holds_hyperparameters: bool) -> TrustRegion {
    let (layout, mut at) = (prior.layout().clone(), prior.workspace());
    prior.constrain(&center, &mut at);
    let mut weights = vec![0.0; center.len()];
    for (weight, scale) in weights[layout.height].iter_mut().zip(at.height_scales()) {
        *weight = HEIGHT_WEIGHT * scale * scale;
    }
    weights[layout.hyperparameters].fill(if holds_hyperparameters { HELD_WEIGHT } else { 1.0 });
    weights[layout.tilt].fill(LOGARITHM_WEIGHT);
    let sine = at.parameters().sky.geometry.sin_inclination();
    for (weight, free) in weights[layout.free].iter_mut().zip(prior.free()) {
        let reach = free.step * if free.quantity == Quantity::Pa { TURN_STEPS / sine.powi(2) } else { STEPS };
        *weight = free.prior.scale().map_or(LOGARITHM_WEIGHT, |scale| (scale / reach).powi(2));
    }
    TrustRegion::new(center, weights, strength)
}
