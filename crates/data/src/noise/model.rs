//! An image's noise as n(x) = s(x) · z(x), where z is stationary and Gaussian and s is a smooth scale.
//!
//! The spectrum of z is white plus a power of the PSF's transform. s is the error map times a function of radius.

use super::covariance::{self, Covariance};
use super::large_scale::LargeScale;
use super::pattern::RadialPattern;
use crate::cells::{Cells, smooth};
use ndarray::{Array2, Zip};
use ravedisk_geometry::{Noise, Observation, SkyOffset};
use ravedisk_inference::statistics::{quantile, robust_rms};

/// An image whose noise is below this share of its peak is a model, and is given the second share as its noise.
pub(crate) const NOISE_FREE: f64 = 2e-6;
pub(crate) const NOMINAL_NOISE: f64 = 2e-4;
/// Residuals under this share of a given noise level are not that noise.
const LEAST_OF_GIVEN: f64 = 0.2;
/// A sky's level counts from this significance, since a faint halo also raises it.
const BACKGROUND_SIGMA: f64 = 5.0;
/// Noise never reaches this significance in one image, so anything that does is left out of its measure.
const OUTLIER_SIGMA: f64 = 5.0;

/// Noise that is stationary once divided by a scale that changes across the field.
#[derive(Debug, Clone)]
pub(crate) struct NoiseModel {
    /// The noise of pixels whose scale is 1.
    pub(crate) noise: Noise,
    pattern: RadialPattern,
    /// The median of the error map, if there is one.
    error_unit: f64,
    /// Each cell's scale.
    pub(crate) scale: Array2<f64>,
    /// The covariance of cells whose scale is 1.
    pub(crate) covariance: Covariance,
    pub(crate) large_scale: LargeScale,
    /// The sky's level in the image's unit, if it is clearly not zero.
    pub(crate) background: Option<f64>,
    /// Whether the level is made up, because the image has no noise and none was given.
    is_nominal: bool,
}

impl NoiseModel {
    /// Measure the noise of `residual`, away from the cells where `disk` is true if enough others remain.
    ///
    /// The scale is 1 on the disk, where a given `rms` replaces the measured one.
    pub(crate) fn measure(
        observation: &Observation,
        cells: &Cells,
        residual: &Array2<f64>,
        disk: &Array2<bool>,
        rms: Option<f64>,
    ) -> Self {
        let errors = observation.errors().map_or_else(|| Array2::ones(cells.grid.shape()), |map| cells.average(map));
        let error_unit = quantile(errors.iter().copied(), 0.5);
        let errors = errors / error_unit;
        let patch = cells.per_beam().powi(2);
        let sky = blank_sky(residual, disk, patch);
        let level = quantile(sky.iter().copied(), 0.5);
        // A noise plane shows the noise under the disk too, but not the large scales of this image.
        let plane = observation.noise_plane().map(|plane| cells.average(plane) + residual * 0.0);
        let plane = plane.filter(|plane| robust_rms(plane.iter().copied()) > 0.0);
        // What a model leaves of the disk must not pass for noise that rises towards the star.
        let for_pattern = plane.clone().unwrap_or_else(|| without_disk(residual, disk) - level) / &errors;
        let sample = plane.unwrap_or_else(|| &sky - level) / &errors;
        let sky_rms = robust_rms(sample.iter().copied());
        let pattern = RadialPattern::measure(&for_pattern, &cells.grid, SkyOffset::default(), patch);
        let mut scale = pattern.on(&cells.grid);
        let sample = without_outliers(sample / &scale);
        scale *= &errors;

        let on_disk = Zip::from(&scale).and(disk).map_collect(|&scale, &disk| if disk { scale } else { f64::NAN });
        let typical = Some(quantile(on_disk, 0.5)).filter(|typical| *typical > 0.0).unwrap_or(1.0);
        scale /= typical;
        let mut noise = covariance::fit_spectrum(&(sample * typical), cells, observation.psf());
        let peak = observation.image().fold(0.0_f64, |peak, value| peak.max(value.abs()));
        let floor = NOMINAL_NOISE * peak;
        // What is left of an image with no noise says nothing of the spectrum that its noise would have.
        let is_measured = sky_rms > NOISE_FREE * peak && noise.rms > rms.map_or(0.0, |rms| LEAST_OF_GIVEN * rms);
        if !is_measured {
            noise = if observation.unit().image.contains("beam") { Noise::natural(floor) } else { Noise::white(floor) };
        }
        noise.rms = rms.unwrap_or(noise.rms);
        let covariance = Covariance::of(noise, cells, observation.psf());
        let (pattern, error_unit) = (pattern, error_unit * typical);
        let (large_scale, is_nominal) = (LargeScale::None, !is_measured && rms.is_none());
        let mut model =
            Self { noise, pattern, error_unit, scale, covariance, large_scale, background: None, is_nominal };
        if is_measured {
            let even = without_outliers((&sky - level) / &model.scale);
            model.large_scale = LargeScale::measure(&even, cells, model.noise, &model.covariance, observation.psf());
            model.background = Some(level).filter(|level| level.abs() > BACKGROUND_SIGMA * model.error_of_mean(&even));
        } else {
            (model.pattern, model.error_unit, model.scale) = (RadialPattern::default(), error_unit / typical, errors);
        }
        model
    }

    /// What to tell the user if the level is made up.
    pub(crate) fn warning(&self) -> Option<String> {
        self.is_nominal.then(|| {
            format!(
                "The image has no measurable noise, so {}% of its peak was assumed, and the intervals mean little; give --rms.",
                100.0 * NOMINAL_NOISE
            )
        })
    }

    /// The scale of each of the observation's pixels.
    pub(crate) fn pixel_scale(&self, observation: &Observation) -> Array2<f64> {
        let scale = self.pattern.on(observation.grid()) / self.error_unit;
        observation.errors().map_or_else(|| scale.clone(), |errors| &scale * &errors)
    }

    /// `residual`, smoothed over about a beam, in units of its standard deviation.
    pub(crate) fn significance(&self, residual: &Array2<f64>) -> Array2<f64> {
        let offsets: Vec<_> = (-1..=1).flat_map(|row| (-1..=1).map(move |column| [row, column])).collect();
        let weight = |[row, column]: &[isize; 2]| 0.25 / ((1 + row.abs()) * (1 + column.abs())) as f64;
        let weights = ndarray::Array1::from_iter(offsets.iter().map(weight));
        smooth(&(residual / &self.scale), 1) / self.covariance.matrix(&offsets, 0.0).dot(&weights).dot(&weights).sqrt()
    }

    fn error_of_mean(&self, sky: &Array2<f64>) -> f64 {
        let weights = Zip::from(sky).and(&self.scale).map_collect(|value, scale| value * 0.0 + scale.powi(-2));
        // The level is a median, which is a quarter less precise than a mean.
        1.25 * (self.covariance.total / weights.iter().filter(|weight| !weight.is_nan()).sum::<f64>()).sqrt()
    }
}

/// `residual` with NaN on the disk, unless that leaves too little to measure.
fn blank_sky(residual: &Array2<f64>, disk: &Array2<bool>, patch: f64) -> Array2<f64> {
    const FEWEST_BEAMS: f64 = 150.0;
    let sky = without_disk(residual, disk);
    let count = sky.iter().filter(|value| !value.is_nan()).count() as f64;
    if count >= FEWEST_BEAMS * patch { sky } else { residual.clone() }
}

fn without_disk(residual: &Array2<f64>, disk: &Array2<bool>) -> Array2<f64> {
    Zip::from(residual).and(disk).map_collect(|&value, &disk| if disk { f64::NAN } else { value })
}

/// `noise` with NaN at and around sources and stray values.
fn without_outliers(mut noise: Array2<f64>) -> Array2<f64> {
    let smoothed = smooth(&noise, 1);
    let limits = [&noise, &smoothed].map(|map| OUTLIER_SIGMA * robust_rms(map.iter().copied()));
    let is_outlier = |value: &f64, mean: &f64| f64::from(value.abs() > limits[0] || mean.abs() > limits[1]);
    let near = smooth(&Zip::from(&noise).and(&smoothed).map_collect(is_outlier), 2);
    noise.zip_mut_with(&near, |value, &near| *value = if near > 0.0 { f64::NAN } else { *value });
    noise
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::noise::samples::{measure, observe};

    #[test]
    fn the_level_and_the_spectrum_of_each_kind_of_noise_are_recovered() {
        for truth in [Noise::white(2.0), Noise::natural(2.0), Noise::smoothed(2.0), Noise::mixed(2.0, 0.5, 2.0)] {
            let (observation, cells) = observe(truth, 1);
            let model = measure(&observation, &cells);
            let total = Covariance::of(truth, &cells, observation.psf()).total;
            assert!((model.noise.rms / 2.0 - 1.0).abs() < 0.04, "{:?}", model.noise);
            assert!((model.covariance.total / total - 1.0).abs() < 0.1, "{:?}", model.noise);
            assert_eq!((model.large_scale, model.background), (LargeScale::None, None));
        }
    }
}
