use crate::error::quoted;
use crate::fits::Header;
use crate::sky::{Matrix, Position, Wcs, from_fits, scaled};
use ravedisk_geometry::Pixel;

/// The system in which a region's numbers are given.
pub(super) struct Coordinates<'a> {
    system: System,
    wcs: Option<&'a Wcs>,
}

enum System {
    /// A pixel's x, y is `scale` times the number, plus `shift`.
    Pixels {
        scale: [f64; 2],
        shift: [f64; 2],
    },
    Sky {
        has_hours: bool,
    },
}

impl<'a> Coordinates<'a> {
    /// DS9's default: the pixels before any cropping or binning that LTV and LTM record.
    pub(super) fn physical(header: &Header, wcs: Option<&'a Wcs>) -> Self {
        let scale = ["LTM1_1", "LTM2_2"].map(|key| header.number(key).filter(|scale| *scale != 0.0).unwrap_or(1.0));
        let shift = ["LTV1", "LTV2"].map(|key| header.number(key).unwrap_or(0.0));
        Self { system: System::Pixels { scale, shift }, wcs }
    }

    /// Sky coordinates must be the image's own. FK5 and ICRS, which differ by 0.03″ or less, are taken as one.
    pub(super) fn named(name: &str, header: &Header, wcs: Option<&'a Wcs>) -> Result<Self, String> {
        let is_b1950 = header.number("EQUINOX").or(header.number("EPOCH")) == Some(1950.0);
        let is_equatorial = wcs.is_some_and(Wcs::is_equatorial);
        let matches = match name {
            "physical" => return Ok(Self::physical(header, wcs)),
            "image" => return Ok(Self::physical(&Header::default(), wcs)),
            "fk5" | "icrs" | "j2000" => is_equatorial && !is_b1950,
            "fk4" | "b1950" => is_equatorial && is_b1950,
            "galactic" => wcs.is_some_and(Wcs::is_galactic),
            "wcs" => is_equatorial,
            _ => return Err("this is no DS9 shape, nor coordinates such as image or fk5".into()),
        };
        if !matches {
            return Err("the image has no WCS in these coordinates; save the regions in image coordinates".into());
        }
        Ok(Self { system: System::Sky { has_hours: is_equatorial }, wcs })
    }

    pub(super) fn position(&self, x: &str, y: &str) -> Result<Pixel, String> {
        match self.system {
            System::Pixels { .. } if [x, y].iter().any(|word| number(word).is_err() && degrees(word, true).is_ok()) => {
                Err("this place is on the sky, but pixels are expected; put a line that says fk5 or icrs above it"
                    .into())
            }
            System::Pixels { scale, shift } => {
                let [x, y] = [x, y].map(|word| number(word.trim_end_matches(['p', 'i'])));
                Ok(from_fits([x? * scale[0] + shift[0], y? * scale[1] + shift[1]]))
            }
            System::Sky { has_hours } => {
                let position = Position { longitude: degrees(x, has_hours)?, latitude: degrees(y, false)? };
                let pixel = self.wcs.filter(|_| position.latitude.abs() <= 90.0).and_then(|wcs| wcs.pixel(position));
                pixel.ok_or_else(|| "this is nowhere near the image".into())
            }
        }
    }

    /// From offsets in pixels about `center` to the plane in which sizes and angles are given. On the sky its axes
    /// point west and north, in arcsec.
    pub(super) fn plane(&self, center: Pixel) -> Matrix {
        match (&self.system, self.wcs) {
            (System::Sky { .. }, Some(wcs)) => {
                let matrix = wcs.grid_at(center).matrix();
                [scaled(matrix, -1.0)[0], matrix[1]]
            }
            (System::Pixels { scale, .. }, _) => [[1.0 / scale[0], 0.0], [0.0, 1.0 / scale[1]]],
            (System::Sky { .. }, None) => [[1.0, 0.0], [0.0, 1.0]],
        }
    }

    /// A size in the unit of [`Self::plane`].
    pub(super) fn size(&self, word: &str) -> Result<f64, String> {
        let digits = word.trim_end_matches(|character: char| !character.is_ascii_digit() && character != '.');
        let value = Some(number(if digits.is_empty() { word } else { digits })?)
            .filter(|value| *value >= 0.0)
            .ok_or("a size is negative")?;
        let pixel = || self.wcs.map(|wcs| wcs.pixel_size().0).ok_or("an angle needs a pixel scale");
        let arcsec = match (&word[digits.len()..], &self.system) {
            ("" | "p", System::Pixels { .. }) => return Ok(value),
            ("i", System::Pixels { scale, .. }) => return Ok(value / scale[0].abs()),
            ("p" | "i", _) => value * pixel()?,
            ("\"" | "''" | "″" | "”", _) => value,
            ("'" | "′" | "’", _) => value * 60.0,
            ("" | "d", _) => value * 3600.0,
            ("r", _) => value.to_degrees() * 3600.0,
            _ => return Err(format!("{word} has no unit that DS9 knows")),
        };
        match self.system {
            System::Pixels { scale, .. } => Ok(arcsec / pixel()? / scale[0].abs()),
            System::Sky { .. } => Ok(arcsec),
        }
    }
}

/// `12.5`, `12.5d`, `0.2r`, `12:30:00`, `12h30m00s` or `12d30m00s`. With `has_hours`, colons part hours.
pub(super) fn degrees(word: &str, has_hours: bool) -> Result<f64, String> {
    if let Some(radians) = word.strip_suffix('r') {
        return Ok(number(radians)?.to_degrees());
    }
    let parts: Vec<_> = word.trim_end_matches(['d', 'h', 'm', 's']).split([':', 'h', 'd', 'm']).map(number).collect();
    let is_hours = word.contains('h') || (has_hours && word.contains(':'));
    let size = parts.into_iter().rev().try_fold(0.0, |finer, part| part.map(|part| part.abs() + finer / 60.0))?;
    Ok(size * if word.starts_with('-') { -1.0 } else { 1.0 } * if is_hours { 15.0 } else { 1.0 })
}

fn number(word: &str) -> Result<f64, String> {
    let problem = || format!("{} is not a usable number; correct it, or save the regions from DS9", quoted(word));
    word.parse().ok().filter(|number: &f64| number.abs() < 1e12).ok_or_else(problem)
}
