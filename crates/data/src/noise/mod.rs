//! The noise of an image, measured from the image: its level, its spectrum and its change across the field.

mod covariance;
mod large_scale;
mod model;
mod pattern;
#[cfg(test)]
mod samples;
mod whiten;

pub(crate) use large_scale::LargeScale;
pub(crate) use model::{NOISE_FREE, NOMINAL_NOISE, NoiseModel};
pub(crate) use pattern::RadialPattern;
pub(crate) use whiten::Whitener;
