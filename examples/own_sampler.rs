//! Another sampler: the posterior goes to nuts-rs, and its draws come back as an ordinary fit.

use nuts_rs::{Chain, CpuLogpFunc, CpuMath, CpuMathError, HasDims, LogpError, LowRankNutsSettings, Settings as _};
use ravedisk::geometry::random_stream;
use ravedisk::inference::{Evaluator, LogDensity};
use ravedisk::methods::Joint;
use ravedisk::model::prior::Priors;
use ravedisk::prelude::*;
use std::collections::HashMap;

const CHAINS: u64 = 4;
const WARM_UP: u64 = 200;
const DRAWS: u64 = 200;

/// A [`LogDensity`] in the form that nuts-rs takes.
struct Adapter<'a> {
    dimension: usize,
    evaluate: Evaluator<'a>,
}

#[derive(Debug, thiserror::Error)]
#[error("the density is not finite here")]
struct NotFinite;

impl LogpError for NotFinite {
    fn is_recoverable(&self) -> bool {
        true
    }
}

impl HasDims for Adapter<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.dimension as u64)])
    }
}

impl CpuLogpFunc for Adapter<'_> {
    type LogpError = NotFinite;
    type FlowParameters = ();
    type ExpandedVector = Vec<f64>;

    fn dim(&self) -> usize {
        self.dimension
    }

    fn logp(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64, NotFinite> {
        Some((self.evaluate)(point, gradient)).filter(|log_density| log_density.is_finite()).ok_or(NotFinite)
    }

    fn expand_vector<R: ?Sized>(&mut self, _: &mut R, point: &[f64]) -> Result<Vec<f64>, CpuMathError> {
        Ok(point.to_vec())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let truth = DiskModel::from_toml(include_str!("../data/example.toml"), ".".as_ref(), &Registry::builtin())?;
    let observation = truth.simulate()?;
    let prepared = Joint::default().prepare(&observation, &FitOptions::default(), Priors::default(), &Quiet)?;

    let posterior = prepared.problem().posterior()?;
    let (dimension, settings) =
        (posterior.dimension(), LowRankNutsSettings { num_tune: WARM_UP, ..Default::default() });
    let mut chains = Vec::new();
    for chain in 0..CHAINS {
        let math = CpuMath::new(Adapter { dimension, evaluate: posterior.evaluator() });
        let mut sampler = settings.new_chain(chain, math, &mut random_stream(0, "nuts", chain))?;
        // The maximum lies at zero, where the gradient would tell nuts-rs nothing of the scale.
        sampler.set_position(&vec![0.1; dimension])?;
        let draws = (0..WARM_UP + DRAWS).map(|_| sampler.draw().map(|(point, _)| point.into_vec()));
        chains.push(draws.collect::<Result<Vec<_>, _>>()?.split_off(WARM_UP as usize));
    }
    let by_nuts: Fit = prepared.summarize(&posterior.samples(&chains)?)?;

    let mut aspect_ratios = Vec::new();
    for (name, Fit { result, .. }) in [("nuts-rs", by_nuts), ("Rave", prepared.fit(&Quiet)?)] {
        let (aspect, r_hat) = result.derived.aspect_ratio.zip(result.diagnostics.r_hat).ok_or("no disk was found")?;
        println!("{name}: h/r = {:.4} ({:.4} to {:.4}), with R̂ = {r_hat:.3}", aspect.value, aspect.lo, aspect.hi);
        aspect_ratios.push(aspect);
    }
    let (theirs, ours) = (aspect_ratios[0], aspect_ratios[1]);
    assert!((theirs.value - ours.value).abs() < 0.25 * (ours.hi - ours.lo), "they sample the same posterior");
    Ok(())
}
