//! A fitted phase function as a sum of a few fixed shapes, in whose weights the image is linear.
//!
//! The first shape is the phase function at the origin of an expansion. The others are how it departs from that over a
//! span, in the order of their effect on the image.

use super::model::Model;
use super::rings::{Harmonics, Table, harmonics};
use super::scene::Scene;
use super::span::{Interval, Span, chebyshev, nodes_to_terms};
use crate::FitError;
use crate::kernels::Double;
use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use ravedisk_scattering::{PhaseFunction, observed_phase};
use ravedisk_solvers::dense;
use std::sync::Arc;

/// The curves are compared at this many places around half a ring.
const ANGLES: usize = 48;
/// The number of terms of the polynomial that each parameter adds to the curve's logarithm.
const TERMS: usize = 8;
/// Departures smaller than this share of the curve are left out.
const LEAST_DEPARTURE: f64 = 1e-6;
/// A shape gets one column for the whole disk if that errs by less than this in the whitened image.
const LARGEST_OMISSION: f64 = 0.3;
/// The most columns that the shapes may add for the rings, which bounds the time and the memory.
const MOST_COLUMNS: usize = 1000;

pub(crate) struct Shapes {
    /// The phase function at the origin, and across the span.
    curves: Vec<Arc<dyn PhaseFunction>>,
    polarized: bool,
    /// Each shape as a sum of the curves, one a row.
    mixtures: Array2<f64>,
    /// The whitened image of the origin's disk under each shape.
    pub(crate) images: Array2<f64>,
    pub(crate) weights: Weights,
}

/// The shapes' weights as a function of the parameters. A plug-in is too slow to rebuild at each step of a sampler, so
/// each parameter is taken to multiply the curve by a factor of its own.
pub(crate) struct Weights {
    ranges: Vec<Interval>,
    /// Takes the powers of each parameter's place in its range to the logarithm of the curve, over the origin's.
    logs: Double,
    at_origin: Vec<f64>,
    /// Takes that ratio to the weights.
    projection: Double,
}

/// The weights at one point, with what their gradient needs.
pub(crate) struct Weighted {
    pub(crate) values: Vec<f64>,
    /// The gradient with respect to the values, which the owner sets.
    pub(crate) pulls: Vec<f64>,
    powers: Vec<f64>,
    slopes: Vec<f64>,
    ratios: [f64; ANGLES],
}

impl Shapes {
    /// The shapes over `span`, without those that move the whitened image by less than `negligible`.
    pub(crate) fn new(
        model: &Model,
        origin: &Scene,
        vertical: &Table,
        span: &Span,
        negligible: f64,
    ) -> Result<Self, FitError> {
        let (phase, polarized) = (&model.options.phase, model.options.polarized);
        let curves = [&origin.phase].into_iter().chain(&span.phases).map(|values| phase.with_free_values(values));
        let curves = curves.collect::<Result<Vec<_>, _>>()?;
        let cosines: Vec<f64> = chebyshev(ANGLES).map(|cos| cos * span.steepest_sine()).collect();
        let tabulate = |curve: &dyn PhaseFunction| {
            Array1::from_iter(cosines.iter().map(|&cos| observed_phase(curve, polarized, cos).max(1e-100)))
        };
        let own = tabulate(&*curves[0]);
        // Errors count relative to the curve where it is bright, and to its mean where it is not.
        let scale = &own + own.sum() / ANGLES as f64;
        let mut table = Array2::zeros((curves.len(), ANGLES));
        table
            .rows_mut()
            .into_iter()
            .zip(&curves)
            .for_each(|(mut row, curve)| row.assign(&(tabulate(&**curve) / &scale)));
        let (mixtures, projection) = principal_departures(&table);

        let mixed = |mixture| mixed_harmonics(&curves, mixture, polarized, origin.sin_inclination());
        let images =
            model.whitened_disks(origin, vertical, &mixtures.rows().into_iter().map(mixed).collect::<Vec<_>>());
        let (change, dual) = by_effect(&images, origin.phase.len(), negligible);
        let projection = dual.dot(&projection) * (&own / &scale);

        let ranges: Vec<Interval> = span.phase_ranges(model, origin).collect();
        let (mut logs, to_terms) = (Array2::zeros((0, ANGLES)), nodes_to_terms(TERMS));
        for (index, range) in ranges.iter().enumerate() {
            let mut nodes = Array2::zeros((TERMS, ANGLES));
            for (value, mut row) in range.nodes(TERMS).zip(nodes.rows_mut()) {
                let mut values = origin.phase.clone();
                values[index] = value;
                row.assign(&(tabulate(&*phase.with_free_values(&values)?) / &own).ln());
            }
            logs.append(Axis(0), to_terms.dot(&nodes).view()).expect("each row has a value for each angle");
        }
        let weights = Weights::new(ranges, &logs, &projection, &origin.phase);
        let (mixtures, images) = (change.dot(&mixtures), dense::product(change.view(), images.view()));
        Ok(Self { curves, polarized, mixtures, images, weights })
    }

    /// How many shapes need columns for each ring, if the first has this many `columns`.
    pub(crate) fn ringed(&self, span: &Span, columns: usize) -> usize {
        let sizes: Vec<f64> = self.images.rows().into_iter().map(|image| image.dot(&image).sqrt()).collect();
        if span.is_first_order() || sizes.len() < 2 {
            return 1;
        }
        // One column leaves out the shape times the fluxes' change. They move with the second shape, and with the noise.
        let change = (sizes[1] + 5.0) / sizes[0];
        let needed = sizes[1..].iter().take_while(|size| *size * change > LARGEST_OMISSION).count();
        let each = (columns * span.coarse().terms() / span.terms()).max(1);
        1 + needed.min(MOST_COLUMNS / each)
    }

    /// The harmonics of the shape with this number, around a ring of this inclination.
    pub(crate) fn harmonics(&self, shape: usize, sin_inclination: f64) -> Harmonics {
        mixed_harmonics(&self.curves, self.mixtures.row(shape), self.polarized, sin_inclination)
    }
}

fn mixed_harmonics(
    curves: &[Arc<dyn PhaseFunction>],
    shares: ArrayView1<f64>,
    polarized: bool,
    sine: f64,
) -> Harmonics {
    let parts = || curves.iter().zip(shares).filter(|(_, share)| **share != 0.0);
    harmonics(|cos| parts().map(|(curve, share)| share * observed_phase(&**curve, polarized, cos)).sum(), sine)
}

/// The first row of `table` and the principal components of how the others differ from it in shape, each twice its rms.
/// Returns them as sums of the rows, and the matrix that takes a row to their weights.
fn principal_departures(table: &Array2<f64>) -> (Array2<f64>, Array2<f64>) {
    let (own, count) = (table.row(0), table.nrows());
    let (power, mut departures) = (own.dot(&own), Array2::<f64>::zeros((count, count)));
    for (index, row) in table.rows().into_iter().enumerate().skip(1) {
        let factor = 2.0 / (count as f64 - 1.0).sqrt();
        (departures[[index, index]], departures[[index, 0]]) = (factor * power / row.dot(&own), -factor);
    }
    let rows = dense::product(departures.view(), table.view());
    let (variances, directions) = dense::symmetric_eigen(dense::gram(rows.t()).view());
    let mut mixtures = Array2::from_shape_fn((1, count), |(_, index)| f64::from(index == 0));
    let mut projection = (&own / power).insert_axis(Axis(0));
    for (variance, direction) in variances.iter().zip(directions.columns()) {
        if *variance > LEAST_DEPARTURE.powi(2) * power {
            let direction = &direction / variance.sqrt();
            mixtures.push_row(rows.dot(&direction).dot(&departures).view()).expect("a share for each row");
            projection.push_row(direction.view()).expect("a weight for each angle");
        }
    }
    (mixtures, projection)
}

/// New shapes from those with these `images`: the first as it is, and the others without their likeness to it, in the
/// order of their effect. The first `needed` of those are always kept. Also returns the matrix that gives their weights.
fn by_effect(images: &Array2<f64>, needed: usize, negligible: f64) -> (Array2<f64>, Array2<f64>) {
    let (gram, count) = (dense::gram(images.view()), images.nrows());
    // What a shape does to the whole disk's brightness then multiplies the fluxes, so that their trade stays exact.
    let gains = (&gram.row(0) / gram[[0, 0]]).mapv(|gain| if gain.is_finite() { gain } else { 0.0 });
    let mut apart = Array2::<f64>::eye(count).slice_move(s![1.., ..]);
    apart.column_mut(0).assign(&-&gains.slice(s![1..]));
    let (powers, directions) = dense::symmetric_eigen(apart.dot(&gram).dot(&apart.t()).view());
    let kept = powers.iter().filter(|power| **power > negligible * negligible).count().max(needed).min(count - 1);
    let (mut change, mut dual) = (Array2::eye(count).slice_move(s![..=kept, ..]), Array2::zeros((kept + 1, count)));
    let turn = directions.slice(s![.., count - 1 - kept..;-1]).reversed_axes();
    change.slice_mut(s![1.., ..]).assign(&turn.dot(&apart));
    dual.slice_mut(s![1.., 1..]).assign(&turn);
    dual.row_mut(0).assign(&gains);
    dual[[0, 0]] = 1.0;
    (change, dual)
}

impl Weights {
    /// A phase function that does not change.
    pub(crate) fn fixed() -> Self {
        Self::new(Vec::new(), &Array2::zeros((0, ANGLES)), &Array2::zeros((1, ANGLES)), &[])
    }

    fn new(ranges: Vec<Interval>, logs: &Array2<f64>, projection: &Array2<f64>, origin: &[f64]) -> Self {
        let (at_origin, count) = (vec![0.0; logs.nrows()], projection.nrows());
        let mut weights = Self { ranges, logs: Double::new(logs), at_origin, projection: Double::new(projection) };
        let mut state = weights.state(count);
        weights.set(origin, &mut state);
        weights.at_origin = state.powers;
        weights
    }

    /// Room for the weights of `count` shapes.
    pub(crate) fn state(&self, count: usize) -> Weighted {
        let (powers, slopes) = (self.at_origin.clone(), self.at_origin.clone());
        Weighted { values: vec![1.0; count], pulls: vec![0.0; count], powers, slopes, ratios: [1.0; ANGLES] }
    }

    pub(crate) fn set(&self, parameters: &[f64], state: &mut Weighted) {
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
    pub(crate) fn pull_back(&self, state: &mut Weighted, by_parameter: &mut [f64]) {
        if self.ranges.is_empty() {
            return;
        }
        let mut by_log = [0.0; ANGLES];
        self.projection.combine(&state.pulls, &mut by_log);
        by_log.iter_mut().zip(state.ratios).for_each(|(pull, ratio)| *pull *= ratio);
        self.logs.times(&by_log, &mut state.powers);
        for (term, (pull, slope)) in state.powers.iter().zip(&state.slopes).enumerate() {
            by_parameter[term / TERMS] += pull * slope;
        }
    }
}
