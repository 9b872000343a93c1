//! The numbers that describe the belt with the most flux. With the weights wₖ = rₖ f(rₖ) over that belt:
//!
//! ```text
//! aspect ratio = Σ w h / Σ w r,      flaring index = cov_w(ln r, ln h) / var_w(ln r)
//! ```

use super::columns::Columns;
use super::density;
use super::intervals::{ONE_SIGMA, band};
use super::profiles::Profiles;
use super::rings::{self, Structure};
use ndarray::ArrayView1;
use ravedisk_fit::{FitOptions, FitResult, Ring};
use rayon::prelude::*;
use std::ops::Range;

/// Fewer cannot show a peak.
const FEWEST_RADII: usize = 3;

/// Fill in `result.derived` and the surface density. `result.radial` is at the radii of `profiles`.
///
/// Returns the draws of each of those numbers.
pub fn describe(result: &mut FitResult, profiles: Profiles, options: &FitOptions) -> Columns {
    if profiles.radii.len() < FEWEST_RADII {
        return Columns::default();
    }
    let median = band(profiles.brightness, ONE_SIGMA).value;
    let first =
        profiles.radii.partition_point(|radius| *radius < profiles.glare).min(profiles.radii.len() - FEWEST_RADII);
    let Structure { rings, gaps, main, belt, mut columns } = rings::find(profiles.outwards_from(first));
    let belt = first + belt.start..first + belt.end;
    let (derived, main) = (&mut result.derived, main.as_ref());
    derived.peak_radius_arcsec = main.map(|ring| ring.peak_radius_arcsec);
    derived.fwhm_arcsec = main.and_then(|ring| ring.fwhm_arcsec);
    derived.fwhm_upper_limit_arcsec = main.and_then(|ring| ring.fwhm_upper_limit_arcsec);
    (derived.rings, derived.gaps) = (rings, gaps);
    result.warnings.extend(about_cut_belt(main));

    let rows: Vec<_> = profiles.height.iter().flat_map(|height| height.rows()).collect();
    let (aspects, flarings): (Vec<_>, Vec<_>) =
        rows.into_par_iter().map(|row| shape(profiles.radii, &median, row, belt.clone())).unzip();
    let vertical = options.vertical.plugin();
    derived.aspect_ratio = columns.add("aspect_ratio", aspects);
    derived.aspect_ratio_hwhm = columns.add_scaled("aspect_ratio_hwhm", "aspect_ratio", vertical.hwhm());
    derived.aspect_ratio_sigma =
        vertical.standard_deviation().and_then(|sigma| columns.add_scaled("aspect_ratio_sigma", "aspect_ratio", sigma));
    derived.flaring = columns.add("flaring", flarings);
    density::describe(result, profiles, options, &mut columns);
    columns
}

/// Why the `main` ring, or its width, is missing.
fn about_cut_belt(main: Option<&Ring>) -> Option<String> {
    let (fall, missing) = match main {
        None => ("fall from a peak", "radius or width"),
        Some(ring) if ring.fwhm_arcsec.is_none() => ("fall to half its peak", "width"),
        Some(_) => return None,
    };
    Some(format!(
        "The main belt does not {fall} before a mask or the outer radius cuts it off, so it has no {missing}."
    ))
}

/// A belt's mean height over its mean radius, and the slope of log height on log radius, both weighted by flux.
fn shape(radii: &[f64], brightness: &[f64], height: ArrayView1<f64>, belt: Range<usize>) -> (f64, f64) {
    let known = belt.filter(|&k| height[k] >= 0.0 && radii[k] > 0.0);
    let points: Vec<_> = known.map(|k| (radii[k] * brightness[k].max(0.0), radii[k], height[k])).collect();
    let logs: Vec<_> =
        points.iter().filter(|point| point.2 > 0.0).map(|&(weight, r, h)| (weight, r.ln(), h.ln())).collect();
    let sum = |points: &[(f64, f64, f64)], value: &dyn Fn(f64, f64) -> f64| -> f64 {
        points.iter().map(|&(weight, r, h)| weight * value(r, h)).sum()
    };
    let middle = sum(&logs, &|r, _| r) / sum(&logs, &|_, _| 1.0);
    let flaring = sum(&logs, &|r, h| (r - middle) * h) / sum(&logs, &|r, _| (r - middle).powi(2));
    (sum(&points, &|_, h| h) / sum(&points, &|r, _| r), flaring)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use ndarray::Array2;
    use ravedisk_fit::{DustProperties, RadialProfile};

    fn profiles<'a>(radii: &'a [f64], draws: &'a Array2<f64>) -> Profiles<'a> {
        Profiles {
            radii,
            brightness: draws.view(),
            subdued: None,
            beam: 0.2,
            narrowest: 0.15,
            glare: 0.0,
            height: None,
        }
    }

    fn described(brightness: impl Fn(f64) -> f64, options: &FitOptions) -> FitResult {
        let radii: Vec<f64> = (0..200).map(|k| 0.05 * (f64::from(k) + 0.5)).collect();
        let draws = Array2::from_shape_fn((21, 200), |(draw, k)| brightness(radii[k]) * (0.99 + 0.001 * draw as f64));
        let height = Array2::from_shape_fn((1, 200), |(_, k)| 0.2 * (radii[k] / 6.0).powf(1.5));
        let mut result = FitResult::default();
        (result.flux_unit, result.radial) = ("Jy".into(), Some(RadialProfile::default()));
        let profiles = Profiles { height: Some(height.view()), ..profiles(&radii, &draws) };
        describe(&mut result, profiles, options);
        result
    }

    fn ring(r: f64, peak: f64, sigma: f64) -> f64 {
        (-0.5 * ((r - peak) / sigma).powi(2)).exp()
    }

    #[test]
    fn two_gaussian_rings_have_their_closed_forms() {
        let derived = described(|r| 1.5 * ring(r, 2.0, 0.3) + ring(r, 6.0, 0.4), &FitOptions::default()).derived;
        let half_width = 0.4 * (2.0 * 2.0_f64.ln()).sqrt();
        assert_eq!((derived.rings.len(), derived.gaps.len()), (2, 1));
        assert_relative_eq!(derived.peak_radius_arcsec.unwrap().value, 6.0, epsilon = 1e-3);
        assert_relative_eq!(derived.fwhm_arcsec.unwrap().value, 2.0 * half_width, max_relative = 5e-3);
        let outer = &derived.rings[1];
        assert_relative_eq!(
            outer.outer_slope.unwrap().value,
            -(6.0 + half_width) * half_width / 0.16,
            max_relative = 0.02
        );
        assert_relative_eq!(outer.flux.value, std::f64::consts::TAU.powf(1.5) * 6.0 * 0.4, max_relative = 1e-3);
        assert_relative_eq!(derived.gaps[0].depth.value, 1.0, epsilon = 1e-3);
        assert_relative_eq!(derived.aspect_ratio.unwrap().value, 0.2 / 6.0, max_relative = 0.01);
        assert_relative_eq!(derived.flaring.unwrap().value, 1.5, epsilon = 1e-6);
    }

    #[test]
    fn a_ring_on_a_broad_skirt_has_the_width_of_its_own_curve() {
        let derived = described(|r| 2.0 * ring(r, 5.0, 0.25) + ring(r, 5.0, 1.5), &FitOptions::default()).derived;
        let is_above_half = |x: &f64| 2.0 * ring(*x, 0.0, 0.25) + ring(*x, 0.0, 1.5) > 1.5;
        let half_width = (0..1000).map(|step| 1e-3 * f64::from(step)).take_while(is_above_half).last().unwrap();
        assert_relative_eq!(derived.fwhm_arcsec.unwrap().value, 2.0 * half_width, max_relative = 0.02);
    }

    #[test]
    fn an_uncertain_rise_at_either_end_is_not_the_peak_or_the_edge_of_a_ring() {
        let radii: Vec<f64> = (0..200).map(|k| 0.05 * (f64::from(k) + 0.5)).collect();
        let draws = Array2::from_shape_fn((21, 200), |(draw, k)| {
            let ends = ring(radii[k], 0.0, 0.2) + ring(radii[k], 10.0, 0.2);
            ring(radii[k], 5.0, 0.4) + 2.0 * (draw as f64 / 20.0).powi(2) * ends
        });
        let rings = rings::find(profiles(&radii, &draws)).rings;
        assert_eq!(rings.len(), 1);
        assert_relative_eq!(rings[0].peak_radius_arcsec.lo, 5.0, epsilon = 1e-3);
        assert_relative_eq!(rings[0].fwhm_arcsec.unwrap().hi, 0.8 * 4.0_f64.ln().sqrt(), max_relative = 5e-3);
    }

    #[test]
    fn noise_at_the_star_is_no_ring_even_if_it_is_brighter_than_the_belt() {
        let radii: Vec<f64> = (0..200).map(|k| 0.05 * (f64::from(k) + 0.5)).collect();
        let draws = Array2::from_shape_fn((21, 200), |(draw, k)| {
            ring(radii[k], 5.0, 0.4) + (draw as f64 - 8.0) * ring(radii[k], 0.0, 0.3)
        });
        let rings = rings::find(profiles(&radii, &draws)).rings;
        assert_eq!(rings.len(), 1);
        assert_relative_eq!(rings[0].peak_radius_arcsec.lo, 5.0, epsilon = 1e-3);
    }

    /// The rings and gaps of a profile that is known to 1%, from a mask at 2″ out to 10″.
    fn behind_a_mask(brightness: impl Fn(f64) -> f64) -> FitResult {
        let radii: Vec<f64> = (40..200).map(|k| 0.05 * (f64::from(k) + 0.5)).collect();
        let draws = Array2::from_shape_fn((21, 160), |(draw, k)| brightness(radii[k]) * (0.99 + 0.001 * draw as f64));
        let mut result = FitResult::default();
        describe(&mut result, profiles(&radii, &draws), &FitOptions::default());
        result
    }

    #[test]
    fn a_certain_rise_to_a_mask_or_to_the_outer_radius_is_no_ring_and_makes_no_gap() {
        let result = behind_a_mask(|r| 3.0 * ring(r, 1.5, 0.5) + ring(r, 6.0, 0.4) + ring(r, 10.5, 0.7));
        assert_eq!((result.derived.rings.len(), result.derived.gaps.len(), result.warnings.len()), (1, 0, 0));
        assert_relative_eq!(result.derived.peak_radius_arcsec.unwrap().value, 6.0, epsilon = 1e-3);
        let flux = std::f64::consts::TAU.powf(1.5) * 6.0 * 0.4;
        assert_relative_eq!(result.derived.rings[0].flux.value, flux, max_relative = 1e-2);
    }

    #[test]
    fn a_belt_that_is_cut_off_has_only_the_numbers_that_are_seen() {
        for index in [-2, 2] {
            let FitResult { derived, warnings, .. } = behind_a_mask(|r| r.powi(index));
            assert!(derived.rings.is_empty() && derived.peak_radius_arcsec.is_none() && derived.fwhm_arcsec.is_none());
            assert!(warnings[0].ends_with("no radius or width."));
        }
        let derived = behind_a_mask(|r| 0.1 * ring(r, 4.0, 0.3) + ring(r, 10.5, 1.0)).derived;
        assert_eq!((derived.rings.len(), derived.peak_radius_arcsec), (1, None));
        for peak in [2.8, 9.2] {
            let FitResult { derived, warnings, .. } = behind_a_mask(|r| ring(r, peak, 1.0));
            assert_relative_eq!(derived.peak_radius_arcsec.unwrap().value, peak, epsilon = 1e-3);
            assert!(derived.fwhm_arcsec.is_none() && warnings[0].ends_with("no width."));
        }
    }

    #[test]
    fn a_ring_within_the_stars_glare_is_not_reported() {
        let radii: Vec<f64> = (0..200).map(|k| 0.05 * (f64::from(k) + 0.5)).collect();
        let draws = Array2::from_shape_fn((21, 200), |(draw, k)| {
            (30.0 * ring(radii[k], 0.8, 0.2) + ring(radii[k], 5.0, 0.4)) * (0.99 + 0.001 * draw as f64)
        });
        for (glare, peak) in [(0.0, 0.8), (1.2, 5.0)] {
            let mut result = FitResult::default();
            describe(&mut result, Profiles { glare, ..profiles(&radii, &draws) }, &FitOptions::default());
            assert_relative_eq!(result.derived.peak_radius_arcsec.unwrap().value, peak, epsilon = 0.01);
        }
    }

    #[test]
    fn a_disk_that_is_brightest_at_its_centre_peaks_there() {
        let derived = described(|r| ring(r, 0.0, 2.0), &FitOptions::default()).derived;
        assert!(derived.peak_radius_arcsec.unwrap().value < 0.05 && derived.fwhm_arcsec.is_some());
    }

    #[test]
    fn only_the_ring_that_is_too_narrow_gets_a_limit_and_loses_its_slopes() {
        let derived = described(|r| ring(r, 2.0, 0.3) + 20.0 * ring(r, 6.0, 0.04), &FitOptions::default()).derived;
        let [wide, narrow] = &derived.rings[..] else { panic!("{:?}", derived.rings) };
        assert!(wide.fwhm_upper_limit_arcsec.is_none() && wide.inner_slope.is_some());
        assert_eq!((narrow.fwhm_upper_limit_arcsec, narrow.inner_slope, narrow.outer_slope), (Some(0.15), None, None));
        assert_eq!(derived.fwhm_upper_limit_arcsec, Some(0.15));
    }

    #[test]
    fn the_mass_of_a_narrow_ring_is_flux_times_distance_squared_over_opacity_and_planck() {
        let dust = DustProperties { luminosity: 16.0, opacity: 2.0, wavelength_um: 1300.0 };
        let mut options = FitOptions::default();
        (options.distance_pc, options.dust) = (Some(20.0), Some(dust));
        let derived = described(|r| 1e-3 * ring(r, 5.0, 0.1), &options).derived;
        // At 100 au the dust is at 55.66 K, where Planck's function is 8.2206e-13 erg/s/cm²/Hz/sr.
        let grams = derived.rings[0].flux.value * 1e-23 * (20.0 * 3.085_678e18_f64).powi(2) / (2.0 * 8.2206e-13);
        assert_relative_eq!(derived.dust_mass_earth.unwrap().value, grams / 5.9722e27, max_relative = 2e-3);
    }
}
