//! Images and options that cannot be fitted are refused, with the remedy.

use ravedisk_fit::{FitError, FitOptions};
use ravedisk_geometry::{Observation, SkyOffset};
use std::ops::Range;

const FEWEST_PIXELS: f64 = 8.0;
/// The image's diagonal holds at least this many beams.
const FEWEST_BEAMS: f64 = 4.0;
/// A fit takes the fourth power of the image's values, which must not overflow or vanish.
const PEAKS: Range<f64> = 1e-60..1e60;
/// The PSF's width and wings are changed to second and first order, which holds no further than this.
const MOST_PSF_ERROR: [f64; 2] = [0.2, 1.0];

pub(super) fn check(observation: &Observation, options: &FitOptions) -> Result<(), FitError> {
    let (grid, beam) = (observation.grid(), observation.psf().beam());
    let (rows, columns) = (grid.shape().0 as f64, grid.shape().1 as f64);
    let (pixel, diagonal) = (grid.pixel_size().0, rows.hypot(columns) * grid.pixel_size().0);
    let refuse = |flag, value: f64, remedy| Err(FitError::Setting { flag, value: value.to_string(), remedy });
    if rows.min(columns) < FEWEST_PIXELS || beam.major.0.max(beam.minor.0) > diagonal / FEWEST_BEAMS {
        return Err(FitError::Unfit(format!(
            "an image of {columns} × {rows} pixels of {pixel:.3}″ is too small for a beam of {:.3}″; check --beam and \
             --pixel-scale",
            beam.major.0
        )));
    }
    let peak = observation.image().fold(0.0_f64, |peak, value| peak.max(value.abs()));
    if !PEAKS.contains(&peak) {
        let cause = format!("the image's values reach {peak:.1e}, whose powers cannot be computed with");
        return Err(FitError::Unfit(format!("{cause}; check its BSCALE, or save it in a more usual unit")));
    }
    let least = beam.fwhm().0.max(pixel);
    if let Some(r_max) = options.r_max.filter(|r_max| !(least..=diagonal).contains(&r_max.0)) {
        let remedy = format!("give a radius from the beam's {least:.3}″ to the image's diagonal, {diagonal:.3}″");
        return refuse("--r-max", r_max.0, remedy);
    }
    if let Some(rms) = options.rms.filter(|rms| !(rms.is_normal() && *rms > 0.0)) {
        return refuse("--rms", rms, "give a positive noise level, in the image's unit".to_owned());
    }
    let mut psf_errors =
        options.psf_error.into_iter().flat_map(|error| [error.width, error.wings].into_iter().zip(MOST_PSF_ERROR));
    if let Some((share, _)) = psf_errors.find(|(share, most)| !(0.0..=*most).contains(share)) {
        let [width, wings] = MOST_PSF_ERROR;
        return refuse(
            "--psf-error",
            share,
            format!("give fractions, from 0 to {width} for the width and to {wings} for the wings"),
        );
    }
    options.check_angles()?;
    let is_inside = |place: &SkyOffset| {
        let pixel = grid.to_pixel(*place);
        (-1.0..=rows).contains(&pixel.row) && (-1.0..=columns).contains(&pixel.column)
    };
    let places = [("--offset", options.offset.value()), ("--star-offset", options.star_offset.value())];
    match places.into_iter().find_map(|(flag, place)| Some((flag, place.filter(|place| !is_inside(place))?))) {
        Some((flag, SkyOffset { east, north })) => Err(FitError::Setting {
            flag,
            value: format!("{east},{north}"),
            remedy: "that lies outside the image; give arcsec east and north of --center".to_owned(),
        }),
        None => Ok(()),
    }
}
