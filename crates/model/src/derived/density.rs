//! From brightness to surface density, for optically thin black-body grains of opacity κ.
//!
//! ```text
//! Σ = f / (κ B_ν(T)),      T = 278.3 K · (L / L☉)^¼ · (r / au)^−½
//! ```

use super::intervals::{ONE_SIGMA, band, estimate};
use super::profiles::Profiles;
use ndarray::Array1;
use ravedisk_fit::{DustProperties, FitOptions, FitResult};
use ravedisk_inference::statistics::Sorted;
use std::f64::consts::TAU;

pub(super) fn describe(result: &mut FitResult, profiles: Profiles, options: &FitOptions) {
    let Some(radial) = &mut result.radial else { return };
    let radii = Array1::from(profiles.radii.to_vec());
    if options.is_directional() {
        // Starlight falls off as 1/r².
        radial.surface_density = Some(band((&profiles.brightness * &radii.powi(2)).view(), ONE_SIGMA));
        radial.surface_density_unit = Some(result.flux_unit.clone());
        return;
    }
    let Some(dust) = options.dust else { return };
    let Some(distance) = options.distance_pc.filter(|_| result.flux_unit == "Jy") else {
        result
            .warnings
            .push("There is no dust mass: it needs --distance, and an image that converts to Jy.".to_owned());
        return;
    };
    let au = radii * distance;
    let density = &profiles.brightness * &au.mapv(|au| earth_masses_per_brightness(dust, au));
    let masses = density.dot(&(au * TAU * profiles.step() * distance));
    let density = band(density.view(), ONE_SIGMA);
    if density.hi.iter().all(|value| value.is_finite()) {
        result.derived.dust_mass_earth = estimate(&Sorted::new(masses));
        (radial.surface_density, radial.surface_density_unit) = (Some(density), Some("Mearth/au2".to_owned()));
    } else {
        result.warnings.push("There is no dust mass: the dust is too cold to shine at this wavelength.".to_owned());
    }
}

/// The Earth masses per au² of optically thin black-body grains that shine at 1 Jy/arcsec².
fn earth_masses_per_brightness(dust: DustProperties, radius_au: f64) -> f64 {
    // In cgs units.
    const PLANCK: f64 = 6.626_070_15e-27;
    const BOLTZMANN: f64 = 1.380_649e-16;
    const LIGHT: f64 = 2.997_924_58e10;
    const AU: f64 = 1.495_978_707e13;
    const EARTH: f64 = 5.9722e27;
    const JY_PER_ARCSEC2: f64 = 1e-23 * 206_264.806 * 206_264.806;
    const KELVIN_AT_EARTH: f64 = 278.3;
    let kelvin = KELVIN_AT_EARTH * dust.luminosity.powf(0.25) / radius_au.sqrt();
    let frequency = LIGHT / (dust.wavelength_um * 1e-4);
    let planck =
        2.0 * PLANCK * frequency.powi(3) / LIGHT.powi(2) / (PLANCK * frequency / (BOLTZMANN * kelvin)).exp_m1();
    JY_PER_ARCSEC2 / (dust.opacity * planck) * AU * AU / EARTH
}
