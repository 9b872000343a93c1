//! One Gauss–Newton step in a few single numbers, with the priors of the nuisance parameters that have a known mean.

use crate::exact::ExactPosterior;
use ndarray::{Array1, Array2, ArrayView1};
use ravedisk_data::Nuisance;
use ravedisk_model::prior::FreeParameter;
use ravedisk_model::{Parameters, Quantity};
use ravedisk_solvers::LinearFit;

/// Any other number gets a weak prior of this many of its steps, which keeps a source with no flux from running away.
const PRIOR_STEPS: f64 = 100.0;

pub(super) struct LinearStep {
    nuisances: Vec<Nuisance>,
}

impl LinearStep {
    pub(super) fn new(posterior: &ExactPosterior) -> Self {
        Self { nuisances: posterior.least_squares.likelihood.data.nuisances() }
    }

    /// Whether `quantity` changes the data's gain.
    pub(super) fn is_gain(&self, quantity: Quantity) -> bool {
        matches!(quantity, Quantity::Nuisance(index) if self.nuisances[index].is_gain)
    }

    /// The sum of the squared standard scores under those priors.
    pub(super) fn penalty(&self, at: &Parameters) -> f64 {
        let score = |(own, value): (&Nuisance, &f64)| own.mean.map_or(0.0, |mean| (value - mean) / own.scale);
        self.nuisances.iter().zip(&at.nuisances).map(|pair| score(pair).powi(2)).sum()
    }

    /// The changes from `at` that best fit its `residual`, and the fit that gives their variances. `columns` has a
    /// whitened row for each of the `free` numbers, and may have more, which get no prior.
    pub(super) fn solve(
        &self,
        (free, columns): (&[FreeParameter], Array2<f64>),
        at: &Parameters,
        residual: ArrayView1<f64>,
    ) -> Option<(Array1<f64>, LinearFit)> {
        // How far each lies from its prior's mean, and that prior's width.
        let prior = |free: &FreeParameter| {
            let own = if let Quantity::Nuisance(index) = free.quantity { Some(&self.nuisances[index]) } else { None };
            let known = own.and_then(|own| Some((at[free.quantity] - own.mean?, own.scale)));
            known.unwrap_or((0.0, PRIOR_STEPS * free.step))
        };
        let offsets = Array1::from_shape_fn(columns.nrows(), |row| free.get(row).map_or(0.0, |free| prior(free).0));
        let target = &residual + offsets.dot(&columns);
        let fit = LinearFit::with_priors(columns, free.iter().map(|free| prior(free).1.powi(-2)))?;
        Some((fit.coefficients(target.view()) - offsets, fit))
    }
}
