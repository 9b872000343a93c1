//! Whether the data need a disk at all, by a likelihood-ratio test against the best sky with none.
//!
//! ```text
//! significance = √(S_null − S_disk)
//! ```
//!
//! The null fit moves the star, the sources and the nuisance parameters by Gauss–Newton steps.

use super::mode::Mode;
use crate::exact::ExactPosterior;
use crate::least_squares::squared_length;
use crate::surrogate::scalar_columns;
use ravedisk_data::Misfit;
use ravedisk_fit::FitError;
use ravedisk_model::{Parameters, Quantity};
use ravedisk_solvers::LinearFit;

/// The disk is dimmed by this factor. It is not removed, as the rings' weights must not vanish.
const DIMMING: f64 = 1e-12;
/// Whether each step moves the sources' places. Fluxes come first, since a place means nothing until its source has its
/// light back from the disk.
const MOVES_PLACES: [bool; 3] = [false, true, true];
/// A weak prior of this many of each parameter's steps keeps a source with no flux from running away.
const PRIOR_STEPS: f64 = 100.0;

/// The best sky with no disk.
pub(crate) struct NullFit {
    pub(crate) parameters: Parameters,
    /// The standard deviation of each quantity that is fitted in it.
    pub(crate) errors: Vec<(Quantity, f64)>,
    /// The significance of the disk.
    pub(crate) disk_sigma: f64,
    /// Whether the data hold more than this sky and their noise.
    pub(crate) misfits: bool,
}

impl NullFit {
    /// From the `mode` that has a disk.
    pub(crate) fn new(posterior: &ExactPosterior, mode: &Mode) -> Result<Self, FitError> {
        let (least_squares, mut parameters) = (&posterior.least_squares, mode.parameters.clone());
        parameters.sky.rings.flux.iter_mut().for_each(|flux| *flux *= DIMMING);
        let disk = least_squares.of_disk(&parameters.sky)?;
        let (mut residual, mut errors) = (least_squares.residual(&parameters, &disk)?, Vec::new());
        for moves_places in MOVES_PLACES {
            let mut free = mode.free().to_vec();
            free.retain(|free| match free.quantity {
                Quantity::Pa | Quantity::Vertical(_) | Quantity::Phase(_) => false,
                quantity => moves_places || quantity.is_linear(),
            });
            let domain = mode.surrogate.likelihood.domain();
            let (_, columns) = scalar_columns(least_squares, &parameters, &disk, domain, &free)?;
            let precisions = free.iter().map(|free| (PRIOR_STEPS * free.step).powi(-2));
            let Some(fit) = LinearFit::with_priors(columns, precisions).filter(|_| !free.is_empty()) else { continue };
            errors = free.iter().enumerate().map(|(k, free)| (free.quantity, fit.variance(k).sqrt())).collect();
            let mut moved = parameters.clone();
            for (free, step) in free.iter().zip(fit.coefficients(residual.view())) {
                moved[free.quantity] += step;
            }
            let left = least_squares.residual(&moved, &disk)?;
            if squared_length(left.view()) < squared_length(residual.view()) {
                (parameters, residual) = (moved, left);
            }
        }
        let disk_sigma = (squared_length(residual.view()) - mode.sum_of_squares).max(0.0).sqrt();
        let count = residual.len() as f64;
        let misfits =
            posterior.has_model_error || Misfit::new(squared_length(residual.view()) / count, count).is_significant;
        Ok(Self { parameters, errors, disk_sigma, misfits })
    }

    /// Whether the disk is significant enough to count.
    pub(crate) fn shows_disk(&self, posterior: &ExactPosterior) -> bool {
        self.disk_sigma > posterior.config.tuning.selection.detection_sigma
    }
}
