//! The surrogate's coefficients cⱼ(θ), and the chain rule back through them. In their order:
//!
//! ```text
//! rings:  Fₖ · x(hₖ)ᵖ · y(i)ˢ · b_f      whole disk:  b_f / b₀      single numbers:  see `ScalarTerm`
//! ```
//!
//! b_f is the weight of function f of the phase basis. The rings' coefficients are indexed by f, s, p and k, of which
//! the last runs fastest. A *block* holds those of one f and one s.

use super::domain::SurrogateDomain;
use super::phase_weights::{PhaseWeights, WeightState};
use super::scalar_columns::ScalarTerm;
use ravedisk_model::{Gradient, Parameters, Quantity};

pub(super) struct Coefficients {
    pub(super) domain: SurrogateDomain,
    pub(super) origin: Parameters,
    pub(super) scalars: Vec<ScalarTerm>,
    pub(super) weights: PhaseWeights,
    /// The number of functions in the phase basis.
    pub(super) functions: usize,
    /// How many of those have columns for each ring. The others have one each, for the whole of the origin's disk.
    pub(super) ringed: usize,
}

/// The coefficients at one point, with what their gradient needs.
pub(super) struct CoefficientState {
    /// Every coefficient. The owner replaces them with the gradient with respect to them, before `backward`.
    pub(super) values: Vec<f64>,
    /// x of each ring, and its derivative.
    height_places: Vec<(f64, f64)>,
    weights: WeightState,
}

impl Coefficients {
    pub(super) fn state(&self) -> CoefficientState {
        CoefficientState {
            values: vec![0.0; self.of_rings() + self.functions - self.ringed + self.scalars.len()],
            height_places: vec![(0.0, 0.0); self.origin.sky.rings.count()],
            weights: self.weights.state(self.functions),
        }
    }

    /// The number of the rings' coefficients.
    pub(super) fn of_rings(&self) -> usize {
        self.ringed * self.domain.order.terms() * self.origin.sky.rings.count()
    }

    /// The function of the phase basis, and the power of the inclination, of the block with this number.
    fn block(&self, number: usize) -> (usize, i32) {
        (number / self.domain.order.inclination, (number % self.domain.order.inclination) as i32)
    }

    /// How many powers of the height have columns in that block.
    fn heights_in(&self, number: usize) -> usize {
        let (whole, coarse) = (self.domain.order, self.domain.order.coarse());
        match self.block(number) {
            (0, _) => whole.height,
            (_, power) if (power as usize) < coarse.inclination => coarse.height,
            _ => 0,
        }
    }

    pub(super) fn evaluate(&self, at: &Parameters, state: &mut CoefficientState) {
        let CoefficientState { values, height_places, weights } = state;
        let (domain, rings, count) = (&self.domain, &at.sky.rings, at.sky.rings.count());
        for (ring, place) in height_places.iter_mut().enumerate() {
            *place = domain.height_place(ring, rings.height[ring]);
        }
        self.weights.evaluate(&at.sky.phase, weights);
        let (gain, weights) = (weights.values[0], &weights.values);
        let (of_rings, others) = values.split_at_mut(self.of_rings());
        let (first, blocks) = of_rings.split_at_mut(domain.order.height * count);
        first.iter_mut().zip(&rings.flux).for_each(|(own, flux)| *own = flux * gain);
        for power in 1..domain.order.height {
            let (lower, own) = first[(power - 1) * count..].split_at_mut(count);
            own.iter_mut().zip(lower.iter().zip(&*height_places)).for_each(|(own, (lower, x))| *own = lower * x.0);
        }
        let y = domain.inclination_place(at.sky.geometry.cos_inclination).0;
        for (number, block) in (1..).zip(blocks.chunks_exact_mut(first.len())) {
            let (function, power) = self.block(number);
            let factor = y.powi(power) * (weights[function] / gain);
            let block = &mut block[..self.heights_in(number) * count];
            block.iter_mut().zip(&*first).for_each(|(own, first)| *own = first * factor);
        }
        let of_disk = weights[self.ringed..].iter().map(|weight| weight / gain);
        let of_scalars = self.scalars.iter().map(|term| term.evaluate(at, &self.origin.sky.geometry, domain)[0]);
        others.iter_mut().zip(of_disk.chain(of_scalars)).for_each(|(own, value)| *own = value);
    }

    /// Write the `gradient` with respect to the parameters, from that with respect to the coefficients in `state`.
    pub(super) fn backward(&self, at: &Parameters, state: &mut CoefficientState, gradient: &mut Gradient) {
        let CoefficientState { values, height_places, weights } = state;
        let (domain, flux, count) = (&self.domain, &at.sky.rings.flux, at.sky.rings.count());
        let (of_rings, others) = values.split_at(self.of_rings());
        let (of_disk, of_scalars) = others.split_at(self.functions - self.ringed);
        self.scalars.iter().for_each(|term| gradient[term.quantity()] = 0.0);
        gradient.flux.fill(0.0);
        gradient.height.fill(0.0);
        weights.by_value.fill(0.0);
        let ((y, y_slope), mut by_y) = (domain.inclination_place(at.sky.geometry.cos_inclination), 0.0);
        for (number, block) in of_rings.chunks_exact(domain.order.height * count).enumerate() {
            let heights = self.heights_in(number);
            if heights == 0 {
                continue;
            }
            let (function, power) = self.block(number);
            let (factor, mut by_factor) = (weights.values[function] * y.powi(power), 0.0);
            for (ring, &(x, x_slope)) in height_places.iter().enumerate() {
                // Horner's rule, for the polynomial and its derivative.
                let terms = (0..heights).rev().map(|term| block[term * count + ring]);
                let (value, rise) = terms.fold((0.0, 0.0), |(value, rise), term| (value * x + term, rise * x + value));
                gradient.flux[ring] += factor * value;
                gradient.height[ring] += factor * rise * x_slope * flux[ring];
                by_factor += value * flux[ring];
            }
            by_y += by_factor * weights.values[function] * f64::from(power) * y.powi((power - 1).max(0));
            weights.by_value[function] += by_factor * y.powi(power);
        }
        gradient[Quantity::CosInclination] = by_y * y_slope;
        for (function, by_ratio) in (self.ringed..).zip(of_disk) {
            weights.by_value[function] = by_ratio / weights.values[0];
            weights.by_value[0] -= weights.by_value[function] * weights.values[function] / weights.values[0];
        }
        self.weights.backward(weights, gradient);
        for (term, &by_coefficient) in self.scalars.iter().zip(of_scalars) {
            term.backward(term.evaluate(at, &self.origin.sky.geometry, domain), by_coefficient, gradient);
        }
    }
}
