//! How a disk model is observed.

use super::file::{BeamWidths, Image, NoiseKind, NoiseLevel, Size};
use super::{DiskModel, within};
use crate::{Error, memory};
use ndarray::Array2;
use ravedisk_geometry::{Arcsec, Beam, Degrees, Grid, Noise, Observation, random_stream};
use ravedisk_io::{Header, InputOptions, Source};

const LONGEST_SIDE: usize = 8192;

impl DiskModel {
    /// Observe the model as its `[image]` and `[noise]` say.
    pub fn simulate(&self) -> Result<Observation, Error> {
        let (image, telescope, _) = self.observe()?;
        Ok(telescope.with_image(image)?)
    }

    /// [`Self::simulate`], as the bytes of a FITS file.
    pub fn simulate_fits(&self) -> Result<Vec<u8>, Error> {
        let (image, _, header) = self.observe()?;
        Ok(ravedisk_io::fits_image(image.view(), &header))
    }

    fn observe(&self) -> Result<(Array2<f64>, Observation, Header), Error> {
        let remedy = match self.file.visibilities {
            Some(_) => "add one, or for its visibilities end the name of --out in .npz or .uvfits",
            None => "add one with its size, pixel-scale and beam",
        };
        let missing = || Error::Invalid(format!("the model has no [image]; {remedy}"));
        let (telescope, header) = self.telescope(self.file.image.as_ref().ok_or_else(missing)?)?;
        let (grid, psf) = (telescope.grid(), telescope.psf());
        let _memory = memory::to_simulate(grid.shape())?;
        let mut image = self.render(grid, psf) / telescope.unit().flux_per_pixel;
        if let Some(level) = &self.file.noise {
            let noise = noise(level, image.fold(0.0, |peak, &value| value.max(peak))).map_err(within("noise"))?;
            image += &noise.draw(grid, psf, &mut random_stream(self.file.seed, "simulated noise", 0));
        }
        Ok((image, telescope, header))
    }

    /// The grid, PSF and unit that a fit would read from the simulated file, around pixels that mean nothing.
    fn telescope(&self, image: &Image) -> Result<(Observation, Header), Error> {
        let [columns, rows] = match image.size {
            Size::Square(side) => [side; 2],
            Size::Rectangle(sides) => sides,
        };
        if columns.min(rows) < 2 || columns.max(rows) > LONGEST_SIDE {
            return Err(within("image.size")(format!("give sides of 2 to {LONGEST_SIDE} pixels")));
        }
        if image.beam.is_some() == image.psf.is_some() {
            return Err(within("image")("give either `beam` or `psf`"));
        }
        let unit = image.unit.as_deref().unwrap_or(if image.beam.is_some() { "Jy/beam" } else { "Jy/pixel" });
        let mut header = Header::on_sky(&Grid::north_up((rows, columns), Arcsec(image.pixel_scale.0))?, unit);
        if let Some(widths) = image.beam {
            let [major, minor, pa] = match widths {
                BeamWidths::Round(width) => [width, width, 0.0],
                BeamWidths::Elliptical(widths) => widths,
            };
            let beam = Beam::new(Arcsec(major), Arcsec(minor), Degrees(pa));
            let fits = major.max(minor) <= image.pixel_scale.0 * rows.max(columns) as f64;
            let refuse = || within("image.beam")("give positive widths in arcsec, less than the image's,");
            header = header.with_beam(beam.ok().filter(|_| fits).ok_or_else(refuse)?);
        }
        if let Some(object) = &image.object {
            header = header.with_text("OBJECT", object);
        }
        let mut options = InputOptions::default();
        options.psf = image.psf.as_ref().map(|path| self.folder.join(path).into());
        // A ramp cannot tell what the noise would.
        let is_white = self.file.noise.as_ref().is_some_and(|level| matches!(level.kind, NoiseKind::White));
        options.interferometer = Some(image.beam.is_some() && !is_white);
        // The ramp is made before its reader can ask for room.
        drop(memory::to_simulate((rows, columns))?);
        let ramp = Array2::from_shape_fn((rows, columns), |(row, column)| (1 + row + column) as f64);
        let input = ravedisk_io::read_observation(Source::memory(ramp.into_dyn(), header.clone()), &options)?;
        Ok((input.observation, header.with_history("A synthetic image, made by rave simulate")))
    }
}

fn noise(level: &NoiseLevel, peak: f64) -> Result<Noise, &'static str> {
    let rms = match (level.rms, level.peak_snr) {
        (Some(rms), None) => rms.0,
        (None, Some(snr)) => peak / snr.0,
        _ => return Err("give either `rms` or `peak-snr`"),
    };
    Ok(match level.kind {
        NoiseKind::White => Noise::white(rms),
        NoiseKind::Natural => Noise::natural(rms),
        NoiseKind::Smoothed => Noise::smoothed(rms),
    })
}
