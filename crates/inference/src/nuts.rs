//! The No-U-Turn sampler (Hoffman & Gelman 2014) of nuts-rs, with its low-rank metric.

use crate::density::{Evaluator, LogDensity};
use crate::sampler::{Batch, Chains, Sampler, Start};
use nuts_rs::{Chain, CpuLogpFunc, CpuMath, CpuMathError, HasDims, LogpError, LowRankNutsSettings, Settings};
use ravedisk_plugin::{Parameter, Plugin, PluginError};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

/// A chain's first point is moved this far in each coordinate, since nuts-rs refuses a gradient of exactly zero.
const NUDGE: f64 = 1e-3;

/// nuts-rs, in the coordinates in which the start's metric is the identity. Its chains run one after another.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Nuts {
    /// The iterations in which each chain tunes its step and its metric.
    pub warm_up: u64,
}

impl Default for Nuts {
    fn default() -> Self {
        Self { warm_up: 200 }
    }
}

impl Plugin for Nuts {
    fn summary(&self) -> &str {
        "the No-U-Turn sampler of nuts-rs, with a low-rank mass matrix"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("warm_up", self.warm_up as f64, 50.0..=10_000.0, "the iterations of each chain's warm-up")]
    }
}

#[typetag::serde(name = "nuts")]
impl Sampler for Nuts {
    fn start<'a>(&self, density: &'a dyn LogDensity, start: &'a Start) -> Result<Box<dyn Chains + 'a>, PluginError> {
        let settings = LowRankNutsSettings { num_tune: self.warm_up, ..Default::default() };
        let chain = |(number, origin): (usize, &'a Vec<f64>)| {
            let target = Target { dimension: origin.len(), evaluate: start.metric.standardize(origin, density) };
            let mut random = start.random(number);
            let mut chain = settings.new_chain(number as u64, CpuMath::new(target), &mut random).map_err(failed)?;
            chain.set_position(&vec![NUDGE; origin.len()]).map_err(failed)?;
            Ok(Box::new(move || {
                let (scores, progress) = chain.draw().map_err(failed)?;
                Ok((start.metric.point(origin, &scores), progress.diverging))
            }) as Transition<'a>)
        };
        let mut chains = Running(start.points.iter().enumerate().map(chain).collect::<Result<_, PluginError>>()?);
        chains.draw(1, self.warm_up as usize)?;
        Ok(Box::new(chains))
    }
}

/// Moves a chain on, and returns its point and whether it diverged.
type Transition<'a> = Box<dyn FnMut() -> Result<(Vec<f64>, bool), PluginError> + 'a>;

struct Running<'a>(Vec<Transition<'a>>);

impl Chains for Running<'_> {
    fn draw(&mut self, count: usize, thinning: usize) -> Result<Batch, PluginError> {
        let run = |next: &mut Transition| {
            let (mut draws, mut divergences) = (Vec::new(), 0);
            for transition in 1..=count * thinning {
                let (point, has_diverged) = next()?;
                divergences += usize::from(has_diverged);
                draws.extend((transition % thinning == 0).then_some(point));
            }
            Ok((draws, divergences))
        };
        self.0.iter_mut().map(run).collect()
    }
}

fn failed(error: impl std::fmt::Display) -> PluginError {
    PluginError::Invalid(format!("the sampler nuts failed ({error}); try --sampler hmc"))
}

/// A density in the form that nuts-rs takes.
struct Target<'a> {
    dimension: usize,
    evaluate: Evaluator<'a>,
}

#[derive(Debug, thiserror::Error)]
#[error("the density is not finite")]
struct NotFinite;

impl LogpError for NotFinite {
    fn is_recoverable(&self) -> bool {
        true
    }
}

impl HasDims for Target<'_> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.dimension as u64)])
    }
}

impl CpuLogpFunc for Target<'_> {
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
