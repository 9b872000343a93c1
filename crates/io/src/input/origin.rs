//! The pixel from which offsets count.

use crate::error::{IoError, Result};
use crate::image::Image;
use crate::remarks::{Remarks, Sourced};
use crate::sky::{Position, Wcs, from_fits, middle, reference_pixel};
use ravedisk_geometry::Pixel;

/// Keywords that give the star's pixel, and what to add so that it counts from 1.
const STAR_PIXELS: &[(&str, &str, f64)] =
    &[("STAR_X", "STAR_Y", 0.0), ("STARCENX", "STARCENY", 0.0), ("PSFCENTX", "PSFCENTY", 1.0)];

/// Keywords that give the target's position: those of Herschel, JWST and HST.
const TARGETS: &[(&str, &str)] = &[("RA_NOM", "DEC_NOM"), ("TARG_RA", "TARG_DEC"), ("RA_TARG", "DEC_TARG")];

/// CASA's pointing. In a mosaic it is that of one field, and CRPIX is the centre that the observer chose.
const POINTING: (&str, &str) = ("OBSRA", "OBSDEC");

/// A CRPIX within this share of the image from its middle may be no more than that. A mosaic's is the middle of its
/// exposures on the sky, which is not quite the middle of its pixels.
const MIDDLE: f64 = 0.05;

/// In pixels. Two places agree if they are this close, and are the same within the second.
const AGREEMENT: f64 = 3.0;
const SAME: f64 = 0.05;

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
    let locate = |&(ra, dec): &(&str, &str)| {
        let position = Position { longitude: header.number(ra)?, latitude: header.number(dec)? };
        Some(Sourced::new(wcs.filter(|wcs| wcs.is_equatorial())?.pixel(position)?, format!("{ra}, {dec}")))
    };
    let star = stars.into_iter().find(is_plausible);
    let target = TARGETS.iter().filter_map(locate).find(|target| is_within(target.value, shape, 0.0));
    let reference = reference_pixel(header, &image.axes).map(|pixel| Sourced::new(pixel, "CRPIX"));
    if let Some(reference) = reference.clone().filter(is_plausible) {
        return Ok((against_reference(reference, star, target, shape, remarks), true));
    }
    if let Some(found) = star.or(target.filter(is_plausible)).or_else(|| locate(&POINTING).filter(is_plausible)) {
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

/// Choose between CRPIX, the `star`'s pixel and the `target`'s position.
fn against_reference(
    reference: Sourced<Pixel>,
    star: Option<Sourced<Pixel>>,
    target: Option<Sourced<Pixel>>,
    shape: (usize, usize),
    remarks: &mut Remarks,
) -> Sourced<Pixel> {
    let Some(stated) = star.as_ref().or(target.as_ref()) else { return reference };
    let is_near = |one: &Sourced<Pixel>, other: &Sourced<Pixel>| distance(one.value, other.value) <= AGREEMENT;
    let is_middle = distance(reference.value, middle(shape)) <= (MIDDLE * shape.0.max(shape.1) as f64).max(1.0);
    // Cutting an image out moves CRPIX and keeps the target's position right, but leaves the star's pixel stale.
    let (wins, is_sure) = match (&star, &target) {
        _ if distance(stated.value, reference.value) < SAME => return reference,
        (Some(star), _) if is_near(star, &reference) => (true, true),
        (Some(star), Some(target)) if is_near(star, target) => (true, true),
        (Some(_), Some(target)) if is_near(target, &reference) => (false, false),
        (Some(_), _) => (is_middle, false),
        // A CRPIX that is off the middle was put there, by a coronagraph's place or by whoever found the star.
        (None, _) => (is_middle, is_middle || is_near(stated, &reference)),
    };
    let (source, place, crpix) = (&stated.source, describe(stated.value), describe(reference.value));
    let choice = if wins { "which is used, and not CRPIX" } else { "but CRPIX is used" };
    let sentence = format!("{source} put the star at {place}, {choice}, at {crpix}. Choose with --center.");
    match is_sure {
        true if wins => remarks.note(sentence),
        true => {}
        false => remarks.warn(sentence),
    }
    if wins { stated.clone() } else { reference }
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
