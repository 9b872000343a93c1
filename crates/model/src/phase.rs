//! Any phase function held against a curve: which way it scatters, and the parameters with which it follows the curve.

use ravedisk_plugin::{Choice, PluginError};
use ravedisk_scattering::PhaseFunction;

/// Curves are compared at this many azimuths in each quadrant of a ring.
const AZIMUTHS: i32 = 9;
const AZIMUTH_STEP_DEG: f64 = 90.0 / AZIMUTHS as f64;
/// The steps of the pattern search, as shares of each parameter's range, and the sweeps that are made with each.
const STEPS: [f64; 3] = [0.1, 0.03, 0.01];
const SWEEPS: usize = 5;
/// The search stays this share of the range inside it, where a fit can still move either way.
const MARGIN: f64 = 0.02;
/// The weight of the phase function's own prior, which settles only what the curve leaves open.
const PENALTY_WEIGHT: f64 = 1e-3;

/// The cosines of scattering angles that are evenly spread around the near half of a ring.
fn near_cosines(sin_inclination: f64) -> impl Iterator<Item = f64> {
    (0..AZIMUTHS).map(move |step| sin_inclination * ((f64::from(step) + 0.5) * AZIMUTH_STEP_DEG).to_radians().cos())
}

/// How much brighter the near half of a ring is than the far half.
pub fn forward_excess(phase: &dyn PhaseFunction, sin_inclination: f64) -> f64 {
    near_cosines(sin_inclination).map(|cos| (phase.value(cos) - phase.value(-cos)) * (1.0 - cos * cos)).sum()
}

/// The free parameters with which `phase` has most nearly the shape of `curve`, a function of the angle's cosine.
///
/// They minimise the variance of the logarithm of the two curves' ratio, by a pattern search (Hooke & Jeeves 1961).
pub fn matching(
    phase: &Choice<dyn PhaseFunction>,
    curve: impl Fn(f64) -> f64,
    sin_inclination: f64,
) -> Result<Vec<f64>, PluginError> {
    let cosines: Vec<f64> = near_cosines(sin_inclination).flat_map(|cos| [cos, -cos]).collect();
    let misfit = |values: &[f64]| -> Result<f64, PluginError> {
        let trial = phase.with_free_values(values)?;
        let ratios: ndarray::Array1<f64> = cosines.iter().map(|&cos| (trial.value(cos) / curve(cos)).ln()).collect();
        Ok(ratios.var(0.0) + PENALTY_WEIGHT * trial.penalties().iter().map(|penalty| penalty * penalty).sum::<f64>())
    };
    let free = phase.free_parameters();
    let mut values: Vec<f64> = free.iter().map(|parameter| parameter.value).collect();
    let mut least = misfit(&values)?;
    for share in STEPS.into_iter().flat_map(|share| [share; SWEEPS]) {
        for (index, parameter) in free.iter().enumerate() {
            let (low, high) = (*parameter.range.start(), *parameter.range.end());
            for step in [share, -share].map(|share| share * (high - low)) {
                let mut trial = values.clone();
                trial[index] = (values[index] + step).clamp(low + MARGIN * (high - low), high - MARGIN * (high - low));
                let own = misfit(&trial)?;
                if own < least {
                    (values, least) = (trial, own);
                }
            }
        }
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_scattering::{HenyeyGreenstein, Spline};
    use std::sync::Arc;

    type Phase = Choice<dyn PhaseFunction>;

    #[test]
    fn a_parametric_and_a_free_form_both_follow_a_curve() {
        let curve = |cos: f64| 5.0 * HenyeyGreenstein::new(0.7).value(cos);
        let parametric: Phase = Choice::fitted(Arc::new(HenyeyGreenstein::new(-0.3)));
        assert!((matching(&parametric, curve, 1.0).unwrap()[0] - 0.7).abs() < 0.02);
        let free: Phase = Choice::fitted(Arc::new(Spline::default()));
        let found = free.with_free_values(&matching(&free, curve, 1.0).unwrap()).unwrap();
        assert!((found.value(0.8) / (curve(0.8) / curve(0.0))).ln().abs() < 0.2);
    }
}
