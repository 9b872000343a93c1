//! Puts an image of a point source on the sky.

use super::star::Star;
use super::{Frame, InputOptions, maps, origin};
use crate::error::Result;
use crate::fits::{Header, Source};
use crate::image::Image;
use crate::remarks::Remarks;
use crate::sky::{Matrix, Wcs, scaled};
use ravedisk_geometry::{Grid, Pixel, Psf};

/// The names of a PSF's HDU, best first. The first two are STPSF's, at the detector's sampling.
const NAMES: &[&str] = &["DET_DIST", "DET_SAMP", "PSF", "SCI", "IMAGE"];

/// Keywords that give a telescope's roll, east of north: Herschel's, then JWST's and HST's.
const ROLLS: &[&str] = &["POSANGLE", "ROLL_REF", "PA_V3"];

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
    let matrix = match wcs {
        Some(wcs) if is_oriented => scaled(wcs.grid_at(at).matrix(), correction),
        Some(wcs) => scaled(frame.grid.matrix(), correction * wcs.pixel_size().0 / frame.grid.pixel_size().0),
        None => {
            remarks.note("The PSF has no scale, so it takes the image's pixels. Otherwise give --psf-pixel-scale.");
            frame.grid.matrix()
        }
    };
    let angle = match options.psf_rotation {
        Some(angle) => angle.0,
        None => roll(&frame.image.header, &image.header, is_oriented, remarks),
    };
    let (sin, cos) = angle.to_radians().sin_cos();
    let [east, north] = matrix;
    Ok([[0, 1].map(|i| east[i] * cos + north[i] * sin), [0, 1].map(|i| north[i] * cos - east[i] * sin)])
}

/// A PSF is fixed to its telescope, so on the sky it turns with the roll. One that shares the image's detector axes
/// has turned already, but Herschel's maps are north up at any roll.
fn roll(image: &Header, psf: &Header, is_oriented: bool, remarks: &mut Remarks) -> f64 {
    let keys = if is_oriented { ROLLS } else { &ROLLS[..1] };
    let difference = keys.iter().find_map(|key| Some((key, image.number(key)? - psf.number(key)?)));
    let Some((key, angle)) = difference.filter(|(_, angle)| angle.abs() > 0.01) else { return 0.0 };
    remarks.note(format!("The PSF is turned by {angle:.1}°, the difference in {key}. Set that with --psf-rotation."));
    angle
}
