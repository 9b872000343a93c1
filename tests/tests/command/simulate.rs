use crate::sandbox::{BELT, Sandbox, assert_near, number, repository};
use ravedisk::{DiskModel, Registry};
use serde_json::Value;
use std::f64::consts::{LN_2, PI};

fn info(sandbox: &Sandbox, image: &str) -> Value {
    serde_json::from_str(&sandbox.rave(&format!("info {image} --json")).ok().stdout).unwrap()
}

#[test]
fn a_model_of_format_1_gives_the_sum_of_its_parts() {
    let sandbox = Sandbox::new();
    sandbox.simulate("all", &std::fs::read_to_string(repository().join("tests/formats/disk-model-1.toml")).unwrap());
    let info = info(&sandbox, "all.fits");
    let (top_hat, cone) = (0.1 * PI * (16.0 - 4.0), PI);
    let gap = 0.1 * 0.5 * (2.0 * PI * 3.0) * 0.2 * (PI / (4.0 * LN_2)).sqrt();
    assert_near(number(&info, "/sum") / 1e3, 1.0 + 2.0 + 4.0 + top_hat + cone - gap + 0.5 + 0.25, 0.005);
    assert_eq!(info["shape"], serde_json::json!([110, 120]));
    assert_near(number(&info, "/beam/pa_deg"), 20.0, 1e-9);
}

#[test]
fn janskys_per_beam_sum_to_the_flux_times_the_pixels_in_a_beam() {
    let sandbox = Sandbox::new();
    sandbox.simulate("clean", &BELT.replace("noise =", "#"));
    let pixels_per_beam = PI * 0.45 * 0.4 / (4.0 * LN_2) / 0.125_f64.powi(2);
    assert_near(number(&info(&sandbox, "clean.fits"), "/sum") / pixels_per_beam, 0.01, 1e-5);
}

#[test]
fn the_seed_alone_decides_the_noise() {
    let sandbox = Sandbox::with_belt();
    let sum = |seed: u64| {
        sandbox.rave(&format!("simulate belt.toml --out again.fits --seed {seed}")).ok();
        number(&info(&sandbox, "again.fits"), "/sum")
    };
    let first = number(&info(&sandbox, "belt.fits"), "/sum");
    assert_eq!(sum(1), first);
    assert_ne!(sum(2), first);
}

#[test]
fn a_psf_is_found_beside_the_model() {
    let sandbox = Sandbox::new();
    let star = "geometry = { pa = 0, inc = 0 }\nstar.flux = 3\nimage = { size = 21, pixel-scale = 0.125, beam = 0.4 }";
    sandbox.simulate("models/star", star);
    let model = BELT.replace("beam = [0.45, 0.4, 10]", "psf = 'star.fits'").replace("noise =", "#");
    sandbox.simulate("models/belt", &model);
    assert_near(number(&info(&sandbox, "models/belt.fits"), "/sum"), 0.01, 1e-5);
}

#[test]
fn a_name_that_ends_in_gz_is_gzipped() {
    let sandbox = Sandbox::with_belt();
    for seed in [2, 1] {
        sandbox.rave(&format!("simulate belt.toml --out belt.fits.gz --seed {seed}")).ok();
    }
    assert!(std::fs::read(sandbox.path("belt.fits.gz")).unwrap().starts_with(&[0x1f, 0x8b]));
    assert_eq!(info(&sandbox, "belt.fits.gz")["sum"], info(&sandbox, "belt.fits")["sum"]);
    assert!(sandbox.rave("simulate belt.toml --out belt.fits.fz").error(1).contains(".fits.gz"));
}

#[test]
fn an_image_in_memory_is_of_the_kind_that_its_noise_implies() {
    for (noise, is_interferometric) in [("natural", true), ("white", false)] {
        let model = DiskModel::from_toml(&BELT.replace("natural", noise), ".".as_ref(), &Registry::builtin()).unwrap();
        assert_eq!(model.simulate().unwrap().is_interferometric(), is_interferometric);
    }
}
