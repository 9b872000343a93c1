//! The preparation that every method needs: the noise, the disk's place and size, and whether there is a disk at all.

mod field;
mod map;
mod outline;
pub(crate) mod sources;
mod survey;

pub(crate) use survey::Survey;

use crate::{CompactSource, FitError, FitOptions};
use ndarray::Array2;
use ravedisk_geometry::{Arcsec, Noise, Observation, Orientation, SkyOffset};

/// What a method needs to know before it starts. Whatever the options give is taken from them.
#[derive(Debug, Clone)]
pub(crate) struct FirstLook {
    /// The disk's surroundings, corrected for the primary beam. Offsets count from the original's origin.
    pub(crate) observation: Observation,
    /// The noise on the disk.
    pub(crate) noise: Noise,
    /// Each pixel's noise over that.
    pub(crate) noise_scale: Array2<f64>,
    pub(crate) orientation: Orientation,
    pub(crate) r_max: Arcsec,
    /// Whether the image ends before the disk's light does.
    pub(crate) runs_off: bool,
    /// The half-width of a strip that holds the disk.
    pub(crate) half_thickness: Arcsec,
    pub(crate) detection_sigma: f64,
    pub(crate) detected: bool,
    pub(crate) has_star: bool,
    pub(crate) sources: Vec<CompactSource>,
    /// The sky's level in the image's unit, if it is clearly not zero.
    pub(crate) background: Option<f64>,
    pub(crate) warnings: Vec<String>,
    is_attenuated: bool,
}

/// A rough physical fit of an image.
pub(crate) struct CloserLook {
    pub(crate) survey: Survey,
    pub(crate) orientation: Orientation,
    pub(crate) detection_sigma: f64,
    pub(crate) sources: Vec<CompactSource>,
    pub(crate) background: Option<f64>,
}

/// The least significance of a detection. A disk of any size, shape and angle may be fitted to noise, so the
/// nominal significance of pure noise is often 3 or 4.
pub(crate) const DETECTION_THRESHOLD: f64 = 5.2;

pub(crate) fn first_look(observation: &Observation, options: &FitOptions) -> Result<FirstLook, FitError> {
    let survey = Survey::new(observation, options)?;
    let outline = survey.outline;
    let given =
        options.inclination.value().filter(|_| options.pa.value().is_some() && options.offset.value().is_some());
    // A plain disk whose place is known needs no fit to find it.
    let closer = match given.filter(|_| outline.is_clear() && survey.plain_sources().is_empty()) {
        Some(inclination) => {
            let orientation = Orientation { inclination, ..outline.frame() };
            let (detection_sigma, background) = (outline.score.sqrt(), survey.noise.background);
            CloserLook { survey, orientation, detection_sigma, sources: Vec::new(), background }
        }
        None => crate::joint::look_closer(survey, options)?,
    };
    let CloserLook { survey, orientation, detection_sigma, sources, background } = closer;
    let (beam, reach) = (survey.cells.resolution, survey.reach());
    let r_max = options.r_max.unwrap_or(Arcsec((outline.extent + beam / 2.0).min(reach)));
    let axis_ratio = outline.axis_ratio.max(orientation.inclination.radians().cos());
    Ok(FirstLook {
        noise: survey.noise.noise,
        noise_scale: survey.noise.pixel_scale(&survey.observation),
        orientation,
        r_max,
        runs_off: options.r_max.is_none() && outline.extent + beam / 2.0 > reach,
        half_thickness: Arcsec(axis_ratio * r_max.0 + 1.5 * beam),
        detection_sigma,
        detected: detection_sigma > DETECTION_THRESHOLD,
        has_star: survey.has_star(options),
        sources,
        background,
        warnings: survey.warnings.into_iter().chain(survey.noise.warning()).collect(),
        is_attenuated: survey.is_attenuated,
        observation: survey.observation,
    })
}

impl FirstLook {
    /// The working image without its compact sources and its background.
    pub(crate) fn without_sources(&self) -> Array2<f64> {
        &self.observation.image() - &self.extras(&self.observation)
    }

    /// The model of the `whole` original image, from that of the disk and the star on its grid and in its unit.
    pub(crate) fn complete_model(&self, whole: &Observation, model: Array2<f64>) -> Array2<f64> {
        as_observed(model + self.extras(whole), whole, self.is_attenuated)
    }

    fn extras(&self, observation: &Observation) -> Array2<f64> {
        let mut image = Array2::from_elem(observation.grid().shape(), self.background.unwrap_or(0.0));
        for source in &self.sources {
            let place = SkyOffset::new(source.east_arcsec.value, source.north_arcsec.value);
            let scale = source.flux.value / observation.unit().flux_per_pixel;
            image.scaled_add(scale, &observation.psf().point_source(observation.grid(), place));
        }
        image
    }
}

/// A model of the sky, with the primary beam put back if the image has it.
pub(crate) fn as_observed(model: Array2<f64>, whole: &Observation, is_attenuated: bool) -> Array2<f64> {
    match whole.primary_beam() {
        Some(response) if is_attenuated => model * response,
        _ => model,
    }
}
