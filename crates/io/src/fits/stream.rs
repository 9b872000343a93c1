use super::BLOCK;
use super::gzip::{Members, inflation_error, is_gzipped};
use crate::error::Result;
use crate::limits::{Limit, open_regular};
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use tempfile::NamedTempFile;

/// A FITS file's bytes, read once from the start. Gzip is inflated only as far as the headers account for.
pub(super) enum Stream {
    Plain { file: File, length: u64 },
    Gzip { decoder: Box<Members>, copy: NamedTempFile, limit: Limit },
}

impl Stream {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let (file, length) = open_regular(path)?;
        if !is_gzipped(&file)? {
            return Ok(Self::Plain { file, length });
        }
        let decoder = Box::new(Members::new(file));
        Ok(Self::Gzip { decoder, copy: NamedTempFile::new()?, limit: Limit::inflated(length) })
    }

    /// The next block, which is short at the end of the file.
    pub(super) fn block(&mut self) -> Result<Vec<u8>> {
        let mut block = Vec::with_capacity(BLOCK);
        match self {
            Self::Plain { file, .. } => drop(file.take(BLOCK as u64).read_to_end(&mut block)?),
            Self::Gzip { decoder, copy, .. } => {
                decoder.take(BLOCK as u64).read_to_end(&mut block).map_err(inflation_error)?;
                copy.write_all(&block)?;
            }
        }
        Ok(block)
    }

    /// Pass over up to `bytes`, and say how many there were.
    pub(super) fn skip(&mut self, bytes: u64) -> Result<u64> {
        match self {
            Self::Plain { file, length } => {
                let skipped = bytes.min(length.saturating_sub(file.stream_position()?));
                file.seek_relative(skipped as i64)?;
                Ok(skipped)
            }
            Self::Gzip { decoder, copy, limit } => {
                limit.check(copy.stream_position()?.saturating_add(bytes))?;
                io::copy(&mut decoder.take(bytes), copy).map_err(inflation_error)
            }
        }
    }

    /// A copy for cfitsio, unless it can read the file itself: it needs whole blocks, not compressed.
    pub(super) fn into_copy(self, lacks_padding: bool) -> Result<Option<NamedTempFile>> {
        let mut copy = match self {
            Self::Plain { .. } if !lacks_padding => return Ok(None),
            Self::Plain { mut file, .. } => {
                let mut copy = NamedTempFile::new()?;
                file.rewind()?;
                io::copy(&mut file, copy.as_file_mut())?;
                copy
            }
            Self::Gzip { copy, .. } => copy,
        };
        let length = copy.stream_position()?.next_multiple_of(BLOCK as u64);
        copy.as_file().set_len(length)?;
        Ok(Some(copy))
    }
}
