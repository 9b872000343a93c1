//! New draws of an image's noise, made from its residuals and not from a model of it.

use crate::Error;
use ndarray::{Array2, ArrayView2, Zip};
use ravedisk_geometry::{Arcsec, Beam, ColoredNoise, Degrees, Fft2, Observation, Psf, WhiteNoise, random_stream};

/// The noise level is averaged over this many beams, which measures it to under 10% and still follows a primary beam.
const LEVEL_SCALE_BEAMS: f64 = 8.0;

/// Noise with the power spectrum of a residual image, and its change in level across the field.
pub(super) struct NoiseSource {
    /// The noise before it is scaled to its `level`.
    stationary: ColoredNoise,
    level: Array2<f64>,
}

impl NoiseSource {
    pub(super) fn new(observation: &Observation, residual: ArrayView2<f64>) -> Result<Self, Error> {
        let grid = observation.grid();
        let (rows, columns) = grid.shape();
        let field = grid.pixel_size().0 * rows.max(columns) as f64;
        let width = Arcsec((LEVEL_SCALE_BEAMS * observation.psf().fwhm().0).min(field));
        let window = Psf::gaussian(Beam::new(width, width, Degrees(0.0))?);
        let or_zero = |value: f64| if value.is_finite() { value } else { 0.0 };

        let pattern = observation.errors().map_or_else(|| Array2::ones(grid.shape()), |errors| errors.to_owned());
        let scaled = &residual / &pattern;
        let valid = scaled.mapv(|value| f64::from(value.is_finite()));
        let squares = window.convolve(grid, scaled.mapv(|value| or_zero(value * value)).view());
        let level = (squares / window.convolve(grid, valid.view())).mapv_into(f64::sqrt) * pattern;

        let even = Zip::from(&residual).and(&level).map_collect(|value, level| or_zero(value / level));
        // Masked pixels add no power, so only the others are counted.
        let unmasked = valid.sum();
        let power = Fft2::new(grid.shape()).forward(even.view()).mapv(|mode| mode.norm_sqr() / unmasked);
        Ok(Self { stationary: ColoredNoise::new(grid.shape(), &power, WhiteNoise::Phases), level })
    }

    /// The same amplitudes as the residual has, with new phases.
    pub(super) fn draw(&self, seed: u64, trial: u64) -> Array2<f64> {
        self.stationary.draw(&mut random_stream(seed, "injected noise", trial)) * &self.level
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::s;
    use ravedisk_geometry::{FluxUnit, Grid, Noise};

    #[test]
    fn a_draw_has_the_level_and_the_correlation_of_the_residuals_but_not_their_values() {
        let grid = Grid::north_up((240, 300), Arcsec(0.1)).unwrap();
        let psf = Psf::gaussian(Beam::new(Arcsec(0.4), Arcsec(0.4), Degrees(0.0)).unwrap());
        let mut residual = Noise::natural(2.0).draw(&grid, &psf, &mut random_stream(1, "test", 0));
        residual.slice_mut(s![.., 150..]).mapv_inplace(|value| 3.0 * value);
        residual.slice_mut(s![..60, ..]).fill(f64::NAN);
        let observation = Observation::new(residual.clone(), grid, psf, FluxUnit::jy_per_pixel()).unwrap();
        let draw = NoiseSource::new(&observation, residual.view()).unwrap().draw(0, 0);

        let (quiet, loud) = (draw.slice(s![60.., ..110]), draw.slice(s![60.., 190..]));
        assert!((quiet.std(0.0) / 2.0 - 1.0).abs() < 0.08 && (loud.std(0.0) / 6.0 - 1.0).abs() < 0.08);
        let correlation = |other: ArrayView2<f64>| (&quiet * &other).mean().unwrap() / quiet.var(0.0);
        assert!((correlation(draw.slice(s![60.., 2..112])) - 0.5).abs() < 0.05);
        assert!(correlation(residual.slice(s![60.., ..110])).abs() < 0.1);
    }
}
