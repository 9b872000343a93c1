//! Stokes I as random groups, with an IF of one channel for each wavelength.
//!
//! The rows have no antennas and no times, so the file has none either. Its AN table holds only the dishes' diameter.

use super::SimulatedVisibilities;
use crate::error::{IoError, Result};
use crate::fits::{Header, fits_groups};
use crate::unit::SPEED_OF_LIGHT;
use crate::visibilities::options::MICRONS;
use ndarray::{Array2, arr2};
use ravedisk_geometry::Visibility;
use std::collections::BTreeSet;

const PARAMETERS: [&str; 3] = ["UU", "VV", "WW"];
/// The real part, the imaginary part and the weight.
const PARTS: usize = 3;
/// Baselines in seconds that agree to this share of their length are one, seen at two wavelengths.
const SAME_BASELINE: f64 = 1e-9;
/// A group has a flagged place for each wavelength that it lacks. A large file may have this many places for each row.
const MOST_PLACES_PER_ROW: usize = 4;
const SMALL_FILE_PLACES: usize = 1 << 20;

pub(super) fn bytes(file: &SimulatedVisibilities) -> Result<Vec<u8>> {
    // Positive numbers are in the order of their bits.
    let distinct: Option<BTreeSet<_>> = file.rows.iter().map(|row| Some(hertz(row)?.to_bits())).collect();
    let windows: Vec<_> = distinct.into_iter().flatten().map(f64::from_bits).collect();
    let Some(&reference) = windows.first() else {
        return Err(IoError::needs(
            "UVFITS needs a wavelength, and these visibilities have none",
            "--wavelength MICRON",
        ));
    };
    let offsets = Array2::from_shape_fn((1, windows.len()), |(_, window)| windows[window] - reference);
    let (ones, one) = (Array2::ones(offsets.dim()), arr2(&[[1.0]]));
    let in_hertz = || Some("HZ".to_owned());
    let frequencies = vec![
        ("FRQSEL", None, one.view()),
        ("IF FREQ", in_hertz(), offsets.view()),
        ("CH WIDTH", in_hertz(), ones.view()),
    ];
    let mut tables = vec![("AIPS FQ", frequencies)];
    let diameter = file.dish_m.map(|metres| arr2(&[[metres]]));
    tables.extend(diameter.iter().map(|cell| ("AIPS AN", vec![("DIAMETER", Some("METERS".into()), cell.view())])));

    let [ra, dec] = file.phase_center_deg.unwrap_or_default();
    let axes = [
        ("COMPLEX", PARTS, 1.0),
        ("STOKES", 1, 1.0),
        ("FREQ", 1, reference),
        ("IF", windows.len(), 1.0),
        ("RA", 1, ra),
        ("DEC", 1, dec),
    ];
    let mut header = Header::default().with_text("BUNIT", "JY").with_number("EQUINOX", 2000.0, "");
    for (number, (kind, _, value)) in (2..).zip(axes) {
        header = header.with_text(&format!("CTYPE{number}"), kind);
        for (stem, value) in [("CRVAL", value), ("CDELT", 1.0), ("CRPIX", 1.0)] {
            header = header.with_number(&format!("{stem}{number}"), value, "");
        }
    }
    let header = file.object.iter().fold(header, |header, name| header.with_text("OBJECT", name));
    let header = header.with_history("Synthetic visibilities, made by rave simulate");
    let values = groups(&file.rows, &windows)?;
    if !values.iter().all(|value| value.is_finite()) {
        return Err(IoError::invalid("these numbers are too large for UVFITS; end the name in .npz"));
    }
    Ok(fits_groups(&PARAMETERS, &axes.map(|(_, length, _)| length), &header, &values, &tables))
}

fn hertz(row: &Visibility) -> Option<f64> {
    Some(SPEED_OF_LIGHT * MICRONS / row.wavelength_um?)
}

/// Each group's parameters and then its array. Rows that follow each other on one baseline share a group.
fn groups(rows: &[Visibility], windows: &[f64]) -> Result<Vec<f32>> {
    let width = PARAMETERS.len() + PARTS * windows.len();
    let most_groups = (MOST_PLACES_PER_ROW * rows.len()).max(SMALL_FILE_PLACES) / windows.len();
    let (mut values, mut baseline) = (Vec::new(), [f64::NAN; 2]);
    for (row, hertz) in rows.iter().filter_map(|row| Some((row, hertz(row)?))) {
        let [u, v] = [row.u / hertz, row.v / hertz];
        let place = PARAMETERS.len() + PARTS * windows.partition_point(|&window| window < hertz);
        let is_same = (u - baseline[0]).hypot(v - baseline[1]) <= SAME_BASELINE * u.hypot(v);
        let is_free = is_same && values[values.len() - width + place + PARTS - 1] == 0.0;
        if !is_free {
            if values.len() / width >= most_groups {
                let problem = format!("the rows have {} wavelengths, and share too few baselines", windows.len());
                return Err(IoError::invalid(format!("{problem} for UVFITS; end the name in .npz")));
            }
            baseline = [u, v];
            values.extend([u as f32, v as f32]);
            values.resize(values.len().next_multiple_of(width), 0.0);
        }
        let start = values.len() - width + place;
        values[start..start + PARTS].copy_from_slice(&[row.re, row.im, row.weight].map(|part| part as f32));
    }
    Ok(values)
}
