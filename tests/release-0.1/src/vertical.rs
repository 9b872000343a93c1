//! Frozen: `ravedisk-vertical` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use rand::Rng;
use ravedisk_plugin::{Plugin, PluginError};
use ravedisk_vertical::{
    Exponential, Gaussian, GeneralisedExponential, Lorentzian, Table, TwoComponent, VerticalDistribution,
    cosine_transform,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;

implements!(
    Exponential: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + VerticalDistribution
        + AutoTraits
);
fn exponential() {
    let _: Exponential = Exponential;
}

implements!(
    Gaussian: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + VerticalDistribution
        + AutoTraits
);
fn gaussian() {
    let _: Gaussian = Gaussian;
}

implements!(
    GeneralisedExponential: Debug + Clone + Copy + Serialize + DeserializeOwned + Default + Plugin
        + VerticalDistribution + AutoTraits
);
fn generalised_exponential() {
    let _: fn(f64) -> GeneralisedExponential = GeneralisedExponential::new;
}

implements!(
    Lorentzian: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + VerticalDistribution
        + AutoTraits
);
fn lorentzian() {
    let _: Lorentzian = Lorentzian;
}

implements!(Table: Debug + Clone + Serialize + DeserializeOwned + Default + Plugin + VerticalDistribution + AutoTraits);
fn table() {
    let _: fn(Vec<f64>, Vec<f64>) -> Result<Table, PluginError> = Table::new;
}

implements!(
    TwoComponent: Debug + Clone + Copy + Serialize + DeserializeOwned + Default + Plugin + VerticalDistribution
        + AutoTraits
);
fn two_component() {
    let _: fn(f64, f64) -> TwoComponent = TwoComponent::new;
}

implements!(dyn VerticalDistribution: Plugin + Serialize);
implements!(Box<dyn VerticalDistribution>: DeserializeOwned);
fn vertical_distribution<T: VerticalDistribution + ?Sized>() {
    let _: fn(&T, f64) -> f64 = T::density;
    let _: fn(&T, f64, &mut [f64]) = T::characteristic;
    let _: fn(&T, &mut dyn Rng, &mut [f64]) = T::sample;
    let _: fn(&T) -> f64 = T::hwhm;
    let _: fn(&T) -> Option<f64> = T::standard_deviation;
    let _: fn(&T) -> &str = T::measure;
}

/// An implementation from outside, with only the required methods.
#[derive(Debug, Serialize, Deserialize)]
struct LeastVerticalDistribution;

impl Plugin for LeastVerticalDistribution {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl VerticalDistribution for LeastVerticalDistribution {
    fn density(&self, _: f64) -> f64 {
        unimplemented!()
    }
}

/// An implementation from outside, with every method.
#[derive(Debug, Serialize, Deserialize)]
struct FullVerticalDistribution;

impl Plugin for FullVerticalDistribution {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl VerticalDistribution for FullVerticalDistribution {
    fn density(&self, _: f64) -> f64 {
        unimplemented!()
    }
    fn characteristic(&self, _: f64, _: &mut [f64]) {
        unimplemented!()
    }
    fn sample(&self, _: &mut dyn Rng, _: &mut [f64]) {
        unimplemented!()
    }
    fn hwhm(&self) -> f64 {
        unimplemented!()
    }
    fn standard_deviation(&self) -> Option<f64> {
        unimplemented!()
    }
    fn measure(&self) -> &str {
        unimplemented!()
    }
}

fn calls_cosine_transform(function: impl Fn(f64) -> f64, step: f64, out: &mut [f64]) {
    cosine_transform(function, step, out)
}
