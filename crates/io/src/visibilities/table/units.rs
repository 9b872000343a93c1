//! Whether a table's u and v are metres or wavelengths. The same five columns are either, depending on who wrote them.

use crate::error::{IoError, Result, quoted};
use crate::remarks::{Remarks, Sourced};
use crate::visibilities::collector::Span;
use crate::visibilities::options::{MICRONS, UvUnit, WAVELENGTHS_UM};
use crate::visibilities::row::fault;
use ravedisk_geometry::Visibility;

/// No array that images disks is wider, in metres: ALMA reaches 16 km, and the VLA 36 km.
const LONGEST_METRES: f64 = 40_000.0;
/// Every such array has a baseline shorter than this, in metres. At 1.3 mm, so many wavelengths are only 1.3 m.
const LONGEST_SHORT_METRES: f64 = 1_000.0;
/// Half of the smallest dish in use, in metres. No two antennas are as close, even in projection.
const CLOSEST_METRES: f64 = 3.0;

const FLAG: &str = "--uv-unit m, lambda or klambda";

/// What a file says of the unit of u and v.
#[derive(Debug, Clone)]
pub(crate) enum Claim {
    Nothing,
    /// The units in the headings of u and of v.
    Labels([Option<String>; 2]),
    /// The unit that this tool's layout has. People save other units in the same layout.
    Custom(UvUnit, &'static str),
}

/// What the usable rows show.
#[derive(Default)]
pub(super) struct Survey {
    /// In the file's unit.
    baselines: Span,
    wavelength_um: Option<f64>,
}

impl Survey {
    pub(super) fn include(&mut self, row: &Visibility) -> Result<()> {
        if fault(row).is_some() {
            return Ok(());
        }
        if let Some(microns) = row.wavelength_um.filter(|microns| !WAVELENGTHS_UM.contains(microns)) {
            return Err(IoError::invalid(format!(
                "the file's wavelength reads as {microns:.3e} µm, at which no array images disks; give it in \
                 metres, or a frequency in Hz, or name the unit as in lambda[mm]"
            )));
        }
        self.baselines.include(row.baseline());
        self.wavelength_um = row.wavelength_um;
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.baselines.0.is_none()
    }

    /// If so, no further row can change the choice.
    pub(super) fn is_beyond_metres(&self) -> bool {
        self.baselines.0.is_some_and(|[_, longest]| longest > LONGEST_METRES)
    }

    /// The unit that the file claims, if its numbers allow that, or else the only one that they allow.
    pub(super) fn choose(&self, claim: &Claim, remarks: &mut Remarks) -> Result<Sourced<UvUnit>> {
        // With no usable row the unit does not matter, and the reader's error counts what was dropped.
        let Some([shortest, longest]) = self.baselines.0 else { return Ok(Sourced::new(UvUnit::Wavelengths, "")) };
        let may_be_metres = longest <= LONGEST_METRES && shortest <= LONGEST_SHORT_METRES;
        let lengths = match longest > LONGEST_METRES {
            true => format!("baselines reach {longest:.3e}"),
            false => format!("baselines run from {shortest:.1} to {longest:.1}"),
        };
        if let Some(claimed) = claimed(claim)? {
            let is_credible = match claimed.value {
                UvUnit::Metres => may_be_metres,
                UvUnit::Wavelengths => !may_be_metres,
                UvUnit::Kilowavelengths | UvUnit::Megawavelengths => longest <= LONGEST_METRES,
            };
            let (unit, source) = (claimed.value.name(), &claimed.source);
            let doubt = format!("by {source} u and v are in {unit}, but the {lengths}, which is unlikely in that unit");
            return if is_credible { Ok(claimed) } else { Err(IoError::needs(doubt, FLAG)) };
        }
        if longest > LONGEST_METRES {
            return Ok(Sourced::new(UvUnit::Wavelengths, "the baselines, which are too long for metres"));
        }
        let unknown = format!("the file gives no unit for u and v, and the {lengths}");
        match self.wavelength_um {
            Some(microns) if may_be_metres && shortest * microns / MICRONS < CLOSEST_METRES => {
                remarks.warn("u and v have no unit, and are taken as metres. If they are kλ, give --uv-unit klambda.");
                Ok(Sourced::new(UvUnit::Metres, "the baselines, which are too short for wavelengths"))
            }
            Some(_) => Err(IoError::needs(unknown, FLAG)),
            None => {
                Err(IoError::needs(unknown, "--uv-unit m with --wavelength MICRON, or --uv-unit lambda or klambda"))
            }
        }
    }

    /// The choice that all the rows make, which must be the one that they were read in.
    pub(super) fn confirm(&self, used: UvUnit, claim: &Claim, remarks: &mut Remarks) -> Result<Sourced<UvUnit>> {
        let chosen = self.choose(claim, remarks)?;
        let problem = "the first rows and the later ones suggest different units for u and v";
        if chosen.value == used { Ok(chosen) } else { Err(IoError::needs(problem, FLAG)) }
    }
}

fn claimed(claim: &Claim) -> Result<Option<Sourced<UvUnit>>> {
    let labels = match claim {
        Claim::Nothing => return Ok(None),
        Claim::Custom(unit, layout) => return Ok(Some(Sourced::new(*unit, *layout))),
        Claim::Labels(labels) => labels.iter().flatten(),
    };
    let parse = |label: &String| {
        label.parse().map_err(|_| IoError::needs(format!("{} is no known unit of u and v", quoted(label)), FLAG))
    };
    match labels.map(parse).collect::<Result<Vec<UvUnit>>>()?[..] {
        [] => Ok(None),
        [of_u, of_v] if of_u != of_v => Err(IoError::needs("the header gives u and v different units", FLAG)),
        [unit, ..] => Ok(Some(Sourced::new(unit, "the header"))),
    }
}

pub(super) fn lacks_wavelength() -> IoError {
    IoError::needs("u and v are in metres, and the file gives no wavelength", "--wavelength MICRON")
}
