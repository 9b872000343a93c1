//! What plug-ins of every kind share.

use super::{Verdict, require};
use ravedisk_plugin::{Choice, Plugin};
use serde::{Serialize, de::DeserializeOwned};
use std::sync::Arc;

pub(super) fn description<T: Plugin + ?Sized>(plugin: &Arc<T>) -> Verdict {
    require(plugin.summary().trim().lines().count() == 1, "its summary should be one line")?;
    plugin.parameters().iter().try_for_each(|parameter| parameter.check())?;
    Ok(plugin.check()?)
}

pub(super) fn round_trip<T: Plugin + Serialize + ?Sized>(plugin: &Arc<T>) -> Verdict
where
    Box<T>: DeserializeOwned,
{
    let saved = serde_json::to_value(&**plugin)?;
    let reloaded: Box<T> = serde_json::from_value(saved.clone())?;
    require(serde_json::to_value(&reloaded)? == saved, "its fields change when it is saved and reloaded")?;
    plugin.parameters().iter().try_for_each(|parameter| {
        let problem = format!("the parameter `{}` should be a field of that name and value", parameter.name);
        require(saved[&parameter.name].as_f64() == Some(parameter.value), problem)
    })
}

/// Run `test` on the plug-in as it is, and with each parameter near each end of its range, where a fit may take it.
pub(super) fn across_ranges<T>(plugin: &Arc<T>, test: impl Fn(&Arc<T>) -> Verdict) -> Verdict
where
    T: Plugin + Serialize + ?Sized,
    Box<T>: DeserializeOwned,
{
    test(plugin)?;
    let (choice, parameters) = (Choice::fitted(plugin.clone()), plugin.parameters());
    for (index, parameter) in parameters.iter().enumerate() {
        let (name, low, high) = (&parameter.name, *parameter.range.start(), *parameter.range.end());
        require(low < high && (high - low).is_finite(), format!("`{name}` needs a finite range to be fitted in"))?;
        for value in [0.001, 0.999].map(|share| low + share * (high - low)) {
            let mut values: Vec<f64> = parameters.iter().map(|parameter| parameter.value).collect();
            values[index] = value;
            let variant = choice.with_free_values(&values)?;
            require(variant.parameters()[index].value == value, format!("`{name}` does not keep a new value"))?;
            test(&variant).map_err(|problem| format!("with {name} = {value:.4}, {problem}"))?;
        }
    }
    Ok(())
}
