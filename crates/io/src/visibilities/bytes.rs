//! A file's contents, whether or not it is gzipped.

use crate::error::{IoError, Result};
use crate::fits::gzip::{Members, inflation_error, is_gzipped};
use crate::limits::{Limit, open_regular};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// The contents from their start.
pub(super) fn open(path: &Path) -> Result<Box<dyn Read>> {
    let (file, _) = open_regular(path)?;
    if !is_gzipped(&file)? {
        return Ok(Box::new(file));
    }
    Ok(Box::new(Inflater { compressed: file.try_clone()?, members: Members::new(file), inflated_bytes: 0 }))
}

/// The error behind a failure to read what [`open`] gave.
pub(super) fn read_error(error: io::Error) -> IoError {
    error.downcast().unwrap_or_else(IoError::from)
}

/// The limit is held against the bytes that are read so far, so that a bomb is refused early whatever its size.
struct Inflater {
    members: Members,
    /// It shares its position with the file in `members`.
    compressed: File,
    inflated_bytes: u64,
}

impl Inflater {
    fn read_within_limit(&mut self, into: &mut [u8]) -> Result<usize> {
        let count = self.members.read(into).map_err(inflation_error)?;
        self.inflated_bytes += count as u64;
        Limit::inflated_table(self.compressed.stream_position()?).check(self.inflated_bytes)?;
        Ok(count)
    }
}

impl Read for Inflater {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.read_within_limit(into).map_err(io::Error::other)
    }
}

/// Contents that can be read at several places at once. A gzipped file is inflated into the temporary folder for that.
pub(super) struct Seekable {
    original: PathBuf,
    copy: Option<NamedTempFile>,
    /// The size of the file as it was given.
    pub(super) stored_bytes: u64,
}

impl Seekable {
    pub(super) fn new(path: &Path) -> Result<Self> {
        let (file, stored_bytes) = open_regular(path)?;
        let inflate = || {
            let mut copy = NamedTempFile::new()?;
            io::copy(&mut open(path)?, &mut copy).map_err(read_error)?;
            Ok(copy)
        };
        let copy = is_gzipped(&file)?.then(inflate).transpose().map_err(IoError::in_temporary_folder)?;
        Ok(Self { original: path.to_owned(), copy, stored_bytes })
    }

    /// A file with a position of its own, and its length.
    pub(super) fn open(&self) -> Result<(File, u64)> {
        open_regular(self.copy.as_ref().map_or(&self.original, NamedTempFile::path))
    }
}
