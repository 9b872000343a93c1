//! What a real array does to a disk, drawn by `rave simulate`, which shares no transform with the fit.

use crate::sandbox::{Sandbox, number};
use serde_json::Value;

const ARRAY: &str = concat!("antennas = '", env!("CARGO_MANIFEST_DIR"), "/../data/array.cfg'\nintegrations = 8");
const FEW_ANTENNAS: &str = "antennas = [[0, 0], [45, 20], [-60, 70], [110, -95], [-150, -80], [30, 210], [260, 40]]
    latitude = -23
    dish = 12
    hour-angles = [-3, 3]
    integrations = 24";
const BELT: &str = "geometry = { pa = 30, inc = 70 }
    radial = [{ shape = 'gaussian', radius = 2.5, fwhm = 1, flux = 0.01 }]
    height = { law = 'aspect-ratio', ratio = 0.1 }";

/// Observe each sky with its own keys of `[visibilities]`, and fit them together.
fn fit(files: &[(&str, &str)], flags: &str) -> Value {
    let (sandbox, mut names) = (Sandbox::new(), String::new());
    for (seed, (sky, keys)) in files.iter().enumerate() {
        sandbox.write("sky.toml", format!("seed = {seed}\n{sky}\n[visibilities]\ndeclination = -30\n{keys}"));
        sandbox.rave(&format!("simulate sky.toml --out {seed}.npz")).ok();
        names += &format!("{seed}.npz ");
    }
    sandbox.rave(&format!("fit {names}--no-plots --out out {flags}")).ok();
    sandbox.result("out")
}

/// The truth lies within 3.5σ, and σ is under `precision`.
#[track_caller]
fn assert_holds(result: &Value, key: &str, truth: f64, precision: f64) {
    let [value, lo, hi] = ["value", "lo", "hi"].map(|part| number(result, &format!("/{key}/{part}")));
    let sigma = (hi - lo) / 2.0;
    assert!(sigma < precision && (value - truth).abs() < 3.5 * sigma, "{key} is {value} ± {sigma}, for {truth}");
}

fn warns(result: &Value, words: &str) -> bool {
    result["warnings"].to_string().contains(words)
}

#[test]
fn two_epochs_have_their_own_offset_flux_scale_and_flare_and_a_galaxy_is_found() {
    let sky = |star: f64| format!("{BELT}\nstar = {{ flux = {star} }}\nsource = [{{ flux = 5e-4, offset = [-6, 5] }}]");
    let keys = |own: &str| format!("{ARRAY}\nwavelength = 1300\nrms = 1.5e-5\n{own}");
    let (first, second) =
        (keys("flux-scale = 1.04"), keys("flux-scale = 0.96\nshift = [0.06, -0.04]\nweight-factor = 3"));
    let result = fit(&[(&sky(1e-4), &first), (&sky(6e-4), &second)], "");
    for (key, truth, precision) in [
        ("disk_flux", 0.01, 3e-4),
        ("derived/aspect_ratio", 0.1, 0.015),
        ("visibilities/files/1/offset_east_arcsec", 0.06, 0.015),
        ("visibilities/files/1/offset_north_arcsec", -0.04, 0.015),
        ("visibilities/files/1/flux_scale", 0.96, 0.015),
        ("visibilities/files/0/star_flux", 1e-4, 3e-5),
        ("visibilities/files/1/star_flux", 6e-4, 3e-5),
        ("sources/0/flux", 5e-4, 3e-5),
        ("sources/0/east_arcsec", -6.0, 0.03),
    ] {
        assert_holds(&result, key, truth, precision);
    }
    assert!((3.0 * number(&result, "/visibilities/files/1/weight_scale") - 1.0).abs() < 0.12);
}

#[test]
fn a_mosaic_of_a_ring_that_the_primary_beam_dims_gives_its_whole_flux_and_its_spectrum() {
    let ring = "geometry = { pa = 90, inc = 60 }
        radial = [{ shape = 'gaussian', radius = 6, fwhm = 1.5, flux = 0.05 }]";
    let keys = |east: f64| {
        format!("{ARRAY}\nwavelength = [1240, 1340]\nspectral-index = 3\nrms = 3e-5\npointing = [{east}, 0]")
    };
    let result = fit(&[(ring, &keys(5.0)), (ring, &keys(-5.0))], "--per-file none");
    assert_holds(&result, "disk_flux", 0.05, 1.5e-3);
    assert_holds(&result, "geometry/offset_east_arcsec", -5.0, 0.02);
    assert_holds(&result, "visibilities/spectral_index", 3.0, 0.5);
    assert!(!warns(&result, "sides differ") && !warns(&result, "residuals"), "{}", result["warnings"]);
}

#[test]
fn seven_antennas_make_no_image_but_give_the_geometry() {
    let result = fit(&[(BELT, &format!("{FEW_ANTENNAS}\nwavelength = 1300\nsnr = 100"))], "");
    assert_holds(&result, "geometry/pa_deg", 30.0, 2.0);
    assert_holds(&result, "geometry/inclination_deg", 70.0, 2.0);
    assert_holds(&result, "derived/peak_radius_arcsec", 2.5, 0.2);
}

#[test]
fn a_bare_star_is_no_disk_and_a_bright_end_is_warned_of() {
    let keys = format!("{ARRAY}\nwavelength = 1300\nrms = 1.5e-5");
    let result = fit(&[("geometry = { pa = 0, inc = 0 }\nstar = { flux = 1e-3 }", &keys)], "");
    assert_eq!(result["detected"], false);
    assert_holds(&result, "star_flux", 1e-3, 2e-5);

    let lopsided = format!("{BELT}\nsource = [{{ flux = 4e-4, offset = [1.25, 2.17] }}]");
    assert!(warns(&fit(&[(&lopsided, &keys)], "--no-sources"), "sides differ"));
    assert!(warns(&fit(&[(&lopsided, &keys)], ""), "compact source"));
}
