//! Puts an image of a point source on the sky.

use super::roll::{self, Side};
use super::star::Star;
use super::{Frame, InputOptions, maps, origin};
use crate::error::{IoError, Result};
use crate::fits::{Header, Source};
use crate::image::Image;
use crate::remarks::{Remarks, Sourced};
use crate::sky::{Matrix, Wcs, scaled};
use ravedisk_geometry::{Grid, Pixel, Psf};

/// The names of a PSF's HDU, best first. The first two are STPSF's, at the detector's sampling.
const NAMES: &[&str] = &["DET_DIST", "DET_SAMP", "PSF", "SCI", "IMAGE"];

/// STPSF's HDUs of samples that are finer than the detector's pixels, and are not averaged over them.
const UNBINNED: &[&str] = &["OVERSAMP", "OVERDIST"];

/// A larger factor is no oversampling.
const MOST_OVERSAMPLING: f64 = 100.0;

/// The PSF, and its flux over its peak in arcsec².
pub(super) fn read(
    source: &Source,
    frame: &Frame,
    options: &InputOptions,
    remarks: &mut Remarks,
) -> Result<(Psf, f64)> {
    let image = maps::companion(source, NAMES, &frame.image, remarks)?;
    let inside = |center| origin::inside(center, image.axes.shape(), "--psf-center X,Y within it");
    let star = Star::cut_out(image.pixels()?, options.psf_center.map(inside).transpose()?)?;
    let matrix = sky_matrix(&image, star.place, frame, options, remarks)?;
    let grid = Grid::new(star.pixels.dim(), matrix, star.center)?;
    let psf = Psf::sampled(star.pixels.view(), grid)?;
    let background = match star.background {
        0.0 => String::new(),
        level => format!(", less a background of {level:.2e}"),
    };
    let (place, fwhm, radius) = (origin::describe(star.place), psf.fwhm().0, star.radius * grid.pixel_size().0);
    remarks
        .note(format!("The PSF is at pixel {place}, is {fwhm:.3}″ wide, and is kept out to {radius:.2}″{background}."));
    let how = if options.psf_center.is_some() { "--psf-center" } else { "the brightest source" };
    remarks.guess("psf-center", origin::as_setting(star.place), how);
    if let Some(symptom) = star.damage {
        remarks.warn(format!(
            "The PSF looks saturated or masked: its core {symptom}. Widths, heights and fluxes will be wrong, so give \
             --psf a fainter star or a model."
        ));
    }
    let is_finer = oversampling(&image.header).is_some_and(|factor| factor.value > 1.0);
    if is_finer && UNBINNED.contains(&image.header.name("EXTNAME").as_str()) {
        remarks
            .warn("The PSF is oversampled, and lacks the blur of the detector's pixels. Give --psf its DET_DIST HDU.");
    }
    if grid.pixel_size().0 > 1.05 * frame.grid.pixel_size().0 && fwhm < 2.0 * grid.pixel_size().0 {
        remarks.warn("The PSF is undersampled and coarser than the image, so it cannot be resampled exactly.");
    }
    Ok((psf, star.pixels.sum() / star.peak * grid.pixel_area()))
}

fn sky_matrix(
    image: &Image,
    at: Pixel,
    frame: &Frame,
    options: &InputOptions,
    remarks: &mut Remarks,
) -> Result<Matrix> {
    let mut own = Remarks::default();
    let wcs = Wcs::read(&image.header, &image.axes, options.psf_pixel_scale, &mut own)?;
    for warning in own.warnings {
        remarks.warn(format!("In the PSF: {}", warning.replace("--pixel-scale", "--psf-pixel-scale")));
    }
    // If both headers have the same scale and the image's is corrected, the PSF's was wrong too.
    let stated = Wcs::read(&frame.image.header, &frame.image.axes, None, &mut Remarks::default())?;
    let correction = match (&wcs, stated, options.psf_pixel_scale) {
        (Some(wcs), Some(stated), None) if (wcs.pixel_size().0 / stated.pixel_size().0 - 1.0).abs() < 1e-6 => {
            frame.wcs.pixel_size().0 / stated.pixel_size().0
        }
        _ => 1.0,
    };
    let is_oriented = wcs.as_ref().is_some_and(|wcs| wcs.is_oriented);
    let Sourced { value: matrix, source } = match wcs {
        Some(wcs) if is_oriented => Sourced::new(scaled(wcs.grid_at(at).matrix(), correction), wcs.source),
        Some(wcs) => {
            let ratio = correction * wcs.pixel_size().0 / frame.grid.pixel_size().0;
            Sourced::new(scaled(frame.grid.matrix(), ratio), wcs.source)
        }
        None => {
            let ratio = pixel_ratio(image, frame, remarks)?;
            Sourced::new(scaled(frame.grid.matrix(), ratio.value), ratio.source)
        }
    };
    let side = (matrix[0][0] * matrix[1][1] - matrix[0][1] * matrix[1][0]).abs().sqrt();
    remarks.guess("psf-pixel-scale", format!("{side:.7}"), &source.replace("--pixel-scale", "--psf-pixel-scale"));
    let ours = Side { header: &frame.image.header, is_oriented: frame.wcs.is_oriented };
    Ok(roll::turn(matrix, ours, Side { header: &image.header, is_oriented }, options.psf_rotation, remarks))
}

/// The side of a pixel over the image's, for a PSF that states no scale.
fn pixel_ratio(psf: &Image, frame: &Frame, remarks: &mut Remarks) -> Result<Sourced<f64>> {
    let Some(Sourced { value: factor, source }) = oversampling(&psf.header) else {
        remarks.note("The PSF has no scale, so it takes the image's pixels. Otherwise give --psf-pixel-scale.");
        return Ok(Sourced::new(1.0, "the image's pixels"));
    };
    if !(1.0..=MOST_OVERSAMPLING).contains(&factor) {
        return Err(IoError::needs(format!("{source} = {factor} is no oversampling"), "--psf-pixel-scale ARCSEC"));
    }
    // STPSF's grids give their width, which holds even if the image's pixels are no longer the detector's.
    let (columns, pixel) = (psf.axes.shape().1 as f64, frame.grid.pixel_size().0);
    let is_whole = psf.header.number("FOVPIXEL").is_some_and(|across| across * factor == columns);
    let (side, source) = match psf.header.number("FOV").filter(|&width| is_whole && width > 0.0) {
        Some(width) => (width / columns, "FOV".to_owned()),
        None => (pixel / factor, format!("{source} and the image's pixels")),
    };
    remarks.note(format!("The PSF's pixels are {side:.5}″, from {source}. Otherwise give --psf-pixel-scale."));
    Ok(Sourced::new(side / pixel, source))
}

/// The PSF's pixels to one of the detector's. STPSF gives that as DET_SAMP, and its OVERSAMP is that of its Fourier
/// transforms. But when it bins a PSF to the detector's pixels, it sets OVERSAMP to 1 and may leave DET_SAMP as it was.
fn oversampling(header: &Header) -> Option<Sourced<f64>> {
    let read = |key| Some(Sourced::new(header.number(key)?, key));
    read("OVERSAMP").filter(|factor| factor.value == 1.0).or_else(|| read("DET_SAMP")).or_else(|| read("OVERSAMP"))
}
