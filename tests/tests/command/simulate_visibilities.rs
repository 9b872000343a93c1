//! Simulated visibilities against closed forms and direct sums.

use crate::sandbox::{Sandbox, assert_near, number};
use ravedisk::geometry::{Complex64, Visibility};
use ravedisk::io::{IoError, VisibilityOptions, read_visibilities};
use ravedisk::{DiskModel, Registry};
use serde_json::Value;
use std::f64::consts::{PI, TAU};

const ARCSEC: f64 = PI / 648_000.0;

const ARRAY: &str = "
[visibilities]
antennas = [[0, 0], [22, 9], [-35, 40], [70, -85], [-160, -60], [120, 210], [-20, -290]]
latitude = -23
declination = -40
hour-angles = [-3, 3]
wavelength = 1300
";
const EMPTY: &str = "geometry = { pa = 0, inc = 0 }";
const STAR: &str = "geometry = { pa = 0, inc = 0, offset = [0.3, -0.2] }\nstar.flux = 1";

fn observe(model: &str) -> Vec<Visibility> {
    let model = DiskModel::from_toml(model, ".".as_ref(), &Registry::builtin()).unwrap();
    model.simulate_visibilities().unwrap().rows().to_vec()
}

fn read(sandbox: &Sandbox, name: &str) -> Vec<Visibility> {
    let mut rows = Vec::new();
    let keep = |block: &[Visibility]| {
        rows.extend_from_slice(block);
        Ok::<(), IoError>(())
    };
    read_visibilities(sandbox.path(name), &VisibilityOptions::default(), keep).unwrap();
    rows
}

fn info(sandbox: &Sandbox, name: &str) -> Value {
    serde_json::from_str(&sandbox.rave(&format!("info {name} --json")).ok().stdout).unwrap()
}

/// A ring of 1 Jy at a position angle of 30°, with no width.
fn ring(radius: f64, inclination: f64) -> String {
    format!(
        "geometry = {{ pa = 30, inc = {inclination}, offset = [0.3, -0.2] }}
        radial = [{{ shape = 'top-hat', inner = {}, outer = {}, flux = 1 }}]",
        radius - 1e-4,
        radius + 1e-4
    )
}

/// exp(+2πi(ul + vm)), with l to the east.
fn wave(row: &Visibility, east: f64, north: f64) -> Complex64 {
    Complex64::cis(TAU * ARCSEC * (row.u * east + row.v * north))
}

/// ALMA's primary beam, so many arcsec from the pointing.
fn airy(radius: f64, wavelength_um: f64) -> f64 {
    let x = PI * radius * ARCSEC / (wavelength_um * 1e-6);
    let aperture = |metres: f64| 2.0 * metres * libm::j1(x * metres) / x;
    ((aperture(10.7) - aperture(0.75)) / (10.7_f64.powi(2) - 0.75_f64.powi(2))).powi(2)
}

#[track_caller]
fn assert_values(rows: &[Visibility], tolerance: f64, expected: impl Fn(&Visibility) -> Complex64) {
    let worst = rows.iter().map(|row| (row.value() - expected(row)).norm()).fold(0.0, f64::max);
    assert!(!rows.is_empty() && worst < tolerance, "off by {worst}");
}

fn chi_squared(rows: &[Visibility]) -> f64 {
    rows.iter().map(|row| row.weight * row.value().norm_sqr()).sum::<f64>() / (2 * rows.len()) as f64
}

#[test]
fn a_point_has_the_phase_of_its_offset_from_the_pointing() {
    assert_values(&observe(&format!("{STAR}{ARRAY}")), 1e-12, |row| wave(row, 0.3, -0.2));
    let faults = "dish = 12\npointing = [6.3, 7.8]\nshift = [0.1, 0]\nflux-scale = 1.05";
    let expected = |row: &Visibility| 1.05 * airy(10.0, 1300.0) * wave(row, -5.9, -8.0);
    assert_values(&observe(&format!("{STAR}{ARRAY}{faults}")), 1e-8, expected);
}

#[test]
fn a_thin_ring_is_a_bessel_function_times_the_transform_of_its_height() {
    let gaussian: fn(f64) -> f64 = |q| (-q * q / 2.0).exp();
    let cases = [
        ("exact", "gaussian", 0.0, gaussian, 3e-4),
        ("exact", "gaussian", 0.2, gaussian, 3e-4),
        ("monte-carlo", "gaussian", 0.2, gaussian, 3e-3),
        ("exact", "lorentzian", 0.1, |q| (-q.abs()).exp(), 1e-3),
    ];
    for (renderer, vertical, height, characteristic, tolerance) in cases {
        let more = format!(
            "renderer = '{renderer}'\nvertical = '{vertical}'\nheight = {{ law = 'constant', height = {height} }}"
        );
        let ((sin_pa, cos_pa), (sin, cos)) = (30_f64.to_radians().sin_cos(), 65_f64.to_radians().sin_cos());
        assert_values(&observe(&format!("{}\n{more}{ARRAY}", ring(2.0, 65.0))), tolerance, |row| {
            let [along, across] =
                [row.u * sin_pa + row.v * cos_pa, row.u * cos_pa - row.v * sin_pa].map(|x| TAU * ARCSEC * x);
            libm::j0(2.0 * along.hypot(across * cos)) * characteristic(across * height * sin) * wave(row, 0.3, -0.2)
        });
    }
}

#[test]
fn a_wide_ring_is_dimmed_by_the_primary_beam_of_each_wavelength() {
    const POINTS: u32 = 400;
    let array = ARRAY.replace("1300", "[800, 840, 1000]") + "dish = 12\npointing = [2, 1]\nspectral-index = 3";
    assert_values(&observe(&format!("{}{array}", ring(9.0, 50.0))), 4e-4, |row| {
        let (wavelength, (sin_pa, cos_pa)) = (row.wavelength_um.unwrap(), 30_f64.to_radians().sin_cos());
        let point = |index: u32| {
            let (sin, cos) = (TAU * f64::from(index) / f64::from(POINTS)).sin_cos();
            let (along, across) = (9.0 * cos, 9.0 * sin * 50_f64.to_radians().cos());
            let (east, north) = (along * sin_pa + across * cos_pa - 1.7, along * cos_pa - across * sin_pa - 1.2);
            airy(east.hypot(north), wavelength) * wave(row, east, north)
        };
        (0..POINTS).map(point).sum::<Complex64>() / f64::from(POINTS) * (880.0 / wavelength).powi(3)
    });
}

#[test]
fn the_noise_has_the_level_asked_for_whatever_the_weights_say() {
    let rows = observe(&format!("{EMPTY}{ARRAY}integrations = 500\nrms = 2e-5\nweight-factor = 3"));
    assert_near(rows.iter().map(|row| row.weight).sum::<f64>() * 2e-5_f64.powi(2), 3.0, 1e-9);
    assert_near(chi_squared(&rows), 3.0, 0.1);
    let rows = observe(&format!("{STAR}{ARRAY}snr = 50"));
    assert_near(rows.iter().map(|row| row.weight).sum::<f64>().sqrt(), 50.0, 1e-9);
}

#[test]
fn both_formats_give_back_the_rows_and_their_labels() {
    let (sandbox, array) = (Sandbox::new(), ARRAY.replace("1300", "[1320, 1240]"));
    let model =
        format!("{STAR}{array}dish = 7\nright-ascension = 200\npointing = [3.6, 0]\nobject = 'Vega'\nrms = 0.01");
    sandbox.write("star.toml", &model);
    // UVFITS has them in order of frequency, as this model does.
    let rows = observe(&model);
    for name in ["star.npz", "star.uvfits", "star.uvfits.gz"] {
        sandbox.rave(&format!("simulate star.toml --out {name}")).ok();
        let (found, info) = (read(&sandbox, name), info(&sandbox, name));
        assert_eq!((found.len(), &info["object"], &info["warnings"]), (840, &"Vega".into(), &serde_json::json!([])));
        for (found, row) in found.iter().zip(&rows) {
            let parts = |row: &Visibility| [row.u, row.v, row.re, row.im, row.weight, row.wavelength_um.unwrap()];
            parts(found).into_iter().zip(parts(row)).for_each(|(found, own)| assert_near(found, own, 1e-6 * own.abs()));
        }
        assert_near(number(&info, "/dish_m"), 7.0, 0.0);
        assert_near(number(&info, "/phase_center_deg/0"), 200.0 + 0.001 / 40_f64.to_radians().cos(), 1e-7);
        assert_near(number(&info, "/phase_center_deg/1"), -40.0, 1e-7);
    }
}

#[test]
fn only_an_unchanged_simulation_is_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("star.toml", format!("{STAR}{ARRAY}rms = 0.01"));
    for name in ["star.npz", "star.uvfits"] {
        let simulate = |seed: u8| sandbox.rave(&format!("simulate star.toml --out {name} --seed {seed}"));
        let [first, second, mut third] = [1, 2, 1].map(|seed| {
            simulate(seed).ok();
            std::fs::read(sandbox.path(name)).unwrap()
        });
        assert!(first != second && first == third);
        third[first.len() / 2] ^= 1;
        sandbox.write(name, &third);
        assert!(simulate(1).error(1).contains("will not be replaced"));
        assert_eq!(std::fs::read(sandbox.path(name)).unwrap(), third);
    }
}

#[test]
fn a_file_lends_its_baselines_and_its_weights_but_not_its_values() {
    let sandbox = Sandbox::new();
    let line = |index: i32| format!("{} {} 5 5 {}\n", 20 + index % 97, index / 7 - 200, 100 + 800 * (index % 2));
    sandbox.write("uv.txt", (0..4000).map(line).collect::<String>());
    sandbox.write("noisy.toml", STAR);
    sandbox.write("exact.toml", format!("{STAR}\nvisibilities.rms = 0"));
    assert!(sandbox.rave("simulate exact.toml --like uv.txt --out exact.npz").error(1).contains("--uv-unit"));
    sandbox.rave("simulate exact.toml --like uv.txt --uv-unit m --wavelength 1000 --dish 12 --out exact.npz").ok();
    sandbox.rave("simulate noisy.toml --like exact.npz --out noisy.uvfits").ok();

    let (exact, noisy) = (read(&sandbox, "exact.npz"), read(&sandbox, "noisy.uvfits"));
    assert_eq!((exact.len(), exact[1].u, exact[1].weight, noisy[1].weight), (4000, 21e3, 900.0, 900.0));
    assert_values(&exact, 1e-8, |row| airy(0.3_f64.hypot(0.2), 1000.0) * wave(row, 0.3, -0.2));
    let noise: Vec<_> =
        noisy.iter().zip(&exact).map(|(row, exact)| row.with_value(row.value() - exact.value())).collect();
    assert_near(chi_squared(&noise), 1.0, 0.05);

    let bare = "simulate exact.toml --like uv.txt --uv-unit klambda --out bare";
    assert!(sandbox.rave(&format!("{bare}.npz")).ok().stderr.contains("No primary beam"));
    assert!(sandbox.rave(&format!("{bare}.uvfits")).stderr.contains("UVFITS needs a wavelength"));
    assert!(sandbox.rave(&format!("{bare}.fits")).error(2).contains(".npz or .uvfits"));
    assert!(sandbox.rave("simulate noisy.toml --like exact.npz --out exact.npz").error(2).contains("another --out"));
}

#[test]
fn a_list_of_antennas_is_found_beside_the_model() {
    let sandbox = Sandbox::new();
    sandbox.write("models/pair.cfg", "# observatory=SMA\n# coordsys=LOC\n0 0 0 6 1\n60 80 5 6 2\n");
    let table = "antennas = 'pair.cfg'\ndeclination = 19.824\nintegrations = 1\nwavelength = 1000";
    sandbox.write("models/star.toml", format!("{STAR}\n[visibilities]\n{table}"));
    sandbox.rave("simulate models/star.toml --out star.npz").ok();
    let [overhead] = read(&sandbox, "star.npz")[..] else { panic!("one row was expected") };
    assert_near((overhead.u - 6e4).hypot(overhead.v - 8e4), 0.0, 1e-6);
    assert_near(number(&info(&sandbox, "star.npz"), "/dish_m"), 6.0, 0.0);
}

#[test]
fn an_observation_that_cannot_be_made_is_refused_with_its_cause() {
    let (sandbox, model) = (Sandbox::new(), format!("{}{ARRAY}", ring(2.0, 0.0)));
    sandbox.write("mixed.cfg", "0 0 0 12\n50 0 0 7\n");
    for (old, new, cause) in [
        ("antennas =", "#", "--like FILE"),
        ("antennas =", "antennas = 'mixed.cfg' #", "differ in diameter"),
        ("[22, 9]", "[nan, 9]", "finite"),
        ("[22, 9]", "[2e7, 9]", "shorter baselines"),
        ("latitude = -23", "", "`latitude`"),
        ("declination = -40", "declination = 80", "below the horizon"),
        ("[-3, 3]", "[-3, nan]", "finite"),
        ("1300", "1.3", "between 100 and 250000 µm"),
        ("1300", "[]", "give the `wavelength`"),
        ("1300", "[870, 1300]", "each band on its own"),
        ("1300", "1300\nintegrations = 1000000000000", "fewer `integrations`"),
        ("1300", "1300\ndish = 1000", "a dish apart"),
        ("1300", "1300\nrms = 1\nsnr = 1", "either `rms` or `snr`"),
        ("1300", "1300\nrms = 1e-200", "overflow"),
        ("1300", "1300\npointing = [inf, 0]", "finite"),
    ] {
        sandbox.write("bad.toml", model.replace(old, new));
        let error = sandbox.rave("simulate bad.toml --out bad.npz").error(1);
        assert!(error.contains(cause), "{new}: {error}");
    }
    sandbox.write("bad.toml", model);
    assert!(sandbox.rave("simulate bad.toml --out bad.fits").error(1).contains(".npz or .uvfits"));
    assert_eq!(sandbox.list(""), ["bad.toml", "mixed.cfg"]);
}
