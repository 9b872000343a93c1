use super::Image;
use crate::error::Result;
use crate::fits::{Contents, Header};
use crate::remarks::{Remarks, Sourced};
use crate::unit::arcsec_in;
use ravedisk_geometry::{Arcsec, Beam, Degrees};

const DEGREE: f64 = 3600.0;
const SPECTRAL: &[&str] = &["FREQ", "VRAD", "VOPT", "VELO", "FELO", "WAVE", "AWAV", "ZOPT"];

impl Image {
    /// The restoring beam of this plane. A beam of no width, which some programs write for none, is none.
    pub(crate) fn beam(&self, remarks: &mut Remarks) -> Result<Option<Sourced<Beam>>> {
        let cards = from_cards(&self.header, remarks);
        let is_per_plane = self.header.is_true("CASAMBM");
        let table = self.beam_in_table(cards.is_some() && !is_per_plane)?;
        match (&table, &cards) {
            (Some(own), Some(cards)) if own.value != cards.value => remarks.note(format!(
                "The beam is this plane's own, from {}, and not the header's. Set it with --beam.",
                own.source
            )),
            (None, Some(_)) if self.axes.planes() > 1 && (is_per_plane || self.beam_table().is_some()) => {
                remarks
                    .warn("Each plane has a beam, but this one's is missing, so the header's is used. Check --beam.");
            }
            _ => {}
        }
        Ok(table.or(cards).or_else(|| from_history(&self.header)))
    }

    fn beam_table(&self) -> Option<usize> {
        let mut extensions = self.dataset.extensions.iter();
        extensions.position(|hdu| hdu.contents == Contents::Table && hdu.header.name("EXTNAME") == "BEAMS")
    }

    /// CASA's table has a row for each channel and polarisation. If it `must_match`, one with another number of rows
    /// is passed over, as left from the cube that this image was cut out of.
    fn beam_in_table(&self, must_match: bool) -> Result<Option<Sourced<Beam>>> {
        let Some(hdu) = self.beam_table() else { return Ok(None) };
        let column = |name| self.dataset.column(hdu, name);
        let (Some(major), Some(minor), Some(pa)) = (column("BMAJ")?, column("BMIN")?, column("BPA")?) else {
            return Ok(None);
        };
        let index = |kinds| self.axes.find(&self.header, kinds).map(|axis| self.axes.index(axis, self.plane) as f64);
        let row = match (column("CHAN")?, column("POL")?, index(SPECTRAL), index(&["STOKES"])) {
            _ if must_match && major.0.len() != self.axes.planes() => None,
            _ if major.0.len() == 1 => Some(0),
            (Some((channels, _)), Some((polarizations, _)), channel, stokes) if channel.or(stokes).is_some() => {
                let wanted = (channel.unwrap_or(0.0), stokes.unwrap_or(0.0));
                channels.into_iter().zip(polarizations).position(|row| row == wanted)
            }
            _ => (major.0.len() == self.axes.planes()).then_some(self.plane),
        };
        Ok(row.and_then(|row| {
            let arcsec =
                |(values, unit): &(Vec<f64>, String), default| values[row] * arcsec_in(unit).unwrap_or(default);
            let beam = beam(arcsec(&major, 1.0), arcsec(&minor, 1.0), arcsec(&pa, DEGREE) / DEGREE)?;
            Some(Sourced::new(beam, format!("row {} of the BEAMS table", row + 1)))
        }))
    }
}

fn from_cards(header: &Header, remarks: &mut Remarks) -> Option<Sourced<Beam>> {
    // The convention is degrees, but some writers say otherwise in the comment.
    let unit = |key| {
        let units: Vec<_> = header.comment_words(key).filter_map(arcsec_in).collect();
        if units.contains(&DEGREE) { None } else { units.first().copied() }
    };
    let major = header.number("BMAJ")? * unit("BMAJ").unwrap_or(DEGREE);
    let minor = header.number("BMIN").map(|minor| minor * unit("BMIN").or(unit("BMAJ")).unwrap_or(DEGREE));
    let beam = beam(major, minor.unwrap_or(major), header.number("BPA").unwrap_or(0.0))?;
    if minor.is_none() {
        remarks.warn("The header has BMAJ but no BMIN, so the beam is taken as round. Set it with --beam.");
    } else if header.number("BPA").is_none() && beam.major != beam.minor {
        remarks.warn("The header has no BPA, so the beam is taken to point north. Set it with --beam.");
    }
    Some(Sourced::new(beam, "BMAJ, BMIN, BPA"))
}

/// AIPS adds a line such as `AIPS CLEAN BMAJ= 1.25E-02 BMIN= 1.25E-02 BPA= 0.00` each time that the beam changes.
fn from_history(header: &Header) -> Option<Sourced<Beam>> {
    let beam = header.history().iter().rev().filter(|line| line.starts_with("AIPS")).find_map(|line| {
        let after = |key| line.split_once(key)?.1.split_whitespace().next()?.parse::<f64>().ok();
        beam(after("BMAJ=")? * DEGREE, after("BMIN=")? * DEGREE, after("BPA=")?)
    });
    Some(Sourced::new(beam?, "the last AIPS HISTORY card"))
}

fn beam(major: f64, minor: f64, pa: f64) -> Option<Beam> {
    Beam::new(Arcsec(major), Arcsec(minor), Degrees(pa)).ok()
}

impl Header {
    /// Set BMAJ, BMIN and BPA.
    pub fn with_beam(self, beam: Beam) -> Self {
        self.with_number("BMAJ", beam.major.0 / DEGREE, "[deg] FWHM of the beam's major axis")
            .with_number("BMIN", beam.minor.0 / DEGREE, "[deg] FWHM of the beam's minor axis")
            .with_number("BPA", beam.pa.0, "[deg] Position angle of the beam, east of north")
    }
}
