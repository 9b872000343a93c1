//! From files of visibilities to what a method is given, and from its model back to files.

mod origin;
mod pointings;
mod reading;
mod remarks;
mod twins;
mod writing;

pub use reading::{AveragedSet, VisibilitySource};

use ravedisk_geometry::{Observation, Visibilities};
use ravedisk_io::Header;
use ravedisk_methods::Guess;
use std::collections::BTreeMap;

/// By the FITS standard, an earlier equinox is of the frame FK4.
const FIRST_YEAR_OF_FK5: f64 = 1984.0;

/// Visibilities that are ready to fit, and what was chosen in reading them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VisibilityInput {
    /// One set for each file, or for each field of it.
    pub visibilities: Visibilities,
    /// What was chosen, each a sentence.
    pub notes: Vec<String>,
    /// What had to be assumed and may be wrong, each a sentence.
    pub warnings: Vec<String>,
    /// The choices, under the name of the setting that overrides each.
    pub guesses: BTreeMap<String, Guess>,
    /// The source's name.
    pub object: Option<String>,
    /// The right ascension and the declination of the first phase centre, from which offsets count.
    pub phase_center_deg: Option<[f64; 2]>,
    /// The sets as they were read, with their files.
    pub(crate) parts: Vec<AveragedSet>,
}

impl VisibilityInput {
    /// The header for these visibilities' `dirty_image`.
    pub(crate) fn header(&self, dirty_image: &Observation) -> Header {
        let header = Header::about_phase_center(dirty_image.grid(), &dirty_image.unit().image, self.phase_center_deg)
            .with_beam(dirty_image.psf().beam())
            .with_number("WAVELNTH", self.visibilities.wavelength_um().unwrap_or(f64::NAN), "[um]")
            .with_history("A dirty image, with natural weights and no primary-beam correction.");
        let first = self.parts.iter().find(|part| part.phase_center_deg.is_some());
        let header = match first.and_then(|part| part.equinox).filter(|_| self.phase_center_deg.is_some()) {
            Some(year) => header
                .with_text("RADESYS", if year < FIRST_YEAR_OF_FK5 { "FK4" } else { "FK5" })
                .with_number("EQUINOX", year, ""),
            None => header,
        };
        self.object.iter().fold(header, |header, object| header.with_text("OBJECT", object))
    }
}
