//! `rave simulate`

use crate::signals;
use crate::streams::{show, tell};
use ravedisk::io::SimulatedVisibilities;
use ravedisk::{DiskModel, Error, Registry, Settings};
use std::path::PathBuf;

const LIKE: &str = "Baselines from a file";

#[derive(Debug, clap::Args)]
pub(crate) struct Simulation {
    /// The disk model
    #[arg(value_name = "DISK.toml")]
    model: PathBuf,
    /// The file to write: visibilities if its name ends in .npz or .uvfits, else a FITS image
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The seed of the noise, in place of the model's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Take the baselines, the wavelengths, the weights and the dish from this file of visibilities
    #[arg(long, value_name = "FILE", help_heading = LIKE)]
    like: Option<PathBuf>,
    /// Its wavelength, if it is a table [default: the file's]
    #[arg(long, value_name = "MICRON", requires = "like", help_heading = LIKE)]
    wavelength: Option<String>,
    /// Its antennas' diameter, which sets the primary beam [default: the file's, or its telescope's]
    #[arg(long, value_name = "METRES", requires = "like", help_heading = LIKE)]
    dish: Option<String>,
    /// The unit of a table's u and v: m, lambda, klambda or Mlambda [default: from its header and its numbers]
    #[arg(long, value_name = "UNIT", requires = "like", help_heading = LIKE)]
    uv_unit: Option<String>,
    /// The field of a UVFITS file that has several
    #[arg(long, value_name = "N", requires = "like", help_heading = LIKE)]
    field: Option<u32>,
}

impl Simulation {
    pub(crate) fn run(&self, registry: &Registry) -> Result<(), Error> {
        let wants_visibilities = SimulatedVisibilities::suits_name(&self.out);
        if self.like.is_some() && !wants_visibilities {
            return Err(Error::Usage("--like makes visibilities; end the name of --out in .npz or .uvfits".into()));
        }
        let model = self.seed.into_iter().fold(DiskModel::read(&self.model, registry)?, DiskModel::with_seed);
        if wants_visibilities {
            let file = self.visibilities(&model)?;
            signals::listen();
            file.write(&self.out)?;
            show(&format!("The {} visibilities are in {}", file.rows.len(), self.out.display()))
        } else {
            let image = model.simulate_fits()?;
            signals::listen();
            ravedisk::io::write_fits(&self.out, image)?;
            show(&format!("The image is in {}", self.out.display()))
        }
    }

    fn visibilities(&self, model: &DiskModel) -> Result<SimulatedVisibilities, Error> {
        let Some(like) = &self.like else { return model.simulate_with_array() };
        if like.canonicalize().is_ok_and(|like| self.out.canonicalize().is_ok_and(|out| out == like)) {
            return Err(Error::Usage("--out is the file that --like reads; choose another --out".into()));
        }
        let mut settings = Settings::default();
        for (name, value) in [("wavelength", &self.wavelength), ("dish", &self.dish), ("uv-unit", &self.uv_unit)] {
            value.iter().try_for_each(|value| settings.set(name, value))?;
        }
        let mut options = settings.visibility_options();
        options.field = self.field;
        if self.dish.is_some() && options.dish_m.is_none() {
            return Err(Error::Usage("--dish gives several diameters; give one".into()));
        }
        let (file, warnings) = model.simulate_like(like, &options)?;
        warnings.iter().for_each(|warning| tell("warning", warning));
        Ok(file)
    }
}
