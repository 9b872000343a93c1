use super::owner;
use crate::error::{Cause, IoError, Result, in_file};
use crate::fits::seal;
use flate2::{Compression, write::GzEncoder};
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempDir;

/// Files are staged in seconds. After this long a folder is abandoned, even if its run cannot be seen to have ended.
const LONGEST_USE: Duration = Duration::from_secs(7 * 24 * 3600);

/// How far a folder is searched in passing. A survey's holds one for each row, and each row stages its files there.
const GLANCE: usize = 1000;

/// A hidden folder in which files are completed before they are renamed into place. Dropping it removes it.
#[derive(Debug)]
pub(super) struct Staging {
    /// Held until the process ends, however it ends, so that a later run can tell that the folder is abandoned.
    _lock: Option<File>,
    folder: TempDir,
}

impl Staging {
    /// Within `parent`, and so on its file system.
    pub(super) fn new(parent: &Path) -> Result<Self> {
        fs::create_dir_all(parent)?;
        let folder = tempfile::Builder::new().prefix(&owner::prefix_here()).tempdir_in(parent)?;
        let staging = Self { _lock: owner::hold(folder.path())?, folder };
        fs::create_dir(staging.complete())?;
        staging.remove_abandoned(GLANCE);
        Ok(staging)
    }

    pub(super) fn path(&self) -> &Path {
        self.folder.path()
    }

    pub(super) fn name(&self) -> &OsStr {
        self.path().file_name().unwrap_or_default()
    }

    /// Where the new files are.
    pub(super) fn complete(&self) -> PathBuf {
        self.path().join("new")
    }

    pub(super) fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let mut file = File::create(self.complete().join(name)).map_err(explain_loss)?;
        file.write_all(bytes)?;
        // A full disk or a quota may show only now.
        Ok(file.sync_data()?)
    }

    /// Clear up after killed runs, among the first `most` entries beside this folder.
    pub(super) fn remove_abandoned(&self, most: usize) {
        let entries = self.path().parent().into_iter().flat_map(fs::read_dir).flatten().take(most).flatten();
        for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(owner::PREFIX)) {
            let path = entry.path();
            // Release 0.1 set earlier results aside here, and may have left their only copy.
            let holds_results = || fs::read_dir(path.join("earlier")).is_ok_and(|mut files| files.next().is_some());
            let is_other_folder = entry.file_type().is_ok_and(|kind| kind.is_dir()) && entry.file_name() != self.name();
            if is_other_folder && (owner::has_ended(&path) || owner::is_idle(&path, LONGEST_USE)) && !holds_results() {
                // It goes in one step, so that a run that is alive after all cannot commit a part of it.
                let claimed = self.path().join(entry.file_name());
                fs::rename(&path, &claimed).and_then(|()| fs::remove_dir_all(claimed)).ok();
            }
        }
    }
}

/// The error for a staged file that is gone, where the path that the user gave is not at fault.
pub(super) fn explain_loss(error: std::io::Error) -> IoError {
    match error.kind() {
        ErrorKind::NotFound => IoError::invalid("another program moved the files being written; run the command again"),
        _ => error.into(),
    }
}

/// Write one file whole or not at all. It replaces any file at `path`.
pub fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    in_file(path, || {
        let absolute = std::path::absolute(path)?;
        let (Some(parent), Some(name), false) = (absolute.parent(), absolute.file_name(), path.is_dir()) else {
            return Err(IoError::invalid("this is a folder; name a file"));
        };
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Cause::Occupied("this is a pipe or a device").into());
        }
        let staging = Staging::new(parent)?;
        staging.write(name, bytes.as_ref())?;
        Ok(fs::rename(staging.complete().join(name), path)?)
    })
}

/// As [`write_file`], but it replaces only a file that this function wrote and that has not changed since.
///
/// A checksum is added to the CREATOR card of [`crate::fits_image`]. A name that ends in `.gz` is gzipped.
pub fn write_fits(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    in_file(path, || {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if ["fz", "bz2", "xz", "zip", "zst", "z"].contains(&ending.as_str()) {
            return Err(IoError::invalid(format!("Rave does not write .{ending}; end the name in .fits or .fits.gz")));
        }
        if path.symlink_metadata().is_ok() && !path.is_dir() && !seal::is_intact(path) {
            return Err(Cause::Occupied("this is not an unchanged output of `rave simulate`").into());
        }
        let mut bytes = bytes.as_ref().to_vec();
        seal::apply(&mut bytes)?;
        if ending == "gz" {
            let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
            encoder.write_all(&bytes)?;
            bytes = encoder.finish()?;
        }
        write_file(path, bytes)
    })
}
