//! The sum of squares from the columns, reduced to the few combinations of them that the data can tell apart.
//!
//! ```text
//! S(θ) ≈ |M Δc(θ) − r|² + S₀,      [M r]ᵀ [M r] ≈ [A e]ᵀ [A e]
//! ```
//!
//! A holds the columns, and e is the residual at the origin. M has one or two hundred rows. It comes from Cholesky's
//! factorisation with pivoting, stopped early (Harbrecht, Peters & Schneider 2012).

use super::coefficients::Coefficients;
use super::condensed::Condensed;
use super::domain::SurrogateDomain;
use super::gram::gram;
use super::terms::{TermState, Terms};
use crate::least_squares::{LeastSquares, squared_length};
use ndarray::{Array1, Array2, s};
use ravedisk_fit::FitError;
use ravedisk_model::prior::FreeParameter;
use ravedisk_model::{Gradient, Parameters};
use ravedisk_solvers::dense;
use ravedisk_solvers::normal::Misfits;

/// What is left of a column's squared length is rounding below this share of it.
const ROUNDING: f64 = 1e-11;

/// An approximation of a [`LeastSquares`] over a domain.
pub(crate) struct SurrogateLikelihood {
    terms: Terms,
    /// M.
    matrix: Array2<f64>,
    /// r.
    targets: Array1<f64>,
    /// M and r, or the combinations of their rows that matter.
    misfits: Misfits,
    /// What those combinations leave out.
    constant: f64,
    /// S₀, which no change can reach.
    remainder: f64,
}

/// Buffers for evaluating a surrogate.
pub(crate) struct Workspace {
    terms: TermState,
    rounded: Vec<f32>,
    by_rounded: Vec<f32>,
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
        let (terms, columns, residual) = Terms::new(least_squares, origin, domain, free)?;
        let (gram, last) = (gram(&columns, Some(&residual)), columns.len());
        let negligible = terms.coefficients.domain.fidelity.negligible;
        // Over a posterior, what the dropped columns share with the residual matters, so the residual is a pivot too.
        let of_residual = if terms.coefficients.domain.draws.is_empty() { f64::INFINITY } else { ROUNDING };
        let tolerance = |k: usize| if k == last { of_residual } else { negligible.powi(2) + ROUNDING * gram[[k, k]] };
        let factor = dense::low_rank_factor(gram.view(), Array1::from_shape_fn(last + 1, tolerance).view());
        let matrix = factor.slice(s![.., ..last]).to_owned();
        Ok(Self {
            terms,
            misfits: Misfits::new(matrix.view(), &factor.column(last).to_vec()),
            matrix,
            constant: 0.0,
            targets: factor.column(last).to_owned(),
            remainder: squared_length(residual.view()) - squared_length(factor.column(last)),
        })
    }

    /// Evaluate it with only as many rows as the data tell apart among these `points` of some chains, one after another.
    pub(crate) fn condense(&mut self, points: &[Parameters]) {
        let misfits = |points: &[Parameters]| {
            dense::product(self.terms.table(points).slice(s![.., self.terms.first()..]), self.matrix.t())
                - &self.targets
        };
        let Coefficients { origin, domain, .. } = &self.terms.coefficients;
        let brighter = |(ring, flux): (usize, &f64)| {
            let mut point = origin.clone();
            point.sky.rings.flux[ring] += flux;
            point
        };
        let of_rings = misfits(&domain.fluxes.iter().enumerate().map(brighter).collect::<Vec<_>>()) + &self.targets;
        (self.misfits, self.constant) = match Condensed::new(misfits(points), of_rings) {
            Some(Condensed { rows, offsets, constant }) => {
                let (matrix, targets) =
                    (dense::product(rows.view(), self.matrix.view()), rows.dot(&self.targets) - offsets);
                (Misfits::new(matrix.view(), &targets.to_vec()), constant)
            }
            None => (Misfits::new(self.matrix.view(), &self.targets.to_vec()), 0.0),
        };
    }

    /// The elements of the matrices that one evaluation multiplies by.
    pub(crate) fn work(&self) -> usize {
        self.misfits.size() + self.terms.products.work()
    }

    pub(crate) fn domain(&self) -> &SurrogateDomain {
        &self.terms.coefficients.domain
    }

    /// M.
    pub(crate) fn matrix(&self) -> &Array2<f64> {
        &self.matrix
    }

    /// The column of M for the flux of the ring with this number, if the data see that.
    pub(crate) fn ring_column(&self, ring: usize) -> Option<Array1<f64>> {
        self.terms.of_ring(ring).map(|column| self.matrix.column(column).to_owned())
    }

    pub(crate) fn workspace(&self) -> Workspace {
        Workspace {
            terms: self.terms.state(),
            rounded: vec![0.0; self.misfits.padded_length()],
            by_rounded: vec![0.0; self.misfits.padded_length()],
            gradient: Gradient::zeros(&self.terms.coefficients.origin),
        }
    }

    /// Δc.
    pub(super) fn changes<'a>(&self, at: &Parameters, workspace: &'a mut Workspace) -> &'a [f64] {
        self.terms.evaluate(at, &mut workspace.terms);
        &workspace.terms.changes[self.terms.first()..]
    }

    /// S/2, with its gradient left in the workspace.
    pub(crate) fn half_sum(&self, at: &Parameters, workspace: &mut Workspace) -> f64 {
        let Workspace { terms, rounded, by_rounded, gradient } = workspace;
        self.terms.evaluate(at, terms);
        rounded.iter_mut().zip(&terms.changes[self.terms.first()..]).for_each(|(to, change)| *to = *change as f32);
        let sum = self.remainder + self.constant + self.misfits.squared(rounded, by_rounded);
        terms.by_change[self.terms.first()..].iter_mut().zip(&*by_rounded).for_each(|(to, by)| *to = f64::from(*by));
        self.terms.backward(at, terms, gradient);
        sum / 2.0
    }

    /// Its S/2 less the exact one, at each of the `points`.
    pub(crate) fn errors(&self, exact: &LeastSquares, points: &[Parameters]) -> Result<Vec<f64>, FitError> {
        let mut workspace = self.workspace();
        let error = |(point, sum): (&Parameters, f64)| self.half_sum(point, &mut workspace) - sum / 2.0;
        Ok(points.iter().zip(exact.sums(points)?).map(error).collect())
    }
}
