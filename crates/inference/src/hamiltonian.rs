//! The default sampler, as a plug-in.

use crate::density::LogDensity;
use crate::hmc::Hmc;
use crate::sampler::{Batch, Chains, Sampler, Start};
use rand_chacha::ChaCha8Rng;
use ravedisk_plugin::{Plugin, PluginError};
use serde::{Deserialize, Serialize};

/// Rave's own sampler: [`Hmc`] under the start's metric.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Hamiltonian {}

impl Plugin for Hamiltonian {
    fn summary(&self) -> &str {
        "Hamiltonian Monte Carlo with a dense mass matrix"
    }
}

#[typetag::serde(name = "hmc")]
impl Sampler for Hamiltonian {
    fn start<'a>(&self, density: &'a dyn LogDensity, start: &'a Start) -> Result<Box<dyn Chains + 'a>, PluginError> {
        /// These iterations tune the step to the metric.
        const WARM_UP: usize = 15;
        let mut hmc = Hmc::resumed(start, |chain| start.random(chain));
        hmc.tune_step(density, WARM_UP);
        Ok(Box::new(Running { hmc, density, transitions: 0, divergences: 0, shortenings: 0 }))
    }
}

/// A warm-up is too short to show a rare divergence. So if, of at least this many transitions…
const WATCHED_TRANSITIONS: usize = 300;
/// …more than this share diverge, the step is shortened by this factor…
const MOST_DIVERGENT: f64 = 0.03;
const SHORTER: f64 = 0.8;
/// …but only so many times, so that the chains are Markov chains in the end.
const MOST_SHORTENINGS: usize = 3;

struct Running<'a> {
    hmc: Hmc<ChaCha8Rng>,
    density: &'a dyn LogDensity,
    /// These two count from when the step was last judged.
    transitions: usize,
    divergences: usize,
    shortenings: usize,
}

impl Chains for Running<'_> {
    fn draw(&mut self, count: usize, thinning: usize) -> Result<Batch, PluginError> {
        let batch = self.hmc.sample(self.density, count, thinning);
        self.transitions += count * thinning * batch.chains.len();
        self.divergences += batch.divergences;
        if self.transitions >= WATCHED_TRANSITIONS {
            if self.divergences as f64 > MOST_DIVERGENT * self.transitions as f64 && self.shortenings < MOST_SHORTENINGS
            {
                self.hmc.scale_step(SHORTER);
                self.shortenings += 1;
            }
            (self.transitions, self.divergences) = (0, 0);
        }
        Ok(batch)
    }

    fn can_move(&self) -> bool {
        true
    }

    fn move_to(&mut self, chain: usize, point: &[f64]) {
        self.hmc.move_to(chain, point);
    }
}
