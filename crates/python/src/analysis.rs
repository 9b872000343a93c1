//! A fit of visibilities, kept so that its model can be asked for at any rows.

use crate::visibilities::{pack, unpack};
use crate::worker;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use ravedisk::AveragedSet;
use ravedisk::methods::VisibilityModel;
use std::sync::Arc;

/// A set's dish in metres, its phase centre in degrees, and its source's name.
type Labels = (Option<f64>, Option<[f64; 2]>, Option<String>);

#[pyclass(frozen)]
pub(crate) struct Analysis {
    pub(crate) whole: ravedisk::Analysis,
    model: Arc<dyn VisibilityModel>,
}

#[pymethods]
impl Analysis {
    fn set_names(&self) -> Vec<&str> {
        self.whole.sets_as_read().iter().map(|part| part.set.name()).collect()
    }

    fn labels(&self, set: usize) -> PyResult<Labels> {
        self.part(set).map(|part| (part.dish_m, part.phase_center_deg, part.object.clone()))
    }

    /// The usable rows of a set that came from a file, which is read again.
    fn rows(&self, py: Python, set: usize) -> PyResult<Vec<u8>> {
        let part = self.part(set)?;
        worker::run(py, None, |observer| Ok(pack(&part.every_row(observer)?)))
    }

    /// The model at `rows`, as pairs of doubles.
    fn predict(&self, py: Python, set: usize, rows: &[u8]) -> PyResult<Vec<u8>> {
        self.part(set)?;
        // A model may use threads, and only the worker's are safe after a fork.
        let values = worker::run(py, None, |_| Ok(self.model.predict(set, &unpack(rows))?))?;
        Ok(values.iter().flat_map(|value| [value.re, value.im]).flat_map(f64::to_ne_bytes).collect())
    }
}

impl Analysis {
    /// A fit of an image has nothing to keep.
    pub(crate) fn of_visibilities(whole: ravedisk::Analysis) -> Option<Self> {
        let model = whole.fit.visibilities.as_ref()?.model.clone();
        Some(Self { whole, model })
    }

    fn part(&self, set: usize) -> PyResult<&AveragedSet> {
        self.whole.sets_as_read().get(set).ok_or_else(|| PyIndexError::new_err(format!("there is no set {set}")))
    }
}
