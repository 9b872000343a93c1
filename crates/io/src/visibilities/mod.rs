//! Visibilities, read as a stream from UVFITS and from the tables that fitting codes exchange, and a model of
//! them written the same way.

mod bytes;
mod collector;
mod format;
mod info;
mod numpy;
mod options;
mod row;
mod simulated;
mod table;
mod text;
mod uvfits;

pub use format::{check_visibilities, holds_visibilities};
pub use info::{DroppedVisibilities, VisibilityInfo};
pub use numpy::{Labels as ArchiveLabels, ModelArchives};
pub use options::{UvUnit, VisibilityOptions};
pub use simulated::SimulatedVisibilities;

use crate::error::{IoError, Result, in_file};
use crate::output::OutputFolder;
use crate::remarks::Sourced;
use collector::Collector;
use format::Format;
use ravedisk_geometry::{Complex64, Visibility};
use std::path::Path;

/// Describe a file of visibilities. All of it is read, and none of it is kept.
pub fn inspect_visibilities(path: impl AsRef<Path>, options: &VisibilityOptions) -> Result<VisibilityInfo> {
    read_visibilities(path, options, |_| Ok(()))
}

/// The numbers of the fields that a UVFITS file has rows of. A table has none, nor has a file whose rows name no field.
#[doc(hidden)]
pub fn visibility_fields(path: &Path) -> Result<Vec<u32>> {
    in_file(path, || if Format::of(path)? == Format::Uvfits { uvfits::fields(path) } else { Ok(Vec::new()) })
}

/// Hand a file's usable visibilities to `sink`, a block at a time and in the file's order, and then describe the file.
///
/// An error from `sink` stops the reading, and is returned as it is. A fault may lie anywhere in a file, so the blocks
/// count only if the outcome is `Ok`.
///
/// ```
/// use ravedisk_io::{IoError, VisibilityOptions, read_visibilities};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("uv.txt");
/// std::fs::write(&path, "# u[m] v[m] Re Im weight\n30 40 0.2 0 4\n60 80 0.1 0 0\n")?;
/// let mut options = VisibilityOptions::default();
/// options.wavelength_um = Some(1000.0);
///
/// let mut total_weight = 0.0;
/// let info = read_visibilities(&path, &options, |block| {
///     total_weight += block.iter().map(|row| row.weight).sum::<f64>();
///     Ok::<(), IoError>(())
/// })?;
/// assert_eq!((total_weight, info.dropped.flagged, info.baselines_lambda), (4.0, 1, [5e4, 5e4]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(hidden)]
pub fn read_visibilities<E: From<IoError>>(
    path: impl AsRef<Path>,
    options: &VisibilityOptions,
    mut sink: impl FnMut(&[Visibility]) -> Result<(), E>,
) -> Result<VisibilityInfo, E> {
    let mut refusal = Refusal(None);
    let mut forward = |block: &[Visibility]| refusal.carry(sink(block));
    let outcome = in_file(path.as_ref(), || read(path.as_ref(), options, Collector::new(&mut forward)));
    refusal.restore(outcome)
}

/// Stage two copies of the UVFITS file at `path` under `names`: one that holds a model, and one with it subtracted.
///
/// `predict` is given the index of one of the `fields`, and the very rows that [`read_visibilities`] gives for it, a
/// block at a time. It returns the model at each. An error from it is returned as it is.
#[doc(hidden)]
pub fn write_uvfits_model<E: From<IoError>>(
    path: &Path,
    fields: &[Option<u32>],
    folder: &mut OutputFolder,
    [model, residual]: [&str; 2],
    mut predict: impl FnMut(usize, &[Visibility]) -> Result<Vec<Complex64>, E>,
) -> Result<(), E> {
    let (copies, mut refusal) = ([folder.create(model)?, folder.create(residual)?], Refusal(None));
    let mut forward = |field, rows: &[Visibility]| refusal.carry(predict(field, rows));
    let outcome = in_file(path, || uvfits::write_copies(path, fields, copies, &mut forward));
    refusal.restore(outcome)
}

/// A caller's own error. The readers know only their kind, so one of those carries the stop through them.
struct Refusal<E>(Option<E>);

impl<E: From<IoError>> Refusal<E> {
    fn carry<T>(&mut self, outcome: Result<T, E>) -> Result<T> {
        outcome.map_err(|error| {
            self.0 = Some(error);
            IoError::invalid("the reading was stopped")
        })
    }

    fn restore<T>(self, outcome: Result<T>) -> Result<T, E> {
        outcome.map_err(|error| self.0.unwrap_or_else(|| error.into()))
    }
}

fn read(path: &Path, options: &VisibilityOptions, mut collector: Collector) -> Result<VisibilityInfo> {
    options.check()?;
    match Format::of(path)? {
        Format::Uvfits => uvfits::read(path, options, &mut collector)?,
        Format::Npy => table::read(&numpy::Npy::open(path)?, options, &mut collector)?,
        Format::Npz => {
            let archive = numpy::Npz::open(path)?;
            table::read(&archive, options, &mut collector)?;
            archive.labels.describe(&mut collector.info);
        }
        Format::Text | Format::OtherText => table::read(&text::Text::open(path)?, options, &mut collector)?,
        other => return Err(other.refusal()),
    }
    if let Some(metres) = options.dish_m {
        collector.info.dish_m = collector.info.record("dish_m", Some(Sourced::new(metres, "--dish")));
    }
    collector.finish()
}
