//! What a model leaves of an image, and what that says of the noise.
//!
//! With the residual r and the model m smoothed to the beam and in units of the noise, over the cells on the disk:
//!
//! ```text
//! reduced χ² = ⟨r² / (1 + ε² m²)⟩,      ln L(ε) = −½ Σ [r² / (1 + ε² m²) + ln(1 + ε² m²)]
//! ```

use super::cell_map::CellMap;
use super::model_error::ModelError;
use super::prepared::PreparedImage;
use crate::misfit::Misfit;
use crate::noise::{Leftovers, NoiseModel};
use ndarray::{Array2, Zip};
use ravedisk_inference::statistics::arg_max;

/// A cell is on the disk if the model there is above this many times the noise, or one part in so many of its peak.
const BRIGHT_SIGMA: f64 = 2.0;
const BRIGHT_PARTS: f64 = 3.0;
/// The cells that share one independent smoothed value: this many for each cell of a beam, and these more.
const PATCH_PER_BEAM: f64 = 1.5;
const PATCH_OF_SMOOTHING: f64 = 2.0;
/// The values of ε that are tried rise by this factor from the least, to about 1.
const FRACTION_RATIO: f64 = 1.2;
const FRACTIONS: i32 = 39;
/// Gaussian noise never reaches so many standard deviations.
const OUTLIER_SIGMA: f64 = 6.0;
/// If more of the cells than this are outliers, it is the noise model that is wrong, and none is masked.
const MOST_OUTLIERS: f64 = 0.03;

/// Maps on the cells of a prepared image.
#[derive(Debug, Clone)]
pub struct Residuals {
    pub(super) values: Array2<f64>,
    /// The model without its background.
    light: Array2<f64>,
    /// Where the model is bright enough for its errors to pass for noise.
    on_disk: Array2<bool>,
    /// The star's part of the light, if that is known.
    pub(super) star: Option<Array2<f64>>,
}

impl Residuals {
    /// Those of a model that is `light` plus the background of these `nuisances`.
    pub fn new(image: &PreparedImage, CellMap(light): CellMap, nuisances: &[f64]) -> Self {
        let background = image.background_on(nuisances, &image.cells.grid);
        let significance = image.noise.significance(&light);
        let least = (significance.fold(0.0_f64, |peak, &value| peak.max(value)) / BRIGHT_PARTS).min(BRIGHT_SIGMA);
        Self {
            values: &image.values - &light - background,
            light,
            on_disk: significance.mapv(|value| value > least),
            star: None,
        }
    }

    /// The same, knowing how much of the light is the `star`'s.
    pub fn with_star(self, CellMap(star): CellMap) -> Self {
        Self { star: Some(star), ..self }
    }

    /// The misfit under the least model error.
    pub fn misfit(&self, image: &PreparedImage) -> Misfit {
        let pairs = self.pairs(image);
        let patch = PATCH_PER_BEAM * image.cells.per_beam().powi(2) + PATCH_OF_SMOOTHING;
        let beams = (pairs.len() as f64 / patch).max(1.0);
        let square = |(residual, light): &(f64, f64)| residual * residual / (1.0 + (ModelError::LEAST * light).powi(2));
        Misfit::new(pairs.iter().map(square).sum::<f64>() / pairs.len().max(1) as f64, beams)
    }

    /// The fractional model error ε of greatest likelihood.
    pub fn likeliest_fraction(&self, image: &PreparedImage) -> f64 {
        let (pairs, fraction) = (self.pairs(image), |step: i32| ModelError::LEAST * FRACTION_RATIO.powi(step));
        let log_likelihood = |step: i32| -> f64 {
            let variances = pairs.iter().map(|(residual, light)| (residual, 1.0 + (fraction(step) * light).powi(2)));
            variances.map(|(residual, variance)| -residual * residual / variance - variance.ln()).sum()
        };
        fraction(arg_max((0..FRACTIONS).map(log_likelihood)) as i32)
    }

    /// The model error that is this `fraction` of the model.
    pub fn model_error(&self, image: &PreparedImage, fraction: f64) -> ModelError {
        ModelError::new(image, &self.light, fraction)
    }

    /// `image` with its noise measured from these residuals. A given `rms` replaces the measured level.
    pub fn remeasure_noise(&self, image: PreparedImage, rms: Option<f64>) -> PreparedImage {
        let (residual, light, disk) = (&self.values, &self.light, &self.on_disk);
        let leftovers = Leftovers { residual, light, disk, sky_may_be_uneven: image.background.count() > 1 };
        let mut noise = NoiseModel::measure(&image.observation, &image.cells, &leftovers, rms);
        if let Some(star) = &self.star {
            noise.add_star(star, &image.psfs, &image.cells);
        }
        PreparedImage { noise, ..image }
    }

    /// `image` without the few cells off the disk that no Gaussian noise would give, such as those at a detector's edge.
    pub fn mask_outliers(&self, mut image: PreparedImage) -> PreparedImage {
        let limit = OUTLIER_SIGMA * image.cell_noise();
        let is_outlier = |value: &f64, scale: &f64, on_disk: &bool| !on_disk && value.abs() > limit * scale;
        let outliers = Zip::from(&self.values).and(&image.noise.scale).and(&self.on_disk).map_collect(is_outlier);
        if outliers.iter().filter(|outlier| **outlier).count() as f64 <= MOST_OUTLIERS * outliers.len() as f64 {
            image.values.zip_mut_with(&outliers, |value, &outlier| *value = if outlier { f64::NAN } else { *value });
        }
        image
    }

    /// The residual and the model in each cell on the disk, in units of the noise.
    fn pairs(&self, image: &PreparedImage) -> Vec<(f64, f64)> {
        let [residuals, light] = [&self.values, &self.light].map(|map| image.noise.significance(map));
        let pairs = residuals.into_iter().zip(light).zip(&self.on_disk);
        pairs.filter(|((residual, _), on_disk)| **on_disk && residual.is_finite()).map(|(pair, _)| pair).collect()
    }
}
