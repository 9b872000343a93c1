//! The memory that each kind of work may take, beyond its input.
//!
//! What a fit takes depends on the disk, which is not known beforehand. So these allow for one that fills the image.

use crate::settings::Plan;
use crate::{Error, Settings};
use ravedisk_geometry::{Observation, Visibilities};
use ravedisk_io::MemoryClaim;
use ravedisk_methods::{Fit, Observer};
use std::sync::{PoisonError, RwLock};

/// Tables, draws, fonts and figures, whatever the image's size.
const FIXED_BYTES: u64 = 64_000_000;

/// For each pixel: the fit's copies of the image, its transforms, the model and the files.
const FIT_BYTES: u64 = 52;
/// For each pixel of an error map, a noise plane or a primary beam.
const MAP_BYTES: u64 = 16;
/// For each pixel: the image, its noise and their transforms.
const SIMULATION_BYTES: u64 = 52;
/// For each pixel: a copy of the model, the residual, and their sum or a file's bytes.
const OUTPUT_BYTES: u64 = 24;

/// For each pixel, a method's rings or its surrogate. These stop growing, because a larger disk is blurred.
const MODEL_BYTES: u64 = 240;
const MOST_MODEL_BYTES: u64 = 300_000_000;

/// For each row of visibilities that is kept: the row, and its cell in the grid on which it is averaged.
const ROW_BYTES: u64 = 200;
/// A fit of visibilities: its rings, its surrogate and its dirty images.
const VISIBILITY_MODEL_BYTES: u64 = 100_000_000;

impl Plan {
    /// Fit on the threads that `settings` allow, unless there is too little memory.
    pub(crate) fn fit_in_memory(
        &self,
        observation: &Observation,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Fit, Error> {
        settings.on_threads(|| {
            // This starts the threads, whose stacks then count as used.
            rayon::current_num_threads();
            let _memory = to_fit(observation)?;
            Ok(self.fit(observation, observer)?)
        })?
    }

    /// The same for visibilities.
    pub(crate) fn fit_visibilities_in_memory(
        &self,
        visibilities: &Visibilities,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Fit, Error> {
        settings.on_threads(|| {
            rayon::current_num_threads();
            let _memory = to_fit_visibilities(visibilities)?;
            Ok(self.fit_visibilities(visibilities, observer)?)
        })?
    }
}

pub(crate) fn to_read_visibilities(most_rows: usize) -> Result<MemoryClaim, Error> {
    Ok(MemoryClaim::for_visibilities(ROW_BYTES * most_rows as u64, "read")?)
}

pub(crate) fn to_write_visibilities(rows: usize) -> Result<MemoryClaim, Error> {
    Ok(MemoryClaim::for_visibilities(ROW_BYTES * rows as u64, "write the model of")?)
}

pub(crate) fn to_fit_visibilities(visibilities: &Visibilities) -> Result<MemoryClaim, Error> {
    let rows: u64 = visibilities.sets().iter().map(|set| set.rows().len() as u64).sum();
    Ok(MemoryClaim::for_visibilities(FIXED_BYTES + VISIBILITY_MODEL_BYTES + ROW_BYTES * rows, "fit")?)
}

pub(crate) fn to_fit(observation: &Observation) -> Result<MemoryClaim, Error> {
    let maps = [observation.errors(), observation.noise_plane(), observation.primary_beam()].iter().flatten().count();
    let shape = observation.grid().shape();
    let model = (MODEL_BYTES * pixels(shape)).min(MOST_MODEL_BYTES);
    claim((FIT_BYTES + MAP_BYTES * maps as u64) * pixels(shape) + model, "fit", shape)
}

pub(crate) fn to_simulate(shape: (usize, usize)) -> Result<MemoryClaim, Error> {
    claim(SIMULATION_BYTES * pixels(shape), "simulate", shape)
}

/// Each row, its value, and two copies of its bytes in a file.
pub(crate) fn to_simulate_visibilities(rows: usize) -> Result<MemoryClaim, Error> {
    const BYTES_PER_ROW: u64 = 150;
    Ok(MemoryClaim::for_visibilities(FIXED_BYTES + BYTES_PER_ROW * rows as u64, "simulate")?)
}

/// A renderer's canvas, which is finer than the pixels, and then the padded transform.
pub(crate) fn to_transform(shape: (usize, usize)) -> Result<MemoryClaim, Error> {
    const BYTES_PER_PIXEL: u64 = 100;
    Ok(MemoryClaim::for_visibilities(FIXED_BYTES + BYTES_PER_PIXEL * pixels(shape), "simulate")?)
}

pub(crate) fn to_write(shape: (usize, usize)) -> Result<MemoryClaim, Error> {
    claim(OUTPUT_BYTES * pixels(shape), "write the results for", shape)
}

/// Whether `error` is a refusal of memory.
pub(crate) fn is_lacking(error: &Error) -> bool {
    matches!(error, Error::Io(error) if MemoryClaim::was_refused(error))
}

fn claim(bytes: u64, verb: &str, shape: (usize, usize)) -> Result<MemoryClaim, Error> {
    Ok(MemoryClaim::new(FIXED_BYTES + bytes, verb, shape)?)
}

fn pixels((rows, columns): (usize, usize)) -> u64 {
    rows as u64 * columns as u64
}

/// Tasks that run side by side, and share the memory.
#[derive(Default)]
pub(crate) struct Crowd(RwLock<()>);

impl Crowd {
    /// Do `work`. If it is refused memory, do it again alone, so that its outcome does not depend on the others.
    pub(crate) fn run<T>(&self, work: impl Fn() -> Result<T, Error>) -> Result<T, Error> {
        let among_others = self.0.read().unwrap_or_else(PoisonError::into_inner);
        match work() {
            Err(error) if is_lacking(&error) => {
                drop(among_others);
                let _alone = self.0.write().unwrap_or_else(PoisonError::into_inner);
                work()
            }
            outcome => outcome,
        }
    }
}
