//! New files of visibilities, for `rave simulate`.

mod npz;
mod uvfits;

use crate::error::{IoError, Result, in_file};
use ravedisk_geometry::Visibility;
use std::path::Path;

/// The endings that ask for UVFITS. Each may have `.gz` after it.
const UVFITS_ENDINGS: [&str; 3] = [".uvfits", ".uv.fits", ".uvf"];

/// Visibilities, with what a file says about them.
#[derive(Debug, Clone, Default)]
pub struct SimulatedVisibilities {
    /// The rows, none of them averaged.
    pub rows: Vec<Visibility>,
    /// The right ascension and the declination of the phase centre.
    pub phase_center_deg: Option<[f64; 2]>,
    /// The antennas' diameter in metres.
    pub dish_m: Option<f64>,
    /// The source's name.
    pub object: Option<String>,
}

enum Format {
    Npz,
    Uvfits,
}

impl Format {
    fn named(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let is_uvfits = UVFITS_ENDINGS.iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending));
        if name.ends_with(".npz") { Some(Self::Npz) } else { is_uvfits.then_some(Self::Uvfits) }
    }
}

impl SimulatedVisibilities {
    /// Whether this is a name that [`Self::write`] takes.
    pub fn suits_name(path: &Path) -> bool {
        Format::named(path).is_some()
    }

    /// Write `.npz` or UVFITS, as the name asks. It replaces only a file that it wrote and that has not changed since.
    pub fn write(&self, path: &Path) -> Result<()> {
        in_file(path, || match Format::named(path) {
            Some(Format::Npz) => npz::write(self, path),
            Some(Format::Uvfits) => crate::write_fits(path, uvfits::bytes(self)?),
            None => Err(IoError::invalid("this is no name for visibilities; end it in .npz or .uvfits")),
        })
    }
}
