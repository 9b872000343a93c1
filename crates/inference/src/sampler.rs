//! A way to draw from a density, as a plug-in.

use crate::density::LogDensity;
use crate::hmc::{Hmc, HmcSettings};
use crate::metric::Metric;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use ravedisk_plugin::{Plugin, PluginError};
use serde::{Deserialize, Serialize};

/// A Markov chain Monte Carlo method.
#[typetag::serde(tag = "name")]
pub trait Sampler: Plugin {
    /// One chain from each of the start's points, after whatever warm-up it needs.
    fn start<'a>(&self, density: &'a dyn LogDensity, start: &'a Start) -> Result<Box<dyn Chains + 'a>, PluginError>;
}

/// Chains that have warmed up. Their draws must depend on the start's seed, and not on the number of threads.
pub trait Chains {
    /// The next `count` draws of each chain, with `thinning` transitions from one to the next.
    fn draw(&mut self, count: usize, thinning: usize) -> Result<Batch, PluginError>;
}

/// What is known of a density before it is sampled.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Start {
    /// A typical point for each chain.
    pub points: Vec<Vec<f64>>,
    /// Roughly the density's covariance.
    pub metric: Metric,
    /// A step of the leapfrog integrator that is stable under that metric.
    pub step: f64,
    /// The seed of the chains' random numbers.
    pub seed: u64,
}

impl Start {
    /// At these `points`, under this `metric`.
    pub fn new(points: Vec<Vec<f64>>, metric: Metric, seed: u64) -> Self {
        Self { points, metric, step: HmcSettings::default().initial_step, seed }
    }

    /// The random numbers of the chain with this index.
    pub fn random(&self, chain: usize) -> ChaCha8Rng {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(chain as u64);
        random
    }
}

/// Draws of several chains.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Batch {
    /// Indexed by chain, draw and coordinate.
    pub chains: Vec<Vec<Vec<f64>>>,
    /// The transitions in which the integrator became unstable.
    pub divergences: usize,
}

impl FromIterator<(Vec<Vec<f64>>, usize)> for Batch {
    /// From each chain's draws and divergences.
    fn from_iter<I: IntoIterator<Item = (Vec<Vec<f64>>, usize)>>(chains: I) -> Self {
        let (chains, divergences): (Vec<_>, Vec<usize>) = chains.into_iter().unzip();
        Self { chains, divergences: divergences.into_iter().sum() }
    }
}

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
        const WARM_UP: usize = 25;
        let starts = start.points.iter().enumerate().map(|(chain, point)| (point.clone(), start.random(chain)));
        let mut settings = HmcSettings { initial_step: start.step, ..Default::default() };
        settings.path_length = crate::knob("PATH", 3.0);
        let mut hmc = Hmc::new(starts, start.metric.clone(), settings);
        hmc.tune_step(density, WARM_UP);
        if crate::knob("DBG", 0.0) > 0.0 { eprintln!("step {:.3}", hmc.step()); }
        Ok(Box::new((hmc, density)))
    }
}

impl Chains for (Hmc<ChaCha8Rng>, &dyn LogDensity) {
    fn draw(&mut self, count: usize, thinning: usize) -> Result<Batch, PluginError> {
        Ok(self.0.sample(self.1, count, thinning))
    }
}
