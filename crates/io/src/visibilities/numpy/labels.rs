//! The single values that an archive may hold beside its rows: what UVFITS has in its header.

use super::array::{self, Array};
use crate::error::{IoError, Result, one_line};
use crate::remarks::Sourced;
use crate::visibilities::info::VisibilityInfo;
use std::fs::File;
use std::io::BufReader;

pub(super) type Archive = zip::ZipArchive<BufReader<File>>;

/// An array of one number or one name is no longer than this, with its header.
const MOST_BYTES: u64 = 4096;

const DISH: &str = "dish_m";
const RA: &str = "ra_deg";
const DEC: &str = "dec_deg";
const OBJECT: &str = "object";

/// What an archive says beside its rows. Shared with `ravedisk`, and promised to no one else.
#[derive(Debug, Clone, Default)]
pub struct Labels {
    /// The antennas' diameter in metres.
    pub dish_m: Option<f64>,
    /// The right ascension and the declination of the phase centre.
    pub phase_center_deg: Option<[f64; 2]>,
    /// The source's name.
    pub object: Option<String>,
}

impl Labels {
    pub(super) const NAMES: [&str; 4] = [DISH, RA, DEC, OBJECT];

    pub(super) fn read(archive: &mut Archive) -> Result<Self> {
        let dish_m = number(archive, DISH)?;
        if dish_m.is_some_and(|metres| !(metres.is_finite() && metres > 0.0)) {
            return Err(IoError::invalid(format!("{DISH} is no diameter; save a positive number of metres")));
        }
        let phase_center_deg = match (number(archive, RA)?, number(archive, DEC)?) {
            (None, None) => None,
            (Some(ra), Some(dec)) if ra.is_finite() && dec.abs() <= 90.0 => Some([ra.rem_euclid(360.0), dec]),
            _ => return Err(IoError::invalid(format!("{RA} and {DEC} are no position; save both, in degrees"))),
        };
        Ok(Self { dish_m, phase_center_deg, object: text(archive, OBJECT) })
    }

    /// The numbers that are known, each with its array's name.
    pub(super) fn numbers(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let centre = self.phase_center_deg.into_iter().flat_map(|[ra, dec]| [(RA, ra), (DEC, dec)]);
        self.dish_m.map(|metres| (DISH, metres)).into_iter().chain(centre)
    }

    /// The same for the texts.
    pub(super) fn texts(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.object.iter().filter(|name| !name.is_empty()).map(|name| (OBJECT, name.as_str()))
    }

    pub(crate) fn describe(self, info: &mut VisibilityInfo) {
        info.dish_m = info.record("dish_m", self.dish_m.map(|metres| Sourced::new(metres, DISH)));
        let centre = self.phase_center_deg.map(|centre| Sourced::new(centre, format!("{RA} and {DEC}")));
        info.phase_center_deg = info.record("phase_center_deg", centre);
        info.object = info.record("object", self.object.map(|name| Sourced::new(name, OBJECT)));
    }
}

/// The one number of this name. A NaN says that it is not known.
fn number(archive: &mut Archive, name: &str) -> Result<Option<f64>> {
    let Ok(mut member) = archive.by_name(&format!("{name}.npy")) else { return Ok(None) };
    let length = member.size();
    let array = Array::read(&mut member, length)?;
    if array.len() != 1 || array.is_complex() {
        return Err(IoError::invalid(format!("{name} is not one real number; save one for the whole file")));
    }
    let [value, _] = array::next(&mut array.values(member)?)?;
    Ok((!value.is_nan()).then_some(value))
}

/// A name changes no number, so one that cannot be read is passed over.
fn text(archive: &mut Archive, name: &str) -> Option<String> {
    let mut member = archive.by_name(&format!("{name}.npy")).ok()?;
    let length = Some(member.size()).filter(|&length| length <= MOST_BYTES)?;
    let text = Array::read(&mut member, length).ok()?.text(member)?;
    Some(one_line(text.trim())).filter(|text| !text.is_empty())
}
