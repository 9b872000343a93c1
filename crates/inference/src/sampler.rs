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
    /// A step of the leapfrog integrator that is stable under that metric.
    pub step: f64,
    /// The length of a path that crosses the density, under that metric.
    pub path_length: f64,
    /// The seed of the chains' random numbers.
    pub seed: u64,
}

impl Start {
    /// At these `points`, under this `metric`.
    pub fn new(points: Vec<Vec<f64>>, metric: Metric, seed: u64) -> Self {
        let HmcSettings { initial_step, path_length, .. } = HmcSettings::default();
        Self { points, metric, step: initial_step, path_length, seed }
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
