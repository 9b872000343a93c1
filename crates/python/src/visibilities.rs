//! Visibilities that Python reads. A block of them crosses as doubles: u, v, Re, Im, weight and wavelength in µm.

use crate::errors::to_python;
use pyo3::prelude::*;
use ravedisk::geometry::{Averager, Complex64, Visibility};
use ravedisk::methods::Guess;
use ravedisk::{AveragedSet, VisibilitySource};
use std::collections::BTreeMap;
use std::path::PathBuf;

const COLUMNS: usize = 6;

/// The attributes of a Python `RowSet` that say what its rows are.
#[derive(FromPyObject)]
struct Labels {
    name: String,
    source_name: Option<String>,
    phase_center_deg: Option<[f64; 2]>,
    dish_m: Option<f64>,
    warnings: Vec<String>,
    guesses: BTreeMap<String, (String, String)>,
}

/// One set, averaged as the command averages a file.
#[pyclass(frozen)]
pub(crate) struct Averaged(AveragedSet);

#[pymethods]
impl Averaged {
    /// It shares the memory with the rest of so many `sets`.
    #[new]
    fn new(py: Python, labels: Labels, blocks: &Bound<PyAny>, sets: usize) -> PyResult<Self> {
        let mut averager = Averager::new(AveragedSet::most_rows(sets));
        for block in blocks.try_iter()? {
            let rows = unpack(block?.extract()?);
            py.detach(|| averager.push(&rows));
        }
        let mut set = AveragedSet::new(averager.finish(&labels.name).map_err(to_python)?);
        (set.object, set.phase_center_deg, set.dish_m) = (labels.source_name, labels.phase_center_deg, labels.dish_m);
        set.warnings = labels.warnings;
        for (setting, (value, source)) in labels.guesses {
            let guess: &mut Guess = set.guesses.entry(setting).or_default();
            (guess.value, guess.source) = (value, source);
        }
        Ok(Self(set))
    }
}

/// What stands for one file of a fit: its path, or the sets that Python has read from it.
#[derive(FromPyObject)]
pub(crate) enum Given {
    File(PathBuf),
    Sets(Vec<Py<Averaged>>),
}

impl From<Given> for VisibilitySource {
    fn from(given: Given) -> Self {
        match given {
            Given::File(path) => Self::File(path),
            Given::Sets(sets) => Self::Memory(sets.iter().map(|set| set.get().0.clone()).collect()),
        }
    }
}

/// A wavelength of NaN is one that is not known.
pub(crate) fn unpack(doubles: &[u8]) -> Vec<Visibility> {
    let row = |cells: &[[u8; 8]; COLUMNS]| {
        let [u, v, re, im, weight, microns] = cells.map(f64::from_ne_bytes);
        let mut row = Visibility::new([u, v], Complex64::new(re, im), weight);
        row.wavelength_um = (!microns.is_nan()).then_some(microns);
        row
    };
    doubles.as_chunks().0.as_chunks().0.iter().map(row).collect()
}

/// Undo [`unpack`].
pub(crate) fn pack(rows: &[Visibility]) -> Vec<u8> {
    let cells = |row: &Visibility| [row.u, row.v, row.re, row.im, row.weight, row.wavelength_um.unwrap_or(f64::NAN)];
    rows.iter().flat_map(cells).flat_map(f64::to_ne_bytes).collect()
}
