//! All columns of a surrogate, and the terms Δc that multiply them. In their order, those are the changes of the
//! [coefficients](super::coefficients), the [products](super::products) and the [bends](super::bends).

use super::bends::Bends;
use super::coefficients::{CoefficientState, Coefficients};
use super::domain::SurrogateDomain;
use super::phase_basis::PhaseBasis;
use super::phase_weights::PhaseWeights;
use super::products::Products;
use super::ring_columns::{Column, RingColumns};
use super::scalar_columns::{ScalarTerm, scalar_columns};
use crate::least_squares::{LeastSquares, squared_length};
use ndarray::{Array1, Array2, s};
use ravedisk_fit::FitError;
use ravedisk_model::prior::FreeParameter;
use ravedisk_model::{Gradient, Parameters, Quantity, SkyModel};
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
    pub(super) bends: Bends,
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
        let (basis, weights) = fits_phase.then(|| PhaseBasis::new(least_squares, origin, &disk, &domain)).transpose()?.unzip();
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
        let mut terms = Self { kept, coefficients, products: Products::default(), bends: Bends::default() };
        if !terms.coefficients.domain.draws.is_empty() {
            let signal = least_squares.whitened(least_squares.project(&least_squares.likelihood.disk_modes(origin, &disk)));
            let (products, more) = terms.products(least_squares, basis.as_ref(), &columns, signal.dot(&signal).sqrt())?;
            columns.drain(..products.replaced());
            terms.products = products;
            columns.extend(more);
        }
        Ok((terms, columns, residual))
    }

    /// For each function of the phase `basis`, and each single number that acts on the disk, whose `signal` is so long.
    fn products(
        &self,
        least_squares: &LeastSquares,
        basis: Option<&PhaseBasis>,
        columns: &[Column],
        signal: f64,
    ) -> Result<(Products, Vec<Column>), FitError> {
        let Coefficients { domain, origin, scalars, functions, .. } = &self.coefficients;
        let (likelihood, rings) = (&least_squares.likelihood, RingColumns { least_squares, domain });
        // The phase basis comes first, less its first function.
        let function = |column: usize| columns[column].index - self.coefficients.of_rings() + 1;
        let scalar = |column: usize| function(column).checked_sub(*functions).map(|index| scalars[index]);
        let is_factor = |&column: &usize| scalar(column).is_none_or(|term| matches!(term, ScalarTerm::Power { .. }));
        let candidates: Vec<_> = self.numbers().filter(is_factor).map(|column| (column, KEPT_LENGTH / signal)).collect();

        let center = |at: &Parameters| likelihood.response(at.sky.geometry.center, &at.nuisances);
        let (own_phase, mut at_origin) = (|sky: &SkyModel| likelihood.transform.harmonics(sky), None);
        let mut redraw = |column: usize, pivots: &[&Column], count: usize| {
            let mut stacks = Array2::zeros((count, least_squares.terms()));
            if let Some(ScalarTerm::Power { quantity, stencil, .. }) = scalar(column) {
                if at_origin.is_none() {
                    at_origin = Some(rings.modes(pivots, &origin.sky, &own_phase)?);
                }
                let modes = at_origin.as_ref().map_or(&[][..], |modes: &Vec<_>| &modes[..count]);
                if matches!(quantity, Quantity::East | Quantity::North | Quantity::Nuisance(_)) {
                    // These change only the response.
                    let mut change = vec![Default::default(); modes[0].len()];
                    for (value, share) in stencil {
                        let own = center(&origin.with(quantity, value));
                        change.iter_mut().zip(own).for_each(|(sum, own)| *sum += own * share);
                    }
                    return Ok(rings.stacks(modes, &change) * columns[column].scale);
                }
                for (value, share) in stencil {
                    let moved = origin.with(quantity, value);
                    stacks.scaled_add(share, &rings.stacks(&rings.modes(&pivots[..count], &moved.sky, &own_phase)?, &center(origin)));
                }
            } else if let Some(basis) = basis {
                let harmonics = |sky: &SkyModel| Ok(basis.harmonics(function(column), sky.geometry.sin_inclination()));
                stacks = rings.stacks(&rings.modes(&pivots[..count], &origin.sky, &harmonics)?, &center(origin));
            }
            Ok(stacks * columns[column].scale)
        };
        let changes = self.table(&domain.draws);
        let negligible = (domain.negligible(), domain.negligible_product());
        Products::new((&columns[..self.numbers().start], changes.view()), &candidates, negligible, &mut redraw)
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
        let changes = vec![0.0; self.kept.len() + self.products.count() + self.bends.count()];
        TermState { by_change: changes.clone(), changes, coefficients: self.coefficients.state(), products: self.products.state() }
    }

    pub(super) fn evaluate(&self, at: &Parameters, state: &mut TermState) {
        self.coefficients.evaluate(at, &mut state.coefficients);
        let (changes, others) = state.changes.split_at_mut(self.kept.len());
        for (change, kept) in changes.iter_mut().zip(&self.kept) {
            *change = (state.coefficients.values[kept.index] - kept.at_origin) * kept.per_scale;
        }
        let (products, bends) = others.split_at_mut(self.products.count());
        self.products.evaluate(changes, &mut state.products, products);
        self.bends.evaluate(changes, bends);
    }

    /// Write the `gradient` with respect to the parameters, from that with respect to Δc in `state`.
    pub(super) fn backward(&self, at: &Parameters, state: &mut TermState, gradient: &mut Gradient) {
        let (by_change, others) = state.by_change.split_at_mut(self.kept.len());
        let (by_product, by_bend) = others.split_at_mut(self.products.count());
        self.bends.backward(&state.changes[self.kept.len() + by_product.len()..], by_bend, by_change);
        self.products.backward(&state.changes, &mut state.products, by_product, by_change);
        state.coefficients.values.fill(0.0);
        self.kept.iter().zip(by_change).for_each(|(kept, by)| state.coefficients.values[kept.index] = *by * kept.per_scale);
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
pub(super) fn blocks(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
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
