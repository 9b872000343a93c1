//! One writer at a time changes a folder, and the next one mends what a killed one left.
//!
//! This rests on renames alone, which unlike locks hold across the nodes of a cluster. A writer has its turn while its
//! own folder is within [`TURN`]. Every file goes out or in by way of that folder, so whoever renames it both shuts
//! its writer out and finds all that is needed to make the results whole.

use super::manifest::MANIFEST;
use super::owner;
use super::staging::Staging;
use crate::error::{IoError, Result};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const TURN: &str = ".rave-turn";
const ARRIVING: &str = "new";
const LEAVING: &str = "earlier";

/// A turn is a few dozen renames. One that is watched for this long is taken over, even if its writer may be alive.
const PATIENCE: Duration = Duration::from_secs(20);
/// One that is this old is not watched first. Two nodes' clocks differ by less.
const SURELY_OVER: Duration = Duration::from_secs(3600);
const PAUSE: Duration = Duration::from_millis(10);

/// The sole right to change a folder of results. Dropping it passes it on.
pub(super) struct Turn {
    folder: PathBuf,
    /// Within [`TURN`], and named after `staging`.
    own: PathBuf,
    /// Tells others whether this process is alive.
    staging: Staging,
}

impl Turn {
    /// Wait for other writers of `folder`, which exists.
    pub(super) fn take(folder: &Path) -> Result<Self> {
        let (staging, turn) = (Staging::new(folder)?, folder.join(TURN));
        let (offer, own) = (staging.path().join(TURN), turn.join(staging.name()));
        fs::create_dir(&offer)?;
        fs::create_dir(offer.join(staging.name()))?;
        let mut watched = (None, Instant::now());
        // A folder cannot be renamed onto one that holds anything.
        while let Err(error) = fs::rename(&offer, &turn) {
            let holder = holder(&turn);
            if holder != watched.0 {
                watched = (holder.clone(), Instant::now());
            }
            let is_overdue = watched.1.elapsed() > PATIENCE;
            let is_taken = matches!(error.kind(), ErrorKind::DirectoryNotEmpty | ErrorKind::AlreadyExists);
            match holder {
                Some(holder) if is_overdue || is_abandoned(folder, &holder) => match fs::rename(holder, &own) {
                    Ok(()) => return Self { folder: folder.to_owned(), own, staging }.cleared(),
                    // Another writer took it over first.
                    Err(error) if error.kind() == ErrorKind::NotFound && offer.exists() && !is_overdue => {}
                    Err(error) => return Err(error.into()),
                },
                None if error.kind() == ErrorKind::NotADirectory || is_taken && is_overdue => {
                    return Err(IoError::invalid(format!("{TURN} here is not as Rave left it; move it away")));
                }
                None if !is_taken && fs::remove_dir(&turn).is_err() => return Err(error.into()),
                _ => std::thread::sleep(PAUSE),
            }
        }
        Ok(Self { folder: folder.to_owned(), own, staging })
    }

    /// Whether a writer is changing `folder`, or was killed while it did.
    pub(super) fn is_taken(folder: &Path) -> bool {
        holder(&folder.join(TURN)).is_some()
    }

    /// Take the files `leaving` out, and then put the files `arriving` in from `staged`, which also holds their
    /// manifest. The two sets are never mixed. The folder itself stays, since it may hold other files, or be someone's
    /// working directory.
    pub(super) fn swap(self, leaving: &[&str], staged: &Path, arriving: &[&str]) -> io::Result<()> {
        let (new, earlier) = (self.own.join(ARRIVING), self.own.join(LEAVING));
        fs::rename(staged, &new)?;
        fs::create_dir(&earlier)?;
        let is_here = |name: &&&str| self.folder.join(name).symlink_metadata().is_ok_and(|file| !file.is_dir());
        let out = leaving.iter().chain(&[MANIFEST]).filter(is_here);
        let moves: Vec<_> = (out.map(|name| (self.folder.join(name), earlier.join(name))))
            .chain([MANIFEST].iter().chain(arriving).map(|name| (new.join(name), self.folder.join(name))))
            .collect();
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                // What cannot be undone now is mended later.
                moves[..done].iter().rev().try_for_each(|(from, to)| fs::rename(to, from)).ok();
                return Err(error);
            }
        }
        Ok(())
    }

    /// Finish a swap whose manifest has arrived, and undo any other. This only fills gaps, and replaces nothing.
    fn mend(&self) -> io::Result<()> {
        let side = if self.own.join(ARRIVING).join(MANIFEST).try_exists()? { LEAVING } else { ARRIVING };
        let side = self.own.join(side);
        if !is_folder(&side) {
            return Ok(());
        }
        for file in fs::read_dir(side)?.collect::<io::Result<Vec<_>>>()? {
            let place = self.folder.join(file.file_name());
            if place.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound) {
                fs::rename(file.path(), place)?;
            }
        }
        Ok(())
    }

    /// A turn that was taken over, made ready for another swap.
    fn cleared(self) -> Result<Self> {
        self.mend()?;
        // The folder is whole now, so a kill between these two loses nothing.
        for side in [LEAVING, ARRIVING].into_iter().filter(|side| self.own.join(side).symlink_metadata().is_ok()) {
            fs::rename(self.own.join(side), self.staging.path().join(format!("mended-{side}")))?;
        }
        Ok(self)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        // Unless the results are whole, this holds the only copy of some, and stays for the next run.
        if self.mend().is_ok() && fs::rename(&self.own, self.staging.path().join("over")).is_ok() {
            fs::remove_dir(self.folder.join(TURN)).ok();
        }
    }
}

fn holder(turn: &Path) -> Option<PathBuf> {
    let entries = fs::read_dir(turn).ok().filter(|_| is_folder(turn))?.flatten();
    let ours = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(owner::PREFIX));
    ours.map(|entry| entry.path()).find(|path| is_folder(path))
}

fn is_abandoned(folder: &Path, holder: &Path) -> bool {
    owner::has_ended(&folder.join(holder.file_name().unwrap_or_default()))
        || holder.parent().is_some_and(|turn| owner::is_idle(turn, SURELY_OVER))
}

/// A link is not followed, since it could lead to anyone's files.
fn is_folder(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_dir())
}
