use crate::{analysis::Analysis, errors::to_python, worker};
use pyo3::prelude::*;
use ravedisk::io::OutputFolder;
use ravedisk::{SettingForm, Settings, plot};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A result's folder, read in so that it can be shown.
#[pyclass(frozen)]
pub(crate) struct Stored(ravedisk::Stored);

#[pymethods]
impl Stored {
    #[new]
    fn new(py: Python, folder: PathBuf) -> PyResult<Self> {
        py.detach(|| ravedisk::load(&folder)).map(Self).map_err(to_python)
    }

    fn verdict(&self) -> String {
        format!("{}: {}", self.0.title(), plot::verdict(&self.0.result))
    }

    fn key_quantities(&self) -> Vec<(String, String)> {
        let key = plot::quantities(&self.0.result).into_iter().filter(|quantity| quantity.is_key);
        key.map(|quantity| (quantity.label.clone(), quantity.to_string())).collect()
    }

    fn svgs(&self, py: Python) -> PyResult<BTreeMap<String, String>> {
        let figures = py.detach(|| self.0.figures()).map_err(to_python)?;
        Ok(figures.iter().map(|figure| (figure.name().to_owned(), figure.svg().to_owned())).collect())
    }

    /// The affine map from (column, row, 1) to arcsec east and north.
    fn pixel_to_sky(&self) -> [[f64; 3]; 3] {
        let ([[a, b], [c, d]], first) = (self.0.grid.matrix(), self.0.grid.offset((0, 0)));
        [[a, b, first.east], [c, d, first.north], [0.0, 0.0, 1.0]]
    }

    fn write(
        &self,
        py: Python,
        folder: PathBuf,
        files: BTreeMap<String, Vec<u8>>,
        analysis: Option<&Analysis>,
        plots: bool,
        pdf: bool,
    ) -> PyResult<()> {
        let paths = Settings::list().iter().filter(|setting| setting.form == SettingForm::Path);
        let (named, files_fitted) =
            (paths.filter_map(|setting| self.0.settings.get(&setting.name)), self.0.settings.files());
        let inputs: Vec<_> = named.map(Path::new).chain(files_fitted.iter().map(PathBuf::as_path)).collect();
        worker::run(py, None, |observer| {
            let mut output = OutputFolder::new(&folder, &inputs)?;
            files.iter().try_for_each(|(name, bytes)| output.write(name, bytes))?;
            if let Some(analysis) = analysis {
                analysis.whole.stage_visibilities(&mut output, observer)?;
            }
            if plots {
                self.0.draw(&mut output, pdf)?;
            }
            observer.step("writing", 1, 1)?;
            Ok(output.commit()?)
        })
    }
}
