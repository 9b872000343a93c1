//! All columns of a surrogate, and the terms Δc that multiply them. In their order, those are the changes of the
//! [coefficients](super::coefficients), the [products](super::products), and the products of pairs of those changes.

use super::coefficients::{CoefficientState, Coefficients};
use super::domain::SurrogateDomain;
use super::factors::Factors;
use super::phase_basis::PhaseBasis;
use super::phase_weights::PhaseWeights;
use super::products::Products;
use super::ring_columns::{Column, RingColumns};
use super::scalar_columns::scalar_columns;
use crate::least_squares::{LeastSquares, squared_length};
use ndarray::{Array1, Array2, s};
use ravedisk_fit::FitError;
use ravedisk_model::prior::FreeParameter;
use ravedisk_model::{Gradient, Parameters};
use ravedisk_solvers::dense;
use rayon::prelude::*;
use std::ops::Range;

/// Columns with no typical change are scaled to this length, so that nothing of them is lost.
pub(super) const KEPT_LENGTH: f64 = 1e3;

/// Δc as a function of the parameters.
pub(super) struct Terms {
    pub(super) coefficients: Coefficients,
    kept: Vec<KeptColumn>,
    products: Products,
    /// The two terms of each pair, and the factor on their product.
    pairs: Vec<(usize, usize, f64)>,
}

struct KeptColumn {
    /// The number of its coefficient.
    index: usize,
    at_origin: f64,
    /// The inverse of a typical change in it.
    per_scale: f64,
}

/// Δc at one point, with what its gradient needs.
pub(super) struct TermState {
    pub(super) changes: Vec<f64>,
    /// The gradient with respect to them, which the owner sets.
    pub(super) by_change: Vec<f64>,
    coefficients: CoefficientState,
    products: [Vec<f32>; 3],
}

impl Terms {
    /// About `origin`, over `domain` and in the `free` parameters, with their columns and the origin's residual.
    pub(super) fn new(
        least_squares: &LeastSquares,
        origin: &Parameters,
        domain: SurrogateDomain,
        free: &[FreeParameter],
    ) -> Result<(Self, Vec<Column>, Array1<f64>), FitError> {
        let disk = least_squares.of_disk(&origin.sky)?;
        let residual = least_squares.residual(origin, &disk)?;
        let (scalars, of_scalars) = scalar_columns(least_squares, origin, &disk, &domain, free)?;
        let center = least_squares.likelihood.response(origin.sky.geometry.center, &origin.nuisances);
        let mut columns = RingColumns { least_squares, domain: &domain }.all(&origin.sky, &center)?;
        let fits_phase = !domain.phases.is_empty();
        let (basis, weights) =
            fits_phase.then(|| PhaseBasis::new(least_squares, origin, &disk, &domain)).transpose()?.unzip();
        let functions = basis.as_ref().map_or(1, |basis| basis.signals.nrows());
        let weights = weights.unwrap_or_else(PhaseWeights::fixed);
        let coefficients = Coefficients { domain, origin: origin.clone(), scalars, weights, functions };

        let of_phase = basis.iter().flat_map(|basis| basis.signals.rows().into_iter().skip(1));
        for (index, column) in (coefficients.of_rings()..).zip(of_phase.chain(of_scalars.rows())) {
            let scale = KEPT_LENGTH / squared_length(column).sqrt();
            if scale.is_finite() {
                columns.push(Column { index, scale, values: column.mapv(|value| (value * scale) as f32) });
            }
        }
        let mut at_origin = coefficients.state();
        coefficients.evaluate(origin, &mut at_origin);
        let keep = |&Column { index, scale, .. }: &Column| KeptColumn {
            index,
            at_origin: at_origin.values[index],
            per_scale: scale.recip(),
        };
        let kept = columns.iter().map(keep).collect();
        let mut terms = Self { kept, coefficients, products: Products::default(), pairs: Vec::new() };
        if !terms.coefficients.domain.draws.is_empty() {
            let signal =
                least_squares.whitened(least_squares.project(&least_squares.likelihood.disk_modes(origin, &disk)));
            let factors = Factors::new(least_squares, &terms, basis.as_ref(), &columns, signal.dot(&signal).sqrt());
            let ((products, of_products), (pairs, of_pairs)) = (factors.with_rings()?, factors.with_phase(&disk));
            columns.drain(..products.replaced());
            columns.extend(of_products.into_iter().chain(of_pairs));
            (terms.products, terms.pairs) = (products, pairs);
        }
        Ok((terms, columns, residual))
    }

    /// The first of the terms that have columns.
    pub(super) fn first(&self) -> usize {
        self.products.replaced()
    }

    /// The terms of the phase basis and the single numbers.
    pub(super) fn numbers(&self) -> Range<usize> {
        self.kept.partition_point(|kept| kept.index < self.coefficients.of_rings())..self.kept.len()
    }

    /// The column for the flux of the ring with this number, if the data see that.
    pub(super) fn of_ring(&self, ring: usize) -> Option<usize> {
        self.kept.iter().position(|kept| kept.index == ring)?.checked_sub(self.first())
    }

    pub(super) fn state(&self) -> TermState {
        let changes = vec![0.0; self.kept.len() + self.products.count() + self.pairs.len()];
        TermState {
            by_change: changes.clone(),
            changes,
            coefficients: self.coefficients.state(),
            products: self.products.state(),
        }
    }

    pub(super) fn evaluate(&self, at: &Parameters, state: &mut TermState) {
        self.coefficients.evaluate(at, &mut state.coefficients);
        let (changes, others) = state.changes.split_at_mut(self.kept.len());
        for (change, kept) in changes.iter_mut().zip(&self.kept) {
            *change = (state.coefficients.values[kept.index] - kept.at_origin) * kept.per_scale;
        }
        let (products, pairs) = others.split_at_mut(self.products.count());
        self.products.evaluate(changes, &mut state.products, products);
        pairs.iter_mut().zip(&self.pairs).for_each(|(own, &(a, b, factor))| *own = changes[a] * changes[b] * factor);
    }

    /// Write the `gradient` with respect to the parameters, from that with respect to Δc in `state`.
    pub(super) fn backward(&self, at: &Parameters, state: &mut TermState, gradient: &mut Gradient) {
        let (by_change, others) = state.by_change.split_at_mut(self.kept.len());
        let (by_product, by_pair) = others.split_at_mut(self.products.count());
        for (by, &(a, b, factor)) in by_pair.iter().zip(&self.pairs) {
            by_change[a] += by * factor * state.changes[b];
            by_change[b] += by * factor * state.changes[a];
        }
        self.products.backward(&state.changes, &mut state.products, by_product, by_change);
        state.coefficients.values.fill(0.0);
        self.kept
            .iter()
            .zip(by_change)
            .for_each(|(kept, by)| state.coefficients.values[kept.index] = *by * kept.per_scale);
        self.coefficients.backward(at, &mut state.coefficients, gradient);
    }

    /// Δc of each of the `points`, one a row.
    pub(super) fn table(&self, points: &[Parameters]) -> Array2<f64> {
        let mut state = self.state();
        let mut table = Array2::zeros((points.len(), state.changes.len()));
        for (point, mut row) in points.iter().zip(table.rows_mut()) {
            self.evaluate(point, &mut state);
            row.assign(&ndarray::aview1(&state.changes));
        }
        table
    }
}

/// The dot products among the columns and, last, any `residual`.
pub(super) fn gram(columns: &[Column], residual: Option<&Array1<f64>>) -> Array2<f64> {
    // Fixed parts, so that the sum does not depend on the number of threads.
    const PARTS: usize = 2;
    let length = residual.map(Array1::len).or(columns.first().map(|column| column.values.len())).unwrap_or(0);
    let (size, per_part) = (columns.len() + usize::from(residual.is_some()), length.div_ceil(PARTS));
    let part = |part: usize| {
        blocks(part * per_part..length.min((part + 1) * per_part)).fold(Array2::zeros((size, size)), |sum, range| {
            let mut block = block(columns, range.clone(), size - columns.len());
            residual.inspect(|residual| block.row_mut(size - 1).assign(&residual.slice(s![range])));
            sum + dense::gram(block.view())
        })
    };
    let parts: Vec<Array2<f64>> = (0..PARTS).into_par_iter().map(part).collect();
    parts.into_iter().fold(Array2::zeros((size, size)), |sum, part| sum + part)
}

/// A `range` of the stack, in pieces that are small enough to hold in double precision.
fn blocks(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    const LENGTH: usize = 1024;
    range.clone().step_by(LENGTH).map(move |start| start..range.end.min(start + LENGTH))
}

/// That piece of each column as a row, and then so many `spare` rows.
pub(super) fn block(columns: &[Column], range: Range<usize>, spare: usize) -> Array2<f64> {
    let mut block = Array2::zeros((columns.len() + spare, range.len()));
    for (mut row, column) in block.rows_mut().into_iter().zip(columns) {
        row.zip_mut_with(&column.values.slice(s![range.clone()]), |to, &from| *to = f64::from(from));
    }
    block
}
