//! One array of u, v, Re, Im and weight: of shape (5, N) as vis-r saves it, or (N, 5) as a text table loads.

use super::array::{self, Array};
use crate::error::{IoError, Result};
use crate::remarks::Remarks;
use crate::visibilities::bytes::Seekable;
use crate::visibilities::options::UvUnit;
use crate::visibilities::table::{Claim, Columns, Layout, Table, Visitor};
use std::io::{Seek, SeekFrom};
use std::path::Path;

const COLUMNS: u64 = 5;

pub(crate) struct Npy {
    file: Seekable,
    array: Array,
    layout: Layout,
    /// Whether the five values of a row lie together in the file. Otherwise each column does.
    is_interleaved: bool,
}

impl Npy {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = Seekable::new(path)?;
        let (mut reader, length) = file.open()?;
        let array = Array::read(&mut reader, length)?;
        let (claim, is_interleaved) = match (array.shape(), array.is_complex()) {
            ([COLUMNS, _], false) => (Claim::Custom(UvUnit::Wavelengths, "vis-r's layout"), array.is_column_major()),
            ([_, COLUMNS], false) => (Claim::Nothing, !array.is_column_major()),
            (shape, is_complex) => {
                let kind = if is_complex { "complex" } else { "real" };
                return Err(IoError::invalid(format!(
                    "the array is {kind}, of shape {shape:?}; give a real one of shape (5, N): u, v, Re, Im and weight"
                )));
            }
        };
        let columns = Columns::in_usual_order(COLUMNS as usize);
        Ok(Self { file, array, layout: Layout { format: "npy", columns, claim, wavelength_um: None }, is_interleaved })
    }
}

impl Table for Npy {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&self, visit: &mut Visitor, _: &mut Remarks) -> Result<()> {
        let rows = self.array.len() / COLUMNS;
        let from_column = |column: u64| {
            let (mut reader, _) = self.file.open()?;
            reader.seek(SeekFrom::Start(self.array.start + column * rows * self.array.width))?;
            self.array.values(reader)
        };
        let count = if self.is_interleaved { 1 } else { COLUMNS };
        let mut streams = (0..count).map(from_column).collect::<Result<Vec<_>>>()?;
        for _ in 0..rows {
            let row = self.layout.columns.row(|place| array::next(&mut streams[place % count as usize]))?;
            if visit(row)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}
