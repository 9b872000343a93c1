//! A file of an output folder that is too large to be made in memory first.

use crate::error::{Result, in_file};
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::PathBuf;

/// Large enough that the cost of each call to the system does not show.
const BUFFER_BYTES: usize = 1 << 16;

pub(crate) struct StagedFile {
    /// Where it will be, which is what an error names.
    destination: PathBuf,
    writer: BufWriter<File>,
}

impl StagedFile {
    pub(super) fn new(destination: PathBuf, file: File) -> Self {
        Self { destination, writer: BufWriter::with_capacity(BUFFER_BYTES, file) }
    }

    pub(crate) fn write<T>(&mut self, work: impl FnOnce(&mut BufWriter<File>) -> io::Result<T>) -> Result<T> {
        in_file(self.destination.as_path(), || Ok(work(&mut self.writer)?))
    }

    /// A full disk or a quota may show only now.
    pub(crate) fn finish(mut self) -> Result<()> {
        self.write(|writer| io::Write::flush(writer).and_then(|()| writer.get_ref().sync_data()))
    }
}
