use super::cfitsio::Reader;
use super::layout::{self, Contents, Extension};
use super::table::{Cell, Stored, Table};
use super::{Header, stream::Stream, tiles};
use crate::error::{IoError, Result, one_line};
use crate::limits;
use ndarray::{Array2, ArrayD};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::NamedTempFile;

/// Where an image comes from.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A file. Its path is only ever a path.
    File(PathBuf),
    /// An array, made by [`Source::memory`].
    #[non_exhaustive]
    Memory {
        /// The values.
        pixels: Arc<ArrayD<f64>>,
        /// Their header.
        header: Header,
    },
}

impl Source {
    /// An image or a cube, indexed as numpy does with NAXIS1 last, to which BSCALE and BLANK are already applied.
    pub fn memory(pixels: ArrayD<f64>, header: Header) -> Self {
        Self::Memory { pixels: Arc::new(pixels), header }
    }

    /// The file, if it is one.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Memory { .. } => None,
        }
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self::File(path.as_ref().to_owned())
    }
}

/// The HDUs of a source, whose data are read on demand.
pub(crate) struct Dataset {
    pub(crate) extensions: Vec<Extension>,
    store: Store,
}

enum Store {
    File(PathBuf),
    Copy(NamedTempFile),
    Memory(Arc<ArrayD<f64>>),
}

impl Dataset {
    pub(crate) fn open(source: &Source) -> Result<Self> {
        match source {
            Source::File(path) => {
                let mut stream = Stream::open(path)?;
                let (extensions, lacks_padding) = layout::walk(&mut stream).map_err(IoError::in_temporary_folder)?;
                let copy = stream.into_copy(lacks_padding).map_err(IoError::in_temporary_folder)?;
                let store = copy.map_or_else(|| Store::File(path.clone()), Store::Copy);
                Ok(Self { extensions, store })
            }
            Source::Memory { pixels, header } => {
                let lengths = pixels.shape().iter().rev().copied().collect();
                let contents = if pixels.is_empty() { Contents::Nothing } else { Contents::Array(lengths) };
                let extensions = vec![Extension { header: header.clone(), contents, start: 0, end: 0 }];
                Ok(Self { extensions, store: Store::Memory(pixels.clone()) })
            }
        }
    }

    /// One plane of `shape`, counted from 0. The rest of a cube is not read.
    pub(crate) fn plane(&self, hdu: usize, plane: usize, shape: (usize, usize)) -> Result<Array2<f64>> {
        let count = shape.0 * shape.1;
        limits::PIXELS.check(count as u64)?;
        let _memory = crate::MemoryClaim::for_plane(shape)?;
        let first = plane.checked_mul(count).filter(|&first| first < isize::MAX as usize - count);
        let first = first.ok_or_else(|| IoError::invalid("the header claims more planes than a file can hold"))?;
        let extension = &self.extensions[hdu];
        let values = match (&self.store, &extension.contents) {
            (Store::Memory(pixels), _) => pixels.iter().skip(first).take(count).copied().collect(),
            (_, Contents::Array(lengths)) if extension.is_tiled() => {
                tiles::plane(&self.table(hdu)?, &extension.header, lengths, plane)?
            }
            _ => self.reader(hdu)?.pixels(first, count)?,
        };
        Array2::from_shape_vec(shape, values).map_err(|_| IoError::invalid("the image lacks that plane"))
    }

    /// A table's column of single numbers, with its unit in capitals.
    pub(crate) fn column(&self, hdu: usize, name: &str) -> Result<Option<(Vec<f64>, String)>> {
        let header = &self.extensions[hdu].header;
        let is_scalar = |form: &str| matches!(form.strip_prefix('1').unwrap_or(form), "E" | "D" | "I" | "J" | "K");
        let found = (1..=header.count("TFIELDS").unwrap_or(0).min(999) as usize).find(|column| {
            header.name(&format!("TTYPE{column}")) == name && is_scalar(&header.name(&format!("TFORM{column}")))
        });
        let Some(column) = found else { return Ok(None) };
        let rows = header.count("NAXIS2").unwrap_or(0);
        limits::TABLE_ROWS.check(rows)?;
        Ok(Some((self.reader(hdu)?.column(column, rows as usize)?, header.name(&format!("TUNIT{column}")))))
    }

    /// The list of numbers in a table of one row, with its unit. An array with several long axes is no list.
    pub(crate) fn list(&self, hdu: usize, name: &str) -> Result<Option<(Vec<f64>, Option<&str>)>> {
        let (header, table) = (&self.extensions[hdu].header, self.table(hdu)?);
        let Some(column) = table.find(name).filter(|_| table.rows == 1) else { return Ok(None) };
        let key = |stem: &str| format!("{stem}{column}");
        let lengths = header.name(&key("TDIM"));
        if lengths.split(['(', ',', ')']).filter(|length| !matches!(length.trim(), "" | "1")).count() > 1 {
            return Ok(None);
        }
        let Some(stored) = table.cell(name, 0)?.and_then(|cell| cell.numbers()) else { return Ok(None) };
        let (scale, zero) = (header.number(&key("TSCAL")).unwrap_or(1.0), header.number(&key("TZERO")).unwrap_or(0.0));
        let values = stored.into_reals().into_iter().map(|value| value * scale + zero).collect();
        Ok(Some((values, header.text(&key("TUNIT")))))
    }

    pub(crate) fn primary(&self) -> &Header {
        &self.extensions[0].header
    }

    /// The binary tables with this EXTNAME in capitals that have any rows.
    pub(crate) fn tables(&self, name: &str) -> impl Iterator<Item = usize> {
        (0..self.extensions.len()).filter(move |&hdu| {
            let Extension { header, contents, .. } = &self.extensions[hdu];
            *contents == Contents::Table && header.name("XTENSION") != "TABLE" && header.name("EXTNAME") == name
        })
    }

    /// The numbers in each row of a table's column, as they are stored. A row has none if there is no such column.
    pub(crate) fn number_cells(&self, hdu: usize, name: &str) -> Result<Vec<Vec<f64>>> {
        self.cells(hdu, name, |cell| cell.numbers().map(Stored::into_reals).unwrap_or_default())
    }

    /// The text in each row of a table's column. It ends at a NUL, after which CASA leaves stray bytes.
    pub(crate) fn text_cells(&self, hdu: usize, name: &str) -> Result<Vec<String>> {
        self.cells(hdu, name, |cell| {
            one_line(String::from_utf8_lossy(&cell.bytes).split('\0').next().unwrap_or_default().trim())
        })
    }

    /// `count` parameters of the random groups from the one at index `first`, without their PSCAL and PZERO.
    pub(crate) fn group_parameters(&self, first: usize, count: usize) -> Result<Vec<f64>> {
        self.reader(0)?.group_parameters(first, count)
    }

    /// `count` values of the arrays of the random groups from the one at index `first`, scaled.
    pub(crate) fn group_values(&self, first: usize, count: usize) -> Result<Vec<f64>> {
        self.reader(0)?.group_values(first, 0, count)
    }

    fn cells<T: Default>(&self, hdu: usize, name: &str, read: impl Fn(Cell) -> T) -> Result<Vec<T>> {
        let table = self.table(hdu)?;
        limits::TABLE_ROWS.check(table.rows)?;
        // Cells in the heap may overlap, so the file's length does not bound their sum.
        let mut bytes = 0;
        let cell = |row| {
            let cell = table.cell(name, row)?;
            bytes += cell.as_ref().map_or(0, |cell| cell.bytes.len() as u64);
            limits::COLUMN_BYTES.check(bytes)?;
            Ok(cell.map(&read).unwrap_or_default())
        };
        (0..table.rows).map(cell).collect()
    }

    /// Its bytes, inflated and in whole blocks.
    pub(super) fn file(&self) -> Result<File> {
        Ok(File::open(self.path()?)?)
    }

    fn table(&self, hdu: usize) -> Result<Table> {
        Table::new(self.file()?, &self.extensions[hdu].header, self.extensions[hdu].start)
    }

    fn reader(&self, hdu: usize) -> Result<Reader> {
        Reader::open(self.path()?, hdu)
    }

    fn path(&self) -> Result<&Path> {
        match &self.store {
            Store::File(path) => Ok(path),
            Store::Copy(copy) => Ok(copy.path()),
            Store::Memory(_) => Err(IoError::invalid("an array in memory has no tables")),
        }
    }
}
