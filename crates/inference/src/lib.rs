//! Bayesian inference that knows nothing of disks: an optimiser, Laplace's approximation, samplers, their diagnostics and
//! the evidence, for anything that is a [`LogDensity`].
//!
//! ```
//! use rand::SeedableRng;
//! use ravedisk_inference::{Convergence, Evaluator, Hmc, HmcSettings, LogDensity, Metric, statistics::Sorted};
//!
//! /// A Gaussian with a mean of 3 and a standard deviation of 1.
//! struct Shifted;
//!
//! impl LogDensity for Shifted {
//!     fn dimension(&self) -> usize {
//!         1
//!     }
//!     fn evaluator(&self) -> Evaluator<'_> {
//!         Box::new(|x, gradient| {
//!             gradient[0] = 3.0 - x[0];
//!             -0.5 * (x[0] - 3.0).powi(2)
//!         })
//!     }
//! }
//!
//! let starts = (0..4).map(|chain| (vec![0.0], rand_chacha::ChaCha8Rng::seed_from_u64(chain)));
//! let mut hmc = Hmc::new(starts, Metric::identity(1), HmcSettings::default());
//! hmc.tune_step(&Shifted, 50);
//! let chains: Vec<Vec<f64>> = hmc.sample(&Shifted, 500, 1).chains.iter().map(|chain| chain.concat()).collect();
//! assert!(Convergence::of(&chains).r_hat < 1.02);
//! assert!((Sorted::new(chains.concat()).quantile(0.5) - 3.0).abs() < 0.1);
//! ```

pub mod statistics;

mod convergence;
mod density;
mod evidence;
mod hamiltonian;
mod hmc;
mod importance;
mod integrator;
mod laplace;
mod metric;
#[cfg(feature = "nuts")]
mod nuts;
mod optimize;
mod sampler;

pub use convergence::Convergence;
pub use density::{Evaluator, LogDensity};
pub use evidence::Evidence;
pub use hamiltonian::Hamiltonian;
pub use hmc::{Hmc, HmcSettings};
#[doc(hidden)]
pub use importance::Weights;
pub use laplace::Laplace;
pub use metric::Metric;
#[cfg(feature = "nuts")]
pub use nuts::Nuts;
#[doc(hidden)]
pub use optimize::golden_section;
pub use optimize::{LevenbergMarquardt, Maximum, Termination, TrustRegion};
pub use sampler::{Batch, Chains, Sampler, Start};
