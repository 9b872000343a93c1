use super::physical::Physical;
use crate::error::quoted;
use crate::fits::Header;
use crate::sky::{Matrix, Position, Wcs, from_fits, scaled};
use ravedisk_geometry::Pixel;

/// The system in which a region's numbers are given.
pub(super) struct Coordinates<'a> {
    system: System,
    wcs: Option<&'a Wcs>,
    /// A faulty LTM matrix is an error only for a region that needs it.
    physical: Result<Physical, String>,
}

enum System {
    Image,
    Physical,
    Sky { has_hours: bool },
}

impl<'a> Coordinates<'a> {
    /// DS9's default.
    pub(super) fn physical(header: &Header, wcs: Option<&'a Wcs>) -> Self {
        Self { system: System::Physical, wcs, physical: Physical::read(header) }
    }

    /// Sky coordinates must be the image's own. FK5 and ICRS, which differ by 0.03″ or less, are taken as one.
    pub(super) fn named(name: &str, header: &Header, wcs: Option<&'a Wcs>) -> Result<Self, String> {
        let is_b1950 = header.number("EQUINOX").or(header.number("EPOCH")) == Some(1950.0);
        let is_equatorial = wcs.is_some_and(Wcs::is_equatorial);
        let matches = match name {
            "physical" => return Ok(Self::physical(header, wcs)),
            "image" => return Ok(Self { system: System::Image, ..Self::physical(header, wcs) }),
            "fk5" | "icrs" | "j2000" => is_equatorial && !is_b1950,
            "fk4" | "b1950" => is_equatorial && is_b1950,
            "galactic" => wcs.is_some_and(Wcs::is_galactic),
            "wcs" => is_equatorial,
            _ => return Err("this is no DS9 shape, nor coordinates such as image or fk5".into()),
        };
        if !matches {
            return Err("the image has no WCS in these coordinates; save the regions in image coordinates".into());
        }
        Ok(Self { system: System::Sky { has_hours: is_equatorial }, ..Self::physical(header, wcs) })
    }

    /// A number that ends in `i` or `p` is in image or physical pixels, whatever the system.
    pub(super) fn position(&self, x: &str, y: &str) -> Result<Pixel, String> {
        let marked = [x, y].map(|word| word.chars().last().filter(|unit| matches!(unit, 'i' | 'p')));
        let system = match marked {
            [Some('i'), Some('i')] => &System::Image,
            [Some('p'), Some('p')] => &System::Physical,
            [None, None] => &self.system,
            _ => return Err("x and y are in different units; give both in the same".into()),
        };
        let pixels =
            || Ok::<_, String>([number(x.trim_end_matches(['p', 'i']))?, number(y.trim_end_matches(['p', 'i']))?]);
        let is_angle = |word: &&str| number(word).is_err() && degrees(word, true).is_ok();
        match *system {
            System::Image | System::Physical if [x, y].iter().any(is_angle) => {
                Err("this place is on the sky, but pixels are expected; put a line that says fk5 or icrs above it"
                    .into())
            }
            System::Image => Ok(from_fits(pixels()?)),
            System::Physical => Ok(from_fits(self.physical.clone()?.to_image(pixels()?))),
            System::Sky { has_hours } => {
                let position = Position { longitude: degrees(x, has_hours)?, latitude: degrees(y, false)? };
                let pixel = self.wcs.filter(|_| position.latitude.abs() <= 90.0).and_then(|wcs| wcs.pixel(position));
                pixel.ok_or_else(|| "this is nowhere near the image".into())
            }
        }
    }

    /// From offsets in pixels about `center` to the plane in which sizes and angles are given. On the sky its axes
    /// point west and north, in arcsec. In physical pixels they are the image's axes, from which DS9 counts angles
    /// however LTM turns or mirrors it.
    pub(super) fn plane(&self, center: Pixel) -> Result<Matrix, String> {
        Ok(match (&self.system, self.wcs) {
            (System::Sky { .. }, Some(wcs)) => {
                let matrix = wcs.grid_at(center).matrix();
                [scaled(matrix, -1.0)[0], matrix[1]]
            }
            _ => {
                let [x, y] = self.sides()?;
                [[1.0 / x, 0.0], [0.0, 1.0 / y]]
            }
        })
    }

    /// The sides of this system's pixel, in the image's pixels.
    fn sides(&self) -> Result<[f64; 2], String> {
        Ok(if matches!(self.system, System::Physical) { self.physical.clone()?.sides() } else { [1.0; 2] })
    }

    /// A size in the unit of [`Self::plane`].
    pub(super) fn size(&self, word: &str) -> Result<f64, String> {
        let digits = word.trim_end_matches(|character: char| !character.is_ascii_digit() && character != '.');
        let value = Some(number(if digits.is_empty() { word } else { digits })?)
            .filter(|value| *value >= 0.0)
            .ok_or("a size is negative")?;
        let pixel = || self.wcs.map(|wcs| wcs.pixel_size().0).ok_or("an angle needs a pixel scale");
        let from_pixels = |pixels: f64| match self.system {
            System::Sky { .. } => Ok(pixels * pixel()?),
            _ => Ok(pixels / self.sides()?[0]),
        };
        let arcsec = match (&word[digits.len()..], &self.system) {
            ("", System::Image | System::Physical) => return Ok(value),
            ("i", _) => return from_pixels(value),
            ("p", _) => return from_pixels(value * self.physical.clone()?.sides()[0]),
            ("\"" | "''" | "″" | "”", _) => value,
            ("'" | "′" | "’", _) => value * 60.0,
            ("" | "d", _) => value * 3600.0,
            ("r", _) => value.to_degrees() * 3600.0,
            _ => return Err(format!("{word} has no unit that DS9 knows")),
        };
        match self.system {
            System::Sky { .. } => Ok(arcsec),
            _ => from_pixels(arcsec / pixel()?),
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
