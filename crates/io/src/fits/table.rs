//! The cells of a binary table, as bytes. cfitsio will not open every table that holds a compressed image.

use super::Header;
use super::layout::damaged;
use crate::error::{IoError, Result};
use crate::limits::buffer;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

/// The standard's limit on TFIELDS.
const MOST_COLUMNS: u64 = 999;

pub(super) struct Table {
    file: File,
    columns: Vec<Column>,
    pub(super) rows: u64,
    row_bytes: u64,
    /// Places in the file.
    start: u64,
    heap: u64,
    end: u64,
}

struct Column {
    name: String,
    offset: u64,
    repeat: u64,
    /// TFORM's letter, which is P or Q for an array in the heap.
    form: char,
    /// The letter of the values themselves.
    kind: char,
}

/// The big-endian values in one row of one column.
pub(super) struct Cell {
    pub(super) bytes: Vec<u8>,
    /// TFORM's letter.
    pub(super) kind: char,
}

/// Numbers as they are stored. An `f64` cannot hold every 64-bit integer.
pub(super) enum Stored {
    Integers(Vec<i64>),
    Reals(Vec<f64>),
}

impl Table {
    /// The table whose data begin at byte `start`. The file is known to be as long as the header says.
    pub(super) fn new(file: File, header: &Header, start: u64) -> Result<Self> {
        let count = |key: &str| header.count(key).ok_or_else(|| damaged(key));
        let (row_bytes, rows) = (count("NAXIS1")?, count("NAXIS2")?);
        let (mut columns, mut offset) = (Vec::new(), 0_u64);
        for number in 1..=count("TFIELDS")?.min(MOST_COLUMNS) {
            let key = format!("TFORM{number}");
            let (repeat, form, kind) = parse_form(&header.name(&key)).ok_or_else(|| damaged(&key))?;
            columns.push(Column { name: header.name(&format!("TTYPE{number}")), offset, repeat, form, kind });
            let next = bytes_in(form, repeat).map(|bytes| offset.saturating_add(bytes));
            offset = next.filter(|&next| next <= row_bytes).ok_or_else(|| damaged(&key))?;
        }
        let size = rows.saturating_mul(row_bytes);
        let heap = start.saturating_add(header.count("THEAP").unwrap_or(size));
        let end = start.saturating_add(size).saturating_add(header.count("PCOUNT").unwrap_or(0));
        let end = end.min(file.metadata()?.len());
        Ok(Self { file, columns, rows, row_bytes, start, heap, end })
    }

    /// The column with this name in capitals, counted from 1 as in keywords.
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name).map(|index| index + 1)
    }

    /// `None` if there is no such column, or its cell is empty. Rows count from 0.
    pub(super) fn cell(&self, name: &str, row: u64) -> Result<Option<Cell>> {
        let Some(column) = self.find(name).map(|number| &self.columns[number - 1]) else { return Ok(None) };
        let place = self.start.saturating_add(row.saturating_mul(self.row_bytes)).saturating_add(column.offset);
        let mut bytes = self.read(place, bytes_in(column.form, column.repeat))?;
        if column.form != column.kind {
            let number = |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
            let (length, offset) = bytes.split_at(bytes.len() / 2);
            if number(length) == 0 {
                return Ok(None);
            }
            bytes = self.read(self.heap.saturating_add(number(offset)), bytes_in(column.kind, number(length)))?;
        }
        Ok((!bytes.is_empty()).then_some(Cell { bytes, kind: column.kind }))
    }

    fn read(&self, place: u64, length: Option<u64>) -> Result<Vec<u8>> {
        let outside = || IoError::invalid("a table's cell lies outside the table; save or download the file again");
        let length = length.filter(|&length| place.saturating_add(length) <= self.end).ok_or_else(outside)?;
        let mut bytes = buffer(length as usize, 0)?;
        (&self.file).seek(SeekFrom::Start(place))?;
        (&self.file).read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl Cell {
    /// `None` unless it holds real numbers.
    pub(super) fn numbers(&self) -> Option<Stored> {
        fn each<const WIDTH: usize, T>(bytes: &[u8], value: impl Fn([u8; WIDTH]) -> T) -> Vec<T> {
            bytes.as_chunks().0.iter().copied().map(value).collect()
        }
        Some(match self.kind {
            'B' => Stored::Integers(each(&self.bytes, |bytes| u8::from_be_bytes(bytes).into())),
            'I' => Stored::Integers(each(&self.bytes, |bytes| i16::from_be_bytes(bytes).into())),
            'J' => Stored::Integers(each(&self.bytes, |bytes| i32::from_be_bytes(bytes).into())),
            'K' => Stored::Integers(each(&self.bytes, i64::from_be_bytes)),
            'E' => Stored::Reals(each(&self.bytes, |bytes| f32::from_be_bytes(bytes).into())),
            'D' => Stored::Reals(each(&self.bytes, f64::from_be_bytes)),
            _ => return None,
        })
    }
}

impl Stored {
    pub(super) fn into_reals(self) -> Vec<f64> {
        match self {
            Self::Integers(integers) => integers.into_iter().map(|integer| integer as f64).collect(),
            Self::Reals(reals) => reals,
        }
    }
}

/// The repeat count, the letter and the values' letter of a TFORM such as `6E` or `1PB(68)`.
fn parse_form(form: &str) -> Option<(u64, char, char)> {
    let (digits, letters) = form.split_at(form.find(|character: char| !character.is_ascii_digit())?);
    let repeat = if digits.is_empty() { 1 } else { digits.parse().ok()? };
    let mut letters = letters.chars();
    match letters.next()? {
        form @ ('P' | 'Q') => Some((repeat, form, letters.next().filter(|_| repeat <= 1)?)),
        form => Some((repeat, form, form)),
    }
}

fn bytes_in(kind: char, count: u64) -> Option<u64> {
    match kind {
        'X' => Some(count.div_ceil(8)),
        'L' | 'A' | 'B' => Some(count),
        'I' => count.checked_mul(2),
        'J' | 'E' => count.checked_mul(4),
        'K' | 'D' | 'C' | 'P' => count.checked_mul(8),
        'M' | 'Q' => count.checked_mul(16),
        _ => None,
    }
}
