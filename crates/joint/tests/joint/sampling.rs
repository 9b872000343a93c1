//! What the sampler promises: convergence or a plain word, and the same answer by any route.

use crate::disks::{belt, observe};
use crate::fit;
use ravedisk_fit::{Estimate, FitOptions, FitResult, Method, Quiet};
use ravedisk_inference::{Batch, Chains, LogDensity, Nuts, Sampler, Start};
use ravedisk_joint::Joint;
use ravedisk_plugin::{Plugin, PluginError};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

fn main_numbers(result: &FitResult) -> [Estimate; 5] {
    let (geometry, derived) = (&result.geometry, &result.derived);
    let numbers =
        [geometry.inclination_deg, geometry.pa_deg, result.disk_flux, derived.aspect_ratio, derived.peak_radius_arcsec];
    numbers.map(Option::unwrap)
}

#[test]
fn each_sampler_converges_to_the_posterior_of_the_other() {
    let (observation, mut options) = (observe(&belt(30.0, 75.0, 0.07), &[], 25.0), FitOptions::default());
    let by_hmc = fit(&observation, &options);
    options.sampler = Arc::new(Nuts::default());
    let by_nuts = fit(&observation, &options);
    for (result, name) in [(&by_hmc, "hmc"), (&by_nuts, "nuts")] {
        let diagnostics = &result.diagnostics;
        assert_eq!((diagnostics.sampler.as_deref(), diagnostics.converged), (Some(name), Some(true)));
        assert!(diagnostics.r_hat.unwrap() <= 1.01 && diagnostics.effective_draws.unwrap() >= 400.0);
    }
    for (ours, theirs) in main_numbers(&by_hmc).into_iter().zip(main_numbers(&by_nuts)) {
        let [error, other] = [ours, theirs].map(|estimate| (estimate.hi - estimate.lo) / 2.0);
        assert!(
            (ours.value - theirs.value).abs() < error / 3.0 && (other / error - 1.0).abs() < 0.2,
            "{ours:?} {theirs:?}"
        );
    }
}

#[test]
fn a_run_that_its_budget_cuts_short_says_so_and_names_a_larger_one() {
    let (observation, mut joint) = (observe(&belt(30.0, 75.0, 0.07), &[], 25.0), Joint::default());
    (joint.draws, joint.budget) = (100, 0.01);
    let result = joint.fit(&observation, &FitOptions::default(), &Quiet).unwrap().result;
    assert_eq!(result.diagnostics.converged, Some(false));
    // A hundredth of 80,000, and the few in which the chains settle.
    assert!(result.diagnostics.transitions.unwrap() <= 850);
    assert!(
        result.warnings.iter().any(|warning| warning.contains("has not converged") && warning.contains("--budget 1"))
    );
}

/// A sampler whose chains stay where they are.
#[derive(Debug, Serialize, Deserialize)]
struct Frozen {}

impl Plugin for Frozen {
    fn summary(&self) -> &str {
        "it never moves"
    }
}

#[typetag::serde(name = "frozen")]
impl Sampler for Frozen {
    fn start<'a>(&self, _: &'a dyn LogDensity, start: &'a Start) -> Result<Box<dyn Chains + 'a>, PluginError> {
        Ok(Box::new(AtRest(start.points.clone())))
    }
}

struct AtRest(Vec<Vec<f64>>);

impl Chains for AtRest {
    fn draw(&mut self, count: usize, _: usize) -> Result<Batch, PluginError> {
        Ok(self.0.iter().map(|point| (vec![point.clone(); count], 0)).collect())
    }

    fn can_move(&self) -> bool {
        true
    }

    fn move_to(&mut self, chain: usize, point: &[f64]) {
        self.0[chain] = point.to_vec();
    }
}

#[test]
fn chains_that_never_move_have_no_efficiency_and_have_not_converged() {
    let mut options = FitOptions::default();
    options.sampler = Arc::new(Frozen {});
    let diagnostics = fit(&observe(&belt(30.0, 75.0, 0.07), &[], 25.0), &options).diagnostics;
    assert_eq!((diagnostics.surrogate_efficiency, diagnostics.converged), (Some(0.0), Some(false)));
}
