use crate::error::{Cause, IoError, Result, in_file};
use crate::fits::seal;
use flate2::{Compression, write::GzEncoder};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const PREFIX: &str = ".rave-staging-";

/// A hidden folder in which files are completed before they are renamed into place. Dropping it removes it.
#[derive(Debug)]
pub(super) struct Staging {
    /// Held until the process ends, however it ends, so that a later run can tell that the folder is abandoned.
    _lock: File,
    folder: TempDir,
}

impl Staging {
    /// Within `parent`, and so on its file system.
    pub(super) fn new(parent: &Path) -> Result<Self> {
        fs::create_dir_all(parent)?;
        remove_abandoned(parent);
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
        let lock = File::create(folder.path().join("lock"))?;
        // Where locks do not work, nothing is ever taken to be abandoned.
        let _ = lock.try_lock();
        let staging = Self { _lock: lock, folder };
        fs::create_dir(staging.earlier())?;
        fs::create_dir(staging.complete())?;
        Ok(staging)
    }

    /// Where the new files are.
    pub(super) fn complete(&self) -> PathBuf {
        self.folder.path().join("new")
    }

    /// Where the files that they replace are set aside.
    pub(super) fn earlier(&self) -> PathBuf {
        self.folder.path().join("earlier")
    }

    pub(super) fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        let mut file = File::create(self.complete().join(name))?;
        file.write_all(bytes)?;
        // A full disk or a quota may show only now.
        Ok(file.sync_data()?)
    }

    /// Leave the folder behind, because it holds the only copy of something.
    pub(super) fn keep(self) {
        let _ = self.folder.keep();
    }
}

/// Clear up after runs that were killed, unless they had set earlier results aside.
fn remove_abandoned(parent: &Path) {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    for path in
        entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX)).map(|entry| entry.path())
    {
        // `new` is made after the lock is taken.
        let is_free =
            path.join("new").is_dir() && File::open(path.join("lock")).is_ok_and(|lock| lock.try_lock().is_ok());
        if is_free && fs::remove_dir(path.join("earlier")).is_ok() {
            let _ = fs::remove_dir_all(path);
        }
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
