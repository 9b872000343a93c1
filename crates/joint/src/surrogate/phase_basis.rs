//! A fitted phase function as a sum of a few fixed functions, in whose weights the data are linear.
//!
//! ```text
//! Φ(θ) ≈ b₀(θ) Φ(θ₀) + Σ_f b_f(θ) Ψ_f
//! ```
//!
//! The Ψ_f are the principal components of how the phase function departs from Φ(θ₀) over the surrogate's domain, in
//! the order of their effect on the data.

use super::domain::SurrogateDomain;
use super::phase_weights::{ANGLES, PhaseWeights, TERMS};
use crate::least_squares::LeastSquares;
use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use ravedisk_fit::FitError;
use ravedisk_model::transform::{DiskTransform, Harmonics};
use ravedisk_model::{Parameters, SkyModel};
use ravedisk_scattering::{PhaseFunction, observed_phase};
use ravedisk_solvers::{chebyshev, dense};
use std::sync::Arc;

/// A curve is held above this, so that it has a logarithm.
const LEAST_VALUE: f64 = 1e-100;
/// Departures smaller than this share of the curve are left out.
const LEAST_DEPARTURE: f64 = 1e-6;

pub(super) struct PhaseBasis {
    /// The phase function at the origin, and across the domain.
    curves: Vec<Arc<dyn PhaseFunction>>,
    polarized: bool,
    /// Each function as a sum of the curves, one a row.
    mixtures: Array2<f64>,
    /// The whitened signal of the origin's disk under each function.
    pub(super) signals: Array2<f64>,
}

impl PhaseBasis {
    /// The basis over `domain`, without the functions that are negligible there, and its weights.
    pub(super) fn new(
        least_squares: &LeastSquares,
        parameters: &Parameters,
        disk: &DiskTransform,
        domain: &SurrogateDomain,
    ) -> Result<(Self, PhaseWeights), FitError> {
        let (origin, emission) = (&parameters.sky, least_squares.likelihood.transform.emission());
        let (phase, polarized) = (&emission.phase, emission.polarized);
        let curves = [&origin.phase].into_iter().chain(&domain.phases).map(|values| phase.with_free_values(values));
        let curves = curves.collect::<Result<Vec<_>, _>>()?;
        let cosines: Vec<f64> = chebyshev::nodes(ANGLES).map(|cos| cos * domain.steepest_sine()).collect();
        let tabulate = |curve: &dyn PhaseFunction| {
            Array1::from_iter(cosines.iter().map(|&cos| observed_phase(curve, polarized, cos).max(LEAST_VALUE)))
        };
        let own = tabulate(&*curves[0]);
        // Errors count relative to the curve where it is bright, and to its mean where it is not.
        let scale = &own + own.sum() / ANGLES as f64;
        let mut table = Array2::zeros((curves.len(), ANGLES));
        for (mut row, curve) in table.rows_mut().into_iter().zip(&curves) {
            row.assign(&(tabulate(&**curve) / &scale));
        }
        let (mixtures, projection) = principal_departures(&table);

        let mixed = |mixture| mixed_harmonics(&curves, mixture, polarized, origin);
        let harmonics: Vec<_> = mixtures.rows().into_iter().map(mixed).collect();
        let signals = whitened_signals(least_squares, parameters, disk, &harmonics);
        let (change, dual) = by_effect(&signals, origin.phase.len(), domain.fidelity.negligible);
        let projection = dual.dot(&projection) * (&own / &scale);

        let ranges = domain.phase_ranges(emission, origin);
        let (mut logs, to_terms) = (Array2::zeros((0, ANGLES)), chebyshev::values_to_coefficients(TERMS));
        for (index, range) in ranges.iter().enumerate() {
            let mut nodes = Array2::zeros((TERMS, ANGLES));
            for (value, mut row) in range.nodes(TERMS).zip(nodes.rows_mut()) {
                let mut values = origin.phase.clone();
                values[index] = value;
                row.assign(&(tabulate(&*phase.with_free_values(&values)?) / &own).ln());
            }
            logs.append(Axis(0), to_terms.dot(&nodes).view()).expect("each row has a value for each angle");
        }
        let weights = PhaseWeights::new(ranges, &logs, &projection, &origin.phase);
        let (mixtures, signals) = (change.dot(&mixtures), dense::product(change.view(), signals.view()));
        Ok((Self { curves, polarized, mixtures, signals }, weights))
    }

    /// The harmonics of the function with this number, around a ring of this `sky`.
    pub(super) fn harmonics(&self, function: usize, sky: &SkyModel) -> Harmonics {
        mixed_harmonics(&self.curves, self.mixtures.row(function), self.polarized, sky)
    }
}

/// The whitened stack of the disk of `sky` under each of the `phases`, one a row.
fn whitened_signals(
    least_squares: &LeastSquares,
    Parameters { sky, nuisances, .. }: &Parameters,
    disk: &DiskTransform,
    phases: &[Harmonics],
) -> Array2<f64> {
    let likelihood = &least_squares.likelihood;
    let center = likelihood.response(sky.geometry.center, nuisances);
    let mut signals = Array2::zeros((phases.len(), least_squares.terms()));
    for (mut row, mut modes) in signals.rows_mut().into_iter().zip(likelihood.transform.under_phases(sky, disk, phases))
    {
        modes.iter_mut().zip(&center).for_each(|(mode, center)| *mode *= center);
        row.scaled_add(sky.rings.total_flux(), &least_squares.project(&modes));
    }
    least_squares.whiten(&mut signals);
    signals
}

fn mixed_harmonics(
    curves: &[Arc<dyn PhaseFunction>],
    shares: ArrayView1<f64>,
    polarized: bool,
    sky: &SkyModel,
) -> Harmonics {
    let parts = || curves.iter().zip(shares).filter(|(_, share)| **share != 0.0);
    Harmonics::new(|cos| parts().map(|(curve, share)| share * observed_phase(&**curve, polarized, cos)).sum(), sky)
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

/// New functions from those with these `signals`: the first as it is, and the others without their likeness to it, in the
/// order of their effect. The first `needed` of those are always kept. Also returns the matrix that gives their weights.
fn by_effect(signals: &Array2<f64>, needed: usize, negligible: f64) -> (Array2<f64>, Array2<f64>) {
    let (gram, count) = (dense::gram(signals.view()), signals.nrows());
    // What a function does to the whole disk's brightness then multiplies the fluxes, so that their degeneracy stays exact.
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
