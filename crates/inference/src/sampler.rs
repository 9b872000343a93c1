//! A way to draw from a density, as a plug-in.

use crate::density::LogDensity;
use crate::metric::Metric;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use ravedisk_plugin::{Plugin, PluginError};

/// A path and a step that suit a standard normal, before any tuning.
pub(crate) const FIRST_PATH: f64 = 2.0;
pub(crate) const FIRST_STEP: f64 = 0.25;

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

    /// Whether [`Self::move_to`] works and the transitions are reversible. The density may then be an approximation, whose
    /// owner takes back the moves that the exact one refuses. Otherwise that owner weights the draws, which costs more.
    fn can_move(&self) -> bool {
        false
    }

    /// Put the chain with this index at `point`, and leave its tuning as it is.
    fn move_to(&mut self, _chain: usize, _point: &[f64]) {}
}

/// What is known of a density before it is sampled.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Start {
    /// A typical point for each chain.
    pub points: Vec<Vec<f64>>,
    /// Roughly the density's covariance.
    pub metric: Metric,
    /// A length that a path can safely move for each gradient, under that metric.
    pub step: f64,
    /// The length of a path that crosses the density, under that metric.
    pub path_length: f64,
    /// The seed of the chains' random numbers.
    pub seed: u64,
}

impl Start {
    /// At these `points`, under this `metric`.
    pub fn new(points: Vec<Vec<f64>>, metric: Metric, seed: u64) -> Self {
        Self { points, metric, step: FIRST_STEP, path_length: FIRST_PATH, seed }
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
