//! What was found for each file of visibilities.

use super::Reading;
use ravedisk_fit::{FitResult, VisibilityFile};

/// A column's heading, and its cell for a file whose fluxes are in the given unit.
type Column = (&'static str, fn(&VisibilityFile, &str) -> Option<Reading>);

const COLUMNS: [Column; 8] = [
    ("Points", |file, _| Some(Reading::exact(file.points as f64, ""))),
    ("Wavelength", |file, _| Some(Reading::rough(file.wavelength_um?, "µm"))),
    ("Dish", |file, _| Some(Reading::exact(file.dish_m?, "m"))),
    ("Weight scale", |file, _| Some(Reading::rough(file.weight_scale, ""))),
    ("East (arcsec)", |file, _| Some(Reading::estimate(file.offset_east_arcsec?, ""))),
    ("North (arcsec)", |file, _| Some(Reading::estimate(file.offset_north_arcsec?, ""))),
    ("Flux scale", |file, _| Some(Reading::estimate(file.flux_scale?, ""))),
    ("Star flux", |file, unit| Some(Reading::scaled(file.star_flux?, unit))),
];

/// The headings and a row for each file of visibilities, in plain text. A fit of an image has no rows at all.
#[doc(hidden)]
pub fn file_table(result: &FitResult) -> Vec<Vec<String>> {
    file_rows(result, Reading::to_string, str::to_owned)
}

/// The same with each number and each name written in some language. A column that no file has is left out.
pub(crate) fn file_rows(
    result: &FitResult,
    write: fn(&Reading) -> String,
    escape: fn(&str) -> String,
) -> Vec<Vec<String>> {
    let Some(files) = result.visibilities.as_ref().map(|found| &found.files).filter(|files| !files.is_empty()) else {
        return Vec::new();
    };
    let unit = &result.flux_unit;
    let columns = || COLUMNS.iter().filter(|(_, cell)| files.iter().any(|file| cell(file, unit).is_some()));
    let headings = ["File"].into_iter().chain(columns().map(|(heading, _)| *heading)).map(escape).collect();
    let row = |file: &VisibilityFile| {
        let cells = columns().map(|(_, cell)| cell(file, unit).as_ref().map(write).unwrap_or_default());
        [escape(&file.name)].into_iter().chain(cells).collect()
    };
    [headings].into_iter().chain(files.iter().map(row)).collect()
}
