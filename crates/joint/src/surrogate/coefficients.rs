//! The surrogate's coefficients cⱼ(θ), and the chain rule back through them. In their order:
//!
//! ```text
//! rings:  b₀ · Fₖ · x(hₖ)ᵖ · y(iₖ)ˢ      phase function:  b_f / b₀      single numbers:  see `ScalarTerm`
//! ```
//!
//! b_f is the weight of function f of the phase basis. The rings' coefficients are indexed by s, p and k, of which the
//! last runs fastest.

use super::domain::SurrogateDomain;
use super::phase_weights::{PhaseWeights, WeightState};
use super::scalar_terms::{ScalarState, ScalarTerms};
use ravedisk_model::{Gradient, Parameters, Quantity};

pub(super) struct Coefficients {
    pub(super) domain: SurrogateDomain,
    pub(super) origin: Parameters,
    pub(super) scalars: ScalarTerms,
    pub(super) weights: PhaseWeights,
    /// The number of functions in the phase basis.
    pub(super) functions: usize,
}

/// The coefficients at one point, with what their gradient needs.
pub(super) struct CoefficientState {
    /// Every coefficient. The owner replaces them with the gradient with respect to them, before `backward`.
    pub(super) values: Vec<f64>,
    /// x and y of each ring, and their derivatives.
    heights: [Vec<f64>; 2],
    tilts: [Vec<f64>; 2],
    /// Room for Horner's rule.
    sums: [Vec<f64>; 5],
    weights: WeightState,
    scalars: ScalarState,
}

impl Coefficients {
    pub(super) fn state(&self) -> CoefficientState {
        let zeros = |_| vec![0.0; self.origin.sky.rings.count()];
        CoefficientState {
            values: vec![0.0; self.of_rings() + self.functions - 1 + self.scalars.count()],
            heights: std::array::from_fn(zeros),
            tilts: std::array::from_fn(zeros),
            sums: std::array::from_fn(zeros),
            weights: self.weights.state(self.functions),
            scalars: self.scalars.state(),
        }
    }

    /// The number of the rings' coefficients.
    pub(super) fn of_rings(&self) -> usize {
        self.domain.order.terms() * self.origin.sky.rings.count()
    }

    pub(super) fn evaluate(&self, at: &Parameters, state: &mut CoefficientState) {
        let CoefficientState { values, heights: [x, x_slopes], tilts: [y, y_slopes], weights, scalars, .. } = state;
        let (domain, rings, count) = (&self.domain, &at.sky.rings, at.sky.rings.count());
        for ring in 0..count {
            (x[ring], x_slopes[ring]) = domain.height_place(ring, rings.height[ring]);
            let (cos, cos_slope) = domain.warp.cosine(at, ring);
            let (place, slope) = domain.inclination_place(ring, cos);
            (y[ring], y_slopes[ring]) = (place, slope * cos_slope);
        }
        self.weights.evaluate(&at.sky.phase, weights);
        let (gain, (of_rings, others)) = (weights.values[0], values.split_at_mut(self.of_rings()));
        of_rings.iter_mut().zip(&rings.flux).for_each(|(own, flux)| *own = flux * gain);
        for term in 1..domain.order.terms() {
            let (from, factors) =
                if term < domain.order.height { (term - 1, &*x) } else { (term - domain.order.height, &*y) };
            let (lower, own) = of_rings[from * count..].split_at_mut((term - from) * count);
            own.iter_mut().zip(lower.iter().zip(factors)).for_each(|(own, (lower, factor))| *own = lower * factor);
        }
        let (of_phase, of_scalars) = others.split_at_mut(self.functions - 1);
        of_phase.iter_mut().zip(&weights.values[1..]).for_each(|(own, weight)| *own = weight / gain);
        self.scalars.evaluate([at, &self.origin], domain, scalars, of_scalars);
    }

    /// Write the `gradient` with respect to the parameters, from that with respect to the coefficients in `state`.
    pub(super) fn backward(&self, at: &Parameters, state: &mut CoefficientState, gradient: &mut Gradient) {
        let CoefficientState { values, heights: [x, x_slopes], tilts: [y, y_slopes], sums, weights, scalars } = state;
        let (domain, flux, count) = (&self.domain, &at.sky.rings.flux, at.sky.rings.count());
        let (of_rings, others) = values.split_at(self.of_rings());
        let (of_phase, of_scalars) = others.split_at(self.functions - 1);

        // Horner's rule in x within Horner's rule in y, for each ring's polynomial and its two derivatives.
        let [value, by_x, by_y, inner, inner_by_x] = sums.each_mut().map(|sums| &mut sums[..count]);
        let (x, y) = (&x[..count], &y[..count]);
        [&mut *value, by_x, by_y].into_iter().for_each(|sums| sums.fill(0.0));
        for block in of_rings.chunks_exact(domain.order.height * count).rev() {
            [&mut *inner, inner_by_x].into_iter().for_each(|sums| sums.fill(0.0));
            for terms in block.chunks_exact(count).rev() {
                for k in 0..count {
                    (inner[k], inner_by_x[k]) = (inner[k] * x[k] + terms[k], inner_by_x[k] * x[k] + inner[k]);
                }
            }
            for k in 0..count {
                (value[k], by_y[k]) = (value[k] * y[k] + inner[k], by_y[k] * y[k] + value[k]);
                by_x[k] = by_x[k] * y[k] + inner_by_x[k];
            }
        }

        self.scalars.clear(gradient);
        let (gain, mut by_gain, mut by_cos) = (weights.values[0], 0.0, 0.0);
        for k in 0..count {
            (gradient.flux[k], gradient.height[k]) = (gain * value[k], gain * flux[k] * by_x[k] * x_slopes[k]);
            by_y[k] *= gain * flux[k] * y_slopes[k];
            by_cos += by_y[k];
            by_gain += flux[k] * value[k];
        }
        gradient[Quantity::CosInclination] = by_cos;
        domain.warp.backward(at, by_y, gradient);
        for (function, by_ratio) in (1..).zip(of_phase) {
            weights.by_value[function] = by_ratio / gain;
            by_gain -= by_ratio * weights.values[function] / (gain * gain);
        }
        weights.by_value[0] = by_gain;
        self.weights.backward(weights, gradient);
        self.scalars.backward(scalars, of_scalars, gradient);
        domain.slides.backward(gradient);
    }
}
