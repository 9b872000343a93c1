//! Which format a file has, by its contents.

use super::{bytes, numpy, text};
use crate::error::{IoError, Result, in_file};
use crate::fits::Header;
use std::io::Read;
use std::path::Path;

/// How much of a file is looked at. It holds any table's comments, and the cards that come before a header's history.
const HEAD_BYTES: u64 = 1 << 16;
/// AIPS's FITAB gives NAXIS1 this value when it writes visibilities as a binary table.
const FITAB_SIGNATURE: u64 = 777_777_701;
/// Where a tar archive has its mark.
const TAR_MARK: usize = 257;

const EXPORT: &str = "install ravedisk[ms] and save it with `python -m ravedisk.save NAME.ms NAME.npz` or \
                      ravedisk.save_visibilities, or in CASA with exportuvfits(vis='NAME.ms', fitsfile='NAME.uvfits')";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Uvfits,
    Npy,
    Npz,
    /// Text with a row of numbers, or the names of the columns, near its start.
    Text,
    OtherText,
    /// FITS-IDI, or what AIPS's FITAB writes.
    FitsTable,
    OtherFits,
    MeasurementSet,
    Tar,
    Pickle,
    Utf16,
    Unknown,
}

impl Format {
    pub(super) fn of(path: &Path) -> Result<Self> {
        // CASA's images are folders with a table.dat too, but they have no antennas.
        if path.join("table.dat").is_file() && path.join("ANTENNA").is_dir() {
            return Ok(Self::MeasurementSet);
        }
        let mut head = Vec::new();
        bytes::open(path)?.take(HEAD_BYTES).read_to_end(&mut head).map_err(bytes::read_error)?;
        Ok(match head[..] {
            _ if head.starts_with(b"SIMPLE  =") => Self::of_fits(&Header::parse(&ascii(&head))),
            _ if head.starts_with(numpy::MAGIC) => Self::Npy,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Npz,
            // A pickle opens with the number of its protocol.
            [0x80, 2..=5, ..] => Self::Pickle,
            _ if head.get(TAR_MARK..).is_some_and(|rest| rest.starts_with(b"ustar")) => Self::Tar,
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Self::Utf16,
            _ if head.contains(&0) => Self::Unknown,
            _ if String::from_utf8_lossy(&head).split(['\n', '\r']).any(text::is_of_table) => Self::Text,
            _ => Self::OtherText,
        })
    }

    fn of_fits(header: &Header) -> Self {
        match (header.is_true("GROUPS"), header.count("NAXIS"), header.count("NAXIS1")) {
            (true, Some(0), _) | (_, _, Some(FITAB_SIGNATURE)) => Self::FitsTable,
            (true, _, Some(0)) => Self::Uvfits,
            _ => Self::OtherFits,
        }
    }

    /// What to call it, unless it is better left to the reader of images.
    fn description(self) -> Option<&'static str> {
        Some(match self {
            Self::Uvfits => "a UVFITS file of visibilities",
            Self::Npy => "a numpy array",
            Self::Npz => "a numpy or zip archive",
            Self::Text => "a table of numbers",
            Self::FitsTable => "a FITS table of visibilities",
            Self::MeasurementSet => "a Measurement Set",
            Self::Tar => "a tar archive",
            Self::Pickle => "a Python pickle",
            Self::Utf16 => "text in UTF-16",
            Self::OtherText | Self::OtherFits | Self::Unknown => return None,
        })
    }

    /// Why visibilities are not read from it.
    pub(super) fn refusal(self) -> IoError {
        let remedy = match self {
            Self::Pickle => return numpy::pickled(),
            Self::MeasurementSet => EXPORT.to_owned(),
            Self::Tar => format!("unpack it, and if it holds a Measurement Set, {EXPORT}"),
            Self::FitsTable => "write it as UVFITS, with AIPS's FITTP or CASA's exportuvfits".to_owned(),
            Self::Utf16 => "save it as UTF-8".to_owned(),
            _ => "give UVFITS, a text table, or numpy's .npz or .npy".to_owned(),
        };
        let what = self.description().unwrap_or("no known format of visibilities");
        IoError::invalid(format!("this is {what}, which cannot be read as it is; {remedy}"))
    }
}

/// One character for each byte, so that the cards keep their places.
fn ascii(bytes: &[u8]) -> String {
    bytes.iter().map(|&byte| if byte.is_ascii_graphic() { char::from(byte) } else { ' ' }).collect()
}

/// Whether a path is for the readers of visibilities, which read it or say what to do with it, and is not an image.
#[doc(hidden)]
pub fn holds_visibilities(path: &Path) -> bool {
    Format::of(path).is_ok_and(|format| format.description().is_some())
}

/// Fail now, before any long work, if the file is missing or of a format that is not read.
#[doc(hidden)]
pub fn check_visibilities(path: &Path) -> Result<()> {
    in_file(path, || match Format::of(path)? {
        Format::Uvfits | Format::Npy | Format::Npz | Format::Text | Format::OtherText => Ok(()),
        other => Err(other.refusal()),
    })
}
