//! A checksum in the comment of CREATOR, by which a file is known to be as it was written.
//!
//! The standard's CHECKSUM would not do, because editors bring it up to date.

use super::{BLOCK, CARD};
use flate2::{CrcReader, read::MultiGzDecoder};
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::path::Path;

/// More than the largest simulated image.
const MOST_BYTES: u64 = 1 << 30;
const LABEL: &str = "/ CRC-32 as written: ";

/// Add the checksum to the bytes of a file that Rave made.
pub(crate) fn apply(bytes: &mut [u8]) -> io::Result<()> {
    if let Some(place) = place(bytes) {
        let comment = comment(bytes[..place.start].chain(&bytes[place.end..]))?;
        bytes[place].copy_from_slice(comment.as_bytes());
    }
    Ok(())
}

/// Whether the file, plain or gzipped, has a checksum that still holds.
pub(crate) fn is_intact(path: &Path) -> bool {
    let Ok((mut file, _)) = crate::limits::open_regular(path) else { return false };
    holds(&file).unwrap_or(false) || file.rewind().and_then(|()| holds(MultiGzDecoder::new(file))).unwrap_or(false)
}

fn holds(mut file: impl Read) -> io::Result<bool> {
    let mut start = [0; BLOCK];
    file.read_exact(&mut start)?;
    let Some(place) = place(&start) else { return Ok(false) };
    Ok(comment(start[..place.start].chain(&start[place.end..]).chain(file))?.as_bytes() == &start[place])
}

/// The end of Rave's CREATOR card.
fn place(bytes: &[u8]) -> Option<Range<usize>> {
    let is_creator = |card: &[u8; CARD]| card.starts_with(b"CREATOR = 'Rave ");
    let end = CARD * (1 + bytes.as_chunks().0.iter().take(BLOCK / CARD).position(is_creator)?);
    Some(end - LABEL.len() - 8..end)
}

fn comment(rest: impl Read) -> io::Result<String> {
    let mut reader = CrcReader::new(rest.take(MOST_BYTES));
    io::copy(&mut reader, &mut io::sink())?;
    Ok(format!("{LABEL}{:08x}", reader.crc().sum()))
}
