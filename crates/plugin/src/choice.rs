use crate::{Parameter, Plugin, PluginError};
use serde::{Serialize, de::DeserializeOwned};
use std::sync::Arc;

/// The name under which a plug-in is tagged.
pub fn name_of<T: Serialize + ?Sized>(plugin: &T) -> String {
    let fields = serde_json::to_value(plugin).unwrap_or_default();
    fields["name"].as_str().unwrap_or_default().to_owned()
}

/// A plug-in, and which of its parameters a fit may change.
#[derive(Debug)]
pub struct Choice<T: ?Sized> {
    plugin: Arc<T>,
    free: Vec<String>,
}

impl<T: ?Sized> Clone for Choice<T> {
    fn clone(&self) -> Self {
        Self { plugin: Arc::clone(&self.plugin), free: self.free.clone() }
    }
}

impl<T: Plugin + Serialize + ?Sized> Choice<T>
where
    Box<T>: DeserializeOwned,
{
    /// Hold every parameter at its value.
    pub fn fixed(plugin: Arc<T>) -> Self {
        Self { plugin, free: Vec::new() }
    }

    /// Fit every parameter, starting from its value.
    pub fn fitted(plugin: Arc<T>) -> Self {
        Self { free: plugin.parameters().into_iter().map(|parameter| parameter.name).collect(), plugin }
    }

    /// Hold the parameter `name` at its value.
    pub fn hold(mut self, name: &str) -> Self {
        self.free.retain(|free| free != name);
        self
    }

    /// The plug-in, with its starting values.
    pub fn plugin(&self) -> &Arc<T> {
        &self.plugin
    }

    /// The plug-in's name.
    pub fn name(&self) -> String {
        name_of(&*self.plugin)
    }

    /// The parameters to be fitted.
    pub fn free_parameters(&self) -> Vec<Parameter> {
        self.plugin.parameters().into_iter().filter(|parameter| self.free.contains(&parameter.name)).collect()
    }

    /// A copy of the plug-in with these values for [`Self::free_parameters`].
    pub fn with_free_values(&self, values: &[f64]) -> Result<Arc<T>, PluginError> {
        if self.free.is_empty() {
            return Ok(Arc::clone(&self.plugin));
        }
        let invalid = |error| PluginError::Invalid(format!("cannot set the parameters of {}: {error}", self.name()));
        let mut fields = serde_json::to_value(&*self.plugin).map_err(invalid)?;
        for (parameter, &value) in self.free_parameters().iter().zip(values) {
            fields[&parameter.name] = value.into();
        }
        serde_json::from_value::<Box<T>>(fields).map(Arc::from).map_err(invalid)
    }
}
