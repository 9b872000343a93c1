//! What is written for a method whose model is known exactly.

use super::sky::{self, observe, point};
use crate::sandbox::{Sandbox, assert_near};
use ravedisk::geometry::{Complex64, FluxUnit, Visibilities, Visibility};
use ravedisk::methods::{VisibilityFit, VisibilityModel};
use ravedisk::ndarray::Array2;
use ravedisk::prelude::*;
use ravedisk::{Analysis, Error};
use std::sync::Arc;

/// Far enough from the phase centre that averaging dims it.
const PLACE: [f64; 2] = [30.0, -20.0];

/// Takes any sky for a point source of 1 Jy at [`PLACE`].
#[derive(Debug, Serialize, Deserialize)]
#[serde(crate = "ravedisk::serde")]
struct Point {}

/// That source from each of these phase centres.
#[derive(Debug)]
struct SeenFrom(Vec<SkyOffset>);

impl Plugin for Point {
    fn summary(&self) -> &str {
        "a point source"
    }
}

#[typetag::serde(name = "point")]
impl Method for Point {
    fn fit(&self, _: &Observation, _: &FitOptions, _: &dyn Observer) -> Result<Fit, FitError> {
        Err(FitError::Unfit("give visibilities".into()))
    }

    fn fit_visibilities(&self, data: &Visibilities, options: &FitOptions, _: &dyn Observer) -> Result<Fit, FitError> {
        let grid = Grid::north_up((9, 9), Arcsec(10.0))?;
        let psf = Psf::gaussian(Beam::new(Arcsec(20.0), Arcsec(20.0), Degrees(0.0))?);
        let ramp = Array2::from_shape_fn(grid.shape(), |index| grid.offset(index).east);
        let dirty = Observation::new(ramp.clone(), grid, psf, FluxUnit::jy_per_pixel())?;
        let mut fit = Fit::new(FitResult::new("point", &dirty, options), ramp / 4.0);
        let model = SeenFrom(data.sets().iter().map(|set| set.phase_center()).collect());
        fit.visibilities = Some(VisibilityFit::new(dirty, Arc::new(model)));
        Ok(fit)
    }
}

impl VisibilityModel for SeenFrom {
    fn predict(&self, set: usize, rows: &[Visibility]) -> Result<Vec<Complex64>, FitError> {
        Ok(rows.iter().map(|row| source([self.0[set].east, self.0[set].north], row)).collect())
    }
}

fn source(pointing: [f64; 2], row: &Visibility) -> Complex64 {
    point([PLACE[0] - pointing[0], PLACE[1] - pointing[1]], [row.u, row.v])
}

fn settings(sandbox: &Sandbox, files: &[&str], more: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default().with("out", sandbox.path("out")).unwrap();
    for (name, value) in [("method", "point"), ("plots", "false")].iter().chain(more) {
        settings.set(name, value).unwrap();
    }
    settings.set_files(files.iter().map(|file| sandbox.path(file))).unwrap();
    settings
}

fn registry() -> Registry {
    Registry::builtin().with_method(Point {}).unwrap()
}

fn fit(sandbox: &Sandbox, files: &[&str], more: &[(&str, &str)]) -> Result<Analysis, Error> {
    ravedisk::fit_and_write(&settings(sandbox, files, more), &registry(), &Quiet)
}

fn written(sandbox: &Sandbox) -> Vec<String> {
    sandbox.list("out").into_iter().filter(|name| name.ends_with(".npz") || name.ends_with(".uvfits")).collect()
}

/// The two files with this `ending` have the rows of `data`, with the source and with the data less the source.
#[track_caller]
fn assert_split(sandbox: &Sandbox, ending: &str, field: Option<u32>, pointing: [f64; 2], data: &[Visibility]) {
    // A phase centre is found from its RA and Dec, whose lines curve by this many radians of phase.
    let tolerance = if pointing == [0.0; 2] { 1e-9 } else { 2e-3 };
    let [model, residual] = ["model", "residual"].map(|kind| sandbox.path(&format!("out/{kind}-{ending}")));
    let (model, residual) = (sky::read(&model, field).0, sky::read(&residual, field).0);
    assert_eq!([model.len(), residual.len()], [data.len(); 2]);
    for ((model, residual), data) in model.iter().zip(&residual).zip(data) {
        assert!((model.u - data.u).hypot(residual.v - data.v) < 1e-6 && model.weight == data.weight, "{model:?}");
        assert!((model.value() - source(pointing, data)).norm() < tolerance, "{model:?}");
        assert!((model.value() + residual.value() - data.value()).norm() < 1e-12, "{residual:?}");
    }
}

#[test]
fn each_table_gets_its_own_model_and_residual_in_wavelengths() {
    let sandbox = Sandbox::new();
    let [first, second] = [1, 2].map(|seed| observe(seed, 70_000, 0.5, |_| Complex64::ZERO));
    sandbox.write("a/uv.txt", sky::text(&first, 1.0) + "1 2 0 0 0\n");
    sandbox.write("A/UV.npy", sky::npy(&second));
    let flags = [("wavelength", "1300"), ("dish", "12,7"), ("phase-centers", "0,0,5,-3")];
    fit(&sandbox, &["a/uv.txt", "A/UV.npy"], &flags).unwrap();
    assert_eq!(written(&sandbox), ["model-UV-2.npz", "model-uv.npz", "residual-UV-2.npz", "residual-uv.npz"]);
    assert_split(&sandbox, "uv.npz", None, [0.0; 2], &first);
    assert_split(&sandbox, "UV-2.npz", None, [5.0, -3.0], &second);
    let (_, info) = sky::read(&sandbox.path("out/residual-UV-2.npz"), None);
    assert_eq!((info.dish_m, info.phase_center_deg), (Some(7.0), None));
    assert_near(info.wavelength_um.unwrap(), 1300.0, 1e-9);

    fit(&sandbox, &["a/uv.txt"], &[("write-visibilities", "none")]).unwrap();
    assert!(written(&sandbox).is_empty());
    assert!(!sandbox.read("out/settings.toml").contains("write-visibilities"));
}

#[test]
fn a_mosaic_is_copied_whole_and_its_images_are_centred_on_its_first_field() {
    let sandbox = Sandbox::new();
    let rows = [1, 2, 3].map(|seed| observe(seed, 500, 0.5, |_| Complex64::ZERO));
    let pointings = [[0.0, 0.0], [-4.0, 9.0], [6.0, 2.0]];
    sandbox.write("sky.uvfits", sky::uvfits(&[0, 1, 2].map(|field| (pointings[field], &rows[field][..])), 1300.0));
    let analysis = fit(&sandbox, &["sky.uvfits"], &[("field", "1,3")]).unwrap();
    assert_eq!(written(&sandbox)[..3], ["model-sky.uvfits", "model-sky_field_1.npz", "model-sky_field_3.npz"]);
    for field in [1, 3] {
        let (pointing, data) = (pointings[field - 1], &rows[field - 1]);
        assert_split(&sandbox, "sky.uvfits", Some(field as u32), pointing, data);
        assert_split(&sandbox, &format!("sky_field_{field}.npz"), None, pointing, data);
    }
    let other_field = |name: &str| sky::read(&sandbox.path(name), Some(2)).0;
    assert_eq!(other_field("out/residual-sky.uvfits"), other_field("sky.uvfits"));
    assert!(other_field("out/model-sky.uvfits").iter().all(|row| row.value() == Complex64::ZERO));
    let (_, info) = sky::read(&sandbox.path("out/model-sky_field_3.npz"), None);
    assert_eq!(info.phase_center_deg, Some([150.0 + 12.0 / 3600.0, -60.0 + 2.0 / 3600.0]));

    let header = String::from_utf8_lossy(&std::fs::read(sandbox.path("out/dirty.fits")).unwrap()).into_owned();
    let cards = ["CTYPE1  = 'RA---SIN'", "CRVAL1  =                  150", "CRVAL2  =                  -60"];
    assert!(cards.iter().all(|card| header.contains(card)), "{header:.2880}");
    let stored = ravedisk::load(&sandbox.path("out")).unwrap();
    assert_eq!((&stored.result, &stored.settings.files()), (&analysis.fit.result, &vec![sandbox.path("sky.uvfits")]));
    for (index, &value) in (&stored.model + &stored.residual).indexed_iter() {
        assert_near(stored.grid.offset(index).east, value, 1e-6);
    }
}

#[test]
fn over_a_million_rows_are_averaged_like_the_data_unless_all_are_asked_for() {
    let sandbox = Sandbox::new();
    let sigma = 1e-6;
    let rows = observe(1, 1_000_001, sigma, |uv| point(PLACE, uv));
    sandbox.write("uv.npy", sky::npy(&rows));
    let notes = fit(&sandbox, &["uv.npy"], &[]).unwrap().notes;
    assert!(notes.iter().any(|note| note.contains("averaged") && note.contains("--write-visibilities all")));
    assert_eq!(written(&sandbox), ["model-uv-averaged.npz", "residual-uv-averaged.npz"]);
    // The source is subtracted to the noise, though it is far dimmer in the averaged rows than at their mean baselines.
    let [model, residual] = ["model", "residual"].map(|kind| sandbox.path(&format!("out/{kind}-uv-averaged.npz")));
    let (model, residual) = (sky::read(&model, None).0, sky::read(&residual, None).0);
    assert!(model.iter().any(|row| (row.value() - source([0.0; 2], row)).norm() > 1e3 * sigma));
    let chi_squared: f64 = residual.iter().map(|row| row.weight * row.value().norm_sqr()).sum();
    assert_near(chi_squared / (2 * residual.len()) as f64, 1.0, 0.01);
    assert_near(residual.iter().map(|row| row.weight * sigma * sigma).sum(), 1_000_001.0, 1e-3);

    assert!(fit(&sandbox, &["uv.npy"], &[("write-visibilities", "all")]).unwrap().notes.is_empty());
    assert_eq!(written(&sandbox), ["model-uv.npz", "residual-uv.npz"]);
    assert_split(&sandbox, "uv.npz", None, [0.0; 2], &rows);
}

#[test]
fn no_input_or_foreign_file_is_replaced_and_a_changed_input_is_noticed() {
    let sandbox = Sandbox::new();
    let rows = observe(1, 100, 0.5, |_| Complex64::ZERO);
    sandbox.write("uv.txt", sky::text(&rows, 1.0));
    sandbox.write("out/residual-uv.npz", "mine");
    assert!(fit(&sandbox, &["uv.txt"], &[]).unwrap_err().to_string().contains("will not be replaced"));
    assert_eq!((sandbox.list("out").len(), sandbox.read("out/residual-uv.npz")), (1, "mine".into()));

    std::fs::remove_file(sandbox.path("out/residual-uv.npz")).unwrap();
    let analysis = fit(&sandbox, &["uv.txt"], &[]).unwrap();
    sandbox.write("uv.txt", sky::text(&rows[1..], 1.0));
    assert!(analysis.write(&sandbox.path("out"), &Quiet).unwrap_err().to_string().contains("changed or moved"));
    assert_split(&sandbox, "uv.npz", None, [0.0; 2], &rows);

    fit(&sandbox, &["out/residual-uv.npz"], &[]).unwrap();
    assert_eq!(written(&sandbox), ["model-residual-uv.npz", "residual-residual-uv.npz", "residual-uv.npz"]);
}

#[test]
fn sets_that_the_caller_changed_are_written_as_they_were_fitted() {
    let sandbox = Sandbox::new();
    sandbox.write("uv.txt", sky::text(&observe(1, 100, 0.5, |_| Complex64::ZERO), 1.0));
    let settings = settings(&sandbox, &["uv.txt"], &[]);
    let mut input = settings.read_visibilities(&Quiet).unwrap();
    let doubled = input.visibilities.sets()[0].with_values(|row| 2.0 * row.value());
    input.visibilities = Visibilities::new(vec![doubled.clone()]).unwrap();
    let analysis = ravedisk::fit_visibilities(input, &settings, &registry(), &Quiet).unwrap();
    analysis.write(&sandbox.path("out"), &Quiet).unwrap();
    assert_split(&sandbox, "uv.npz", None, [0.0; 2], doubled.rows());
}
