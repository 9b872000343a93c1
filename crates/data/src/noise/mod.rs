//! The noise of an image, measured from the image: its level, its spectrum and its change across the field.

mod covariance;
mod large_scale;
mod model;
mod pattern;
mod photons;
#[cfg(test)]
mod samples;
mod star;
mod whiten;

pub(crate) use large_scale::LargeScale;
pub(crate) use model::{Leftovers, NOMINAL_NOISE, NoiseModel, least_noise, without_disk};
pub(crate) use pattern::RadialPattern;
pub(crate) use whiten::Whitener;
