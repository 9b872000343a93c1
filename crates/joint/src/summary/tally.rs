//! The single numbers of each draw, kept under the names that a result gives them.

use crate::tuning::Reporting;
use ndarray::Array2;
use ravedisk_fit::Estimate;
use ravedisk_inference::statistics::Sorted;
use ravedisk_model::derived::Columns;
use ravedisk_model::{Parameters, Quantity};
use ravedisk_plugin::Parameter;
use std::collections::BTreeMap;

/// Whether a positive quantity is consistent with zero, so that only its upper limit means anything.
pub(super) fn is_unresolved(draws: &Sorted, reporting: &Reporting) -> bool {
    /// The lower end of the central 95%.
    const LOW_TAIL: f64 = 0.025;
    draws.quantile(LOW_TAIL) < reporting.unresolved_share * draws.quantile(0.5)
}

/// The draws, and the single numbers that have been taken from them so far.
pub(super) struct Tally<'a> {
    pub(super) draws: &'a [Parameters],
    pub(super) columns: Columns,
}

impl<'a> Tally<'a> {
    pub(super) fn new(draws: &'a [Parameters]) -> Self {
        Self { draws, columns: Columns::default() }
    }

    /// Keep `value` of each draw under `name`, and return its estimate.
    pub(super) fn add(&mut self, name: &str, value: impl Fn(&Parameters) -> f64) -> Option<Estimate> {
        self.columns.add(name, self.draws.iter().map(value))
    }

    /// `value` of each draw, in order, without keeping it.
    pub(super) fn sorted(&self, value: impl Fn(&Parameters) -> f64) -> Sorted {
        Sorted::new(self.draws.iter().map(value))
    }

    /// Every parameter of a plug-in, fitted or held.
    pub(super) fn plugin(
        &mut self,
        all: Vec<Parameter>,
        free: &[Parameter],
        quantity: fn(usize) -> Quantity,
    ) -> BTreeMap<String, Estimate> {
        let estimate = |parameter: Parameter| {
            let fitted = free.iter().position(|free| free.name == parameter.name);
            let estimate = fitted.and_then(|index| self.add(&parameter.name, |draw| draw[quantity(index)]));
            (parameter.name, estimate.unwrap_or(Estimate::fixed(parameter.value)))
        };
        all.into_iter().map(estimate).collect()
    }

    /// The names, and the values with a row for each draw.
    pub(super) fn into_table(self) -> (Vec<String>, Array2<f64>) {
        let (names, columns): (Vec<_>, Vec<_>) = self.columns.0.into_iter().unzip();
        (names, Array2::from_shape_fn((self.draws.len(), columns.len()), |(draw, column)| columns[column][draw]))
    }
}
