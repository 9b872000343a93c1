//! From files of visibilities to what a method is given, and from its model back to files.

mod pointings;
mod reading;
mod remarks;

pub use reading::{AveragedSet, VisibilitySource};

use ravedisk_geometry::{Observation, Visibilities};
use ravedisk_io::Header;
use ravedisk_methods::Guess;
use std::collections::BTreeMap;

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
}

impl VisibilityInput {
    /// The header for these visibilities' `dirty_image`.
    pub(crate) fn header(&self, dirty_image: &Observation) -> Header {
        let header = Header::about_phase_center(dirty_image.grid(), &dirty_image.unit().image, self.phase_center_deg)
            .with_beam(dirty_image.psf().beam())
            .with_number("WAVELNTH", self.visibilities.wavelength_um().unwrap_or(f64::NAN), "[um]")
            .with_history("A dirty image, with natural weights and no primary-beam correction.");
        self.object.iter().fold(header, |header, object| header.with_text("OBJECT", object))
    }
}
