//! Whether the image needs a disk at all.

use super::columns;
use super::model::squared_length;
use super::pilot::Pilot;
use super::scene::{Quantity, Scene};
use crate::FitError;
use ravedisk_solvers::dense::{self, Cholesky};

/// The best scene with no disk, and the square root of the χ² that the disk explains beyond it.
pub(crate) fn without_disk(pilot: &Pilot) -> Result<(Scene, f64), FitError> {
    let (model, peak) = (&pilot.model, &pilot.peak);
    let mut scene = peak.scene.clone();
    scene.flux.iter_mut().for_each(|flux| *flux *= 1e-12);
    let mut unknowns = peak.posterior.prior.unknowns.clone();
    unknowns.retain(|unknown| !matches!(unknown.quantity, Quantity::Pa | Quantity::Vertical(_) | Quantity::Phase(_)));
    let disk = model.draw_disk(&scene)?;
    let mut residual = model.residual(&scene, &disk)?;
    for _ in 0..if unknowns.is_empty() { 0 } else { 3 } {
        let (_, columns) = columns::of_scalars(model, &scene, &disk, &peak.posterior.expansion.span, &unknowns)?;
        let mut normal = dense::gram(columns.view());
        normal.diag_mut().iter_mut().zip(&unknowns).for_each(|(own, unknown)| *own += (100.0 * unknown.step).powi(-2));
        let Some(factor) = Cholesky::new(normal.view()) else { break };
        let mut moved = scene.clone();
        unknowns
            .iter()
            .zip(factor.solve(columns.dot(&residual).view()))
            .for_each(|(unknown, step)| moved[unknown.quantity] += step);
        let left = model.residual(&moved, &disk)?;
        if squared_length(left.view()) < squared_length(residual.view()) {
            (scene, residual) = (moved, left);
        }
    }
    Ok((scene, (squared_length(residual.view()) - peak.chi_squared).max(0.0).sqrt()))
}
