//! From a file and the user's options to an observation.

mod correction;
mod errors;
mod info;
mod maps;
mod options;
mod origin;
mod psf;
mod regions;
mod roll;
mod saturation;
mod star;
mod telescope;
mod zeros;

pub use info::{ImageInfo, inspect};
pub use options::InputOptions;
pub use regions::region_mask;

use crate::error::{IoError, Result, in_file};
use crate::fits::{Header, Source};
use crate::image::{Image, SCIENCE};
use crate::remarks::{Remarks, Sourced};
use crate::sky::Wcs;
use crate::unit::{Sampling, flux_unit, is_per_beam};
use ndarray::Array2;
use ravedisk_fit::Guess;
use ravedisk_geometry::{Beam, FluxUnit, Grid, Observation, Psf};
use std::collections::BTreeMap;

/// An observation, and what else its file says.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Input {
    /// The image, ready to fit.
    pub observation: Observation,
    /// What was chosen in reading it, in sentences.
    pub notes: Vec<String>,
    /// What had to be assumed and may be wrong, in sentences.
    pub warnings: Vec<String>,
    /// The choices, under the name of the setting that overrides each.
    pub guesses: BTreeMap<String, Guess>,
    /// The source's name.
    pub object: Option<String>,
    /// The wavelength in µm.
    pub wavelength_um: Option<f64>,
    /// With [`crate::fits_image`], this writes another image on the same grid, WCS, unit and beam.
    pub header: Header,
}

/// Read one image with its beam or PSF, its masks and its noise.
pub fn read_observation(source: impl Into<Source>, options: &InputOptions) -> Result<Input> {
    let source = source.into();
    in_file(source.path(), || {
        let mut remarks = Remarks::default();
        let frame = Frame::open(&source, options, &mut remarks)?;
        let beam = choose_beam(&frame.image, options, &mut remarks)?.map(|Sourced { value, source }| {
            remarks.guess("beam", format!("{:.6},{:.6},{:.3}", value.major.0, value.minor.0, value.pa.0), &source);
            value
        });
        let (psf, unit) = response(&frame, beam, options, &mut remarks)?;
        let mut header = frame.wcs.to_header(&frame.image.header).with_unit(&unit.image);

        let mut pixels = frame.image.pixels()?;
        if !options.keep_zeros {
            zeros::mask(&mut pixels, &mut remarks);
        }
        if !options.keep_flagged {
            frame.image.mask_flagged(&mut pixels, &mut remarks)?;
        }
        let mut observation = Observation::new(pixels, frame.grid, psf, unit)?;
        if !frame.origin_is_known {
            observation = observation.with_unknown_origin();
        }
        let observation = maps::apply(observation, &frame, options, &mut remarks)?;
        let observation = errors::apply(observation, &frame, options, &mut remarks)?;
        let observation =
            correction::settle(observation, source.path(), &frame.image.header, options.pb_corrected, &mut remarks);
        let observation = telescope::settle(observation, &frame.image.header, options.interferometer, &mut remarks);

        let object = frame.image.object().map(|object| object.value);
        let wavelength_um = frame.image.wavelength().map(|wavelength| wavelength.value);
        if let Some(beam) = beam {
            header = header.with_beam(beam);
        }
        if let Some(object) = &object {
            header = header.with_text("OBJECT", object);
        }
        if let Some(wavelength) = wavelength_um {
            header = header.with_number("WAVELNTH", wavelength, "[um]");
        }
        let Remarks { notes, warnings, guesses } = remarks;
        Ok(Input { observation, notes, warnings, guesses, object, wavelength_um, header })
    })
}

/// The pixels and the grid of an image, as they are: nothing is masked, and it needs no beam. This reads back what
/// [`crate::fits_image`] wrote. Of `options`, only the HDU, the plane, the pixel scale and the centre count.
pub fn read_image(source: impl Into<Source>, options: &InputOptions) -> Result<(Array2<f64>, Grid)> {
    let source = source.into();
    in_file(source.path(), || {
        let frame = Frame::open(&source, options, &mut Remarks::default())?;
        Ok((frame.image.pixels()?, frame.grid))
    })
}

/// The image to fit and its place on the sky, to which a PSF, a mask and the other maps are matched.
struct Frame {
    image: Image,
    wcs: Wcs,
    grid: Grid,
    origin_is_known: bool,
}

impl Frame {
    fn open(source: &Source, options: &InputOptions, remarks: &mut Remarks) -> Result<Self> {
        let image = Image::open(source, options.hdu.as_ref(), SCIENCE, remarks)?.with_plane(options.plane)?;
        let wcs = Wcs::read(&image.header, &image.axes, options.pixel_scale, remarks)?.ok_or_else(|| {
            IoError::needs("the header has no pixel scale on the sky (CDELT, CD or PC)", "--pixel-scale ARCSEC")
        })?;
        let (origin, origin_is_known) = origin::choose(&image, Some(&wcs), options.center, remarks)?;
        remarks.guess("center", origin::as_setting(origin.value), &origin.source);
        wcs.check(origin.value, remarks);
        let grid = wcs.grid_at(origin.value);
        let [[a, b], [c, d]] = grid.matrix();
        // A pixel's elongation, plus its inverse. The work of a fit grows with it.
        if (a * a + b * b + c * c + d * d) / grid.pixel_area() > 20.0 {
            let problem = format!("by {}, a pixel is over 20 times as long as it is wide; correct the WCS", wcs.source);
            return Err(IoError::invalid(problem));
        }
        Ok(Self { grid, image, wcs, origin_is_known })
    }
}

fn choose_beam(image: &Image, options: &InputOptions, remarks: &mut Remarks) -> Result<Option<Sourced<Beam>>> {
    let Some(given) = options.beam else { return image.beam(remarks) };
    let given = Beam::new(given.major, given.minor, given.pa)?;
    if let Ok(Some(own)) = image.beam(&mut Remarks::default())
        && (own.value.area() / given.area() - 1.0).abs() > 0.01
    {
        let (major, minor) = (own.value.major.0, own.value.minor.0);
        remarks.warn(format!("--beam replaces the header's {major:.3}″ × {minor:.3}″, also in any unit per beam."));
    }
    Ok(Some(Sourced::new(given, "--beam")))
}

/// The words of a file's name, in small letters.
fn name_words(path: &std::path::Path) -> Vec<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.split(|letter: char| !letter.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

fn choose_unit(image: &Image, options: &InputOptions) -> Option<Sourced<String>> {
    let given = options.unit.as_deref().map(str::trim).filter(|unit| !unit.is_empty()).map(|unit| (unit, "--unit"));
    let (unit, source) = given.or_else(|| Some((image.header.text("BUNIT")?, "BUNIT")))?;
    Some(Sourced::new(crate::error::one_line(unit), source))
}

/// What a point source looks like, and what flux a pixel holds.
fn response(
    frame: &Frame,
    beam: Option<Beam>,
    options: &InputOptions,
    remarks: &mut Remarks,
) -> Result<(Psf, FluxUnit)> {
    let unit = choose_unit(&frame.image, options).map(|unit| unit.value);
    let (psf, area) = match (&options.psf, beam) {
        (Some(source), _) => in_file(source.path(), || psf::read(source, frame, options, remarks))?,
        (None, Some(beam)) => (Psf::gaussian(beam), beam.area()),
        (None, None) => {
            return Err(IoError::needs("the header has no beam", "--beam MAJ[,MIN,PA] in arcsec, or --psf FILE"));
        }
    };
    check_resolution(&psf, &frame.grid, remarks)?;
    if beam.is_none() && unit.as_deref().is_some_and(is_per_beam) {
        remarks.warn(format!(
            "The unit is per beam, but the header has none. Its area is taken as the PSF's flux over its peak, \
             {area:.4} arcsec². Add --beam to set it."
        ));
    }
    let sampling = Sampling {
        pixel_area: frame.grid.pixel_area(),
        beam_area: beam.map_or(area, |beam| beam.area()),
        wavelength_um: frame.image.wavelength().map(|wavelength| wavelength.value),
    };
    Ok((psf, flux_unit(unit.as_deref(), &sampling, remarks)))
}

/// A beam in the wrong unit is far too large or far too small for its image.
fn check_resolution(psf: &Psf, grid: &Grid, remarks: &mut Remarks) -> Result<()> {
    let (beam, pixel, (rows, columns)) = (psf.beam(), grid.pixel_size().0, grid.shape());
    let (width, field) = (beam.major.0.max(beam.minor.0), pixel * rows.max(columns) as f64);
    if width > field {
        let problem = format!("the beam, {width:.3}″, is wider than the image, {field:.3}″");
        return Err(IoError::needs(problem, "--beam or --pixel-scale, in arcsec"));
    }
    if psf.fwhm().0 < pixel {
        let pixels = psf.fwhm().0 / pixel;
        remarks.warn(format!("The beam is only {pixels:.2} pixels wide. Check --beam and --pixel-scale, in arcsec."));
    }
    Ok(())
}
