//! Whether the image needs a disk at all.

use super::columns;
use super::model::squared_length;
use super::peak::is_linear;
use super::pilot::Pilot;
use super::scene::{Quantity, Scene};
use crate::FitError;
use ndarray::Array1;
use ravedisk_solvers::dense::{self, Cholesky};

/// The best scene with no disk.
pub(crate) struct Empty {
    pub(crate) scene: Scene,
    /// The standard deviation of each quantity that is fitted in it.
    pub(crate) errors: Vec<(Quantity, f64)>,
    /// The square root of the χ² that the disk explains beyond it.
    pub(crate) disk_sigma: f64,
}

pub(crate) fn without_disk(pilot: &Pilot) -> Result<Empty, FitError> {
    let (model, peak) = (&pilot.model, &pilot.peak);
    let mut scene = peak.scene.clone();
    scene.flux.iter_mut().for_each(|flux| *flux *= 1e-12);
    let disk = model.draw_disk(&scene)?;
    let (mut residual, mut errors) = (model.residual(&scene, &disk)?, Vec::new());
    // Fluxes first, since a spot's place means nothing until it has its light back from the disk.
    for moves_spots in [false, true, true] {
        let mut unknowns = peak.posterior.prior.unknowns.clone();
        unknowns.retain(|unknown| match unknown.quantity {
            Quantity::Pa | Quantity::Vertical(_) | Quantity::Phase(_) => false,
            quantity => moves_spots || is_linear(quantity),
        });
        let (_, columns) = columns::of_scalars(model, &scene, &disk, &peak.posterior.expansion.span, &unknowns)?;
        let mut normal = dense::gram(columns.view());
        normal.diag_mut().iter_mut().zip(&unknowns).for_each(|(own, unknown)| *own += (100.0 * unknown.step).powi(-2));
        let Some(factor) = Cholesky::new(normal.view()).filter(|_| !unknowns.is_empty()) else { continue };
        let variance = |k: usize| factor.solve(Array1::from_shape_fn(unknowns.len(), |j| f64::from(j == k)).view())[k];
        errors = unknowns.iter().enumerate().map(|(k, unknown)| (unknown.quantity, variance(k).sqrt())).collect();
        let mut moved = scene.clone();
        for (unknown, step) in unknowns.iter().zip(factor.solve(columns.dot(&residual).view())) {
            moved[unknown.quantity] += step;
        }
        let left = model.residual(&moved, &disk)?;
        if squared_length(left.view()) < squared_length(residual.view()) {
            (scene, residual) = (moved, left);
        }
    }
    Ok(Empty { scene, errors, disk_sigma: (squared_length(residual.view()) - peak.chi_squared).max(0.0).sqrt() })
}
