//! An image's noise as n(x) = s(x) · z(x), where z is stationary and Gaussian and s is a smooth scale.
//!
//! The spectrum of z is white plus a power of the PSF's transform. s is the error map times a function of radius, with
//! the photon noise of a direct image added.

use super::covariance::{self, Covariance};
use super::large_scale::LargeScale;
use super::pattern::RadialPattern;
use super::photons;
use super::star::{passed_at_limit, star_error};
use crate::cells::{Cells, smooth};
use crate::surface::{Clipping, Surface};
use ndarray::{Array2, Zip};
use ravedisk_geometry::{Noise, Observation, PsfFamily, SkyOffset};
use ravedisk_inference::statistics::{quantile, robust_rms};

/// An image is a model if its noise is below the first share of its extended light, or below the second of its peak,
/// which rounding would give. It is given the third share of its peak as its noise.
const NOISE_FREE: f64 = 2e-6;
const ROUNDING: f64 = 5e-8;
pub(crate) const NOMINAL_NOISE: f64 = 2e-4;
/// Light is extended if it covers so many beams, by when a star's has fallen to nothing.
const EXTENDED_BEAMS: f64 = 10.0;
/// In smooth noise, the ripple from a point's aliasing would stand out and decide the fit. Across the field it is this
/// share of what the pixels' limit passes of the peak.
const RIPPLE_SHARE: f64 = 0.3;
/// Residuals under this share of a given noise level are not that noise.
const LEAST_OF_GIVEN: f64 = 0.2;
/// A sky's level counts from this significance, since a faint halo also raises it.
const BACKGROUND_SIGMA: f64 = 5.0;
/// Noise never reaches this significance in one image, so anything that does is left out of its measure.
const OUTLIER_SIGMA: f64 = 5.0;

/// What a model, or a guess at one, leaves of an image's cells.
pub(crate) struct Leftovers<'a> {
    pub(crate) residual: &'a Array2<f64>,
    /// The model without its background.
    pub(crate) light: &'a Array2<f64>,
    /// Where the model is bright enough for its errors to pass for noise.
    pub(crate) disk: &'a Array2<bool>,
    /// Whether a slope and a curvature belong to the sky, and not to the noise.
    pub(crate) sky_may_be_uneven: bool,
}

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
    /// The variance that a unit of light adds, in units of that of a cell whose scale is 1.
    photon_gain: f64,
    /// The variance of the ripple that a bright point leaves if the pixels do not quite sample the beam.
    pub(super) aliasing: f64,
    /// The median of the blank sky, in the image's unit.
    pub(crate) level: f64,
    /// The same, if it is clearly not zero.
    pub(crate) background: Option<f64>,
    /// Whether the level is made up, because the image has no noise and none was given.
    is_nominal: bool,
}

impl NoiseModel {
    /// Measure the noise of the `leftovers`, away from the disk if enough other cells remain.
    ///
    /// The scale is 1 on the disk, but for its photons. A given `rms` replaces the one that is measured there.
    pub(crate) fn measure(observation: &Observation, cells: &Cells, leftovers: &Leftovers, rms: Option<f64>) -> Self {
        let &Leftovers { residual, light, disk, sky_may_be_uneven } = leftovers;
        let errors = observation.errors().map_or_else(|| Array2::ones(cells.grid.shape()), |map| cells.average(map));
        let error_unit = quantile(errors.iter().copied(), 0.5);
        let errors = errors / error_unit;
        let patch = cells.per_beam().powi(2);
        let sky = blank_sky(residual, disk, patch);
        let level = quantile(sky.iter().copied(), 0.5);
        let surface = sky_may_be_uneven.then(|| Surface::zero(&cells.grid, SkyOffset::default()));
        let trend = (surface.and_then(|surface| surface.fit(&sky, &errors, &cells.grid, Clipping::SOURCES)))
            .map_or_else(|| Array2::from_elem(sky.dim(), level), |fit| fit.surface.on(&cells.grid));
        let sky = sky - &trend;
        // A noise plane shows the noise under the disk too, but not the large scales of this image.
        let plane = observation.noise_plane().map(|plane| cells.average(plane) + residual * 0.0);
        let plane = plane.filter(|plane| robust_rms(plane.iter().copied()) > 0.0);
        // What a model leaves of the disk must not pass for noise that rises towards the star.
        let for_pattern = plane.clone().unwrap_or_else(|| without_disk(residual, disk) - trend) / &errors;
        let sample = plane.unwrap_or_else(|| sky.clone()) / &errors;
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
        let is_measured = sky_rms > least_noise(&(residual + light), cells).max(ROUNDING * peak)
            && noise.rms > rms.map_or(0.0, |rms| LEAST_OF_GIVEN * rms);
        if !is_measured {
            noise = if observation.unit().image.contains("beam") { Noise::natural(floor) } else { Noise::white(floor) };
        }
        noise.rms = rms.unwrap_or(noise.rms);
        let covariance = Covariance::of(noise, cells, observation.psf());
        let (pattern, error_unit) = (pattern, error_unit * typical);
        let (large_scale, is_nominal) = (LargeScale::None, !is_measured && rms.is_none());
        let aliasing = if noise.is_correlated() {
            (RIPPLE_SHARE * peak * passed_at_limit(observation.psf(), cells)).powi(2).min(covariance.variance())
        } else {
            0.0
        };
        let (photon_gain, background) = (0.0, None);
        let mut model = Self {
            noise,
            pattern,
            error_unit,
            scale,
            covariance,
            large_scale,
            photon_gain,
            aliasing,
            level,
            background,
            is_nominal,
        };
        if is_measured {
            if !observation.is_interferometric() {
                model.photon_gain = photons::gain(residual, light, &model.scale);
                model.scale = photons::with_photons(&model.scale, light, model.photon_gain);
            }
            let even = without_outliers(&sky / &model.scale);
            model.large_scale = LargeScale::measure(&even, cells, model.noise, &model.covariance, observation.psf());
            model.background = Some(level).filter(|level| level.abs() > BACKGROUND_SIGMA * model.error_of_mean(&even));
        } else {
            (model.pattern, model.error_unit, model.scale) = (RadialPattern::default(), error_unit / typical, errors);
        }
        model
    }

    /// Count as noise what none of the `psfs` can describe of a `star`.
    pub(crate) fn add_star(&mut self, star: &Array2<f64>, psfs: &PsfFamily, cells: &Cells) {
        let unit = self.covariance.total.sqrt();
        self.scale.zip_mut_with(&star_error(star, psfs, cells), |scale, error| *scale = scale.hypot(error / unit));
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
        let scale = observation.errors().map_or_else(|| scale.clone(), |errors| &scale * &errors);
        if self.photon_gain == 0.0 {
            return scale;
        }
        let image = observation.image();
        photons::with_photons(&scale, &smooth(&(&image - quantile(image.iter().copied(), 0.5)), 1), self.photon_gain)
    }

    /// `residual`, smoothed over about a beam, in units of its standard deviation.
    pub(crate) fn significance(&self, residual: &Array2<f64>) -> Array2<f64> {
        let offsets: Vec<_> = (-1..=1).flat_map(|row| (-1..=1).map(move |column| [row, column])).collect();
        let weight = |[row, column]: &[isize; 2]| 0.25 / ((1 + row.abs()) * (1 + column.abs())) as f64;
        let weights = ndarray::Array1::from_iter(offsets.iter().map(weight));
        smooth(&(residual / &self.scale), 1) / self.covariance.matrix(&offsets, 0.0).dot(&weights).dot(&weights).sqrt()
    }

    /// The same, against the noise where that is low.
    pub(crate) fn significance_against_sky(&self, map: &Array2<f64>) -> Array2<f64> {
        self.significance(map) * self.over_sky()
    }

    /// Each cell's noise over that where it is low.
    pub(crate) fn over_sky(&self) -> Array2<f64> {
        const QUIET_QUANTILE: f64 = 0.25;
        &self.scale / quantile(self.scale.iter().copied(), QUIET_QUANTILE)
    }

    fn error_of_mean(&self, sky: &Array2<f64>) -> f64 {
        let weights = Zip::from(sky).and(&self.scale).map_collect(|value, scale| value * 0.0 + scale.powi(-2));
        // The level is a median, which is a quarter less precise than a mean.
        1.25 * (self.covariance.total / weights.iter().filter(|weight| !weight.is_nan()).sum::<f64>()).sqrt()
    }
}

/// The noise below which an image with these `values` has none.
pub(crate) fn least_noise(values: &Array2<f64>, cells: &Cells) -> f64 {
    let sizes: Vec<f64> = values.iter().map(|value| value.abs()).filter(|size| !size.is_nan()).collect();
    let extended = 1.0 - EXTENDED_BEAMS * cells.per_beam().powi(2) / sizes.len() as f64;
    (ROUNDING * quantile(sizes.iter().copied(), 1.0)).max(NOISE_FREE * quantile(sizes, extended))
}

/// `residual` with NaN on the disk, unless that leaves too little to measure.
fn blank_sky(residual: &Array2<f64>, disk: &Array2<bool>, patch: f64) -> Array2<f64> {
    const FEWEST_BEAMS: f64 = 150.0;
    let sky = without_disk(residual, disk);
    let count = sky.iter().filter(|value| !value.is_nan()).count() as f64;
    if count >= FEWEST_BEAMS * patch { sky } else { residual.clone() }
}

pub(crate) fn without_disk(residual: &Array2<f64>, disk: &Array2<bool>) -> Array2<f64> {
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
