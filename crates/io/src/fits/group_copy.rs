//! A copy of a file of random groups, with other values in its arrays.

use super::card::{Card, Value};
use super::{BLOCK, CARD, Dataset, Header};
use crate::error::Result;
use crate::output::StagedFile;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// These describe the values that were stored, and would be false of the new ones.
const OUTDATED: [&str; 5] = ["BLANK", "DATAMIN", "DATAMAX", "CHECKSUM", "DATASUM"];

/// The values are stored as real numbers, since a faint model would vanish in the steps of scaled integers. They are in
/// single precision, which every reader of UVFITS takes, unless the original has 64 bits.
pub(crate) struct GroupCopy {
    file: StagedFile,
    is_double: bool,
    bytes: Vec<u8>,
}

impl GroupCopy {
    /// Write the original's header, with a line more of `history`.
    pub(crate) fn begin(original: &Dataset, mut file: StagedFile, history: &str) -> Result<Self> {
        let is_double = original.primary().number("BITPIX").is_some_and(|bits| bits.abs() == 64.0);
        let replaced = [("BITPIX", if is_double { -64.0 } else { -32.0 }), ("BSCALE", 1.0), ("BZERO", 0.0)];
        let (mut old, mut new) = (Vec::new(), Vec::new());
        original.file()?.take(original.extensions[0].start).read_to_end(&mut old)?;
        for card in old.chunks(CARD) {
            let text = String::from_utf8_lossy(card).replace('\0', " ");
            let key = Card::parse(&text).map(|card| card.key).unwrap_or_default();
            match replaced.iter().find(|(name, _)| *name == key) {
                _ if text.trim_end() == "END" => break,
                _ if OUTDATED.contains(&key.as_str()) => {}
                Some(&(_, number)) => {
                    new.extend(Card { key, value: Value::Number(number), comment: String::new() }.format().bytes());
                }
                None => new.extend_from_slice(card),
            }
        }
        new.extend(format!("{}{:<CARD$}", Header::default().with_history(history).format(|_| true), "END").bytes());
        new.resize(new.len().next_multiple_of(BLOCK), b' ');
        file.write(|writer| writer.write_all(&new))?;
        Ok(Self { file, is_double, bytes: Vec::new() })
    }

    /// Write whole groups: for each, its parameters as they were stored and then its array.
    pub(crate) fn push(&mut self, numbers: &[f64]) -> Result<()> {
        if self.is_double {
            encode(numbers, &mut self.bytes, f64::to_be_bytes);
        } else {
            encode(numbers, &mut self.bytes, |number| (number as f32).to_be_bytes());
        }
        self.file.write(|writer| writer.write_all(&self.bytes))
    }

    /// Pad the groups, and copy the tables that follow them.
    pub(crate) fn finish(mut self, original: &Dataset) -> Result<()> {
        let mut tables = original.file()?;
        tables.seek(SeekFrom::Start(original.extensions[0].end))?;
        self.file.write(|writer| {
            let length = writer.stream_position()?;
            writer.write_all(&[0; BLOCK][..(length.next_multiple_of(BLOCK as u64) - length) as usize])?;
            io::copy(&mut tables, writer)
        })?;
        self.file.finish()
    }
}

fn encode<const WIDTH: usize>(numbers: &[f64], bytes: &mut Vec<u8>, to_bytes: impl Fn(f64) -> [u8; WIDTH]) {
    bytes.resize(WIDTH * numbers.len(), 0);
    for (place, &number) in bytes.as_chunks_mut().0.iter_mut().zip(numbers) {
        *place = to_bytes(number);
    }
}
