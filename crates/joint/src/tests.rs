//! The search and the surrogate, from inside.

#[path = "../tests/joint/disks.rs"]
mod disks;

use crate::search::{Mode, Modes, degeneracy, scale_to_data};
use crate::surrogate::{Fidelity, SurrogateDomain, SurrogateLikelihood, SurrogatePosterior};
use crate::{ImageProblem, Joint, Problem};
use disks::{RADIUS, belt, fitting, observe, scattering};
use ndarray::{Array2, aview1};
use ravedisk_fit::{FitOptions, Quiet};
use ravedisk_geometry::{Observation, random_stream};
use ravedisk_inference::LogDensity;
use ravedisk_model::{Parameters, Quantity};
use ravedisk_scattering::{HenyeyGreenstein, Spline};

fn prepare<'a>(observation: &'a Observation, options: &FitOptions) -> ImageProblem<'a> {
    Joint::default().prepare(observation, options, Default::default(), &Quiet).unwrap()
}

#[test]
fn a_thick_edge_on_ring_is_found_from_the_filled_and_tilted_disk_that_it_resembles() {
    let disk = scattering(belt(200.0, 88.0, 0.13), 0.6);
    let observation = observe(&disk, &[], 60.0);
    let center = |index| observation.grid().offset(index).distance(disk.orientation.center).0 < 0.6;
    let mask = Array2::from_shape_fn(observation.grid().shape(), center);
    let masked = observation.with_mask(mask.view()).unwrap();
    let prepared = prepare(&masked, &fitting(HenyeyGreenstein::default()));
    let (exact, mut filled) = (&prepared.problem().exact, prepared.problem().best().clone());
    let rings = &mut filled.sky.rings;
    rings.flux =
        (0..rings.count()).map(|ring| rings.area(ring) / (1.0 + (rings.radius(ring) / RADIUS).powi(8))).collect();
    (filled.sky.geometry.cos_inclination, filled.sky.phase) = (0.25, vec![0.1]);
    let best = Mode::find(exact, &scale_to_data(exact, filled).unwrap(), exact.full_effort()).unwrap();
    let is_true = |Parameters { sky, .. }: &Parameters| {
        sky.geometry.orientation().inclination.0 > 86.0 && (sky.phase[0] - 0.6).abs() < 0.1
    };
    assert!(!is_true(&best.parameters));
    let starts = degeneracy::starts(exact, &best.parameters).unwrap();
    let (modes, _) = Modes { best, secondary: Vec::new() }.explore(exact, starts, exact.full_effort()).unwrap();
    assert!(modes.secondary.iter().chain([&modes.best.parameters]).any(is_true));
}

#[test]
fn starts_that_reach_one_mode_leave_one_and_a_stale_mode_lends_only_its_tilt() {
    let observation = observe(&belt(30.0, 60.0, 0.04), &[], 30.0);
    let prepared = prepare(&observation, &FitOptions::default());
    let (exact, best) = (&prepared.problem().exact, prepared.problem().best());
    let starts = [0.47, 0.5, 0.53].map(|cos| best.with(Quantity::CosInclination, cos));
    let mut modes = Modes::from_starts(exact, starts.to_vec()).unwrap();
    assert!(modes.secondary.is_empty() && (modes.best.parameters.sky.geometry.cos_inclination - 0.5).abs() < 0.01);

    let current = best.with(Quantity::CosInclination, 0.2).with(Quantity::East, 0.3);
    modes.secondary = vec![current.clone(), current.with(Quantity::Pa, best[Quantity::Pa] + std::f64::consts::PI)];
    let [kept, stale] = modes.others_in_present_model().try_into().unwrap();
    assert_eq!(kept, current);
    assert_eq!(stale.sky.geometry, modes.best.parameters.with(Quantity::CosInclination, 0.2).sky.geometry);
    let (modes, _) = modes.explore(exact, Vec::new(), exact.full_effort()).unwrap();
    assert!(modes.secondary.is_empty());
}

#[test]
fn draws_that_scatter_backwards_turn_the_disk_round() {
    let observation = observe(&scattering(belt(250.0, 70.0, 0.04), 0.4), &[], 30.0);
    let prepared = prepare(&observation, &fitting(HenyeyGreenstein::default()));
    let (forward, mut backward) = (prepared.problem().best().clone(), prepared.problem().best().clone());
    (backward.sky.geometry.pa, backward.sky.phase) = (forward.sky.geometry.pa - std::f64::consts::PI, vec![-0.4]);
    let Problem { exact, modes, .. } = prepared.problem();
    assert!(modes.turned(exact, &[forward]).unwrap().is_none());
    let turned = modes.turned(exact, &[backward]).unwrap().unwrap();
    assert!((turned.best.parameters.sky.phase[0] - 0.4).abs() < 0.05);
}

#[test]
fn the_surrogate_follows_the_exact_model_and_has_the_right_gradient() {
    check_surrogate(prepare(&observe(&belt(60.0, 80.0, 0.07), &[], 15.0), &FitOptions::default()).problem());
    let steep = observe(&scattering(belt(60.0, 86.0, 0.07), 0.5), &[], 40.0);
    check_surrogate(prepare(&steep, &fitting(HenyeyGreenstein::default())).problem());
    check_surrogate(prepare(&steep, &fitting(Spline::default())).problem());
}

fn check_surrogate(Problem { exact, modes, .. }: &Problem) {
    let (mode, mut random) = (&modes.best, random_stream(0, "offset", 0));
    let near = |_| (mode.laplace.metric.draw_offset(&mut random) * 0.5 + aview1(&mode.laplace.mode)).to_vec();
    let (points, prior) = ((0..220).map(near).collect::<Vec<_>>(), mode.surrogate.prior.clone());
    let draws: Vec<Parameters> = points.iter().map(|point| prior.parameters(point)).collect();
    let domain = SurrogateDomain::over(exact, &mode.parameters, &draws[20..], Fidelity::USUAL);
    let mut likelihood =
        SurrogateLikelihood::new(&exact.least_squares, &mode.parameters, domain, prior.free()).unwrap();
    let whole = likelihood.work();
    likelihood.condense(&draws[20..]);
    assert!(likelihood.work() < whole);
    // Laplace's approximation is poor along a bent valley, and can give a draw that the posterior all but rules out.
    let half_sum = |draw: &Parameters| exact.least_squares.sum(draw).unwrap() / 2.0;
    let probable: Vec<_> =
        draws[..20].iter().filter(|draw| half_sum(draw) < mode.sum_of_squares / 2.0 + 10.0).collect();
    assert!(probable.len() >= 18);
    for draw in probable {
        let error = likelihood.half_sum(draw, &mut likelihood.workspace()) - half_sum(draw);
        assert!(error.abs() < 1.0, "{error}");
    }
    let (posterior, mut gradient) = (SurrogatePosterior { prior, likelihood }, points[0].clone());
    posterior.evaluator()(&points[0], &mut gradient);
    let hessian = mode.surrogate.hessian(&mode.laplace.mode);
    for (coordinate, slope) in gradient.iter().enumerate() {
        let step = 1e-2 / (1.0 + slope.abs()).max(hessian[[coordinate, coordinate]].abs().sqrt());
        let [below, above] = [-step, step].map(|step| {
            let mut point = points[0].clone();
            point[coordinate] += step;
            posterior.log_density(&point)
        });
        assert!(((above - below) / 2.0 - slope * step).abs() < 2e-4, "coordinate {coordinate}");
    }
}
