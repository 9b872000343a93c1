//! The prior, and the unbounded coordinates x in which a fit moves.
//!
//! ```text
//! p(x) = p(profile | θ) · p(heights | h/r, θ) · p(θ) · p(i, h/r) · Πₖ p(single numberₖ)
//! ```
//!
//! θ are the hyperparameters. `constrain` takes x to [`Parameters`](crate::Parameters) and returns −ln p(x), Jacobians
//! included. `unconstrain` is its inverse, and `backward` carries a gradient back through it by the chain rule.
//!
//! [`Priors`] holds every choice. To put another prior on the radial profile, implement [`ProfilePrior`].

mod combined;
mod family;
mod height;
mod inner_dust;
mod matern;
mod process;
mod profile;
mod scalar;
mod settings;
mod softplus;
mod tilt;
mod wavelets;

#[doc(hidden)]
pub use combined::{Constrained, Layout, ParameterSpace, Prior};
#[doc(hidden)]
pub use family::FamilyProfile;
pub use height::{HeightModel, HeightPrior};
pub use matern::MaternProfile;
pub use profile::{ProfileCoordinates, ProfilePrior};
pub use scalar::LogNormal;
#[doc(hidden)]
pub use scalar::{Distribution, FreeParameter};
pub use settings::{Priors, ScalarPriors};
#[doc(hidden)]
pub use tilt::AspectPrior;
