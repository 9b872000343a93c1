//! The sum of squares from the columns, reduced to the few combinations of them that the data can tell apart.
//!
//! ```text
//! S(θ) ≈ |M Δc(θ) − r|² + S₀,      [M r]ᵀ [M r] ≈ [A e]ᵀ [A e]
//! ```
//!
//! A holds the columns, and e is the residual at the origin. M has one or two hundred rows. It comes from Cholesky's
//! factorisation with pivoting, stopped early (Harbrecht, Peters & Schneider 2012).

use super::coefficients::{CoefficientState, Coefficients};
use super::domain::SurrogateDomain;
use super::phase_basis::PhaseBasis;
use super::phase_weights::PhaseWeights;
use super::ring_columns::{Column, RingColumns};
use super::scalar_columns::scalar_columns;
use crate::least_squares::{LeastSquares, squared_length};
use ndarray::{Array1, Array2, s};
use ravedisk_fit::FitError;
use ravedisk_model::prior::FreeParameter;
use ravedisk_model::{Gradient, Parameters};
use ravedisk_solvers::dense;
use ravedisk_solvers::packed::Single;
use rayon::prelude::*;

/// A column is dropped when it, or what the others leave of it, can move the whitened data by less than this.
const NEGLIGIBLE: f64 = 0.03;
/// A fitted phase function brings so many columns that those under this are dropped too.
const NEGLIGIBLE_WITH_PHASE: f64 = 0.1;
/// What is left of a column's squared length is rounding below this share of it.
const ROUNDING: f64 = 1e-11;
/// Columns with no typical change are scaled to this length, so that nothing of them is lost.
const KEPT_LENGTH: f64 = 1e3;

/// An approximation of a [`LeastSquares`] over a domain.
pub(crate) struct SurrogateLikelihood {
    coefficients: Coefficients,
    kept: Vec<KeptColumn>,
    /// M.
    matrix: Array2<f64>,
    packed: Single,
    /// r.
    residual: Vec<f64>,
    /// S₀, which no change can reach.
    remainder: f64,
}

struct KeptColumn {
    /// The number of its coefficient.
    index: usize,
    at_origin: f64,
    /// The inverse of a typical change in it.
    per_scale: f64,
}

/// Buffers for evaluating a surrogate.
pub(crate) struct Workspace {
    coefficients: CoefficientState,
    changes: Vec<f32>,
    misfits: Vec<f32>,
    /// The gradient of S/2.
    pub(super) gradient: Gradient,
}

impl SurrogateLikelihood {
    /// About `origin`, over `domain` and in the `free` parameters.
    pub(crate) fn new(
        least_squares: &LeastSquares,
        origin: &Parameters,
        domain: SurrogateDomain,
        free: &[FreeParameter],
    ) -> Result<Self, FitError> {
        let (coefficients, columns, residual) = build_columns(least_squares, origin, domain, free)?;
        let (gram, last) = (gram(&columns, &residual), columns.len());
        let tolerance = |k: usize| if k == last { f64::INFINITY } else { NEGLIGIBLE.powi(2) + ROUNDING * gram[[k, k]] };
        let factor = dense::low_rank_factor(gram.view(), Array1::from_shape_fn(last + 1, tolerance).view());
        let matrix = factor.slice(s![.., ..last]).to_owned();
        let mut at_origin = coefficients.state();
        coefficients.evaluate(origin, &mut at_origin);
        let keep = |&Column { index, scale, .. }: &Column| KeptColumn {
            index,
            at_origin: at_origin.values[index],
            per_scale: scale.recip(),
        };
        Ok(Self {
            coefficients,
            kept: columns.iter().map(keep).collect(),
            packed: Single::new(&matrix.mapv(|value| value as f32)),
            matrix,
            residual: factor.column(last).to_vec(),
            remainder: squared_length(residual.view()) - squared_length(factor.column(last)),
        })
    }

    pub(crate) fn domain(&self) -> &SurrogateDomain {
        &self.coefficients.domain
    }

    /// M, whose size sets the cost of an evaluation.
    pub(crate) fn matrix(&self) -> &Array2<f64> {
        &self.matrix
    }

    /// The column of M for the flux of the ring with this number, if the data see that.
    pub(crate) fn ring_column(&self, ring: usize) -> Option<Array1<f64>> {
        self.kept.iter().position(|kept| kept.index == ring).map(|column| self.matrix.column(column).to_owned())
    }

    pub(crate) fn workspace(&self) -> Workspace {
        Workspace {
            coefficients: self.coefficients.state(),
            changes: vec![0.0; self.matrix.ncols()],
            misfits: vec![0.0; self.residual.len()],
            gradient: Gradient::zeros(&self.coefficients.origin),
        }
    }

    /// Δc: the kept coefficients' changes from the origin.
    pub(super) fn changes<'a>(
        &'a self,
        at: &Parameters,
        workspace: &'a mut Workspace,
    ) -> impl Iterator<Item = f64> + 'a {
        self.coefficients.evaluate(at, &mut workspace.coefficients);
        self.kept.iter().map(|kept| (workspace.coefficients.values[kept.index] - kept.at_origin) * kept.per_scale)
    }

    /// S/2, with its gradient left in the workspace.
    pub(crate) fn half_sum(&self, at: &Parameters, workspace: &mut Workspace) -> f64 {
        let mut changes = std::mem::take(&mut workspace.changes);
        changes.iter_mut().zip(self.changes(at, workspace)).for_each(|(to, change)| *to = change as f32);
        self.packed.times(&changes, &mut workspace.misfits);
        let mut sum = self.remainder;
        for (misfit, residual) in workspace.misfits.iter_mut().zip(&self.residual) {
            let exact = f64::from(*misfit) - residual;
            (*misfit, sum) = (exact as f32, sum + exact * exact);
        }
        self.packed.combine(&workspace.misfits, &mut changes);
        workspace.coefficients.values.fill(0.0);
        for (kept, &by_change) in self.kept.iter().zip(&changes) {
            workspace.coefficients.values[kept.index] = f64::from(by_change) * kept.per_scale;
        }
        workspace.changes = changes;
        self.coefficients.backward(at, &mut workspace.coefficients, &mut workspace.gradient);
        sum / 2.0
    }
}

/// The coefficients, A and e.
fn build_columns(
    least_squares: &LeastSquares,
    origin: &Parameters,
    domain: SurrogateDomain,
    free: &[FreeParameter],
) -> Result<(Coefficients, Vec<Column>, Array1<f64>), FitError> {
    let disk = least_squares.of_disk(&origin.sky)?;
    let residual = least_squares.residual(origin, &disk)?;
    let (scalars, of_scalars) = scalar_columns(least_squares, origin, &disk, &domain, free)?;
    let fits_phase = !domain.phases.is_empty();
    let negligible = if fits_phase && !domain.order.is_first() { NEGLIGIBLE_WITH_PHASE } else { NEGLIGIBLE };
    let center = &least_squares.likelihood.response(origin.sky.geometry.center, &origin.nuisances);
    let of_rings = RingColumns { least_squares, origin: &origin.sky, disk: &disk, center, domain: &domain, negligible };
    let mut columns = of_rings.under(0, |sky| least_squares.likelihood.transform.harmonics(sky))?;
    let (mut weights, mut of_disk, mut ringed) = (PhaseWeights::fixed(), Array2::zeros((1, residual.len())), 1);
    if fits_phase {
        let basis = PhaseBasis::new(least_squares, origin, &disk, &domain, NEGLIGIBLE)?;
        ringed = basis.ringed(domain.order, columns.len());
        for function in 1..ringed {
            columns
                .extend(of_rings.under(function, |sky| Ok(basis.harmonics(function, sky.geometry.sin_inclination())))?);
        }
        (weights, of_disk) = (basis.weights, basis.signals);
    }
    let coefficients =
        Coefficients { domain, origin: origin.clone(), scalars, weights, functions: of_disk.nrows(), ringed };
    let others = of_disk.rows().into_iter().skip(ringed).chain(of_scalars.rows());
    for (index, column) in (coefficients.of_rings()..).zip(others) {
        let scale = KEPT_LENGTH / squared_length(column).sqrt();
        if scale.is_finite() {
            columns.push(Column { index, scale, values: column.mapv(|value| (value * scale) as f32) });
        }
    }
    Ok((coefficients, columns, residual))
}

/// The dot products among the columns and, last, the residual.
fn gram(columns: &[Column], residual: &Array1<f64>) -> Array2<f64> {
    // Fixed parts, so that the sum does not depend on the number of threads.
    const PARTS: usize = 2;
    const BLOCK: usize = 1024;
    let (size, per_part) = (columns.len() + 1, residual.len().div_ceil(PARTS));
    let part = |part: usize| {
        let (first, end) = (part * per_part, residual.len().min((part + 1) * per_part));
        (first..end).step_by(BLOCK).fold(Array2::zeros((size, size)), |sum, start| {
            let range = s![start..end.min(start + BLOCK)];
            let mut block = Array2::zeros((size, residual.slice(range).len()));
            for (mut row, column) in block.rows_mut().into_iter().zip(columns) {
                row.zip_mut_with(&column.values.slice(range), |to, &from| *to = f64::from(from));
            }
            block.row_mut(size - 1).assign(&residual.slice(range));
            sum + dense::gram(block.view())
        })
    };
    let parts: Vec<Array2<f64>> = (0..PARTS).into_par_iter().map(part).collect();
    parts.into_iter().fold(Array2::zeros((size, size)), |sum, part| sum + part)
}
