//! All columns of a surrogate, and the [terms](super::terms) that multiply them.

use super::coefficients::Coefficients;
use super::domain::SurrogateDomain;
use super::factors::Factors;
use super::phase_basis::PhaseBasis;
use super::phase_weights::PhaseWeights;
use super::products::Products;
use super::ring_columns::{Column, RingColumns};
use super::scalar_columns::scalar_columns;
use super::scalar_terms::ScalarTerms;
use super::slides::Slides;
use super::terms::{KEPT_LENGTH, KeptColumn, Terms};
use crate::least_squares::{LeastSquares, squared_length};
use ndarray::Array1;
use ravedisk_fit::FitError;
use ravedisk_model::Parameters;
use ravedisk_model::prior::FreeParameter;

impl Terms {
    /// About `origin`, over `domain` and in the `free` parameters, with their columns and the origin's residual.
    pub(super) fn new(
        least_squares: &LeastSquares,
        origin: &Parameters,
        mut domain: SurrogateDomain,
        free: &[FreeParameter],
    ) -> Result<(Self, Vec<Column>, Array1<f64>), FitError> {
        if !domain.draws.is_empty() {
            domain.slides = Slides::new(&origin.sky, free);
        }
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
        let coefficients =
            Coefficients { domain, origin: origin.clone(), scalars: ScalarTerms::new(scalars), weights, functions };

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
            let (products, of_products, mut lights) = factors.with_rings(&residual)?;
            lights.extend(factors.of_phase(&disk));
            let (pairs, of_pairs) = factors.with_lights(lights);
            columns.drain(..products.replaced());
            columns.extend(of_products.into_iter().chain(of_pairs));
            (terms.products, terms.pairs) = (products, pairs);
        }
        Ok((terms, columns, residual))
    }
}
