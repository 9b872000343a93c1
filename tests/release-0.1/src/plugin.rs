//! Frozen: `ravedisk-plugin` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ravedisk_plugin::{Choice, Parameter, Plugin, PluginError, name_of};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;
use std::sync::Arc;

implements!(Choice<dyn Plugin>: Debug + Clone + Send + Sync + Unpin);

fn choice_methods<T: Plugin + Serialize + ?Sized>()
where
    Box<T>: DeserializeOwned,
{
    let _: fn(Arc<T>) -> Choice<T> = Choice::fixed;
    let _: fn(Arc<T>) -> Choice<T> = Choice::fitted;
    let _: fn(Choice<T>, &str) -> Choice<T> = Choice::hold;
    let _: fn(&Choice<T>) -> &Arc<T> = Choice::plugin;
    let _: fn(&Choice<T>) -> String = Choice::name;
    let _: fn(&Choice<T>) -> Vec<Parameter> = Choice::free_parameters;
    let _: fn(&Choice<T>, &[f64]) -> Result<Arc<T>, PluginError> = Choice::with_free_values;
}

implements!(Parameter: Debug + Clone + PartialEq + AutoTraits);
fn parameter(it: &Parameter) {
    let _: String = it.name;
    let _: f64 = it.value;
    let _: RangeInclusive<f64> = it.range;
    let _: String = it.about;
    let _: fn(&Parameter) -> Result<(), PluginError> = Parameter::check;
}

fn parameter_new(
    name: impl Into<String>,
    value: f64,
    range: RangeInclusive<f64>,
    about: impl Into<String>,
) -> Parameter {
    Parameter::new(name, value, range, about)
}

implements!(dyn Plugin: Debug + Send + Sync);
fn plugin<T: Plugin + ?Sized>() {
    let _: fn(&T) -> &str = T::summary;
    let _: fn(&T) -> Vec<Parameter> = T::parameters;
    let _: fn(&T) -> Result<(), PluginError> = T::check;
}

/// An implementation from outside, with only the required methods.
#[derive(Debug)]
struct LeastPlugin;

impl Plugin for LeastPlugin {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

/// An implementation from outside, with every method.
#[derive(Debug)]
struct FullPlugin;

impl Plugin for FullPlugin {
    fn summary(&self) -> &str {
        unimplemented!()
    }
    fn parameters(&self) -> Vec<Parameter> {
        unimplemented!()
    }
    fn check(&self) -> Result<(), PluginError> {
        unimplemented!()
    }
}

implements!(PluginError: Debug + Clone + PartialEq + std::error::Error + Display + AutoTraits);
fn plugin_error() {
    let _: fn(String, f64, RangeInclusive<f64>) -> PluginError =
        |name, value, range| PluginError::OutOfRange { name, value, range };
    let _: fn(String) -> PluginError = PluginError::Invalid;
}

fn calls_name_of<T: Serialize + ?Sized>(plugin: &T) -> String {
    name_of(plugin)
}
