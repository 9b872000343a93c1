//! The joint fit against disks drawn by the Monte Carlo renderer, which shares no mathematics with it.

use super::expansion::Expansion;
use super::span::Span;
use super::*;
use crate::sampler::Target;
use crate::{Constraint, Estimate, Quiet, compare_verticals};
use ravedisk_annuli::{Disk, MonteCarlo, Renderer};
use ravedisk_geometry::{Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Orientation, Psf, SkyOffset};
use ravedisk_plugin::Choice;
use ravedisk_scattering::{HenyeyGreenstein, PhaseFunction, Spline};
use ravedisk_vertical::{Gaussian, Lorentzian, VerticalDistribution};
use std::sync::Arc;

const RADIUS: f64 = 2.4;

fn belt(pa: f64, inclination: f64, aspect: f64) -> Disk {
    let center = SkyOffset::new(0.11, -0.07);
    let orientation = Orientation { pa: Degrees(pa), inclination: Degrees(inclination), center };
    let brightness = |r: Arcsec| (-0.5 * ((r.0 - RADIUS) / 0.35).powi(2)).exp();
    Disk::from_functions(Arcsec(4.0), 100, brightness, |r| Arcsec(aspect * r.0), orientation)
}

/// `disk` and point sources, in noise that is `1 / snr` of the disk's peak. The grid is turned and mirrored.
fn observe(disk: &Disk, points: &[(SkyOffset, f64)], snr: f64) -> Observation {
    let origin = ravedisk_geometry::Pixel { column: 54.0, row: 55.5 };
    let grid = Grid::new((112, 110), [[0.08, 0.06], [-0.06, 0.08]], origin).unwrap();
    let psf = Psf::gaussian(Beam::new(Arcsec(0.48), Arcsec(0.38), Degrees(70.0)).unwrap());
    let mut image = MonteCarlo::default().render(disk, &grid, &psf, 1);
    let rms = image.fold(0.0_f64, |peak, &value| peak.max(value)) / snr;
    points.iter().for_each(|&(place, flux)| image.scaled_add(flux, &psf.point_source(&grid, place)));
    image += &Noise::natural(rms).draw(&grid, &psf, &mut random_stream(1, "noise", 0));
    Observation::new(image, grid, psf, FluxUnit::jy_per_pixel()).unwrap()
}

fn fit(observation: &Observation, options: &FitOptions) -> FitResult {
    Joint::default().fit(observation, options, &Quiet).unwrap().result
}

fn pilot(observation: &Observation, options: &FitOptions) -> Pilot {
    Pilot::new(Survey::new(observation, options).unwrap(), &Joint::default(), options, &Quiet).unwrap()
}

fn scattering(mut disk: Disk, g: f64) -> Disk {
    disk.phase = Arc::new(HenyeyGreenstein::new(g));
    disk
}

fn fitting(phase: impl PhaseFunction + 'static) -> FitOptions {
    FitOptions { phase: Choice::fitted(Arc::new(phase)), ..Default::default() }
}

/// The truth lies within 3.5σ, and σ is under `precision`, so that a useless interval cannot pass.
#[track_caller]
fn assert_holds(estimate: Option<Estimate>, truth: f64, precision: f64) {
    let Estimate { value, lo, hi } = estimate.unwrap();
    let sigma = (hi - lo) / 2.0;
    assert!((value - truth).abs() < 3.5 * sigma && sigma < precision, "{value} ± {sigma} for {truth}");
}

fn warns(result: &FitResult, words: &str) -> bool {
    result.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn a_belt_is_recovered_at_any_inclination_with_nothing_given() {
    for (pa, inclination) in [(20.0, 30.0), (115.0, 65.0), (160.0, 84.0)] {
        let disk = belt(pa, inclination, 0.06);
        let result = fit(&observe(&disk, &[], 40.0), &FitOptions::default());
        assert_eq!(result.warnings, Vec::<String>::new());
        assert_holds(result.geometry.pa_deg, pa, 1.0);
        assert_holds(result.geometry.inclination_deg, inclination, 0.6);
        assert_holds(result.geometry.offset_east_arcsec, 0.11, 0.02);
        assert_holds(result.disk_flux, disk.flux(), 0.02 * disk.flux());
        assert_holds(result.derived.peak_radius_arcsec, RADIUS, 0.08);
        assert_holds(result.derived.aspect_ratio, 0.06, if inclination > 60.0 { 0.01 } else { 0.05 });
        assert!(result.derived.radial_resolution_arcsec.is_some_and(|width| width > 0.1 && width < 1.5));
    }
}

#[test]
fn a_flat_edge_on_disk_gets_limits_and_a_thick_one_is_not_taken_for_a_tilted_one() {
    let flat = fit(&observe(&belt(40.0, 90.0, 0.002), &[], 25.0), &FitOptions::default());
    assert!(flat.derived.aspect_ratio_upper_limit.is_some_and(|limit| limit < 0.04));
    assert!(flat.geometry.inclination_lower_bound_deg.is_some_and(|bound| bound > 86.0));
    assert!(flat.height.unwrap().upper_limit.contains(&true));

    let thick = fit(&observe(&belt(40.0, 90.0, 0.2), &[], 40.0), &FitOptions::default());
    assert!(thick.geometry.inclination_deg.unwrap().value > 85.0);
    assert_holds(thick.derived.aspect_ratio, 0.2, 0.01);
}

#[test]
fn a_source_on_the_ring_a_star_off_its_centre_a_background_and_a_mask_do_not_bias_it() {
    let disk = belt(100.0, 50.0, 0.03);
    let (star, galaxy) = (SkyOffset::new(0.5, 0.1), disk.orientation.to_sky(RADIUS, 0.0));
    let observation = observe(&disk, &[(star, 0.6), (galaxy, 1.0)], 20.0);
    let hidden = Array2::from_shape_fn(observation.grid().shape(), |(row, column)| row > 62 && column < 48);
    let spoilt = &observation.image() + hidden.mapv(|hidden| if hidden { 1e3 } else { 0.004 });
    let result =
        fit(&observation.with_image(spoilt).unwrap().with_mask(hidden.view()).unwrap(), &FitOptions::default());
    assert_eq!(result.sources.len(), 1);
    assert_holds(Some(result.sources[0].flux), 1.0, 0.06);
    assert_holds(result.star_flux, 0.6, 0.03);
    assert_holds(result.geometry.star_east_arcsec, 0.5, 0.02);
    assert_holds(result.background, 0.004, 2e-4);
    assert_holds(result.disk_flux, disk.flux(), 0.04 * disk.flux());
    assert_eq!(result.derived.rings.len(), 1);
    assert!(warns(&result, "The star lies") && warns(&result, "under a mask") && warns(&result, "lies on the disk"));
}

#[test]
fn a_star_thousands_of_times_the_noise_is_measured_and_leaves_its_disk_alone() {
    let disk = belt(70.0, 65.0, 0.05);
    for (flux, is_off_center) in [(30.0, false), (100.0, true), (300.0, false)] {
        let place = if is_off_center { SkyOffset::new(0.2, 0.0) } else { disk.orientation.center };
        let result = fit(&observe(&disk, &[(place, flux)], 20.0), &FitOptions::default());
        assert_holds(result.star_flux, flux, 2e-3 * flux);
        assert_holds(result.disk_flux, disk.flux(), 0.05 * disk.flux());
        assert_holds(result.geometry.offset_east_arcsec, 0.11, 0.02);
        assert_eq!((warns(&result, "The star lies"), result.warnings.len()), (is_off_center, is_off_center.into()));
    }
}

#[test]
fn a_lone_star_is_no_disk_and_a_lopsided_disk_is_said_to_be() {
    let star = fit(&observe(&belt(0.0, 60.0, 0.03), &[(SkyOffset::default(), 3e5)], 1e-3), &FitOptions::default());
    assert!(!star.detected && star.radial.is_none() && warns(&star, "only an unresolved source"));
    assert_holds(star.star_flux, 3e5, 3e3);

    let even = observe(&belt(90.0, 80.0, 0.03), &[], 30.0);
    let [slightly, plainly] = [0.05, 0.1].map(|slope| {
        let gain = Array2::from_shape_fn(even.grid().shape(), |index| 1.0 + slope * even.grid().offset(index).east);
        fit(&even.with_image(gain * even.image()).unwrap(), &FitOptions::default())
    });
    assert!(warns(&slightly, "two sides differ") && plainly.diagnostics.sides_agree == Some(false));
}

#[test]
fn what_is_fixed_stays_and_a_prior_is_followed() {
    let options = FitOptions {
        pa: Constraint::Fixed(Degrees(-50.0)),
        inclination: Constraint::Prior { mean: Degrees(81.0), sigma: Degrees(0.05) },
        ..Default::default()
    };
    let method = Joint { height: HeightModel::ConstantAspect, ..Default::default() };
    let result = method.fit(&observe(&belt(130.0, 80.0, 0.08), &[], 12.0), &options, &Quiet).unwrap().result;
    assert_eq!(result.geometry.pa_deg, Some(Estimate::fixed(130.0)));
    assert_holds(result.geometry.inclination_deg, 81.0, 0.06);
    assert!((result.derived.flaring.unwrap().lo - 1.0).abs() < 0.01);
    assert_eq!((result.geometry.fixed, result.geometry.priors), (vec!["pa".into()], vec!["inclination".into()]));
}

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
fn a_thick_edge_on_ring_is_found_from_the_filled_and_tilted_disk_that_it_resembles() {
    let disk = scattering(belt(200.0, 88.0, 0.13), 0.6);
    let (observation, options) = (observe(&disk, &[], 60.0), fitting(HenyeyGreenstein::default()));
    let center = |index| observation.grid().offset(index).distance(disk.orientation.center).0 < 0.6;
    let mask = Array2::from_shape_fn(observation.grid().shape(), center);
    let mut pilot = pilot(&observation.with_mask(mask.view()).unwrap(), &options);
    let own = &pilot.peak.scene;
    let flux = (0..own.flux.len()).map(|ring| own.area(ring) / (1.0 + (own.radius(ring) / RADIUS).powi(8))).collect();
    let filled = Scene { flux, cos_inclination: 0.25, phase: vec![0.1], ..own.clone() };
    pilot.peak = pilot.setup.peak(&pilot.model, &pilot.setup.lit(&pilot.model, filled).unwrap()).unwrap();
    let is_true = |scene: &Scene| scene.orientation().inclination.0 > 86.0 && (scene.phase[0] - 0.6).abs() < 0.1;
    assert!(!is_true(&pilot.peak.scene));
    pilot.change_vertical(&options.vertical).unwrap();
    assert!(pilot.neighbour.iter().chain([&pilot.peak.scene]).any(is_true));
}

#[test]
fn draws_that_scatter_backwards_turn_the_disk_round() {
    let disk = scattering(belt(250.0, 70.0, 0.04), 0.4);
    let mut pilot = pilot(&observe(&disk, &[], 30.0), &fitting(HenyeyGreenstein::default()));
    let forward = pilot.peak.scene.clone();
    let backward = Scene { pa: forward.pa - std::f64::consts::PI, phase: vec![-0.4], ..forward.clone() };
    assert!(!pilot.face_as_drawn(&[forward]).unwrap() && pilot.face_as_drawn(&[backward]).unwrap());
    assert!((pilot.peak.scene.phase[0] - 0.4).abs() < 0.05);
}

#[test]
fn a_face_on_disk_leaves_its_phase_function_free() {
    let options = FitOptions { inclination: Constraint::Fixed(Degrees(0.0)), ..fitting(Spline::default()) };
    let disk = belt(0.0, 0.0, 0.04);
    let result = fit(&observe(&disk, &[], 30.0), &options);
    assert_holds(result.disk_flux, disk.flux(), 0.02 * disk.flux());
    assert_holds(Some(result.phase.unwrap().parameters["ln_75"]), 0.0, 1.0);
}

#[test]
fn a_faint_disk_is_found_beside_a_bright_source_a_hot_pixel_or_a_region_of_huge_errors() {
    let (disk, far) = (belt(30.0, 60.0, 0.04), SkyOffset::new(-2.3, 3.9));
    let clean = observe(&disk, &[], 6.0);
    let mut hot = clean.image().to_owned();
    hot[[0, 0]] = 1e4;
    let end = disk.orientation.to_sky(RADIUS, 0.0);
    let error = |index| if clean.grid().offset(index).distance(end).0 < 1.1 { 1e5 } else { 1.0 };
    let uncertain = clean.clone().with_errors(Array2::from_shape_fn(hot.dim(), error)).unwrap();
    let [crowded, ..] = [observe(&disk, &[(far, 10.0)], 6.0), clean.with_image(hot).unwrap(), uncertain].map(|image| {
        let result = fit(&image, &FitOptions::default());
        assert_holds(result.disk_flux, disk.flux(), 0.08 * disk.flux());
        assert_holds(result.geometry.offset_east_arcsec, 0.11, 0.08);
        result
    });
    assert_holds(Some(crowded.sources[0].flux), 10.0, 0.15);
    assert_holds(Some(crowded.sources[0].east_arcsec), far.east, 0.005);
}

#[test]
fn a_flat_belt_with_sharp_edges_is_one_ring_of_its_true_width() {
    let orientation = belt(30.0, 55.0, 0.0).orientation;
    let brightness = |r: Arcsec| f64::from((1.2..4.0).contains(&r.0));
    let disk = Disk::from_functions(Arcsec(4.0), 100, brightness, |r| Arcsec(0.04 * r.0), orientation);
    let derived = fit(&observe(&disk, &[], 100.0), &FitOptions::default()).derived;
    assert_eq!((derived.rings.len(), derived.gaps.len()), (1, 0));
    assert!((derived.fwhm_arcsec.unwrap().value / 2.8 - 1.0).abs() < 0.02);
}

#[test]
fn a_ring_whose_ends_are_off_the_image_keeps_its_width_and_its_flux() {
    let orientation = belt(53.0, 60.0, 0.0).orientation;
    let brightness = |r: Arcsec| 0.5_f64.powf((r.0 - 5.5).powi(2));
    let disk = Disk::from_functions(Arcsec(9.0), 120, brightness, |r| Arcsec(0.04 * r.0), orientation);
    let result = fit(&observe(&disk, &[], 30.0), &FitOptions::default());
    assert_holds(result.derived.fwhm_arcsec, 2.0, 0.08);
    assert_holds(result.disk_flux, disk.flux(), 0.02 * disk.flux());
    assert!(warns(&result, "off the image"));
}

#[test]
fn a_prior_that_the_image_contradicts_and_an_image_with_no_noise_are_warned_of() {
    let inclination = Constraint::Prior { mean: Degrees(55.0), sigma: Degrees(0.5) };
    let options = FitOptions { inclination, ..Default::default() };
    let [noisy, perfect] = [40.0, f64::INFINITY].map(|snr| fit(&observe(&belt(30.0, 60.0, 0.04), &[], snr), &options));
    assert!(warns(&noisy, "the prior of --inc") && !warns(&noisy, "no measurable noise"));
    assert!(warns(&perfect, "no measurable noise"));
}

#[test]
fn the_evidence_picks_the_true_vertical_distribution_or_says_that_it_cannot() {
    let candidates: [Arc<dyn VerticalDistribution>; 2] = [Arc::new(Gaussian), Arc::new(Lorentzian)];
    let compare = |truth: usize, inclination: f64, snr: f64| {
        let mut disk = belt(70.0, inclination, 0.05);
        disk.vertical = candidates[truth].clone();
        let (observation, choices) = (observe(&disk, &[], snr), candidates.clone().map(Choice::fixed));
        compare_verticals(&Joint::default(), &observation, &FitOptions::default(), &choices, &Quiet).unwrap().result
    };
    for (truth, name) in ["gaussian", "lorentzian"].into_iter().enumerate() {
        let result = compare(truth, 88.0, 80.0);
        assert_eq!(result.vertical_comparison[0].distribution, name);
        assert!(result.vertical_comparison[0].probability > 0.99 && !warns(&result, "cannot tell"));
    }
    assert!(warns(&compare(0, 20.0, 6.0), "cannot tell"));
}

#[test]
fn the_numbers_do_not_depend_on_the_threads() {
    let observation = observe(&belt(10.0, 85.0, 0.05), &[], 15.0);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fit(&observation, &FitOptions::default()))
    });
    assert_eq!(one, three);
}

#[test]
fn the_gradient_is_that_of_the_cost_and_the_expansion_follows_the_exact_model() {
    check_expansion(&pilot(&observe(&belt(60.0, 80.0, 0.07), &[], 15.0), &FitOptions::default()));
    let steep = observe(&scattering(belt(60.0, 86.0, 0.07), 0.5), &[], 40.0);
    check_expansion(&pilot(&steep, &fitting(HenyeyGreenstein::default())));
    check_expansion(&pilot(&steep, &fitting(Spline::default())));
}

fn check_expansion(pilot: &Pilot) {
    let (peak, mut random) = (&pilot.peak, random_stream(0, "offset", 0));
    let mut near = |_| (peak.metric.draw_offset(&mut random) * 0.5 + ndarray::aview1(&peak.point)).to_vec();
    let (points, prior) = ((0..20).map(&mut near).collect::<Vec<_>>(), peak.posterior.prior.clone());
    let scenes: Vec<Scene> = points.iter().map(|point| prior.scene(point)).collect();
    let span = Span::over(&pilot.model, &peak.scene, &scenes);
    let expansion = Expansion::new(&pilot.model, &peak.scene, span, &prior.unknowns).unwrap();
    for scene in &scenes {
        let error = expansion.cost(scene, &mut expansion.workspace()) - pilot.model.chi_squared(scene).unwrap() / 2.0;
        assert!(error.abs() < 1.0, "{error}");
    }
    let (posterior, mut gradient) = (posterior::Posterior { prior, expansion }, points[0].clone());
    posterior.evaluator()(&points[0], &mut gradient);
    for (coordinate, slope) in gradient.iter().enumerate() {
        let step = 1e-2
            / (1.0 + slope.abs()).max(peak.posterior.curvature(&peak.point)[[coordinate, coordinate]].abs().sqrt());
        let [below, above] = [-step, step].map(|step| {
            let mut point = points[0].clone();
            point[coordinate] += step;
            posterior.cost(&point)
        });
        assert!(((above - below) / 2.0 - slope * step).abs() < 2e-4, "coordinate {coordinate}");
    }
}
