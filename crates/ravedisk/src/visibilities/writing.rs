//! The model and the residual at each file's own rows, which are streamed from it again.

use super::origin::Origin;
use super::{AveragedSet, VisibilityInput};
use crate::naming::without_endings;
use crate::repeats::Repeats;
use crate::settings::RowsWritten;
use crate::{Error, memory};
use ravedisk_geometry::{Averager, Complex64, Visibility, VisibilitySet};
use ravedisk_io::{ArchiveLabels, ModelArchives, OutputFolder};
use ravedisk_methods::{FitError, Observer, VisibilityModel};
use rayon::prelude::*;
use std::collections::HashSet;

/// Beyond so many rows an archive is averaged, unless all are asked for. So many take 48 MB in each.
const MOST_ROWS: u64 = 1_000_000;
/// The model is asked for so many rows at a time, and so many of those pieces are shared among the threads.
const PIECE_ROWS: usize = 1 << 15;
const BLOCK_ROWS: usize = 4 * PIECE_ROWS;

/// One set, and what is written for it.
struct Output<'a> {
    index: usize,
    set: &'a VisibilitySet,
    /// What was read for it, unless the caller has put another set in its place.
    part: Option<&'a AveragedSet>,
    is_averaged: bool,
    /// Its archives' names, between `model-` or `residual-` and `.npz`.
    stem: String,
}

impl VisibilityInput {
    /// A sentence about any archives that do not hold every row.
    pub(crate) fn note_on_outputs(&self, wanted: RowsWritten) -> Option<String> {
        let averaged: Vec<_> = self.outputs(wanted).into_iter().filter(|output| output.is_averaged).collect();
        let names: Vec<_> = averaged.iter().map(|output| output.set.name()).collect();
        let is_from_files = averaged.iter().all(|output| output.origin().is_some());
        let remedy = if is_from_files { " For every row, give --write-visibilities all." } else { "" };
        let sentence = format!("The .npz model and residual of {} are averaged in the uv plane.", names.join(", "));
        (!names.is_empty()).then(|| sentence + remedy)
    }

    /// Stage two archives for each set, and two copies of each UVFITS file.
    pub(crate) fn write_model(
        &self,
        model: &dyn VisibilityModel,
        wanted: RowsWritten,
        folder: &mut OutputFolder,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let (outputs, mut copies) = (self.outputs(wanted), Stems::default());
        let share_a_file = |a: &Output, b: &Output| a.origin().zip(b.origin()).is_some_and(|(a, b)| a.path == b.path);
        let writer = Writer { model, observer };
        for outputs in outputs.chunk_by(share_a_file) {
            observer.step("writing", outputs[0].index, self.visibilities.sets().len())?;
            match outputs[0].origin() {
                Some(origin) => writer.write_for_file(origin, outputs, &mut copies, folder)?,
                None => writer.write_for_set(&outputs[0], folder)?,
            }
        }
        Ok(())
    }

    fn outputs(&self, wanted: RowsWritten) -> Vec<Output<'_>> {
        let mut stems = Stems::default();
        let sets = self.visibilities.sets().iter().enumerate().filter(|_| wanted != RowsWritten::None);
        let outputs = sets.map(|(index, set)| {
            let part = self.parts.iter().find(|part| std::ptr::eq(part.set.rows(), set.rows()));
            let is_streamed = part.is_some_and(|part| part.origin.is_some());
            let has_every_row = set.rows().len() as u64 == set.points()
                || is_streamed && (wanted == RowsWritten::All || set.points() <= MOST_ROWS);
            let stem = stems.claim(set.name(), if has_every_row { "" } else { "-averaged" });
            Output { index, set, part, is_averaged: !has_every_row, stem }
        });
        outputs.collect()
    }
}

impl Output<'_> {
    fn origin(&self) -> Option<&Origin> {
        self.part?.origin.as_ref()
    }

    fn finish(&self, archives: ModelArchives, folder: &mut OutputFolder) -> Result<(), Error> {
        let labels = ArchiveLabels {
            dish_m: self.set.dish_m(),
            // An archive's position is of J2000.
            phase_center_deg: self.part.filter(|part| part.equinox.is_none()).and_then(|part| part.phase_center_deg),
            object: self.part.and_then(|part| part.object.clone()),
        };
        let [model, residual] = file_names(&self.stem, "npz");
        Ok(archives.finish(folder, [&model, &residual], &labels)?)
    }
}

struct Writer<'a> {
    model: &'a dyn VisibilityModel,
    observer: &'a dyn Observer,
}

impl Writer<'_> {
    /// For a set that has only the rows in memory.
    fn write_for_set(&self, output: &Output, folder: &mut OutputFolder) -> Result<(), Error> {
        let mut archives = ModelArchives::new(folder)?;
        for rows in output.set.rows().chunks(BLOCK_ROWS) {
            archives.push(rows, &self.predict(output.index, rows)?)?;
        }
        output.finish(archives, folder)
    }

    /// Read a file once more for all of its fields, which are the `outputs`.
    fn write_for_file(
        &self,
        origin: &Origin,
        outputs: &[Output],
        copies: &mut Stems,
        folder: &mut OutputFolder,
    ) -> Result<(), Error> {
        origin.check_unchanged()?;
        let averaged = outputs.iter().filter(|output| output.is_averaged).count();
        let _memory = memory::to_write_visibilities(averaged * origin.most_rows + BLOCK_ROWS)?;
        let new_sink = |output: &Output| Sink::new(output.is_averaged.then_some(origin.most_rows), folder);
        let mut sinks = outputs.iter().map(new_sink).collect::<Result<Vec<_>, _>>()?;
        let mut take = |field: usize, rows: &[Visibility]| {
            let values = self.predict(outputs[field].index, rows)?;
            sinks[field].push(rows, &values).map(|()| values)
        };
        if origin.is_uvfits {
            let fields: Vec<_> = outputs.iter().map(|output| output.origin()?.options.field).collect();
            let [model, residual] = file_names(&copies.claim(&origin.name, ""), "uvfits");
            ravedisk_io::write_uvfits_model(&origin.path, &fields, folder, [&model, &residual], take)?;
        } else {
            let mut block = Vec::new();
            ravedisk_io::read_visibilities(&origin.path, &origin.options, |rows| {
                block.extend_from_slice(rows);
                if block.len() >= BLOCK_ROWS {
                    take(0, &block)?;
                    block.clear();
                }
                Ok::<(), Error>(())
            })?;
            take(0, &block)?;
        }
        origin.check_unchanged()?;
        outputs.iter().zip(sinks).try_for_each(|(output, sink)| output.finish(sink.finish(output.set)?, folder))
    }

    fn predict(&self, set: usize, rows: &[Visibility]) -> Result<Vec<Complex64>, Error> {
        if self.observer.is_cancelled() {
            return Err(FitError::Cancelled.into());
        }
        let model = self.model;
        let pieces: Result<Vec<_>, _> = rows.par_chunks(PIECE_ROWS).map(|rows| model.predict(set, rows)).collect();
        let values = pieces?.concat();
        if values.len() == rows.len() && values.iter().all(|value| value.is_finite()) {
            return Ok(values);
        }
        Err(Error::Invalid("the method's model lacks a value for some rows; give --write-visibilities none".into()))
    }
}

/// Where a field's rows and their model go as they are read.
///
/// A model at a cell's mean baseline is not the mean of the model in that cell. So what is averaged is the model at
/// each row, which falls into the very cells that the data did.
struct Sink {
    archives: ModelArchives,
    averager: Option<Averager>,
}

impl Sink {
    fn new(most_rows: Option<usize>, folder: &mut OutputFolder) -> Result<Self, Error> {
        Ok(Self { archives: ModelArchives::new(folder)?, averager: most_rows.map(Averager::new) })
    }

    fn push(&mut self, rows: &[Visibility], model: &[Complex64]) -> Result<(), Error> {
        match &mut self.averager {
            Some(averager) => {
                averager.push(&rows.iter().zip(model).map(|(row, &value)| row.with_value(value)).collect::<Vec<_>>());
            }
            None => self.archives.push(rows, model)?,
        }
        Ok(())
    }

    fn finish(mut self, data: &VisibilitySet) -> Result<ModelArchives, Error> {
        if let Some(averager) = self.averager {
            let model = averager.finish(data.name())?;
            for (rows, model) in data.rows().chunks(BLOCK_ROWS).zip(model.rows().chunks(BLOCK_ROWS)) {
                self.archives.push(rows, &model.iter().map(Visibility::value).collect::<Vec<_>>())?;
            }
        }
        Ok(self.archives)
    }
}

/// The names that files of one kind take from their inputs, none of them twice.
#[derive(Default)]
struct Stems {
    repeats: Repeats,
    taken: HashSet<String>,
}

impl Stems {
    /// A set's name may have folders before its file's, and a field after it.
    fn claim(&mut self, name: &str, suffix: &str) -> String {
        let words: Vec<_> = name.split([' ', '/', '\\']).map(|word| without_endings(word.as_ref())).collect();
        self.repeats.claim(&(ravedisk_io::folder_name(&words.join(" ")) + suffix), |stem| self.taken.insert(stem))
    }
}

fn file_names(stem: &str, ending: &str) -> [String; 2] {
    ["model", "residual"].map(|kind| format!("{kind}-{stem}.{ending}"))
}
