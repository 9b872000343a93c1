//! How fits of a planted disk compare with its truth.

use crate::DiskModel;
use crate::curve::interpolate;
use crate::truth::{POSITION_ANGLE, bright_test, holds, position_angle_period, scalars, whole_turns};
use ravedisk_geometry::Arcsec;
use ravedisk_methods::{Estimate, FitResult};
use ravedisk_scattering::PhaseFunction;

/// The profiles are judged at this many of the bright radii.
const RADII: usize = 7;

/// How well one quantity was recovered.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Recovery {
    /// The quantity's name in `result.json`; `radial` and `height` are the profiles.
    pub quantity: &'static str,
    /// For a profile, the radius in arcsec.
    pub r_arcsec: Option<f64>,
    /// The value that was planted.
    pub truth: f64,
    /// The mean of the fitted values, less the truth.
    pub bias: f64,
    /// Their standard deviation.
    pub scatter: f64,
    /// The mean half-width of their intervals, which should match the scatter.
    pub quoted_error: f64,
    /// The share of the intervals that hold the truth, which should be 0.68.
    pub coverage: f64,
    /// The number of trials that gave a value.
    pub trials: usize,
}

/// How well `fits`, made with the phase function `fitted_phase`, recover each quantity of `model`.
pub(super) fn score(model: &DiskModel, fitted_phase: &dyn PhaseFunction, fits: &[&FitResult]) -> Vec<Recovery> {
    let disk = model.disk();
    let near = |pa: Estimate, truth| {
        let turns = whole_turns(pa.value, truth, position_angle_period(disk, fitted_phase));
        Estimate { value: pa.value - turns, lo: pa.lo - turns, hi: pa.hi - turns }
    };
    let mut recoveries = Vec::new();
    let mut add = |quantity, r_arcsec, truth, pick: &dyn Fn(&FitResult) -> Option<Estimate>| {
        let estimates: Vec<_> = fits.iter().filter_map(|fit| pick(fit)).collect();
        recoveries.extend(recovery(quantity, r_arcsec, truth, &estimates));
    };
    for scalar in scalars(model) {
        let unwrapped = |found| if scalar.name == POSITION_ANGLE { near(found, scalar.truth) } else { found };
        add(scalar.name, None, scalar.truth, &|fit| (scalar.estimate)(fit).map(unwrapped));
    }
    let radii = bright_radii(model);
    for &r in &radii {
        add("radial", Some(r), model.brightness(Arcsec(r)), &|fit| brightness_at(fit, r));
    }
    for &r in &radii {
        add("height", Some(r), model.height(Arcsec(r)).0, &|fit| height_at(fit, r, disk.vertical.hwhm()));
    }
    recoveries
}

/// `None` for a quantity that was never fitted, or that was held fixed.
fn recovery(quantity: &'static str, r_arcsec: Option<f64>, truth: f64, estimates: &[Estimate]) -> Option<Recovery> {
    let first = estimates.first()?;
    if estimates.iter().all(|estimate| *estimate == Estimate::fixed(first.value)) {
        return None;
    }
    let trials = estimates.len();
    let mean = |term: &dyn Fn(&Estimate) -> f64| estimates.iter().map(term).sum::<f64>() / trials as f64;
    let centre = mean(&|estimate| estimate.value);
    let variance = mean(&|estimate| (estimate.value - centre).powi(2)) * trials as f64 / (trials.max(2) - 1) as f64;
    let quoted_error = mean(&|estimate| (estimate.hi - estimate.lo) / 2.0);
    let coverage = mean(&|estimate| holds(estimate.lo, estimate.hi, truth).into());
    let (bias, scatter) = (centre - truth, variance.sqrt());
    Some(Recovery { quantity, r_arcsec, truth, bias, scatter, quoted_error, coverage, trials })
}

fn bright_radii(model: &DiskModel) -> Vec<f64> {
    let radii = model.disk().annuli.iter().map(|annulus| annulus.inner.0.midpoint(annulus.outer.0));
    let is_bright = bright_test(model);
    let bright: Vec<_> = radii.filter(|&r| is_bright(Arcsec(r))).collect();
    (0..RADII).filter_map(|step| bright.get((2 * step + 1) * bright.len() / (2 * RADII)).copied()).collect()
}

fn brightness_at(fit: &FitResult, r: f64) -> Option<Estimate> {
    let radial = fit.radial.as_ref()?;
    let at = |values| if Some(&r) > radial.r_arcsec.last() { 0.0 } else { interpolate(&radial.r_arcsec, values, r) };
    Some(Estimate { value: at(&radial.value), lo: at(&radial.lo), hi: at(&radial.hi) })
}

/// The height in the planted distribution's measure. Different distributions are compared by their HWHM.
fn height_at(fit: &FitResult, r: f64, planted_hwhm: f64) -> Option<Estimate> {
    let height = fit.height.as_ref()?;
    let at = |values: &[Option<f64>]| {
        let values: Vec<_> = values.iter().map(|value| value.unwrap_or(f64::NAN)).collect();
        Some(interpolate(&height.r_arcsec, &values, r)).filter(|value| value.is_finite())
    };
    let estimate = Estimate { value: at(&height.value)?, lo: at(&height.lo)?, hi: at(&height.hi)? };
    Some(estimate.scaled(height.hwhm_per_height / planted_hwhm))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_statistics_of_three_estimates() {
        let estimates = [1.0, 2.0, 6.0].map(|value| Estimate { value, lo: value - 1.0, hi: value + 2.0 });
        let found = recovery("x", None, 2.5, &estimates).unwrap();
        assert_eq!((found.bias, found.quoted_error, found.coverage), (0.5, 1.5, 2.0 / 3.0));
        assert!((found.scatter - 7.0_f64.sqrt()).abs() < 1e-12);
        assert_eq!(recovery("x", None, 2.5, &[Estimate::fixed(2.0); 3]), None);
    }
}
