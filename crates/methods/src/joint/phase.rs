//! Starting values for any phase function's parameters, from the curve that it should follow.

use crate::FitError;
use ravedisk_plugin::Choice;
use ravedisk_scattering::PhaseFunction;

type Phase = Choice<dyn PhaseFunction>;

/// The cosines of scattering angles that are evenly spread around the near half of a ring.
fn near_cosines(sin_inclination: f64) -> impl Iterator<Item = f64> {
    (0..9).map(move |step| sin_inclination * (f64::from(10 * step + 5)).to_radians().cos())
}

/// How much brighter the near half of a ring is than the far half.
pub(crate) fn forward_excess(phase: &dyn PhaseFunction, sin_inclination: f64) -> f64 {
    near_cosines(sin_inclination).map(|cos| (phase.value(cos) - phase.value(-cos)) * (1.0 - cos * cos)).sum()
}

/// The free parameters with which `phase` has most nearly the shape of `curve`, a function of the angle's cosine.
pub(crate) fn matching(phase: &Phase, curve: impl Fn(f64) -> f64, sin_inclination: f64) -> Result<Vec<f64>, FitError> {
    let cosines: Vec<f64> = near_cosines(sin_inclination).flat_map(|cos| [cos, -cos]).collect();
    let misfit = |values: &[f64]| -> Result<f64, FitError> {
        let trial = phase.with_free_values(values)?;
        let ratios: ndarray::Array1<f64> = cosines.iter().map(|&cos| (trial.value(cos) / curve(cos)).ln()).collect();
        Ok(ratios.var(0.0) + 1e-3 * trial.penalties().iter().map(|penalty| penalty * penalty).sum::<f64>())
    };
    let free = phase.free_parameters();
    let mut values: Vec<f64> = free.iter().map(|parameter| parameter.value).collect();
    let mut least = misfit(&values)?;
    for share in [0.1, 0.03, 0.01].into_iter().flat_map(|share| [share; 5]) {
        for (index, parameter) in free.iter().enumerate() {
            let (low, high) = (*parameter.range.start(), *parameter.range.end());
            for step in [share, -share].map(|share| share * (high - low)) {
                let mut trial = values.clone();
                trial[index] = (values[index] + step).clamp(low + 0.02 * (high - low), high - 0.02 * (high - low));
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
