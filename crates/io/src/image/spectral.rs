//! Where a plane lies along the spectral and Stokes axes.

use super::Image;
use crate::fits::{Contents, Extension};
use crate::remarks::Sourced;
use crate::unit::{SPEED_OF_LIGHT, hertz_in, metres_in};

const MICRON: f64 = 1e-6;
/// A table holds for this many of its steps beyond each end.
const TABLE_REACH: f64 = 0.5;

impl Image {
    /// In µm. The spectral axis comes first, because RESTFRQ need not be the frequency of a continuum image.
    pub(crate) fn wavelength(&self) -> Option<Sourced<f64>> {
        let header = &self.header;
        let on_axis = |kinds, unit_in: fn(&str) -> Option<f64>| {
            let axis = self.axes.find(header, kinds)?;
            let (value, unit, source) = match self.algorithm(axis).as_str() {
                "TAB" => self.tabulated(axis)?,
                _ => (self.coordinate(axis)?, None, format!("CRVAL{axis}")),
            };
            let unit = unit.or(header.text(&format!("CUNIT{axis}"))).map_or(Some(1.0), unit_in)?;
            Some((value * unit, source))
        };
        let in_card = |key: &str, unit_in: fn(&str) -> Option<f64>, default: f64| {
            let unit = header.comment_words(key).filter(|word| word.len() > 1 || *word == "m").find_map(unit_in);
            Some((header.number(key)? * unit.unwrap_or(default), key.to_owned()))
        };
        let from_frequency = |(hertz, source)| (SPEED_OF_LIGHT / hertz, source);
        let candidates = [
            on_axis(&["FREQ"], hertz_in).map(from_frequency),
            on_axis(&["WAVE", "AWAV"], metres_in),
            in_card("RESTFRQ", hertz_in, 1.0).map(from_frequency),
            in_card("RESTFREQ", hertz_in, 1.0).map(from_frequency),
            in_card("RESTWAV", metres_in, 1.0),
            in_card("WAVELNTH", metres_in, MICRON),
            in_card("WAVE", metres_in, MICRON),
            in_card("WAVELEN", metres_in, f64::NAN),
            in_card("PHOTPLAM", metres_in, 1e-10),
            self.jwst_filter(),
        ];
        let is_plausible = |(metres, _): &(f64, String)| (1e-8..1e2).contains(metres);
        candidates
            .into_iter()
            .flatten()
            .find(is_plausible)
            .map(|(metres, source)| Sourced::new(metres / MICRON, source))
    }

    /// The U plane that follows this one, if this is the Q plane of a Stokes cube.
    pub(crate) fn stokes_u_plane(&self) -> Option<usize> {
        const Q: f64 = 2.0;
        let axis = self.axes.find(&self.header, &["STOKES"])?;
        let index = self.axes.index(axis, self.plane);
        // GPI counts this axis's CRPIX from 0. Four planes can only be I, Q, U and V.
        let is_q = if self.axes.length(axis) == 4 { index == 1 } else { self.coordinate(axis) == Some(Q) };
        (is_q && index + 1 < self.axes.length(axis)).then(|| self.plane + self.axes.stride(axis))
    }

    /// This plane's world coordinate, after Greisen et al. (2006), on an axis that is not tabulated.
    fn coordinate(&self, axis: usize) -> Option<f64> {
        let (reference, offset) = (self.header.number(&format!("CRVAL{axis}"))?, self.offset(axis, 1.0));
        match self.algorithm(axis).as_str() {
            "LOG" => Some(reference * (offset / reference).exp()),
            // A wavelength in even steps of frequency, or the reverse.
            "F2W" | "F2A" | "W2F" | "A2F" => Some(reference / (1.0 - offset / reference)),
            // Steps of velocity, and grisms, are not followed.
            "V2F" | "V2W" | "V2A" | "GRI" | "GRA" => (offset == 0.0).then_some(reference),
            _ => Some(reference + offset),
        }
    }

    /// What follows the kind in a CTYPE such as `WAVE-TAB`.
    fn algorithm(&self, axis: usize) -> String {
        self.header.name(&format!("CTYPE{axis}")).split_once('-').map_or(String::new(), |(_, code)| code.to_owned())
    }

    /// This plane's intermediate coordinate: how far it is from the reference pixel, in steps of CDELT.
    fn offset(&self, axis: usize, default_reference: f64) -> f64 {
        let number = |key: &str| self.header.number(&format!("{key}{axis}"));
        let scaled = number("CDELT").unwrap_or(1.0) * number(&format!("PC{axis}_")).unwrap_or(1.0);
        let pixel = self.axes.index(axis, self.plane) as f64 + 1.0;
        number(&format!("CD{axis}_")).unwrap_or(scaled) * (pixel - number("CRPIX").unwrap_or(default_reference))
    }

    /// This plane's value on a `-TAB` axis, the table's unit, and where it was found.
    fn tabulated(&self, axis: usize) -> Option<(f64, Option<&str>, String)> {
        let name = |parameter: u8| self.header.name(&format!("PS{axis}_{parameter}"));
        let count = |parameter: u8| self.header.count(&format!("PV{axis}_{parameter}")).unwrap_or(1);
        let is_wanted = |table: &Extension| {
            let level = ["EXTVER", "EXTLEVEL"].map(|key| table.header.count(key).unwrap_or(1));
            table.contents == Contents::Table
                && table.header.name("EXTNAME") == name(0)
                && level == [count(1), count(2)]
        };
        let hdu = self.dataset.extensions.iter().position(is_wanted)?;
        let (values, unit) = self.dataset.list(hdu, &name(1)).ok()??;
        let indices = match name(2).as_str() {
            "" => (1..=values.len()).map(|index| index as f64).collect(),
            column => self.dataset.list(hdu, column).ok()??.0,
        };
        let index = self.header.number(&format!("CRVAL{axis}")).unwrap_or(0.0) + self.offset(axis, 0.0);
        Some((interpolate(&indices, &values, index)?, unit, format!("the table in HDU {hdu}")))
    }

    /// JWST names a filter after its wavelength in units of 10 nm. A filter in the pupil wheel is the narrower one.
    fn jwst_filter(&self) -> Option<(f64, String)> {
        let named = |key: &str| {
            let name = self.header.text(key)?.strip_prefix('F')?;
            let digits: f64 = name.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok()?;
            Some((digits * 1e-8, key.to_owned()))
        };
        (self.header.name("TELESCOP") == "JWST").then(|| named("PUPIL").or_else(|| named("FILTER")))?
    }
}

/// The value at `index`. The `indices` may rise or fall.
fn interpolate(indices: &[f64], values: &[f64], index: f64) -> Option<f64> {
    if values.is_empty() || indices.len() != values.len() {
        return None;
    }
    let last = values.len().saturating_sub(2);
    let within = |step: usize, from: f64, to: f64| {
        let share = (index - indices[step]) / (indices.get(step + 1)? - indices[step]);
        (from..=to).contains(&share).then(|| values[step] + share * (values[step + 1] - values[step]))
    };
    let exact = indices.iter().position(|&other| other == index).map(|place| values[place]);
    exact
        .or_else(|| (0..=last).find_map(|step| within(step, 0.0, 1.0)))
        .or_else(|| within(0, -TABLE_REACH, 0.0))
        .or_else(|| within(last, 1.0, 1.0 + TABLE_REACH))
}
