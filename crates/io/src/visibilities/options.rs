use crate::error::{IoError, Result};
use std::ops::RangeInclusive;

/// The wavelengths that a table or the user may state, in µm: from below ALMA's band 10 to beyond 21 cm. Any of ALMA's
/// wavelengths falls outside if millimetres are mistaken for metres or for microns.
pub(super) const WAVELENGTHS_UM: RangeInclusive<f64> = 100.0..=250_000.0;
/// Microns in a metre.
pub(super) const MICRONS: f64 = 1e6;

/// How to read visibilities. Each field is a flag of `rave fit` and `rave info`.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct VisibilityOptions {
    /// The wavelength in µm, for a table that gives none for each row.
    pub wavelength_um: Option<f64>,
    /// The unit of a table's u and v, in place of what its header and its numbers suggest.
    pub uv_unit: Option<UvUnit>,
    /// Which field of a UVFITS file that has several, by its number in the file's source table.
    pub field: Option<u32>,
    /// The antennas' diameter in metres, in place of the file's.
    pub dish_m: Option<f64>,
}

impl VisibilityOptions {
    pub(super) fn check(&self) -> Result<()> {
        match self.wavelength_um.filter(|microns| !WAVELENGTHS_UM.contains(microns)) {
            Some(microns) => {
                let problem = format!("no radio array images disks at {microns} µm");
                Err(IoError::needs(problem, "--wavelength in µm, such as 1300 for 1.3 mm"))
            }
            None => Ok(()),
        }
    }
}

/// The unit of u and v in a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum UvUnit {
    /// `m`.
    Metres,
    /// `lambda`.
    Wavelengths,
    /// `klambda`.
    Kilowavelengths,
    /// `Mlambda`.
    Megawavelengths,
}

impl UvUnit {
    /// As `--uv-unit` takes it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Metres => "m",
            Self::Wavelengths => "lambda",
            Self::Kilowavelengths => "klambda",
            Self::Megawavelengths => "Mlambda",
        }
    }

    /// The wavelengths in one of this unit. A metre has no such number until the wavelength is known.
    pub(super) fn in_wavelengths(self, wavelength_um: Option<f64>) -> Option<f64> {
        match self {
            Self::Metres => wavelength_um.map(|microns| MICRONS / microns),
            Self::Wavelengths => Some(1.0),
            Self::Kilowavelengths => Some(1e3),
            Self::Megawavelengths => Some(1e6),
        }
    }
}

impl std::str::FromStr for UvUnit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let word = text.to_lowercase().replace([' ', '-', '_', '\\', '$'], "");
        match word.replace('λ', "lambda").replace("wavelength", "lambda").trim_end_matches('s') {
            "m" | "metre" | "meter" => Ok(Self::Metres),
            "lambda" => Ok(Self::Wavelengths),
            "klambda" | "kilolambda" => Ok(Self::Kilowavelengths),
            "mlambda" | "megalambda" => Ok(Self::Megawavelengths),
            _ => Err("give m, lambda, klambda or Mlambda".into()),
        }
    }
}
