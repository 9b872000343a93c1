//! UVFITS: random groups, with AIPS's tables of frequencies (FQ), sources (SU) and antennas (AN).

mod antennas;
mod copies;
mod fields;
mod frequencies;
mod groups;
mod stokes;

pub(super) use copies::write_copies;

use super::collector::Collector;
use super::options::{MICRONS, VisibilityOptions};
use super::row::fault;
use crate::error::{IoError, Result, quoted};
use crate::fits::{Dataset, Source};
use crate::remarks::Remarks;
use crate::unit::SPEED_OF_LIGHT;
use fields::Field;
use frequencies::Frequencies;
use groups::{Group, Groups};
use ravedisk_geometry::Visibility;
use std::path::Path;
use stokes::Stokes;

/// u and v are in seconds of light. The longest baseline yet, to a satellite, was 1.2 s, and any in metres is over this.
const LONGEST_SECONDS: f64 = 3.0;

pub(super) fn read(path: &Path, options: &VisibilityOptions, collector: &mut Collector) -> Result<()> {
    let dataset = Dataset::open(&Source::from(path))?;
    let groups = Groups::new(&dataset)?;
    let Collector { info, remarks, .. } = collector;
    check_calibration(&dataset, remarks)?;
    let field = Field::choose(&dataset, &groups, &fields::present(&groups)?, options.field, remarks)?;
    let frequencies = Frequencies::read(&dataset, &groups, &field.frequency_offsets, remarks)?;
    let stokes = Stokes::choose(&groups)?;
    for (flag, is_given) in [("wavelength", options.wavelength_um.is_some()), ("uv-unit", options.uv_unit.is_some())] {
        if is_given {
            remarks.warn(format!("--{flag} is ignored, because UVFITS gives u and v in seconds, and each frequency."));
        }
    }
    (info.format, info.uv_unit, info.read_from) = ("UVFITS", "seconds", stokes.names());
    info.sources.insert("wavelength_um", frequencies.source.clone());
    info.object = info.record("object", field.name);
    info.phase_center_deg = info.record("phase_center_deg", field.centre);
    info.equinox = field.equinox;
    antennas::describe(&dataset, options.dish_m.is_some(), info, remarks)?;

    let mut single_hands = 0_u64;
    let mut take = |row: Visibility, is_single, _| {
        if fault(&row).is_none() {
            single_hands += u64::from(is_single);
            if row.baseline() * row.wavelength_um.unwrap_or_default() > LONGEST_SECONDS * SPEED_OF_LIGHT * MICRONS {
                let problem = "UU and VV are too large for seconds, the unit of UVFITS; export the file again";
                return Err(IoError::invalid(problem));
            }
        }
        collector.push(row)
    };
    groups.each_block(field.id, |block| {
        let mut own = block.groups().filter(|group| group.is_of(field.id));
        own.try_for_each(|group| each_row(&group, &frequencies, &stokes, &mut take))
    })?;
    stokes.describe(single_hands, &mut collector.remarks);
    Ok(())
}

/// Visit Stokes I in each channel of a group, with whether it is from one hand of two, and its window and channel.
fn each_row(
    group: &Group,
    frequencies: &Frequencies,
    stokes: &Stokes,
    mut visit: impl FnMut(Visibility, bool, [usize; 2]) -> Result<()>,
) -> Result<()> {
    let [u_seconds, v_seconds] = group.baseline();
    for (window, band) in frequencies.bands(group.setup())?.iter().enumerate() {
        for channel in 0..group.channels() {
            let hertz = band.hertz(channel);
            let (mut row, is_single) = stokes.intensity(|polarisation| group.sample(window, channel, polarisation));
            (row.u, row.v) = (u_seconds * hertz, v_seconds * hertz);
            row.wavelength_um = Some(SPEED_OF_LIGHT / hertz * MICRONS);
            visit(row, is_single, [window, channel])?;
        }
    }
    Ok(())
}

pub(super) fn fields(path: &Path) -> Result<Vec<u32>> {
    let dataset = Dataset::open(&Source::from(path))?;
    Ok(fields::present(&Groups::new(&dataset)?)?.into_iter().collect())
}

/// AIPS keeps flags and calibration in tables beside the data, until SPLIT applies them.
fn check_calibration(dataset: &Dataset, remarks: &mut Remarks) -> Result<()> {
    if dataset.tables("AIPS FG").next().is_some() {
        let problem = "the file has flags in an FG table, which Rave does not apply; apply them with AIPS's SPLIT";
        return Err(IoError::invalid(problem));
    }
    for name in ["CL", "SN", "BP"] {
        if dataset.tables(&format!("AIPS {name}")).next().is_some() {
            remarks.warn(format!("The {name} table is not applied. If the data need it, apply it with AIPS's SPLIT."));
        }
    }
    match dataset.primary().name("BUNIT").as_str() {
        "JY" => {}
        "" => remarks.note("There is no BUNIT. The visibilities are taken to be in Jy."),
        "UNCALIB" => {
            remarks.note("BUNIT is UNCALIB, as CASA and AIPS write even for calibrated data. It is taken as Jy.")
        }
        other => return Err(IoError::invalid(format!("BUNIT is {}; calibrate the data to Jy", quoted(other)))),
    }
    Ok(())
}
