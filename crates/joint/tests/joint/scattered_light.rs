//! Disks with a phase function.

use crate::disks::{RADIUS, belt, fitting, observe, scattering};
use crate::{assert_holds, fit, warns};
use ravedisk_fit::Constraint;
use ravedisk_geometry::Degrees;
use ravedisk_scattering::{HenyeyGreenstein, Spline};

#[test]
fn forward_scattering_gives_its_asymmetry_and_its_near_side() {
    let disk = scattering(belt(250.0, 70.0, 0.04), 0.55);
    let result = fit(&observe(&disk, &[], 80.0), &fitting(HenyeyGreenstein::new(-0.2)));
    assert_holds(result.geometry.pa_deg, 250.0, 0.5);
    assert_holds(result.geometry.inclination_deg, 70.0, 0.7);
    assert_holds(result.phase.unwrap().parameters.get("g").copied(), 0.55, 0.02);
}

#[test]
fn a_forward_peak_near_edge_on_is_not_taken_for_dust_near_the_star() {
    let disk = scattering(belt(200.0, 85.0, 0.04), 0.75);
    let result = fit(&observe(&disk, &[], 300.0), &fitting(HenyeyGreenstein::default()));
    assert!(warns(&result, "trade against each other"));
    assert_holds(result.geometry.pa_deg, 200.0, 0.5);
    assert_holds(result.derived.peak_radius_arcsec, RADIUS, 0.2);
    assert_holds(Some(result.phase.unwrap().parameters["g"]), 0.75, 0.02);
}

#[test]
fn a_face_on_disk_leaves_its_phase_function_free() {
    let mut options = fitting(Spline::default());
    options.inclination = Constraint::Fixed(Degrees(0.0));
    let disk = belt(0.0, 0.0, 0.04);
    let result = fit(&observe(&disk, &[], 30.0), &options);
    assert_holds(result.disk_flux, disk.flux(), 0.02 * disk.flux());
    assert!(warns(&result, "its phase function is not measured"));
    assert_holds(Some(result.phase.unwrap().parameters["ln_75"]), 0.0, 1.0);
}
