//! The file behind a set of visibilities, which is read again to write the model at its own rows.

use crate::Error;
use ravedisk_io::VisibilityOptions;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

#[derive(Debug, Clone)]
pub(super) struct Origin {
    pub(super) path: PathBuf,
    /// What the file is called among those of the fit.
    pub(super) name: String,
    pub(super) options: VisibilityOptions,
    /// The limit under which its rows were averaged.
    pub(super) most_rows: usize,
    pub(super) is_uvfits: bool,
    stamp: Stamp,
}

/// A file's length, and when it was last changed.
type Stamp = Option<(u64, Option<SystemTime>)>;

impl Origin {
    /// For a file that is about to be read.
    pub(super) fn new(path: &Path, name: String, options: VisibilityOptions, most_rows: usize) -> Self {
        Self { path: path.to_owned(), name, options, most_rows, is_uvfits: false, stamp: stamp(path) }
    }

    /// A residual of other data than were fitted would mislead.
    pub(super) fn check_unchanged(&self) -> Result<(), Error> {
        if stamp(&self.path) == self.stamp {
            return Ok(());
        }
        Err(Error::Invalid("the file was changed or moved after it was read; fit it again".into()).in_file(&self.path))
    }
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|file| (file.len(), file.modified().ok()))
}
