//! Plant a known disk in noise like an image's, and see how well it comes back.

mod noise;
mod score;

pub use score::Recovery;

use crate::memory::{self, Crowd};
use crate::settings::Plan;
use crate::tasks::run_tasks;
use crate::{DiskModel, Error, Registry, Settings};
use noise::NoiseSource;
use ravedisk_data::image::PreparedImage;
use ravedisk_io::Table;
use ravedisk_methods::{FitResult, Observer};
use ravedisk_scattering::PhaseFunction;

const TABLE: &str = "injection.ecsv";
const MOST_TRIALS: usize = 10_000;

/// The outcome of many fits of one planted disk.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Injection {
    /// The number of images that were fitted.
    pub trials: usize,
    /// The number in which a disk was detected. Only these count towards `recoveries`.
    pub detections: usize,
    /// Why each failed trial failed.
    pub failures: Vec<String>,
    /// The bias and the coverage of each quantity that was fitted.
    pub recoveries: Vec<Recovery>,
}

/// Fit the image of `settings`, then plant `model` in `trials` new draws of the noise that is left and fit each of
/// them with the same settings. If the setting `out` is given, the table is written there.
///
/// The image's own pixels, PSF and mask are used, in place of the model's `[image]` and `[noise]`.
pub fn inject(
    model: &DiskModel,
    trials: usize,
    settings: &Settings,
    registry: &Registry,
    observer: &dyn Observer,
) -> Result<Injection, Error> {
    if !(2..=MOST_TRIALS).contains(&trials) {
        let problem = format!("give 2 to {MOST_TRIALS}");
        return Err(Error::Setting { name: "trials".into(), value: trials.to_string(), problem });
    }
    let plan = Plan::new(settings, registry)?;
    let folder = settings.path("out").map(|out| settings.open_folder(&out)).transpose()?;
    folder.iter().try_for_each(|folder| folder.check(&[TABLE]))?;
    let input = settings.read_image(observer)?;
    let (plan, observation) = (plan.with_wavelength(input.wavelength_um)?, &input.observation);
    let residual = &observation.image() - &plan.fit_in_memory(observation, settings, observer)?.model;
    // Measuring the noise and drawing the disk take no more than a fit does.
    let for_planting = memory::to_fit(observation)?;
    let noise = NoiseSource::new(observation, residual.view())?;
    let mut planted = model.render(observation.grid(), observation.psf()) / observation.unit().flux_per_pixel;
    if observation.primary_beam().is_some() {
        // The disk is dimmed exactly when a fit would take the image to be.
        planted = PreparedImage::new(observation, plan.options())?.as_observed(planted, observation);
    }
    drop(for_planting);
    let crowd = Crowd::default();
    let mut outcomes = run_tasks("trials", (0..trials as u64).collect(), settings, observer, |trial, observer| {
        crowd.run(|| {
            let _memory = memory::to_fit(observation)?;
            let image = noise.draw(plan.options().seed, trial) + &planted;
            Ok(plan.fit(&observation.with_image(image)?, observer)?.result)
        })
    })?;
    // A trial with no room says nothing about the method.
    if let Some(index) = outcomes.iter().position(|outcome| outcome.as_ref().is_err_and(memory::is_lacking)) {
        outcomes.swap_remove(index)?;
    }
    let injection = Injection::new(model, &**plan.options().phase.plugin(), &outcomes);
    if let Some(mut folder) = folder {
        folder.write(TABLE, injection.table().to_ecsv())?;
        folder.update()?;
    }
    Ok(injection)
}

impl Injection {
    fn new(model: &DiskModel, fitted_phase: &dyn PhaseFunction, outcomes: &[Result<FitResult, Error>]) -> Self {
        let detected: Vec<_> = outcomes.iter().flatten().filter(|result| result.detected).collect();
        let failures = outcomes.iter().filter_map(|outcome| Some(outcome.as_ref().err()?.to_string())).collect();
        let recoveries = score::score(model, fitted_phase, &detected);
        Self { trials: outcomes.len(), detections: detected.len(), failures, recoveries }
    }

    fn table(&self) -> Table {
        let column = |pick: fn(&Recovery) -> f64| self.recoveries.iter().map(pick);
        Table::default()
            .texts("quantity", "As in result.json, and in its unit", self.recoveries.iter().map(|row| row.quantity))
            .numbers("r", "arcsec", "The radius, for a profile", self.recoveries.iter().map(|row| row.r_arcsec))
            .numbers("truth", "", "The value planted", column(|row| row.truth))
            .numbers("bias", "", "The mean fitted value, less the truth", column(|row| row.bias))
            .numbers("scatter", "", "The standard deviation of the fitted values", column(|row| row.scatter))
            .numbers("quoted_error", "", "The mean half-width of their intervals", column(|row| row.quoted_error))
            .numbers("coverage", "", "The share of 68% intervals that hold the truth", column(|row| row.coverage))
            .numbers("trials", "", "The number of trials that gave a value", column(|row| row.trials as f64))
            .meta("trials", &self.trials.to_string())
            .meta("detections", &self.detections.to_string())
    }
}
