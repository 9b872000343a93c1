use super::Catalog;
use ravedisk_plugin::Plugin;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

/// A registered plug-in, as `rave plugins` shows it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PluginInfo {
    /// The setting that chooses it.
    pub kind: &'static str,
    /// Its name.
    pub name: String,
    /// What it is, in a line.
    pub summary: String,
    /// The keys that may follow its name.
    pub parameters: Vec<ParameterInfo>,
}

/// One field of a plug-in.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ParameterInfo {
    /// Its key.
    pub name: String,
    /// Its value in the prototype. Null means that the plug-in decides.
    pub default: Value,
    /// The least and greatest values allowed, for a number.
    pub range: Option<[f64; 2]>,
    /// What it means, if the plug-in says.
    pub about: Option<String>,
}

pub(super) fn describe<T: Plugin + Serialize + ?Sized>(catalog: &Catalog<T>) -> Vec<PluginInfo>
where
    Box<T>: DeserializeOwned,
{
    let describe_one = |(name, plugin): (&str, &std::sync::Arc<T>)| {
        let numbers = plugin.parameters();
        let mut fields = Vec::from_iter(catalog.defaults(name).unwrap_or_default());
        fields.sort_by_key(|(key, _)| numbers.iter().position(|parameter| parameter.name == *key));
        let parameters = fields.into_iter().filter(|(key, _)| key != "name").map(|(name, default)| {
            let number = numbers.iter().find(|parameter| parameter.name == name);
            let range = number.map(|number| [*number.range.start(), *number.range.end()]);
            ParameterInfo { name, default, range, about: number.map(|number| number.about.clone()) }
        });
        let (name, summary) = (name.to_owned(), plugin.summary().to_owned());
        PluginInfo { kind: catalog.kind(), name, summary, parameters: parameters.collect() }
    };
    catalog.names().zip(catalog.iter()).map(describe_one).collect()
}
