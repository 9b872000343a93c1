//! The weights b of the phase basis as a function of the phase function's parameters θ.
//!
//! A plug-in is too slow to rebuild at each step of a sampler, so each parameter is taken to multiply the curve by a
//! factor of its own, whose logarithm is a polynomial:
//!
//! ```text
//! Φ(θ) / Φ(θ₀) ≈ exp Σⱼ [qⱼ(θⱼ) − qⱼ(θ₀ⱼ)],      b = Q Φ(θ) / Φ(θ₀)
//! ```
//!
//! That is exact for a spline in ln Φ, and for any form with one parameter.

use super::domain::Interval;
use ndarray::Array2;
use ravedisk_model::{Gradient, Quantity};
use ravedisk_solvers::packed::Double;

/// The curves are compared at this many places around half a ring.
pub(super) const ANGLES: usize = 48;
/// The number of terms of each qⱼ.
pub(super) const TERMS: usize = 8;

pub(super) struct PhaseWeights {
    ranges: Vec<Interval>,
    /// The coefficients of the qⱼ: a row for each power of each parameter's place in its range.
    logs: Double,
    /// Those powers at θ₀.
    at_origin: Vec<f64>,
    /// Q.
    projection: Double,
}

/// The weights at one point, with what their gradient needs.
pub(super) struct WeightState {
    pub(super) values: Vec<f64>,
    /// The gradient with respect to the values, which the owner sets.
    pub(super) by_value: Vec<f64>,
    powers: Vec<f64>,
    slopes: Vec<f64>,
    ratios: [f64; ANGLES],
}

impl PhaseWeights {
    /// A phase function that does not change.
    pub(super) fn fixed() -> Self {
        Self::new(Vec::new(), &Array2::zeros((0, ANGLES)), &Array2::zeros((1, ANGLES)), &[])
    }

    pub(super) fn new(ranges: Vec<Interval>, logs: &Array2<f64>, projection: &Array2<f64>, origin: &[f64]) -> Self {
        let (at_origin, count) = (vec![0.0; logs.nrows()], projection.nrows());
        let mut weights = Self { ranges, logs: Double::new(logs), at_origin, projection: Double::new(projection) };
        let mut state = weights.state(count);
        weights.evaluate(origin, &mut state);
        weights.at_origin = state.powers;
        weights
    }

    /// Room for the weights of `count` functions.
    pub(super) fn state(&self, count: usize) -> WeightState {
        let (powers, slopes) = (self.at_origin.clone(), self.at_origin.clone());
        WeightState { values: vec![1.0; count], by_value: vec![0.0; count], powers, slopes, ratios: [1.0; ANGLES] }
    }

    pub(super) fn evaluate(&self, parameters: &[f64], state: &mut WeightState) {
        if self.ranges.is_empty() {
            return;
        }
        for (index, (range, &value)) in self.ranges.iter().zip(parameters).enumerate() {
            // Beyond its range a polynomial would run wild, so it goes straight on.
            let (place, rate) = range.place(value);
            let (inside, mut power, mut rise) = (place.clamp(-1.0, 1.0), 1.0, 0.0);
            for term in index * TERMS..(index + 1) * TERMS {
                state.powers[term] = power + rise * (place - inside) - self.at_origin[term];
                state.slopes[term] = rise * rate;
                (power, rise) = (power * inside, rise * inside + power);
            }
        }
        self.logs.combine(&state.powers, &mut state.ratios);
        state.ratios.iter_mut().for_each(|ratio| *ratio = ratio.exp());
        self.projection.times(&state.ratios, &mut state.values);
    }

    /// Add the gradient with respect to the parameters, from that with respect to the weights.
    pub(super) fn backward(&self, state: &mut WeightState, gradient: &mut Gradient) {
        if self.ranges.is_empty() {
            return;
        }
        let mut by_log = [0.0; ANGLES];
        self.projection.combine(&state.by_value, &mut by_log);
        by_log.iter_mut().zip(state.ratios).for_each(|(by_log, ratio)| *by_log *= ratio);
        self.logs.times(&by_log, &mut state.powers);
        for (term, (by_power, slope)) in state.powers.iter().zip(&state.slopes).enumerate() {
            gradient[Quantity::Phase(term / TERMS)] += by_power * slope;
        }
    }
}
