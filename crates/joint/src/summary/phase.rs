//! The phase function, over the scattering angles 90° ± i that the disk shows.

use super::tally::Tally;
use ndarray::Array2;
use ravedisk_fit::{FitError, PhaseResult};
use ravedisk_model::derived::{ONE_SIGMA, band};
use ravedisk_model::{Emission, Quantity, SkyModel};
use ravedisk_scattering::observed_phase;

const POINTS: usize = 61;
const SIDEWAYS_DEG: f64 = 90.0;

pub(super) fn describe(emission: &Emission, best: &SkyModel, tally: &mut Tally) -> Result<PhaseResult, FitError> {
    let (phase, polarized) = (&emission.phase, emission.polarized);
    let inclination = tally.sorted(|draw| draw.sky.geometry.orientation().inclination.0).quantile(0.5);
    let angle = |point: usize| SIDEWAYS_DEG + inclination * (2.0 * point as f64 / (POINTS - 1) as f64 - 1.0);
    let angles: Vec<f64> = (0..POINTS).map(angle).collect();
    let mut curves = Array2::zeros((tally.draws.len(), POINTS));
    for (draw, row) in tally.draws.iter().zip(curves.rows_mut()) {
        let drawn = phase.with_free_values(&draw.sky.phase)?;
        for (value, angle) in row.into_iter().zip(&angles) {
            *value = observed_phase(&*drawn, polarized, angle.to_radians().cos());
        }
    }
    let mut result = PhaseResult::default();
    (result.name, result.polarized) = (phase.name(), polarized);
    result.parameters = tally.plugin(phase.plugin().parameters(), &phase.free_parameters(), Quantity::Phase);
    result.near_side_assumed = emission.has_near_side() && best.fits_phase();
    (result.angle_deg, result.curve) = (angles, band(curves.view(), ONE_SIGMA));
    Ok(result)
}
