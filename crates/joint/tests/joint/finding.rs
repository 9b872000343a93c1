//! Disks that are hard to find: in small fields, at a very high S/N, and beside a bright star.

use crate::{assert_holds, fit, warns};
use ravedisk_annuli::{Disk, Exact, Renderer};
use ravedisk_fit::FitOptions;
use ravedisk_geometry::{
    Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Observation, Orientation, Psf, SkyOffset, random_stream,
};

const BEAM: f64 = 0.4;

/// Fit a ring whose radius and field are in beams, and whose star has `star` times its flux.
#[track_caller]
fn assert_found(field: usize, radius: f64, inclination: f64, snr: f64, star: f64) {
    let grid = Grid::north_up((4 * field, 4 * field), Arcsec(BEAM / 4.0)).unwrap();
    let psf = Psf::gaussian(Beam::new(Arcsec(BEAM), Arcsec(BEAM), Degrees(0.0)).unwrap());
    let orientation = Orientation { pa: Degrees(110.0), inclination: Degrees(inclination), ..Default::default() };
    let brightness = |r: Arcsec| (-18.0 * (r.0 / (radius * BEAM) - 1.0).powi(2)).exp();
    let disk = Disk::from_functions(Arcsec(2.0 * radius * BEAM), 100, brightness, |r| Arcsec(0.05 * r.0), orientation);
    let mut image = Exact.render(&disk, &grid, &psf, 0);
    let rms = image.fold(0.0_f64, |peak, &value| peak.max(value)) / snr;
    image.scaled_add(star * disk.flux(), &psf.point_source(&grid, orientation.center));
    image += &Noise::natural(rms).draw(&grid, &psf, &mut random_stream(field as u64, "noise", 0));

    let result = fit(&Observation::new(image, grid, psf, FluxUnit::jy_per_pixel()).unwrap(), &FitOptions::default());
    assert!(result.detected && (result.noise.rms / rms).ln().abs() < 0.3, "{result:?}");
    assert_holds(result.disk_flux, disk.flux(), 0.06 * disk.flux());
    assert_holds(result.star_flux, star * disk.flux(), (0.03 + 2e-3 * star) * disk.flux());
}

#[test]
fn a_ring_that_fills_a_small_field_is_not_taken_for_noise() {
    assert_found(6, 1.5, 10.0, 70.0, 0.8);
    assert_found(7, 1.4, 35.0, 50.0, 0.0);
    assert_found(9, 2.0, 55.0, 200.0, 0.0);
    assert_found(12, 1.6, 25.0, 500.0, 0.2);
}

#[test]
fn a_ring_is_found_at_a_very_high_signal_to_noise() {
    assert_found(16, 2.2, 65.0, 5e4, 0.0);
    assert_found(15, 3.6, 15.0, 7e4, 0.0);
}

#[test]
fn a_ring_is_found_beside_a_star_with_hundreds_of_times_its_flux() {
    assert_found(24, 6.0, 65.0, 25.0, 200.0);
    assert_found(13, 3.0, 50.0, 30.0, 30.0);
    assert_found(18, 4.5, 20.0, 30.0, 1000.0);
}

#[test]
fn a_compact_source_away_from_the_origin_is_found_and_warned_of() {
    let grid = Grid::north_up((80, 80), Arcsec(BEAM / 4.0)).unwrap();
    let psf = Psf::gaussian(Beam::new(Arcsec(BEAM), Arcsec(BEAM), Degrees(0.0)).unwrap());
    let orientation = Orientation { center: SkyOffset::new(-1.2, 1.6), ..Default::default() };
    let disk = Disk::from_functions(Arcsec(0.35), 20, |r| r.0, |_| Arcsec(0.01), orientation);
    let clean = Exact.render(&disk, &grid, &psf, 0);
    let rms = clean.fold(0.0_f64, |peak, &value| peak.max(value)) / 60.0;
    let image = clean + Noise::natural(rms).draw(&grid, &psf, &mut random_stream(0, "noise", 0));
    let result = fit(&Observation::new(image, grid, psf, FluxUnit::jy_per_pixel()).unwrap(), &FitOptions::default());
    assert_holds(result.geometry.offset_north_arcsec, 1.6, 0.02);
    assert!(warns(&result, "from where the star was expected"));
}

#[test]
fn light_that_is_no_disk_is_not_called_noise() {
    let grid = Grid::north_up((100, 100), Arcsec(BEAM / 4.0)).unwrap();
    let psf = Psf::gaussian(Beam::new(Arcsec(BEAM), Arcsec(BEAM), Degrees(0.0)).unwrap());
    let noise = Noise::white(1.0).draw(&grid, &psf, &mut random_stream(0, "noise", 0));
    let observation = Observation::new(noise, grid, psf, FluxUnit::jy_per_pixel()).unwrap();
    let mut options = FitOptions::default();
    assert!(warns(&fit(&observation, &options), "consistent with noise"));
    options.rms = Some(0.8);
    let result = fit(&observation, &options);
    assert!(!result.detected && warns(&result, "more than noise"), "{:?}", result.warnings);
}
