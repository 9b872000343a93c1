//! The parts that a researcher can swap.

use crate::disks::{belt, observe};
use crate::{assert_holds, fit};
use ravedisk_annuli::MonteCarlo;
use ravedisk_fit::{Estimate, FitOptions, Method, Quiet};
use ravedisk_geometry::random_stream;
use ravedisk_inference::{Hmc, LogDensity, Metric};
use ravedisk_joint::Joint;
use ravedisk_model::prior::{LogNormal, Priors};
use std::sync::Arc;

#[test]
fn the_steps_taken_one_by_one_give_the_whole_fit() {
    let (observation, options) = (observe(&belt(30.0, 60.0, 0.04), &[], 20.0), FitOptions::default());
    let prepared = Joint::default().prepare(&observation, &options, Priors::default(), &Quiet).unwrap();
    let by_steps = prepared.summarize(&prepared.problem().sample(&Quiet).unwrap()).unwrap();
    let whole = Joint::default().fit(&observation, &options, &Quiet).unwrap();
    assert!(by_steps.result == whole.result && by_steps.model == whole.model && by_steps.draws == whole.draws);
}

#[test]
fn a_face_on_disk_takes_its_aspect_ratio_from_the_prior_that_it_is_given() {
    let mut priors = Priors::default();
    priors.height.aspect_ratio = LogNormal { median: 0.01, width: 0.2 };
    let observation = observe(&belt(0.0, 0.0, 0.04), &[], 20.0);
    let prepared = Joint::default().prepare(&observation, &FitOptions::default(), priors, &Quiet).unwrap();
    let Estimate { value, lo, hi } = prepared.fit(&Quiet).unwrap().result.derived.aspect_ratio.unwrap();
    assert!((value / 0.01).ln().abs() < 0.06 && ((hi / lo).ln() / 2.0 - 0.2).abs() < 0.04, "{value} {lo} {hi}");
}

#[test]
fn another_sampler_gives_a_fit_and_is_held_to_the_same_checks() {
    let observation = observe(&belt(30.0, 70.0, 0.06), &[], 30.0);
    let prepare = || Joint::default().prepare(&observation, &FitOptions::default(), Priors::default(), &Quiet).unwrap();
    let prepared = prepare();
    let posterior = prepared.problem().posterior().unwrap();
    let size = posterior.dimension();
    let starts = (0..4).map(|chain| (vec![0.0; size], random_stream(7, "other", chain)));
    let mut sampler = Hmc::new(starts, Metric::identity(size), Default::default());
    sampler.tune_metric(&posterior, 100);
    sampler.tune_step(&posterior, 30);
    let mut chains = sampler.sample(&posterior, 600, 2).chains;
    let samples = posterior.samples(&chains).unwrap();
    let result = prepared.summarize(&samples).unwrap().result;
    assert_eq!(result.warnings, Vec::<String>::new());
    assert_holds(result.geometry.inclination_deg, 70.0, 0.5);
    assert_holds(result.derived.aspect_ratio, 0.06, 0.01);
    assert!(prepare().summarize(&samples).unwrap_err().to_string().contains("another problem"));

    chains[0] = vec![chains[0][0].clone(); 600];
    let stuck = prepared.summarize(&posterior.samples(&chains).unwrap()).unwrap().result;
    assert_eq!(stuck.diagnostics.converged, Some(false));
    chains[1][5].pop();
    assert!(posterior.samples(&chains).err().unwrap().to_string().contains("finite coordinates"));
    assert!(posterior.samples(&[]).err().unwrap().to_string().contains("too short"));
}

#[test]
fn a_renderer_that_does_not_reach_the_fit_is_warned_of() {
    let (observation, mut options) = (observe(&belt(30.0, 60.0, 0.04), &[], 20.0), FitOptions::default());
    let usual = fit(&observation, &options);
    options.renderer = Arc::new(MonteCarlo::default());
    let mut other = fit(&observation, &options);
    assert!(other.warnings.pop().unwrap().starts_with("--renderer monte-carlo drew only the saved model image"));
    assert_eq!(other, usual);
}
