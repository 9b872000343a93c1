//! frank's arrays, with the wavelength and the single values that Rave also reads.
//!
//! The archive's comment is a checksum, by which the file is known to be as it was written.

use super::SimulatedVisibilities;
use crate::error::{Cause, Result};
use crate::visibilities::options::MICRONS;
use flate2::CrcReader;
use npyz::{AutoSerialize, DType, WriteOptions, WriterBuilder};
use std::io::{self, BufWriter, Cursor, Read, Write};
use std::path::Path;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const LABEL: &str = "Made by rave simulate. CRC-32 as written: ";
/// The label, and eight hexadecimal digits.
const COMMENT_BYTES: usize = LABEL.len() + 8;

type Archive = ZipWriter<Cursor<Vec<u8>>>;

pub(super) fn write(file: &SimulatedVisibilities, path: &Path) -> Result<()> {
    if path.symlink_metadata().is_ok() && !path.is_dir() && !is_intact(path).unwrap_or(false) {
        return Err(Cause::Occupied("this is not an unchanged output of `rave simulate`").into());
    }
    crate::write_file(path, bytes(file)?)
}

fn bytes(file: &SimulatedVisibilities) -> io::Result<Vec<u8>> {
    let (mut archive, rows) = (Archive::new(Cursor::default()), &file.rows);
    let each = [rows.len() as u64];
    add(&mut archive, "u", &each, rows.iter().map(|row| row.u))?;
    add(&mut archive, "v", &each, rows.iter().map(|row| row.v))?;
    add(&mut archive, "V", &each, rows.iter().map(|row| row.value()))?;
    add(&mut archive, "weights", &each, rows.iter().map(|row| row.weight))?;
    let metres = rows.iter().filter_map(|row| Some(row.wavelength_um? / MICRONS));
    match metres.clone().next() {
        Some(first) if metres.clone().all(|own| own == first) => add(&mut archive, "wavelength", &[], [first])?,
        Some(_) => add(&mut archive, "wavelength", &each, metres)?,
        None => {}
    }
    let (ra, dec) = file.phase_center_deg.map(Into::into).unzip();
    for (name, number) in [("dish_m", file.dish_m), ("ra_deg", ra), ("dec_deg", dec)] {
        number.into_iter().try_for_each(|number: f64| add(&mut archive, name, &[], [number]))?;
    }
    if let Some(object) = file.object.as_deref().filter(|name| !name.is_empty()) {
        let kind = format!("<U{}", object.chars().count()).parse().map_err(io::Error::other)?;
        add_as(&mut archive, "object", DType::Plain(kind), &[], [object])?;
    }
    archive.set_comment(" ".repeat(COMMENT_BYTES))?;

    let mut bytes = archive.finish()?.into_inner();
    let body = bytes.len() - COMMENT_BYTES;
    let comment = comment(&bytes[..body])?;
    bytes[body..].copy_from_slice(comment.as_bytes());
    Ok(bytes)
}

fn add<T: AutoSerialize>(
    archive: &mut Archive,
    name: &str,
    shape: &[u64],
    values: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    add_as(archive, name, T::default_dtype(), shape, values)
}

fn add_as<T: npyz::Serialize>(
    archive: &mut Archive,
    name: &str,
    kind: DType,
    shape: &[u64],
    values: impl IntoIterator<Item = T>,
) -> io::Result<()> {
    // Noise does not shrink.
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    archive.start_file(format!("{name}.npy"), options)?;
    let mut member = BufWriter::new(archive);
    let mut array = WriteOptions::<T>::new().dtype(kind).shape(shape).writer(&mut member).begin_nd()?;
    array.extend(values)?;
    array.finish()?;
    member.flush()
}

fn is_intact(path: &Path) -> Result<bool> {
    let (mut file, length) = crate::limits::open_regular(path)?;
    let (expected, mut found) =
        (comment((&file).take(length.saturating_sub(COMMENT_BYTES as u64)))?, [0; COMMENT_BYTES]);
    file.read_exact(&mut found)?;
    Ok(expected.as_bytes() == found)
}

fn comment(body: impl Read) -> io::Result<String> {
    let mut reader = CrcReader::new(body);
    io::copy(&mut reader, &mut io::sink())?;
    Ok(format!("{LABEL}{:08x}", reader.crc().sum()))
}
