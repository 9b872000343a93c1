//! A fractional model error ε, which covers what a model cannot describe: σ² → σ² + (ε · model)².

use super::prepared::PreparedImage;
use crate::cells::smooth;
use ndarray::{Array2, Zip};
use ravedisk_inference::statistics::quantile;

/// The share of the model's brightness that is added to the noise, and what that does to each cell.
#[derive(Debug, Clone)]
pub struct ModelError {
    pub(super) fraction: f64,
    /// The factor on each cell's noise.
    pub(super) inflation: Array2<f64>,
}

impl ModelError {
    /// The least ε. The model's own numerics are no more exact than this.
    pub const LEAST: f64 = 1e-3;
    /// Until there is a model, no cell is trusted to better than this share of its own value.
    pub(crate) const BEFORE_FIT: f64 = 0.03;
    /// The highest floor on the noise is this share of the brightness at that quantile of the disk.
    const FLOOR_SHARE: f64 = 0.01;
    const BRIGHT_QUANTILE: f64 = 0.9;
    /// A floor is lowered by this factor at a time.
    const FLOOR_STEP: f64 = 10.0;

    /// For a first rough fit, with the image standing in for the model.
    pub fn before_fit(image: &PreparedImage) -> Self {
        Self::new(image, &image.values, Self::BEFORE_FIT)
    }

    /// Looser errors that lead up to this one, each with a lower floor on the noise. There are none unless the disk's S/N
    /// is over a hundred, where a start's faint wings would otherwise decide its flux.
    pub fn with_floors(&self, image: &PreparedImage) -> Vec<Self> {
        let (significance, grid) =
            (image.noise.significance_against_sky(&image.without_background()), &image.cells.grid);
        let on_disk = significance.indexed_iter().filter(|(cell, _)| image.outline.holds(grid.offset(*cell)));
        let highest = Self::FLOOR_SHARE * quantile(on_disk.map(|(_, value)| *value), Self::BRIGHT_QUANTILE);
        let floors = std::iter::successors(Some(highest), |floor| Some(floor / Self::FLOOR_STEP));
        let relative = image.noise.over_sky();
        let with_floor = |floor: f64| {
            let inflation =
                Zip::from(&self.inflation).and(&relative).map_collect(|own, relative| own.max(floor / relative));
            Self { inflation, ..*self }
        };
        floors.take_while(|floor| floor.is_finite() && *floor > 1.0).map(with_floor).collect()
    }

    /// `fraction` of the `light` on the image's cells.
    pub(super) fn new(image: &PreparedImage, light: &Array2<f64>, fraction: f64) -> Self {
        let significance = smooth(&image.noise.significance(light), 1);
        Self { fraction, inflation: significance.mapv(|value| (fraction * value.max(0.0)).hypot(1.0)) }
    }

    /// ε.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// Whether it is above the least, so that the last unit of χ² means nothing.
    pub fn is_raised(&self) -> bool {
        self.fraction > Self::LEAST
    }
}
