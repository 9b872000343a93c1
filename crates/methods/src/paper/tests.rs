//! Whole fits of disks whose truth is known.

use super::*;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use ravedisk_annuli::{Disk, Exact, MonteCarlo, Renderer};
use ravedisk_fit::{Constraint, Estimate, FitResult, Quiet};
use ravedisk_geometry::{Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Orientation, Psf, SkyOffset, random_stream};
use ravedisk_plugin::Choice;
use ravedisk_scattering::HenyeyGreenstein;
use ravedisk_solvers::{LinearSolver, Nnls, SolverError, Telesco};
use ravedisk_vertical::Lorentzian;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const RADIUS: f64 = 3.0;

fn belt(r: f64) -> f64 {
    (-(r - RADIUS).powi(2) / 0.72).exp()
}

/// A Gaussian belt, and how it is observed and fitted.
struct Scene {
    disk: Disk,
    star: f64,
    /// The peak S/N.
    snr: f64,
    options: FitOptions,
    method: Annuli,
}

impl Scene {
    /// With the geometry given.
    fn new(inclination: f64, height: f64) -> Self {
        let orientation =
            Orientation { pa: Degrees(128.0), inclination: Degrees(inclination), center: SkyOffset::new(0.07, -0.04) };
        let mut options = FitOptions::default();
        (options.pa, options.offset) = (Constraint::Fixed(orientation.pa), Constraint::Fixed(orientation.center));
        options.inclination = Constraint::Fixed(orientation.inclination);
        (options.r_max, options.star) = (Some(Arcsec(5.0)), Some(false));
        let disk = Disk::from_functions(Arcsec(5.0), 100, |r| belt(r.0), |_| Arcsec(height), orientation);
        Self { disk, star: 0.0, snr: 100.0, options, method: Annuli { annuli: Some(10), ..Default::default() } }
    }

    fn observe(&self) -> Observation {
        let grid = Grid::north_up((150, 141), Arcsec(0.1)).unwrap();
        let psf = Psf::gaussian(Beam::new(Arcsec(0.5), Arcsec(0.4), Degrees(20.0)).unwrap());
        let mut image = MonteCarlo::new(400_000).render(&self.disk, &grid, &psf, 1);
        let noise = Noise::natural(image.fold(0.0, |peak, &value| value.max(peak)) / self.snr);
        image += &(noise.draw(&grid, &psf, &mut random_stream(1, "test", 0))
            + self.star * psf.point_source(&grid, self.disk.orientation.center));
        Observation::new(image * 4.0, grid, psf, FluxUnit::new("quarters", "Jy", 0.25)).unwrap()
    }

    fn fit(&self) -> FitResult {
        self.method.fit(&self.observe(), &self.options, &Quiet).unwrap().result
    }
}

/// The area-weighted rms error of the radial profile beyond 1″, over the truth's rms.
fn radial_error(result: &FitResult) -> f64 {
    let radial = result.radial.as_ref().unwrap();
    let points = radial.r_arcsec.iter().zip(&radial.value).filter(|(r, _)| **r > 1.0);
    let power: f64 = points.clone().map(|(&r, _)| r * belt(r).powi(2)).sum();
    (points.map(|(&r, value)| r * (value - belt(r)).powi(2)).sum::<f64>() / power).sqrt()
}

/// The largest relative error of the height within the belt's FWHM.
fn height_error(result: &FitResult, truth: f64) -> f64 {
    let height = result.height.as_ref().unwrap();
    let bright = height.r_arcsec.iter().zip(&height.value).filter(|(r, _)| belt(**r) > 0.5);
    bright.map(|(_, value)| (value.unwrap() / truth - 1.0).abs()).reduce(f64::max).unwrap()
}

#[track_caller]
fn assert_below(value: f64, limit: f64) {
    assert!(value < limit, "{value} is not below {limit}");
}

/// The truth lies within three of the estimate's errors, which are below `precision`.
#[track_caller]
fn assert_finds(estimate: Option<Estimate>, truth: f64, precision: f64) {
    let Estimate { value, lo, hi } = estimate.unwrap();
    assert!((value - truth).abs() < 1.5 * (hi - lo) && hi - lo < 2.0 * precision, "{estimate:?} for {truth}");
}

#[test]
fn an_edge_on_belt_and_its_star_are_recovered_down_to_the_noise() {
    let mut scene = Scene::new(87.0, 0.25);
    (scene.star, scene.options.star) = (2.0, None);
    let observation = scene.observe();
    let Fit { result, model, .. } = scene.method.fit(&observation, &scene.options, &Quiet).unwrap();
    assert_below(radial_error(&result), 0.12);
    assert_below(height_error(&result, 0.25), 0.1);
    assert_finds(result.disk_flux, scene.disk.flux(), 0.3);
    assert_finds(result.star_flux, 2.0, 0.2);
    assert_below((&observation.image() - &model).std(0.0), 1.2 * result.noise.rms);
    assert!((80.0..87.0).contains(&result.geometry.inclination_lower_bound_deg.unwrap()));
    assert_eq!(result.diagnostics.sides_agree, Some(true));
    assert_eq!(result.height.unwrap().value[0], None);
}

#[test]
fn a_thin_belt_without_noise_keeps_its_height() {
    let mut scene = Scene::new(88.0, 0.08);
    scene.snr = f64::INFINITY;
    assert_below(height_error(&scene.fit(), 0.08), 0.1);
}

#[test]
fn a_flat_disk_has_only_an_upper_limit() {
    let height = Scene::new(88.0, 0.0).fit().height.unwrap();
    let peak = height.r_arcsec.partition_point(|&r| r < RADIUS);
    assert!(height.upper_limit[peak]);
    assert_below(height.hi[peak].unwrap(), 0.07);
}

#[test]
fn the_flux_that_a_lorentzian_loses_from_the_strip_is_allowed_for() {
    let mut scene = Scene::new(88.0, 0.2);
    scene.disk.vertical = Arc::new(Lorentzian);
    scene.options.vertical = Choice::fixed(Arc::new(Lorentzian));
    let result = scene.fit();
    assert_below(height_error(&result, 0.2), 0.12);
    assert_below((result.disk_flux.unwrap().value / scene.disk.flux() - 1.0).abs(), 0.025);
}

#[test]
fn told_nothing_it_finds_the_geometry_at_any_inclination() {
    for inclination in [30.0, 62.0, 84.0] {
        let mut scene = Scene::new(inclination, 0.15);
        (scene.options, scene.method, scene.snr) = (FitOptions::default(), Annuli::default(), 30.0);
        let result = scene.fit();
        assert_finds(result.geometry.pa_deg, 128.0, 1.5);
        assert_finds(result.geometry.inclination_deg, inclination, 1.0);
        assert_finds(result.geometry.offset_east_arcsec, 0.07, 0.03);
        assert_below(result.geometry.inclination_lower_bound_deg.unwrap(), inclination);
        assert_below(radial_error(&result), 0.15);
        let means: Vec<_> = result.height_by_inclination.iter().map(|trial| trial.mean_arcsec.unwrap().value).collect();
        assert_eq!(means.first() < means.last(), inclination > 75.0, "{means:?}");
    }
}

#[test]
fn rings_beat_columns_on_a_tilted_disk() {
    let mut scene = Scene::new(50.0, 0.15);
    (scene.snr, scene.method.annuli) = (10.0, Some(16));
    let rings = radial_error(&scene.fit());
    scene.method.reduction = Some(Arc::new(Columns));
    assert_below(rings, 0.6 * radial_error(&scene.fit()));
}

#[test]
fn a_face_on_disk_has_a_profile_and_no_height() {
    let mut scene = Scene::new(0.0, 0.15);
    scene.method.height_annuli = Some(3);
    let result = scene.fit();
    assert_below(radial_error(&result), 0.1);
    assert!(result.height.is_none() && result.warnings.iter().any(|warning| warning.contains("fits no height")));
}

#[test]
fn a_coronagraph_and_a_masked_patch_bias_nothing() {
    let scene = Scene::new(86.0, 0.25);
    let observation = scene.observe();
    let is_masked = |index| {
        let (along, across) = scene.disk.orientation.to_disk(observation.grid().offset(index));
        along.hypot(across) < 0.7 || (along - RADIUS).hypot(across - 0.2) < 0.5
    };
    let masked = observation.clone().with_mask(Array2::from_shape_fn((150, 141), is_masked).view()).unwrap();
    let result = scene.method.fit(&masked, &scene.options, &Quiet).unwrap().result;
    assert_below(radial_error(&result), 0.12);
    assert_below(height_error(&result, 0.25), 0.12);
    assert_eq!(result.diagnostics.sides_agree, Some(true));
    assert!(result.radial.unwrap().r_arcsec[0] > 0.7);
}

#[test]
fn a_given_phase_function_is_used_and_a_free_one_refused() {
    let mut scene = Scene::new(85.0, 0.25);
    scene.disk.phase = Arc::new(HenyeyGreenstein::new(0.4));
    scene.options.phase = Choice::fixed(scene.disk.phase.clone());
    scene.options.pa = Constraint::Fixed(Degrees(308.0));
    let result = scene.fit();
    assert_eq!(result.geometry.pa_deg, Some(Estimate::fixed(128.0)));
    assert_below(radial_error(&result), 0.15);
    assert_below(height_error(&result, 0.25), 0.2);
    assert_eq!(result.phase.unwrap().parameters["g"], Estimate::fixed(0.4));
    scene.options.phase = Choice::fitted(scene.disk.phase.clone());
    let outcome = scene.method.fit(&scene.observe(), &scene.options, &Quiet);
    assert!(matches!(outcome, Err(FitError::Setting { flag: "--phase", .. })));
}

#[test]
fn the_sides_of_a_lopsided_disk_are_told_apart() {
    let mut scene = Scene::new(88.0, 0.2);
    scene.method.sides = true;
    let observation = scene.observe();
    let gain = |index| 1.0 + 0.2 * scene.disk.orientation.to_disk(observation.grid().offset(index)).0.signum();
    let lopsided = observation.with_image(&observation.image() * &Array2::from_shape_fn((150, 141), gain)).unwrap();
    let result = scene.method.fit(&lopsided, &scene.options, &Quiet).unwrap().result;
    let sums: Vec<f64> = result.radial.unwrap().sides.iter().map(|side| side.value[12..].iter().sum()).collect();
    assert_below((sums[0] / sums[1] - 1.5).abs(), 0.1);
    assert_eq!(result.diagnostics.sides_agree, Some(false));
}

#[test]
fn a_background_is_subtracted() {
    let scene = Scene::new(60.0, 0.1);
    let observation = scene.observe();
    let level = 0.05 * observation.image().fold(0.0, |peak, &value| value.max(peak));
    let raised = observation.with_image(&observation.image() + level).unwrap();
    let result = scene.method.fit(&raised, &FitOptions::default(), &Quiet).unwrap().result;
    assert_finds(result.disk_flux, scene.disk.flux(), 0.01 * scene.disk.flux());
    assert_below((result.background.unwrap().value / level - 1.0).abs(), 0.1);
}

#[test]
fn a_sloping_sky_and_the_wings_of_a_misplaced_star_stay_out_of_the_disk() {
    let mut scene = Scene::new(60.0, 0.1);
    let (observation, flux, place) = (scene.observe(), scene.disk.flux(), SkyOffset::new(0.3, 0.1));
    let (grid, peak) = (*observation.grid(), observation.image().fold(0.0, |peak, &value| value.max(peak)));
    let wider = Psf::gaussian(Beam::new(Arcsec(0.52), Arcsec(0.416), Degrees(20.0)).unwrap());
    let sky = Array2::from_shape_fn(grid.shape(), |index| peak * (0.02 + 0.004 * grid.offset(index).east));
    let image = &observation.image() + sky + wider.point_source(&grid, place) * (4.0 * 5.0 * flux);
    (scene.options.star, scene.options.star_offset) = (None, Constraint::Fixed(place));
    let direct = observation.with_image(image).unwrap().with_interferometer(false);
    let result = scene.method.fit(&direct, &scene.options, &Quiet).unwrap().result;
    assert_finds(result.disk_flux, flux, 0.02 * flux);
    // The bands of this method leave out the PSF's error.
    assert_below((result.star_flux.unwrap().value / (5.0 * flux) - 1.0).abs(), 0.005);
    assert_eq!(result.geometry.star_east_arcsec, Some(Estimate::fixed(place.east)));
}

#[test]
fn a_disk_that_the_outer_radius_cuts_is_said_to_be() {
    let mut scene = Scene::new(60.0, 0.1);
    let is_cut = |result: FitResult| result.warnings.iter().any(|warning| warning.contains("still bright"));
    assert!(!is_cut(scene.fit()));
    scene.options.r_max = Some(Arcsec(3.5));
    assert!(is_cut(scene.fit()));
}

#[test]
fn noise_alone_is_no_disk() {
    let mut scene = Scene::new(88.0, 0.2);
    (scene.snr, scene.options) = (1e-6, FitOptions::default());
    let result = scene.fit();
    assert!(!result.detected && result.radial.is_none());
}

/// Draws everything twice as bright, and solves nothing.
#[derive(Debug, Serialize, Deserialize)]
struct Odd;

impl Plugin for Odd {
    fn summary(&self) -> &str {
        "for tests"
    }
}

#[typetag::serde(name = "odd")]
impl Renderer for Odd {
    fn render(&self, disk: &Disk, grid: &Grid, psf: &Psf, seed: u64) -> Array2<f64> {
        Exact.render(disk, grid, psf, seed) * 2.0
    }
}

#[typetag::serde(name = "odd")]
impl LinearSolver for Odd {
    fn solve(&self, _: ArrayView2<f64>, _: ArrayView1<f64>) -> Result<Array1<f64>, SolverError> {
        Ok(Array1::zeros(0))
    }
}

#[test]
fn the_chosen_renderer_and_solver_do_the_work() {
    let mut scene = Scene::new(88.0, 0.25);
    let usual = scene.fit();
    scene.options.renderer = Arc::new(Odd);
    assert_below((scene.fit().disk_flux.unwrap().value / usual.disk_flux.unwrap().value - 0.5).abs(), 1e-3);

    scene.options.renderer = Arc::new(MonteCarlo::new(20_000));
    assert_below(height_error(&scene.fit(), 0.25), 0.1);

    scene.options.renderer = Arc::new(Exact);
    scene.method.solver = Arc::new(Telesco::default());
    assert_below((radial_error(&scene.fit()) - radial_error(&usual)).abs(), 1e-4);
    scene.method.solver = Arc::new(Nnls);
    assert_below(radial_error(&scene.fit()), 0.12);
    scene.method.solver = Arc::new(Odd);
    let error = scene.method.fit(&scene.observe(), &scene.options, &Quiet).unwrap_err();
    assert!(error.to_string().contains("--solver"), "{error}");
}

#[test]
fn threads_do_not_change_the_numbers() {
    let scene = Scene::new(87.0, 0.2);
    let fit_on =
        |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| scene.fit());
    assert_eq!(fit_on(1), fit_on(3));
}

#[test]
fn the_observer_can_stop_it() {
    struct Impatient(AtomicUsize);
    impl Observer for Impatient {
        fn is_cancelled(&self) -> bool {
            self.0.fetch_add(1, Ordering::Relaxed) > 150
        }
    }
    let scene = Scene::new(87.0, 0.2);
    let outcome = scene.method.fit(&scene.observe(), &scene.options, &Impatient(AtomicUsize::new(0)));
    assert_eq!(outcome.unwrap_err(), FitError::Cancelled);
}
