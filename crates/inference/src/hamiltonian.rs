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
        Ok(Box::new(Running { hmc, density }))
    }
}

struct Running<'a> {
    hmc: Hmc<ChaCha8Rng>,
    density: &'a dyn LogDensity,
}

impl Chains for Running<'_> {
    fn draw(&mut self, count: usize, thinning: usize) -> Result<Batch, PluginError> {
        Ok(self.hmc.sample(self.density, count, thinning))
    }

    fn can_move(&self) -> bool {
        true
    }

    fn move_to(&mut self, chain: usize, point: &[f64]) {
        self.hmc.move_to(chain, point);
    }
}
