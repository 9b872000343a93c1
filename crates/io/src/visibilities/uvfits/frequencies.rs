//! Each channel's frequency: ν = CRVAL + IF FREQ + FREQOFF + (channel − CRPIX) × CH WIDTH.
//!
//! CRVAL and CRPIX are the FREQ axis's. IF FREQ and CH WIDTH are in the FQ table, which has a row for each setup of the
//! receiver, and FREQOFF is in the SU table. With no FQ table, the width is the axis's CDELT.

use super::groups::Groups;
use crate::error::{IoError, Result};
use crate::fits::Dataset;
use crate::remarks::Remarks;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// In Hz: from the ionosphere's cut-off to beyond any receiver. A frequency in GHz or MHz falls below.
const RADIO_HERTZ: RangeInclusive<f64> = 1e7..=1e13;

/// The channels of one spectral window.
#[derive(Debug, Clone, Copy)]
pub(super) struct Band {
    first: f64,
    step: f64,
}

impl Band {
    /// Channels count from 0.
    pub(super) fn hertz(&self, channel: usize) -> f64 {
        self.first + channel as f64 * self.step
    }
}

/// One spectral window, as a row of the FQ table gives it.
struct Window {
    offset: f64,
    width: Option<f64>,
    sideband: Option<f64>,
}

pub(super) struct Frequencies {
    /// The windows of each setup, by its FRQSEL.
    setups: BTreeMap<u32, Vec<Band>>,
    pub(super) source: String,
}

impl Frequencies {
    /// `shifts` are the field's FREQOFF for each window, if it has any.
    pub(super) fn read(dataset: &Dataset, groups: &Groups, shifts: &[f64], remarks: &mut Remarks) -> Result<Self> {
        let (axis, channels) = (groups.channels, groups.channels.length);
        let (Some(number), Some(reference)) = (axis.number, groups.card("CRVAL", axis)) else {
            return Err(IoError::invalid("this UVFITS file has no FREQ axis with a CRVAL; export it again"));
        };
        let (axis_step, reference_channel) = (groups.card("CDELT", axis), groups.card("CRPIX", axis).unwrap_or(1.0));
        let table = dataset.tables("AIPS FQ").next();
        let rows = match table {
            Some(hdu) => read_table(dataset, hdu, groups.windows.length)?,
            // CRVAL alone can be off by a third, since CASA may take it from a window that it does not export.
            None if groups.has_setups() || groups.windows.length > 1 => return Err(damaged("is missing")),
            None => BTreeMap::from([(1, vec![Window { offset: 0.0, width: None, sideband: None }])]),
        };

        // For most telescopes CASA writes each width without its sign, which then only CDELT has.
        let all = || rows.values().flatten();
        let is_unsigned = all().all(|window| window.width.is_none_or(|width| width >= 0.0));
        let sign = if is_unsigned { axis_step.map_or(1.0, f64::signum) } else { 1.0 };
        let step_of = |window: &Window| window.width.map(|width| width * sign).or(axis_step);
        let is_contradicted = |window: &Window| step_of(window).zip(window.sideband).is_some_and(|(a, b)| a * b < 0.0);
        if channels > 1 && (sign < 0.0 || all().count() > 1) && all().any(is_contradicted) {
            remarks.warn(
                "The FQ table's SIDEBAND contradicts the order of the channels, which is taken from CH WIDTH and \
                 CDELT. If that is wrong, so are the baselines, by up to the fractional width of a window.",
            );
        }

        let band = |(place, window): (usize, &Window)| {
            let is_needed = channels > 1 || reference_channel != 1.0;
            let step = step_of(window).unwrap_or(if is_needed { f64::NAN } else { 0.0 });
            let at_reference = reference + window.offset + shifts.get(place).unwrap_or(&0.0);
            let band = Band { first: at_reference + (1.0 - reference_channel) * step, step };
            match [0, channels - 1].map(|end| band.hertz(end)).into_iter().find(|hertz| !RADIO_HERTZ.contains(hertz)) {
                Some(hertz) => Err(IoError::invalid(format!("a channel is at {hertz:e} Hz; correct the FREQ axis"))),
                None => Ok(band),
            }
        };
        let mut setups = BTreeMap::new();
        for (id, windows) in &rows {
            setups.insert(*id, windows.iter().enumerate().map(band).collect::<Result<_>>()?);
        }
        if channels > 1 || groups.windows.length > 1 {
            let shape = format!("IFs × channels = {} × {channels}", groups.windows.length);
            remarks.note(format!("Each channel is a point of its own, at its own frequency ({shape})."));
        }
        Ok(Self { setups, source: format!("CRVAL{number}{}", table.map_or("", |_| " and the FQ table")) })
    }

    /// The windows of a group with this FREQSEL.
    pub(super) fn bands(&self, setup: Option<u32>) -> Result<&[Band]> {
        let found = match setup {
            // AIPS writes 0 or −1 where there is only one setup.
            None | Some(0) if self.setups.len() == 1 => self.setups.values().next(),
            _ => setup.and_then(|id| self.setups.get(&id)),
        };
        found.map(Vec::as_slice).ok_or_else(|| damaged("does not match the data's FREQSEL"))
    }
}

fn read_table(dataset: &Dataset, hdu: usize, windows: usize) -> Result<BTreeMap<u32, Vec<Window>>> {
    let [ids, offsets, widths, sidebands] =
        ["FRQSEL", "IF FREQ", "CH WIDTH", "SIDEBAND"].map(|name| dataset.number_cells(hdu, name));
    let (ids, widths, sidebands) = (ids?, widths?, sidebands?);
    let mut rows = BTreeMap::new();
    for (row, offsets) in offsets?.into_iter().enumerate() {
        let at = |cells: &[Vec<f64>], place: usize| cells[row].get(place).copied();
        let window = |(place, offset)| Window { offset, width: at(&widths, place), sideband: at(&sidebands, place) };
        let id = at(&ids, 0).filter(|_| offsets.len() == windows).ok_or_else(|| damaged("does not match the IFs"))?;
        rows.insert(id as u32, offsets.into_iter().enumerate().map(window).collect());
    }
    Ok(rows)
}

fn damaged(how: &str) -> IoError {
    IoError::invalid(format!(
        "the FQ table of frequencies {how}, so the file may be cut short; copy or export it again"
    ))
}
