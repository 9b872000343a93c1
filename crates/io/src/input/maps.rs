//! The maps that go with an image: masks, a noise plane and a primary beam.

use super::origin::distance;
use super::{Frame, InputOptions, regions, zeros};
use crate::error::{IoError, Result, in_file};
use crate::fits::Source;
use crate::image::Image;
use crate::limits::open_regular;
use crate::remarks::Remarks;
use crate::sky::Wcs;
use ndarray::Array2;
use ravedisk_geometry::{Arcsec, GeometryError, Observation, Pixel, SkyOffset};
use std::io::Read;

pub(super) fn apply(
    mut observation: Observation,
    frame: &Frame,
    options: &InputOptions,
    remarks: &mut Remarks,
) -> Result<Observation> {
    if let Some(source) = &options.mask {
        let masked = in_file(source.path(), || mask(source, frame, remarks))?;
        observation = observation.with_mask(masked.view())?;
    }
    if let Some(radius) = options.mask_radius {
        observation = observation.with_mask(central_hole(frame, radius)?.view())?;
    }
    if let Some(source) = &options.primary_beam {
        let response = in_file(source.path(), || primary_beam(source, frame, remarks))?;
        observation = observation.with_primary_beam(response)?;
    } else if options.pb_corrected == Some(false) {
        return Err(IoError::needs("--no-pb-corrected needs a primary beam to divide by", "--primary-beam FILE"));
    }
    match noise_plane(&frame.image, options, remarks)? {
        Some(plane) => Ok(observation.with_noise_plane(plane)?),
        None => Ok(observation),
    }
}

fn mask(source: &Source, frame: &Frame, remarks: &mut Remarks) -> Result<Array2<bool>> {
    let masked = match source.path() {
        Some(path) if !is_fits(path)? => {
            regions::draw(&crate::read_text(path)?, frame.grid.shape(), &frame.image.header, Some(&frame.wcs))?
        }
        _ => read(source, &["MASK"], "mask", 0.0, frame, remarks)?.mapv(|value| value != 0.0),
    };
    let count = masked.iter().filter(|&&masked| masked).count();
    match count {
        0 => remarks.warn("The mask covers none of the image."),
        _ if 2 * count > masked.len() => remarks.warn(format!(
            "The mask hides {:.0}% of the image. It marks the pixels to ignore: if it marks those to keep, invert it.",
            100.0 * count as f64 / masked.len() as f64
        )),
        _ => remarks.note(format!("The mask hides {count} pixels.")),
    }
    Ok(masked)
}

fn is_fits(path: &std::path::Path) -> Result<bool> {
    let mut start = Vec::new();
    open_regular(path)?.0.take(6).read_to_end(&mut start)?;
    Ok(start == b"SIMPLE" || start.starts_with(&[0x1f, 0x8b]))
}

fn central_hole(frame: &Frame, radius: Arcsec) -> Result<Array2<bool>> {
    if !(0.0..f64::INFINITY).contains(&radius.0) {
        return Err(IoError::needs(format!("{} is no radius", radius.0), "--mask-radius a positive number of arcsec"));
    }
    if !frame.origin_is_known && radius.0 > 0.0 {
        return Err(IoError::needs("--mask-radius needs the star's place, which the header lacks", "--center X,Y"));
    }
    let grid = &frame.grid;
    Ok(Array2::from_shape_fn(grid.shape(), |index| grid.offset(index).distance(SkyOffset::default()) < radius))
}

fn primary_beam(source: &Source, frame: &Frame, remarks: &mut Remarks) -> Result<Array2<f64>> {
    let response = read(source, &["PB"], "primary beam", f64::NAN, frame, remarks)?;
    let values = || response.iter().copied().filter(|value| value.is_finite());
    let (least, peak) = (values().fold(0.0, f64::min), values().fold(0.0, f64::max));
    // Rescaling would hide a wrong file, and would be wrong for a crop that misses the pointing centre.
    if !(0.05..=1.05).contains(&peak) || least < -0.2 * peak {
        let problem = format!("a primary beam lies between 0 and 1, but this runs from {least:.3e} to {peak:.3e}");
        return Err(IoError::needs(problem, "--primary-beam the response itself, such as CASA's .pb image"));
    }
    Ok(response)
}

fn noise_plane(image: &Image, options: &InputOptions, remarks: &mut Remarks) -> Result<Option<Array2<f64>>> {
    let plane = match options.noise_plane {
        Some(number) => image.plane_index(number, "--noise-plane within that range")?,
        None if !options.polarized || image.axes.planes() == 1 => return Ok(None),
        None => {
            let Some(plane) = image.stokes_u_plane() else {
                remarks.note("This is not the Q plane of a Stokes cube. If a plane holds Uφ, give --noise-plane.");
                return Ok(None);
            };
            plane
        }
    };
    if plane == image.plane {
        return Err(IoError::needs("the noise plane is the image itself", "--noise-plane another plane"));
    }
    let mut pixels = image.other_plane(plane)?;
    if !options.keep_zeros {
        zeros::mask(&mut pixels, &mut Remarks::default());
    }
    if !pixels.iter().any(|value| value.is_normal()) {
        remarks.warn(format!("Plane {} is empty, so it cannot show the noise.", plane + 1));
        return Ok(None);
    }
    remarks.note(format!("The noise is measured in plane {}.", plane + 1));
    Ok(Some(pixels.mapv_into(|value| if value.is_finite() { value } else { f64::NAN })))
}

/// A file that goes with `image`: its only plane, or the same plane of a cube like the image's.
pub(super) fn companion(source: &Source, names: &[&str], image: &Image, remarks: &mut Remarks) -> Result<Image> {
    let mut own = Remarks::default();
    let companion = Image::open(source, None, names, &mut own)?;
    if !own.warnings.is_empty() {
        let name = source.path().map_or("the array".into(), |path| path.display().to_string());
        remarks.note(format!("{} of {name} is read.", companion.label()));
    }
    same_plane(companion, image)
}

pub(super) fn same_plane(companion: Image, image: &Image) -> Result<Image> {
    match companion.axes.planes() {
        1 => Ok(companion),
        planes if planes == image.axes.planes() => companion.with_plane(Some(image.plane + 1)),
        planes => {
            Err(IoError::invalid(format!("this is a cube of {planes} planes; save the one that is wanted alone")))
        }
    }
}

fn read(
    source: &Source,
    names: &[&str],
    what: &'static str,
    outside: f64,
    frame: &Frame,
    remarks: &mut Remarks,
) -> Result<Array2<f64>> {
    on_grid(&companion(source, names, &frame.image, remarks)?, what, outside, frame, remarks)
}

/// A map on the image's grid. One with another WCS is regridded, and is `outside` where it does not reach.
pub(super) fn on_grid(
    map: &Image,
    what: &'static str,
    outside: f64,
    frame: &Frame,
    remarks: &mut Remarks,
) -> Result<Array2<f64>> {
    let (pixels, shape) = (map.pixels()?, frame.grid.shape());
    // The two headers are compared as they are, whatever --pixel-scale says.
    let wcs = |image: &Image| Wcs::read(&image.header, &image.axes, None, &mut Remarks::default());
    let both = wcs(&frame.image)?.zip(wcs(map)?).filter(|(from, to)| from.is_equatorial() && to.is_equatorial());
    let locate = |(row, column): (usize, usize)| {
        let (from, to) = both.as_ref()?;
        to.pixel(from.position(Pixel { column: column as f64, row: row as f64 })?)
    };
    let is_in_place = |(row, column): (usize, usize)| {
        locate((row, column))
            .is_some_and(|found| distance(found, Pixel { column: column as f64, row: row as f64 }) < 0.5)
    };
    let corners = [(0, 0), (0, shape.1 - 1), (shape.0 - 1, 0)];
    if pixels.dim() == shape && (both.is_none() || corners.into_iter().all(is_in_place)) {
        return Ok(pixels);
    }
    if both.is_none() {
        return Err(GeometryError::Shape { what, found: pixels.dim(), expected: shape }.into());
    }
    let _memory = crate::MemoryClaim::for_plane(shape)?;
    let mut overlaps = false;
    let regridded = Array2::from_shape_fn(shape, |index| {
        let nearest = locate(index).filter(|pixel| pixel.row > -0.5 && pixel.column > -0.5);
        let value = nearest.and_then(|pixel| pixels.get([pixel.row.round() as usize, pixel.column.round() as usize]));
        overlaps |= value.is_some();
        value.copied().unwrap_or(outside)
    });
    if !overlaps {
        return Err(IoError::invalid(format!(
            "by its WCS, this {what} lies elsewhere on the sky; give the image's own"
        )));
    }
    remarks.note(format!("The {what} has another WCS, and is regridded to the nearest pixel."));
    Ok(regridded)
}
