//! Whether the run that made a hidden folder has ended.
//!
//! A run holds a lock in its folder, which is freed however it ends. But a cluster may keep its locks on each node, or
//! grant every one. So a free lock counts only on the node that took it, and only where locks are seen to work.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

pub(super) const PREFIX: &str = ".rave-staging-";
const LOCK: &str = "lock";
const LOCK_TO_BE: &str = "unlocked";

/// Ends the node's part of a folder's name. Release 0.1 named no node.
const END_OF_NODE: char = '@';

/// Names the running kernel, which is what keeps local locks. Containers on it share both.
const BOOT_ID: &str = "/proc/sys/kernel/random/boot_id";

/// How the names of the folders that are made on this node begin.
pub(super) fn prefix_here() -> String {
    let host = || ["HOSTNAME", "COMPUTERNAME"].into_iter().find_map(|name| std::env::var(name).ok());
    let node = fs::read_to_string(BOOT_ID).ok().or_else(host).unwrap_or_default();
    format!("{PREFIX}{}{END_OF_NODE}", node.replace(|character: char| !character.is_ascii_alphanumeric(), ""))
}

/// Show that `folder` is in use for as long as the file is open. Where locks do not work there is no such file.
pub(super) fn hold(folder: &Path) -> io::Result<Option<File>> {
    let path = folder.join(LOCK_TO_BE);
    File::create(&path)?;
    // The lock gets its name once it is held, so that it is never found free too early.
    lock(&path).map(|lock| fs::rename(&path, folder.join(LOCK)).map(|()| lock)).transpose()
}

/// Whether the run that held `folder` is known to have ended.
pub(super) fn has_ended(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    if name.contains(END_OF_NODE) {
        name.starts_with(&prefix_here()) && (!folder.exists() || lock(&folder.join(LOCK)).is_some())
    } else {
        // Release 0.1 made `new` after it took the lock.
        folder.join("new").is_dir() && lock(&folder.join(LOCK)).is_some()
    }
}

/// Whether nothing was added to `folder`, or taken from it, for longer than `time`.
pub(super) fn is_idle(folder: &Path, time: Duration) -> bool {
    let changed = folder.symlink_metadata().and_then(|folder| folder.modified());
    changed.is_ok_and(|changed| changed.elapsed().is_ok_and(|idle| idle > time))
}

/// A lock on the file, if it is free and then keeps a second taker out.
fn lock(path: &Path) -> Option<File> {
    // NFS locks only a file that is open for writing.
    let open = || File::options().read(true).write(true).open(path).ok();
    let file = open().filter(|file| file.try_lock().is_ok())?;
    matches!(open()?.try_lock(), Err(TryLockError::WouldBlock)).then_some(file)
}
