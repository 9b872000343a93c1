//! `ravedisk._native`: the facade's calls, with only text and bytes crossing to and from Python.
//!
//! `_native.pyi` gives their Python types.
#![cfg(feature = "extension")]

mod analysis;
mod errors;
mod request;
mod stored;
mod visibilities;
mod worker;

use pyo3::prelude::*;
use ravedisk::{DiskModel, Registry, Settings};
use std::{collections::BTreeMap, path::PathBuf};

/// What stands for each setting's value in the command's help. It tells the value's unit.
#[pyfunction]
fn placeholders() -> BTreeMap<String, &'static str> {
    Settings::list().iter().map(|setting| (setting.name.replace('-', "_"), setting.placeholder)).collect()
}

/// The FITS file of a disk model, given as a TOML file or else as JSON.
#[pyfunction]
fn simulate(py: Python, path: Option<PathBuf>, json: &str, seed: Option<u64>) -> PyResult<Vec<u8>> {
    let table: toml::Table =
        serde_json::from_str(json).map_err(|error| errors::InputError::new_err(error.to_string()))?;
    worker::run(py, None, |_| {
        let registry = Registry::builtin();
        let model = match path {
            Some(path) => DiskModel::read(&path, &registry)?,
            None => DiskModel::from_toml(&table.to_string(), "".as_ref(), &registry)?,
        };
        seed.into_iter().fold(model, DiskModel::with_seed).simulate_fits()
    })
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("IN_MEMORY", request::IN_MEMORY)?;
    module.add_function(wrap_pyfunction!(placeholders, module)?)?;
    module.add_function(wrap_pyfunction!(simulate, module)?)?;
    module.add_class::<analysis::Analysis>()?;
    module.add_class::<visibilities::Averaged>()?;
    module.add_class::<request::Request>()?;
    module.add_class::<stored::Stored>()
}
