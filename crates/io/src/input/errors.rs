//! Each pixel's error, from a file that is given for it or from the image's own extension.

use super::{Frame, InputOptions, choose_unit, maps, name_words};
use crate::error::{IoError, Result, in_file};
use crate::fits::Source;
use crate::image::{Hdu, Image, SCIENCE};
use crate::remarks::{Remarks, Sourced};
use ndarray::{Array2, Zip};
use ravedisk_geometry::Observation;

/// A sky with noise is negative in up to half its pixels, and errors are in none. This share tells them apart.
const MOST_NEGATIVE: f64 = 0.05;
/// Two maps are the same if they differ by less than this share, which allows for a copy in single precision.
const SAME: f64 = 1e-6;

pub(super) fn apply(
    observation: Observation,
    frame: &Frame,
    options: &InputOptions,
    remarks: &mut Remarks,
) -> Result<Observation> {
    match &options.error_map {
        Some(source) => in_file(source.path(), || from_file(observation, source, frame, options, remarks)),
        None if options.no_error_map => Ok(observation),
        None => from_extension(observation, &frame.image, options, remarks),
    }
}

fn from_file(
    observation: Observation,
    source: &Source,
    frame: &Frame,
    options: &InputOptions,
    remarks: &mut Remarks,
) -> Result<Observation> {
    let mut map = Image::open(source, None, SCIENCE, &mut Remarks::default())?;
    let hdu = map.error_hdu(&frame.image)?;
    if hdu != map.hdu {
        map = Image::open(source, Some(&Hdu::Index(hdu)), &[], &mut Remarks::default())?;
    }
    let map = maps::same_plane(map, &frame.image)?;
    let values = maps::on_grid(&map, "error map", f64::NAN, frame, remarks)?;
    if is_sky(&values, &observation) {
        let problem = format!("{} holds an image of the sky, and not its errors", map.label());
        return Err(IoError::needs(problem, "--error-map a map of errors, or leave it out"));
    }
    let unit = choose_unit(&frame.image, options).map(|unit| unit.value);
    let form = match options.error_form {
        Some(form) => Sourced::new(form, "--error-form"),
        None => map.error_form(unit.as_deref(), &source.path().map(name_words).unwrap_or_default()),
    };
    let (label, name) = (map.label(), form.value.name());
    remarks.note(format!(
        "The pattern of the noise comes from {label} of the error map, read as {name} by {}. Set that with \
         --error-form.",
        form.source
    ));
    remarks.guess("error-form", name, &form.source);
    // A negative fill value has no root, and so stays masked.
    let power = form.value.power();
    Ok(observation.with_errors(if power == 1.0 { values } else { values.mapv_into(|value| value.powf(power)) })?)
}

/// Whether `values` are the image itself, or scatter about zero as no errors do. One negative value is a fill.
fn is_sky(values: &Array2<f64>, observation: &Observation) -> bool {
    let image = observation.image();
    let pairs = || values.iter().zip(&image).filter(|(value, pixel)| value.is_finite() && pixel.is_finite());
    let negatives = || pairs().map(|pair| *pair.0).filter(|&value| value < 0.0);
    let (count, fill) = (pairs().count(), negatives().next());
    let scatters = negatives().count() as f64 > MOST_NEGATIVE * count as f64 && negatives().any(|x| Some(x) != fill);
    scatters || count > 0 && pairs().all(|(value, pixel)| (value - pixel).abs() <= SAME * pixel.abs())
}

fn from_extension(
    observation: Observation,
    image: &Image,
    options: &InputOptions,
    remarks: &mut Remarks,
) -> Result<Observation> {
    let Some((Sourced { value: errors, source }, form)) = image.errors(options.error_form)? else {
        return Ok(observation);
    };
    let (mut valid, mut covered) = (0_usize, 0_usize);
    Zip::from(observation.image()).and(&errors).for_each(|value, error| {
        valid += usize::from(value.is_finite());
        covered += usize::from(value.is_finite() && error.is_finite() && *error > 0.0);
    });
    if 2 * covered < valid {
        remarks.warn(format!("The errors in {source} are ignored, because most are not positive numbers."));
        return Ok(observation);
    }
    let name = form.name();
    remarks.note(format!(
        "The pattern of the noise comes from {source}, read as {name}. To ignore it, give --no-error-map."
    ));
    remarks.guess("error-form", name, if options.error_form.is_some() { "--error-form" } else { &source });
    Ok(observation.with_errors(errors)?)
}
