//! A derived number is measured, or it is a limit, or it is left out.

use crate::sandbox::{Sandbox, assert_near, number};
use ravedisk::io::TextTable;
use serde_json::Value;

const METHODS: [&str; 2] = ["joint", "annuli"];
const BEAM: f64 = 0.5;
const DUST: &str = "--distance 100 --luminosity 1 --opacity 45 --wavelength 70";

/// A sandbox whose `disk.fits` is 10″ across, and shows the `radial` parts with any `more` of a disk model.
fn observed(radial: &str, inclination: f64, snr: f64, more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let model = format!(
        "seed = 1\ngeometry = {{ pa = 40, inc = {inclination} }}\nradial = [{radial}]\n{more}\n\
         image = {{ size = 80, pixel-scale = 0.125, beam = {BEAM} }}\nnoise = {{ kind = \"natural\", peak-snr = {snr} }}"
    );
    sandbox.simulate("disk", &model);
    sandbox
}

fn ring(radius: f64, fwhm: f64) -> String {
    format!("{{ shape = \"gaussian\", radius = {radius}, fwhm = {fwhm}, flux = 0.01 }}")
}

fn fit(sandbox: &Sandbox, method: &str, flags: &str) -> Value {
    sandbox.rave(&format!("fit disk.fits --out out --no-plots --method {method} {flags}")).ok();
    sandbox.result("out")
}

fn list<'a>(result: &'a Value, pointer: &str) -> &'a [Value] {
    result.pointer(pointer).and_then(Value::as_array).unwrap()
}

#[test]
fn a_ring_far_narrower_than_the_beam_gets_a_limit_above_its_width_and_keeps_its_flux() {
    for (fwhm, snr) in [(0.02, 10.0), (0.02, 150.0), (0.2, 150.0)] {
        let sandbox = observed(&ring(2.0, fwhm), 35.0, snr, "");
        for (method, most) in [("joint", 0.6 * BEAM), ("annuli", 3.0 * BEAM)] {
            let result = fit(&sandbox, method, "");
            let limit = number(&result, "/derived/fwhm_upper_limit_arcsec");
            assert!((fwhm..most).contains(&limit), "{method} gives {limit} for {fwhm}");
            assert!(result["derived"]["rings"][0]["outer_slope"].is_null());
            assert_near(
                number(&result, "/derived/rings/0/flux/value") / number(&result, "/disk_flux/value"),
                1.0,
                0.02,
            );
        }
    }
}

#[test]
fn the_terminal_and_a_survey_give_the_limit_of_a_narrow_ring_and_the_width_of_a_wide_one() {
    for (fwhm, is_limit) in [(0.02, true), (1.2, false)] {
        let sandbox = observed(&ring(2.0, fwhm), 50.0, 60.0, "");
        sandbox.write("survey.csv", "image,method\ndisk.fits,joint\ndisk.fits,annuli");
        let stdout = sandbox.rave("fit disk.fits --no-plots").ok().stdout;
        assert_eq!(stdout.lines().find(|line| line.contains("Width")).unwrap().contains('<'), is_limit);
        sandbox.rave("batch survey.csv --out out --no-plots --distance 10").ok();
        let table = TextTable::read(&sandbox.path("out/summary.csv"), "name").unwrap();
        assert_eq!(table.rows().len(), 2);
        for row in table.rows() {
            let cell = |name: &str| row.get(name).and_then(|text| text.parse::<f64>().ok());
            assert_eq!(row.get("fwhm_is_limit").unwrap().eq_ignore_ascii_case("true"), is_limit);
            let ratio =
                cell("fwhm_upper_limit_au").zip(cell("fwhm_upper_limit_arcsec")).map(|(au, arcsec)| au / arcsec);
            assert_eq!(ratio.map(f64::round), is_limit.then_some(10.0));
        }
    }
}

#[test]
fn a_flat_disk_gets_limits_however_bright_it_is_and_a_thin_one_is_measured() {
    for (inclination, snr) in [(60.0, 5000.0), (80.0, 1000.0), (90.0, 5000.0)] {
        let flat = fit(&observed(&ring(2.4, 0.9), inclination, snr, ""), "joint", "");
        assert!(number(&flat, "/derived/aspect_ratio_upper_limit") < 0.006);
        let mut heights = list(&flat, "/height/value").iter().zip(list(&flat, "/height/upper_limit"));
        assert!(heights.all(|(height, is_limit)| height.is_null() || is_limit == true));

        let height = "height = { law = \"aspect-ratio\", ratio = 0.015 }";
        let thin = fit(&observed(&ring(2.4, 0.9), inclination, snr, height), "joint", "");
        assert!(thin["derived"]["aspect_ratio_upper_limit"].is_null());
        assert_near(number(&thin, "/derived/aspect_ratio/value"), 0.015, 0.002);
    }
}

#[test]
fn dust_that_runs_under_a_mask_or_past_the_outer_radius_is_no_ring() {
    let inner = "{ shape = \"power-law\", inner = 0.3, outer = 1.6, index = -1.5, flux = 0.005 }";
    let outer = "{ shape = \"power-law\", inner = 4.2, outer = 5.4, index = 2, flux = 0.01 }";
    for (other, flags) in [(inner, "--mask-radius 1"), (outer, "--r-max 4.8")] {
        let sandbox = observed(&format!("{}, {other}", ring(3.0, 0.7)), 20.0, 60.0, "");
        // A free height would swell, to stand in for the light beyond --r-max.
        for method in ["joint:height=constant-aspect", "annuli"] {
            let result = fit(&sandbox, method, &format!("--pa 40 --inc 20 --offset 0,0 --no-star {flags}"));
            assert_eq!(list(&result, "/derived/rings").len(), 1, "{method} {flags}");
            assert!(list(&result, "/derived/gaps").is_empty());
            assert_near(number(&result, "/derived/peak_radius_arcsec/value"), 3.0, 0.1);
        }
    }
}

#[test]
fn cold_and_empty_radii_do_not_set_the_dust_mass() {
    // The ring's dust is at 29 K, and would be 10,000 times fainter at 4.8″. This is its mass, summed over the model.
    const MASS: f64 = 0.0454;
    let sandbox = observed(&ring(0.9, 0.4), 30.0, 40.0, "");
    for (method, r_max) in METHODS.into_iter().flat_map(|method| [(method, 1.8), (method, 4.8)]) {
        let result = fit(&sandbox, method, &format!("{DUST} --no-star --r-max {r_max}"));
        for end in ["lo", "hi"] {
            assert_near(number(&result, &format!("/derived/dust_mass_earth/{end}")), MASS, 0.15 * MASS);
        }
    }
}
