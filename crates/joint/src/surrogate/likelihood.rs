//! The sum of squares from the columns, reduced to the few combinations of them that the data can tell apart.
//!
//! ```text
//! S(θ) ≈ |M Δc(θ) − r|² + S₀,      [M r]ᵀ [M r] ≈ [A e]ᵀ [A e]
//! ```
//!
//! A holds the columns, and e is the residual at the origin. M has one or two hundred rows. It comes from Cholesky's
//! factorisation with pivoting, stopped early (Harbrecht, Peters & Schneider 2012).

use super::columns::{TermState, Terms, block, gram};
use super::domain::SurrogateDomain;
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
    /// M and r.
    misfits: Misfits,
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
        let negligible = terms.coefficients.domain.negligible_rest();
        let tolerance = |k: usize| if k == last { if ravedisk_inference::knob("RP", 1.0) > 0.0 && !terms.coefficients.domain.draws.is_empty() { 1e-30 } else { f64::INFINITY } } else { negligible.powi(2) + ROUNDING * gram[[k, k]] };
        let factor = dense::low_rank_factor(gram.view(), Array1::from_shape_fn(last + 1, tolerance).view());
        let matrix = factor.slice(s![.., ..last]).to_owned();
        Ok(Self {
            terms,
            misfits: Misfits::new(matrix.view(), &factor.column(last).to_vec()),
            matrix,
            remainder: squared_length(residual.view()) - squared_length(factor.column(last)),
        })
    }

    pub(crate) fn domain(&self) -> &SurrogateDomain {
        &self.terms.coefficients.domain
    }

    /// M, whose size sets the cost of an evaluation.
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
        let sum = self.remainder + self.misfits.squared(rounded, by_rounded);
        terms.by_change[self.terms.first()..].iter_mut().zip(&*by_rounded).for_each(|(to, by)| *to = f64::from(*by));
        self.terms.backward(at, terms, gradient);
        sum / 2.0
    }

    pub(crate) fn explain(&self, exact: &LeastSquares, points: &[Parameters], free: &[FreeParameter]) -> Result<(), FitError> {
        use ravedisk_model::Quantity as Q;
        let o = &self.terms.coefficients.origin;
        let (terms, columns, residual) = Terms::new(exact, o, self.domain().clone(), free)?;
        eprintln!("  order {:?} ", terms.coefficients.domain.order);
        let a = block(&columns, 0..residual.len(), 0);
        let errors = self.errors(exact, points)?;
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|a, b| errors[*a].abs().total_cmp(&errors[*b].abs()));
        for &k in [order[order.len() / 2], order[order.len() * 3 / 4], order[order.len() - 7], order[order.len() - 3], order[order.len() - 1]].iter() {
            let p = &points[k];
            let reset = |g: usize, q: &mut Parameters| match g {
                1 => q.nuisances = o.nuisances.clone(), 2 => q.sky.phase = o.sky.phase.clone(), 3 => q.sky.rings.height = o.sky.rings.height.clone(),
                4 => q[Q::CosInclination] = o[Q::CosInclination], 5 => { q[Q::Pa] = o[Q::Pa]; q.sky.geometry.center = o.sky.geometry.center }, 6 => q.sky.rings.flux = o.sky.rings.flux.clone(),
                7 => { let n = q.sky.rings.count() / 8; q.sky.rings.flux[..n].copy_from_slice(&o.sky.rings.flux[..n]) }, _ => {} };
            let mut v: Vec<Parameters> = (0..8).map(|g| { let mut q = p.clone(); reset(g, &mut q); q }).collect();
            v.extend((1..7).map(|keep| { let mut q = p.clone(); (1..7).filter(|g| *g != keep).for_each(|g| reset(g, &mut q)); q }));
            let e = &residual - exact.residuals(&v)? - terms.table(&v).slice(s![.., terms.first()..]).dot(&a);
            let n: Array1<f64> = e.outer_iter().map(|r| squared_length(r).sqrt()).collect();
            eprintln!("  err {:.1} [all -nuis -phase -h -i -pac -F -inner | nuis phase h i pac F] {n:.1} F {:.2} i {:.1} h {:.2}", errors[k], p.sky.rings.total_flux() / o.sky.rings.total_flux(), p.sky.geometry.orientation().inclination.0, p.sky.rings.flux_weighted(|r| p.sky.rings.height[r] / o.sky.rings.height[r]));
        }
        Ok(())
    }

    /// Its S/2 less the exact one, at each of the `points`.
    pub(crate) fn errors(&self, exact: &LeastSquares, points: &[Parameters]) -> Result<Vec<f64>, FitError> {
        let mut workspace = self.workspace();
        let error = |(point, sum): (&Parameters, f64)| self.half_sum(point, &mut workspace) - sum / 2.0;
        Ok(points.iter().zip(exact.sums(points)?).map(error).collect())
    }
}

