//! The joint fit through its public interface, against disks whose truth is known.

mod disks;
mod finding;
mod instrument;
mod likelihood;
mod other_data;
mod parts;
mod sampling;
mod scattered_light;
mod thermal;

use ravedisk_fit::{Estimate, FitOptions, FitResult, Method, Quiet};
use ravedisk_geometry::Observation;
use ravedisk_joint::Joint;

/// Within a part of the usual budget, since some of these posteriors are wrong on purpose and would spend it all.
fn fit(observation: &Observation, options: &FitOptions) -> FitResult {
    let mut joint = Joint::default();
    joint.budget = 0.2;
    joint.fit(observation, options, &Quiet).unwrap().result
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
