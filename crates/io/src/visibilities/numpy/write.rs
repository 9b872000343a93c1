//! A model and its residual as two `.npz` archives, with the arrays that frank reads.

use super::labels::Labels;
use crate::error::Result;
use crate::output::{OutputFolder, StagedFile};
use crate::unit::SPEED_OF_LIGHT;
use crate::visibilities::options::MICRONS;
use npyz::{AutoSerialize, DType, WriteOptions, WriterBuilder};
use ravedisk_geometry::{Complex64, Visibility};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// An array's name in an archive, and its place among the numbers that are kept for a row.
#[derive(Clone, Copy)]
struct Column {
    name: &'static str,
    first: u64,
    is_complex: bool,
}

const U: Column = Column { name: "u", first: 0, is_complex: false };
const V: Column = Column { name: "v", first: 1, is_complex: false };
const WEIGHTS: Column = Column { name: "weights", first: 2, is_complex: false };
const FREQUENCY: Column = Column { name: "freq", first: 3, is_complex: false };
const MODEL: Column = Column { name: "V", first: 4, is_complex: true };
const RESIDUAL: Column = Column { name: "V", first: 6, is_complex: true };
const NUMBERS_PER_ROW: u64 = 8;
const NUMBER_BYTES: u64 = 8;

/// Any number of rows with their model. Shared with `ravedisk`, and promised to no one else.
///
/// An archive takes one whole array after another, so the rows wait in a file. It holds each block column by column.
pub struct ModelArchives {
    waiting: StagedFile,
    /// The number of rows in each block.
    blocks: Vec<u64>,
    has_wavelengths: bool,
}

impl ModelArchives {
    /// With no rows yet, for archives in `folder`.
    pub fn new(folder: &mut OutputFolder) -> Result<Self> {
        Ok(Self { waiting: folder.scratch()?, blocks: Vec::new(), has_wavelengths: true })
    }

    /// Take more `rows` of data, and the `model` at each.
    pub fn push(&mut self, rows: &[Visibility], model: &[Complex64]) -> Result<()> {
        assert_eq!(rows.len(), model.len(), "each row has one value of the model");
        let hertz = |row: &Visibility| SPEED_OF_LIGHT * MICRONS / row.wavelength_um.unwrap_or(f64::NAN);
        let real: [fn(&Visibility) -> f64; 4] = [|row| row.u, |row| row.v, |row| row.weight, hertz];
        let mut numbers = Vec::with_capacity(NUMBERS_PER_ROW as usize * rows.len());
        for column in real {
            numbers.extend(rows.iter().map(|row| column(row).to_le_bytes()));
        }
        let residual = rows.iter().zip(model).map(|(row, value)| row.value() - value);
        for value in model.iter().copied().chain(residual) {
            numbers.extend([value.re.to_le_bytes(), value.im.to_le_bytes()]);
        }
        self.blocks.push(rows.len() as u64);
        self.has_wavelengths &= rows.iter().all(|row| row.wavelength_um.is_some());
        self.waiting.write(|writer| writer.write_all(numbers.as_flattened()))
    }

    /// Stage the model and the residual in `folder`, under these `names`.
    pub fn finish(mut self, folder: &mut OutputFolder, names: [&str; 2], labels: &Labels) -> Result<()> {
        let waiting = self.waiting.write(|writer| writer.flush().and_then(|()| writer.get_ref().try_clone()))?;
        for (name, values) in names.into_iter().zip([MODEL, RESIDUAL]) {
            let mut file = folder.create(name)?;
            file.write(|writer| {
                let mut archive = ZipWriter::new(writer);
                for column in [U, V, values, WEIGHTS].into_iter().chain(self.has_wavelengths.then_some(FREQUENCY)) {
                    self.copy_column(column, &waiting, &mut archive)?;
                }
                write_labels(labels, &mut archive)?;
                Ok(archive.finish().map(drop)?)
            })?;
            file.finish()?;
        }
        Ok(())
    }

    fn copy_column(&self, column: Column, mut waiting: &File, archive: &mut Archive) -> io::Result<()> {
        let (kind, width) = if column.is_complex { ("<c16", 2 * NUMBER_BYTES) } else { ("<f8", NUMBER_BYTES) };
        let count: u64 = self.blocks.iter().sum();
        start_array(archive, column.name, count * width)?;
        let kind = DType::Plain(kind.parse().map_err(io::Error::other)?);
        WriteOptions::new_header_only().dtype(kind).shape(&[count]).writer(&mut *archive).write_header_only()?;
        let (mut block_start, mut bytes) = (0, Vec::new());
        for rows in &self.blocks {
            bytes.resize((rows * width) as usize, 0);
            waiting.seek(SeekFrom::Start(block_start + column.first * rows * NUMBER_BYTES))?;
            waiting.read_exact(&mut bytes)?;
            archive.write_all(&bytes)?;
            block_start += NUMBERS_PER_ROW * rows * NUMBER_BYTES;
        }
        Ok(())
    }
}

type Archive<'a> = ZipWriter<&'a mut BufWriter<File>>;

/// Noise hardly shrinks, so nothing is compressed.
fn start_array(archive: &mut Archive, name: &str, bytes: u64) -> io::Result<()> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    Ok(archive.start_file(format!("{name}.npy"), options.large_file(bytes > i32::MAX as u64))?)
}

fn write_labels(labels: &Labels, archive: &mut Archive) -> io::Result<()> {
    for (name, number) in labels.numbers() {
        write_scalar(archive, name, f64::default_dtype(), &number)?;
    }
    labels.texts().try_for_each(|(name, text)| {
        let kind = format!("<U{}", text.chars().count()).parse().map_err(io::Error::other)?;
        write_scalar(archive, name, DType::Plain(kind), text)
    })
}

fn write_scalar<T: npyz::Serialize + ?Sized>(
    archive: &mut Archive,
    name: &str,
    kind: DType,
    value: &T,
) -> io::Result<()> {
    start_array(archive, name, 0)?;
    let mut array = WriteOptions::new().dtype(kind).shape(&[]).writer(archive).begin_nd()?;
    array.push(value)?;
    array.finish()
}
