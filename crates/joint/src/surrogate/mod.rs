//! A surrogate for the likelihood, which costs one product with a small matrix in place of a Fourier transform.
//!
//! The prediction is linear in the rings' fluxes, and in the weights of a fitted phase function's basis. Each ring's
//! signal is taken as a polynomial in its height and the inclination, and the whole as one in everything else:
//!
//! ```text
//! W m(θ) ≈ W m(θ₀) + Σⱼ [cⱼ(θ) − cⱼ(θ₀)] aⱼ
//! ```
//!
//! The columns aⱼ are fixed, and the coefficients cⱼ are cheap.

mod coefficients;
mod columns;
mod condensed;
mod domain;
mod factors;
mod fidelity;
mod gram;
mod likelihood;
mod phase_basis;
mod phase_weights;
mod posterior;
mod products;
mod ring_changes;
mod ring_columns;
mod scalar_columns;
mod scalar_terms;
mod slides;
mod source_sizes;
mod terms;
mod tilts;

pub(crate) use domain::SurrogateDomain;
pub(crate) use fidelity::Fidelity;
pub(crate) use likelihood::SurrogateLikelihood;
pub(crate) use posterior::{APPROXIMATE, SurrogatePosterior};
pub(crate) use scalar_columns::scalar_columns;
