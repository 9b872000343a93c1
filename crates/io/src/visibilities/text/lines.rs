//! A text file's lines, one at a time.

use crate::error::Result;
use crate::limits;
use crate::visibilities::bytes;
use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// Large enough that the cost of each read from the system does not show.
const BUFFER_BYTES: usize = 1 << 16;

pub(super) struct Lines {
    reader: BufReader<Box<dyn Read>>,
    line: Vec<u8>,
    number: u64,
    /// The byte that ends a line: a line feed, unless the file has only carriage returns.
    end: u8,
    has_last_break: bool,
}

impl Lines {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut reader = BufReader::with_capacity(BUFFER_BYTES, bytes::open(path)?);
        let head = reader.fill_buf().map_err(bytes::read_error)?;
        // The last byte in view could be the first half of a Windows line break.
        let has_returns = head.split_last().is_some_and(|(_, rest)| rest.contains(&b'\r'));
        let end = if has_returns && !head.contains(&b'\n') { b'\r' } else { b'\n' };
        Ok(Self { reader, line: Vec::new(), number: 0, end, has_last_break: true })
    }

    /// The next line's number, from 1, and its text without the blanks and the unseen marks at its ends.
    pub(super) fn next(&mut self) -> Result<Option<(u64, Cow<'_, str>)>> {
        self.line.clear();
        let mut bounded = self.reader.by_ref().take(limits::LINE_BYTES.most + 1);
        let length = bounded.read_until(self.end, &mut self.line).map_err(bytes::read_error)?;
        if length == 0 {
            return Ok(None);
        }
        limits::LINE_BYTES.check(length as u64)?;
        self.number += 1;
        self.has_last_break = self.line.last() == Some(&self.end);
        // Numbers are ASCII, so a comment in another encoding does no harm.
        let text = match str::from_utf8(&self.line) {
            Ok(text) => Cow::Borrowed(trimmed(text)),
            Err(_) => Cow::Owned(trimmed(&String::from_utf8_lossy(&self.line)).to_owned()),
        };
        Ok(Some((self.number, text)))
    }

    /// Whether the latest line had its end.
    pub(super) fn has_last_break(&self) -> bool {
        self.has_last_break
    }
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|character: char| character.is_whitespace() || matches!(character, '\u{feff}' | '\u{1a}'))
}
