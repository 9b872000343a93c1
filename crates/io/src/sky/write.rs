use super::sphere::{Position, Sphere};
use super::{DEGREE, Matrix, Wcs, scaled};
use crate::fits::Header;
use ravedisk_geometry::{Grid, Pixel};

impl Header {
    /// The header of an image on `grid` in `unit`: a TAN projection whose origin is at RA 180°, Dec 0°.
    pub fn on_sky(grid: &Grid, unit: &str) -> Self {
        let sphere = Sphere::tangent(Position { longitude: 180.0, latitude: 0.0 });
        celestial(grid, &sphere, "").with_text("RADESYS", "ICRS").with_unit(unit)
    }

    /// The header of an interferometer's image on `grid` in `unit`, whose origin is the phase centre. If that has no
    /// right ascension and declination, the axes are offsets in arcsec.
    #[doc(hidden)]
    pub fn about_phase_center(grid: &Grid, unit: &str, center_deg: Option<[f64; 2]>) -> Self {
        let Some([longitude, latitude]) = center_deg else {
            return linear(["EAST", "NORTH"], [0.0; 2], "arcsec", grid.matrix(), grid.origin()).with_unit(unit);
        };
        let kinds = ["RA---SIN".into(), "DEC--SIN".into()];
        let sphere = Sphere { kinds, ..Sphere::tangent(Position { longitude, latitude }) };
        celestial(grid, &sphere, "").with_text("RADESYS", "ICRS").with_unit(unit)
    }

    /// The header of a face-on view on `grid` in `unit`, whose axes are offsets in arcsec in the disk's plane.
    pub fn face_on(grid: &Grid, unit: &str) -> Self {
        linear(["X", "Y"], [0.0; 2], "arcsec", grid.matrix(), grid.origin()).with_unit(unit)
    }

    pub(crate) fn with_unit(self, unit: &str) -> Self {
        if unit.is_empty() { self } else { self.with_text("BUNIT", &crate::unit::header_spelling(unit)) }
    }
}

impl Wcs {
    /// This WCS on two axes, in today's keywords, with nothing in it that disagrees. `original` is its header.
    pub(crate) fn to_header(&self, original: &Header) -> Header {
        let Some(sphere) = &self.sphere else {
            return linear(["EAST", "NORTH"], [0.0; 2], "arcsec", self.linear.matrix(), self.linear.origin());
        };
        let suffix = if self.distortion.is_empty() { "" } else { "-SIP" };
        let mut header = self.distortion.write(celestial(&self.linear, sphere, suffix));
        if let Some(system) = original.text("RADESYS").or(original.text("RADECSYS")) {
            header = header.with_text("RADESYS", system);
        }
        if let Some(equinox) = original.number("EQUINOX").or(original.number("EPOCH")) {
            header = header.with_number("EQUINOX", equinox, "");
        }
        let axes = if sphere.is_swapped { [2, 1] } else { [1, 2] };
        for (axis, cards) in axes.into_iter().zip(&sphere.parameters.cards) {
            for (m, value) in cards {
                header = header.with_number(&format!("PV{axis}_{m}"), *value, "");
            }
        }
        let poles = [("LATPOLE", sphere.parameters.latpole), ("LONPOLE", sphere.parameters.lonpole)];
        poles.into_iter().fold(header, |header, (key, pole)| header.with_number(key, pole.unwrap_or(f64::NAN), ""))
    }
}

fn celestial(grid: &Grid, sphere: &Sphere, suffix: &str) -> Header {
    let mut kinds = sphere.kinds.each_ref().map(|kind| format!("{kind:.8}{suffix}"));
    let mut values = [sphere.reference.longitude, sphere.reference.latitude];
    let mut matrix = scaled(grid.matrix(), 1.0 / DEGREE);
    if sphere.is_swapped {
        kinds.reverse();
        values.reverse();
        matrix.reverse();
    }
    linear(kinds.each_ref().map(String::as_str), values, "deg", matrix, grid.origin())
}

fn linear(kinds: [&str; 2], values: [f64; 2], unit: &str, matrix: Matrix, reference: Pixel) -> Header {
    let is_diagonal = matrix[0][1] == 0.0 && matrix[1][0] == 0.0;
    let mut header = Header::default();
    for (index, pixel) in [reference.column, reference.row].into_iter().enumerate() {
        let key = |name| format!("{name}{}", index + 1);
        header = header.with_text(&key("CTYPE"), kinds[index]).with_text(&key("CUNIT"), unit);
        header = header.with_number(&key("CRPIX"), pixel + 1.0, "").with_number(&key("CRVAL"), values[index], "");
        header = if is_diagonal {
            header.with_number(&key("CDELT"), matrix[index][index], "")
        } else {
            let [first, second] = matrix[index];
            header.with_number(&(key("CD") + "_1"), first, "").with_number(&(key("CD") + "_2"), second, "")
        };
    }
    header
}
