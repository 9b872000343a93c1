use std::fmt::Debug;
use std::ops::RangeInclusive;

/// What every kind of plug-in says about itself.
pub trait Plugin: Debug + Send + Sync {
    /// One line for the help and the docs.
    fn summary(&self) -> &str;

    /// Its numerical fields, with their ranges. Those of a vertical distribution or phase function can be fitted.
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// Refuse settings that make no sense. By default, every parameter must lie in its range.
    fn check(&self) -> Result<(), PluginError> {
        self.parameters().iter().try_for_each(Parameter::check)
    }
}

/// One number that a plug-in has.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The field's name, as serde writes it.
    pub name: String,
    /// Its value.
    pub value: f64,
    /// The values allowed. A fit's prior is uniform over them.
    pub range: RangeInclusive<f64>,
    /// A few words on what it means.
    pub about: String,
}

impl Parameter {
    /// Describe the field `name`.
    pub fn new(name: impl Into<String>, value: f64, range: RangeInclusive<f64>, about: impl Into<String>) -> Self {
        Self { name: name.into(), value, range, about: about.into() }
    }

    /// Refuse a value that is out of range or NaN.
    pub fn check(&self) -> Result<(), PluginError> {
        if self.range.contains(&self.value) {
            return Ok(());
        }
        Err(PluginError::OutOfRange { name: self.name.clone(), value: self.value, range: self.range.clone() })
    }
}

/// A plug-in's settings are not valid.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PluginError {
    /// A parameter lies outside its range.
    #[error("{name} = {value} is out of range; give a value from {} to {}", range.start(), range.end())]
    OutOfRange {
        /// The parameter's name.
        name: String,
        /// The bad value.
        value: f64,
        /// The values allowed.
        range: RangeInclusive<f64>,
    },
    /// Anything else, in a sentence that names the cause and the remedy.
    #[error("{0}")]
    Invalid(String),
}
