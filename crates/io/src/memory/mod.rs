//! Work that would not fit in memory is refused before it starts.

mod free;

use crate::error::{Cause, IoError, Result};
use std::io::ErrorKind;
use std::sync::{Mutex, PoisonError};

const MEGABYTE: u64 = 1_000_000;

/// The bytes promised to work that is under way, which the system still shows as free until they are used.
static PROMISED: Mutex<u64> = Mutex::new(0);

/// Memory that other threads leave alone until this is dropped. Shared with `ravedisk`, and promised to no one else.
#[derive(Debug)]
#[must_use]
pub struct MemoryClaim(u64);

impl MemoryClaim {
    /// Claim `bytes` to `verb` an image of `shape`. This always succeeds where the system does not say what is free.
    pub fn new(bytes: u64, verb: &str, (rows, columns): (usize, usize)) -> Result<Self> {
        Self::to(bytes, &format!("{verb} {columns} × {rows} pixels"), "use a smaller image, or allow more memory")
    }

    /// Claim `bytes` to `verb` visibilities.
    pub fn for_visibilities(bytes: u64, verb: &str) -> Result<Self> {
        Self::to(bytes, &format!("{verb} the visibilities"), "allow more memory")
    }

    fn to(bytes: u64, task: &str, remedy: &str) -> Result<Self> {
        let mut promised = PROMISED.lock().unwrap_or_else(PoisonError::into_inner);
        let free = free::bytes(|path| std::fs::read_to_string(path).unwrap_or_default());
        if let Some(free) = free.map(|free| free.saturating_sub(*promised)).filter(|&free| free < bytes) {
            let (needed, free) = (bytes.div_ceil(MEGABYTE), free / MEGABYTE);
            let problem = format!("to {task} may take {needed} MB more memory, and {free} MB are free; {remedy}");
            return Err(std::io::Error::new(ErrorKind::OutOfMemory, problem).into());
        }
        *promised += bytes;
        Ok(Self(bytes))
    }

    /// Whether `error` is that of a claim.
    pub fn was_refused(error: &IoError) -> bool {
        matches!(error.cause(), Cause::System(error) if error.kind() == ErrorKind::OutOfMemory)
    }

    /// Room for a plane, and for the masks and the copy that are made while it is read.
    pub(crate) fn for_plane(shape: (usize, usize)) -> Result<Self> {
        const BYTES_PER_PIXEL: u64 = 16;
        Self::new(BYTES_PER_PIXEL * shape.0 as u64 * shape.1 as u64, "read", shape)
    }
}

impl Drop for MemoryClaim {
    fn drop(&mut self) {
        *PROMISED.lock().unwrap_or_else(PoisonError::into_inner) -= self.0;
    }
}
