//! Where a plane lies along the spectral and Stokes axes.

use super::Image;
use crate::remarks::Sourced;
use crate::unit::{SPEED_OF_LIGHT, hertz_in, metres_in};

const MICRON: f64 = 1e-6;

impl Image {
    /// In µm. The spectral axis comes first, because RESTFRQ need not be the frequency of a continuum image.
    pub(crate) fn wavelength(&self) -> Option<Sourced<f64>> {
        let header = &self.header;
        let on_axis = |kinds, unit_in: fn(&str) -> Option<f64>| {
            let axis = self.axes.find(header, kinds)?;
            let unit = header.text(&format!("CUNIT{axis}")).map_or(Some(1.0), unit_in)?;
            Some((self.coordinate(axis)? * unit, format!("CRVAL{axis}")))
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

    /// This plane's world coordinate on a linear axis.
    fn coordinate(&self, axis: usize) -> Option<f64> {
        let number = |key: &str| self.header.number(&format!("{key}{axis}"));
        let scaled = number("CDELT").map(|step| step * number(&format!("PC{axis}_")).unwrap_or(1.0));
        let step = number(&format!("CD{axis}_")).or(scaled).unwrap_or(1.0);
        let pixel = self.axes.index(axis, self.plane) as f64 + 1.0;
        Some(number("CRVAL")? + step * (pixel - number("CRPIX").unwrap_or(1.0)))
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
