//! The pixel from which offsets count.

use crate::error::{IoError, Result};
use crate::image::Image;
use crate::remarks::{Remarks, Sourced};
use crate::sky::{Position, Wcs, from_fits, middle, reference_pixel};
use ravedisk_geometry::Pixel;

/// Keywords that give the star's pixel, and what to add so that it counts from 1.
const STAR_PIXELS: &[(&str, &str, f64)] =
    &[("STAR_X", "STAR_Y", 0.0), ("STARCENX", "STARCENY", 0.0), ("PSFCENTX", "PSFCENTY", 1.0)];

/// Keywords that give the target's position: those of Herschel, JWST, HST and CASA.
const TARGETS: &[(&str, &str)] =
    &[("RA_NOM", "DEC_NOM"), ("TARG_RA", "TARG_DEC"), ("RA_TARG", "DEC_TARG"), ("OBSRA", "OBSDEC")];

/// A pixel within this share of the image from an edge is not where an observer puts a star.
const MARGIN: f64 = 0.1;

/// The origin, and whether it is known to be near the star.
pub(super) fn choose(
    image: &Image,
    wcs: Option<&Wcs>,
    given: Option<[f64; 2]>,
    remarks: &mut Remarks,
) -> Result<(Sourced<Pixel>, bool)> {
    let (header, shape) = (&image.header, image.axes.shape());
    if let Some(center) = given {
        return Ok((Sourced::new(inside(center, shape, "--center X,Y within it")?, "--center"), true));
    }
    let is_plausible = |candidate: &Sourced<Pixel>| is_within(candidate.value, shape, MARGIN);
    let stars = STAR_PIXELS.iter().filter_map(|&(x, y, shift)| {
        Some(Sourced::new(from_fits([header.number(x)? + shift, header.number(y)? + shift]), format!("{x}, {y}")))
    });
    let targets = TARGETS.iter().filter_map(|&(ra, dec)| {
        let position = Position { longitude: header.number(ra)?, latitude: header.number(dec)? };
        Some(Sourced::new(wcs.filter(|wcs| wcs.is_equatorial())?.pixel(position)?, format!("{ra}, {dec}")))
    });
    let star = stars.into_iter().find(is_plausible);
    let reference = reference_pixel(header, &image.axes).map(|pixel| Sourced::new(pixel, "CRPIX"));
    if let Some(reference) = reference.clone().filter(is_plausible) {
        let is_apart = |star: &Sourced<Pixel>| distance(star.value, reference.value) > 3.0;
        if let Some(Sourced { value, source }) = star.filter(is_apart) {
            let (star, reference) = (describe(value), describe(reference.value));
            remarks.warn(format!(
                "{source} put the star at {star}, but CRPIX, {reference}, is used. Choose with --center."
            ));
        }
        return Ok((reference, true));
    }
    if let Some(found) = star.or_else(|| targets.into_iter().find(is_plausible)) {
        remarks.note(format!("Offsets count from pixel {}, given by {}.", describe(found.value), found.source));
        return Ok((found, true));
    }
    if let Some(reference) = &reference {
        remarks.note(format!(
            "The reference pixel, {}, is at the edge or outside. The disk is sought in the whole image, and offsets \
             count from its middle, unless --center is given.",
            describe(reference.value)
        ));
    }
    Ok((Sourced::new(middle(shape), "the middle of the image"), reference.is_none()))
}

/// The pixel that a user calls x, y, if the image has it.
pub(super) fn inside([x, y]: [f64; 2], shape: (usize, usize), flag: &'static str) -> Result<Pixel> {
    let pixel = from_fits([x, y]);
    let problem = || format!("pixel {x},{y} is outside the image of {} × {}", shape.1, shape.0);
    is_within(pixel, shape, 0.0).then_some(pixel).ok_or_else(|| IoError::needs(problem(), flag))
}

/// As a user would give it.
pub(super) fn describe(pixel: Pixel) -> String {
    format!("{:.1},{:.1}", pixel.column + 1.0, pixel.row + 1.0)
}

/// The same, finely enough to be stored.
pub(super) fn as_setting(pixel: Pixel) -> String {
    format!("{:.3},{:.3}", pixel.column + 1.0, pixel.row + 1.0)
}

pub(super) fn distance(one: Pixel, other: Pixel) -> f64 {
    (one.column - other.column).hypot(one.row - other.row)
}

fn is_within(pixel: Pixel, (rows, columns): (usize, usize), margin: f64) -> bool {
    let is_clear = |position: f64, length: usize| (margin..=1.0 - margin).contains(&((position + 0.5) / length as f64));
    is_clear(pixel.column, columns) && is_clear(pixel.row, rows)
}
