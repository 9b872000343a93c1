//! An archive of named arrays, as frank, DSHARP and protomidpy save them.

use super::array::{self, Array, Values, damaged};
use super::labels::{Archive, Labels};
use crate::error::{IoError, Result, quoted};
use crate::limits::{self, Limit};
use crate::remarks::Remarks;
use crate::visibilities::bytes::Seekable;
use crate::visibilities::options::UvUnit;
use crate::visibilities::table::{Claim, Columns, Layout, Name, Role, Table, Visitor};
use std::io::{self, BufReader, Read};
use std::path::Path;
use zip::ZipArchive;
use zip::result::ZipError;

pub(crate) struct Npz {
    file: Seekable,
    layout: Layout,
    rows: u64,
    pub(crate) labels: Labels,
}

impl Npz {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = Seekable::new(path)?;
        let mut archive = open_archive(&file)?;
        limits::ARRAYS.check(archive.len() as u64)?;
        let names = (0..archive.len()).map(|index| name(archive.name_for_index(index).unwrap_or_default()));
        let columns = Columns::named(names.collect())?;

        let (mut arrays, mut inflated_bytes) = (Vec::new(), 0_u64);
        for (place, role) in columns.used() {
            let mut member = archive.by_index(place).map_err(zip_error)?;
            let length = member.size();
            inflated_bytes = inflated_bytes.saturating_add(length);
            Limit::inflated_table(file.stored_bytes).check(inflated_bytes)?;
            arrays.push((quoted(&columns.names[place].text), role, Array::read(&mut member, length)?));
        }
        let (rows, labels) = (common_length(&arrays)?, Labels::read(&mut archive)?);
        let claim = match columns.uv_labels() {
            [None, None] => Claim::Custom(UvUnit::Wavelengths, "the custom for .npz"),
            labels => Claim::Labels(labels),
        };
        Ok(Self { file, layout: Layout { format: "npz", columns, claim, wavelength_um: None }, rows, labels })
    }
}

fn open_archive(file: &Seekable) -> Result<Archive> {
    ZipArchive::new(BufReader::new(file.open()?.0)).map_err(zip_error)
}

fn zip_error(error: ZipError) -> IoError {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            IoError::invalid("this archive is not packed as numpy's are; save the arrays with numpy.savez")
        }
        _ => damaged(error),
    }
}

fn name(member: &str) -> Name {
    match member.strip_suffix(".npy") {
        // Only its case tells frank's visibility from the coordinate.
        Some("V") => Name { role: Some(Role::Complex), ..Name::new("V") },
        // With no name, it is not listed among the arrays that are passed over.
        Some(stem) if Labels::NAMES.contains(&stem) => Name::new(""),
        Some(stem) => Name::new(stem),
        None => Name { role: None, ..Name::new(member) },
    }
}

/// The number of rows, if the arrays line up value for value. One wavelength may stand for all.
fn common_length(arrays: &[(String, Role, Array)]) -> Result<u64> {
    let Some((_, _, u)) = arrays.iter().find(|(_, role, _)| *role == Role::U) else { return Ok(0) };
    for (name, role, array) in arrays {
        if array.is_complex() != (*role == Role::Complex) {
            let wanted = if array.is_complex() { "real" } else { "complex" };
            return Err(IoError::invalid(format!("{name} is not {wanted}; save it as {wanted} numbers")));
        }
        let is_shared = matches!(role, Role::Wavelength | Role::Frequency) && array.len() == 1;
        if !is_shared && (array.shape() != u.shape() || array.is_column_major() != u.is_column_major()) {
            let (shape, of_u) = (array.shape(), u.shape());
            return Err(IoError::invalid(format!(
                "{name}, of shape {shape:?}, does not line up with u, of {of_u:?}; save flat arrays of one length"
            )));
        }
    }
    Ok(u.len())
}

impl Table for Npz {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&self, visit: &mut Visitor, _: &mut Remarks) -> Result<()> {
        let columns = &self.layout.columns;
        // The arrays are inflated side by side, and an archive lends only one member at a time.
        let open = |(place, _)| Ok((place, open_archive(&self.file)?));
        let mut archives = columns.used().map(open).collect::<Result<Vec<_>>>()?;
        let mut members = Vec::new();
        for (place, archive) in &mut archives {
            let member = archive.by_index(*place).map_err(zip_error)?;
            members.push((*place, member.size(), member));
        }

        let mut streams: Vec<Values> = columns.names.iter().map(|_| Box::new(std::iter::empty()) as Values).collect();
        for (place, length, member) in &mut members {
            let array = Array::read(member, *length)?;
            let mut values = array.values(member)?;
            if array.len() == 1 {
                let only = array::next(&mut values)?;
                values = Box::new(std::iter::repeat_with(move || Ok(only)));
            }
            streams[*place] = values;
        }
        for _ in 0..self.rows {
            if visit(columns.row(|place| array::next(&mut streams[place]))?)?.is_break() {
                return Ok(());
            }
        }
        drop(streams);

        // A member's checksum is tested only when its end is read.
        for (_, length, member) in members {
            io::copy(&mut member.take(length), &mut io::sink()).map_err(damaged)?;
        }
        Ok(())
    }
}
