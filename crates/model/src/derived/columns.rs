//! Single numbers of each draw, under the names that a result gives them.

use super::intervals::estimate;
use ravedisk_fit::Estimate;
use ravedisk_inference::statistics::Sorted;

/// Named columns with a value for each draw.
#[derive(Debug, Clone, Default)]
pub struct Columns(pub Vec<(String, Vec<f64>)>);

impl Columns {
    /// Return the estimate of `values`, and keep them under `name` if there is one.
    pub fn add(&mut self, name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Option<Estimate> {
        let values: Vec<f64> = values.into_iter().collect();
        let estimate = estimate(&Sorted::new(values.iter().copied()));
        self.0.extend(estimate.map(|_| (name.into(), values)));
        estimate
    }

    /// The values under `name`, or none.
    pub fn get(&self, name: &str) -> &[f64] {
        self.0.iter().find(|column| column.0 == name).map_or(&[], |column| &column.1)
    }

    /// Keep `factor` times the values under `from` under `name` too.
    pub fn add_scaled(&mut self, name: &str, from: &str, factor: f64) -> Option<Estimate> {
        let values: Vec<f64> = self.get(from).iter().map(|value| value * factor).collect();
        self.add(name, values)
    }
}
