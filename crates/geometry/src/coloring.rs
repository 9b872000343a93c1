//! Gaussian noise of any power spectrum P, made by scaling each Fourier mode of white noise:
//!
//! n = F⁻¹[ √(P / W) · w ],
//!
//! where w are the modes of white noise, and W is their own power.

use crate::{Complex64, Fft2};
use ndarray::Array2;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// How the white noise is drawn. Each way turns one seed into another image.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum WhiteNoise {
    /// As pixels, which are then transformed. The images of disk models are recorded with these draws.
    Pixels,
    /// As modes. This is the fastest, since it saves a transform and skips the modes that have no power.
    Modes,
    /// As phases alone, so that every image has exactly the power given, and not only on average.
    Phases,
}

/// Draws periodic images of noise with one power spectrum.
pub struct ColoredNoise {
    shape: (usize, usize),
    white: WhiteNoise,
    fft: Fft2,
    /// √(P / W) for each mode.
    gain: Array2<f64>,
}

impl ColoredNoise {
    /// Images of `shape`, with `power` on its half spectrum. The power's mean over all modes is a pixel's variance.
    pub fn new(shape: (usize, usize), power: &Array2<f64>, white: WhiteNoise) -> Self {
        let pixels = (shape.0 * shape.1) as f64;
        let gain = Array2::from_shape_fn(power.dim(), |(row, column)| {
            let power = power[[row, column]];
            match white {
                WhiteNoise::Pixels => power.sqrt(),
                // A mode has two parts of unit variance. In these columns the inverse transform keeps only one.
                WhiteNoise::Modes if column == 0 || 2 * column == shape.1 => (power * pixels).sqrt(),
                WhiteNoise::Modes => (power * pixels / 2.0).sqrt(),
                WhiteNoise::Phases => (power * pixels).sqrt(),
            }
        });
        Self { shape, white, fft: Fft2::new(shape), gain }
    }

    /// One image.
    pub fn draw(&self, random: &mut impl Rng) -> Array2<f64> {
        let mut modes = self.white_modes(random);
        modes.zip_mut_with(&self.gain, |mode, gain| *mode *= gain);
        self.fft.inverse(modes)
    }

    fn white_modes(&self, random: &mut impl Rng) -> Array2<Complex64> {
        let mut from_pixels = || self.fft.forward(white_pixels(self.shape, random).view());
        match self.white {
            WhiteNoise::Pixels => from_pixels(),
            // Phases that come from a real image have the symmetry that keeps the new one real.
            WhiteNoise::Phases => from_pixels().mapv_into(|mode| Complex64::cis(mode.arg())),
            WhiteNoise::Modes => {
                let mut normal = || random.sample(StandardNormal);
                self.gain.mapv(|gain| if gain > 0.0 { Complex64::new(normal(), normal()) } else { Complex64::ZERO })
            }
        }
    }
}

/// Independent pixels of unit variance.
pub(crate) fn white_pixels(shape: (usize, usize), random: &mut impl Rng) -> Array2<f64> {
    Array2::from_shape_simple_fn(shape, || random.sample(StandardNormal))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random_stream;

    /// The largest relative error of any mode's power, in the mean of so many `draws`.
    fn worst_error(shape: (usize, usize), white: WhiteNoise, draws: u64) -> f64 {
        let power = Array2::from_shape_fn((shape.0, shape.1 / 2 + 1), |(row, column)| {
            1.0 / (1 + row.min(shape.0 - row) + column) as f64
        });
        let (noise, fft) = (ColoredNoise::new(shape, &power, white), Fft2::new(shape));
        let mut sum = Array2::<f64>::zeros(power.dim());
        for index in 0..draws {
            sum += &fft.forward(noise.draw(&mut random_stream(0, "test", index)).view()).mapv(|mode| mode.norm_sqr());
        }
        let ratios = sum / power / (draws as f64 * (shape.0 * shape.1) as f64);
        ratios.iter().map(|ratio| (ratio - 1.0).abs()).max_by(f64::total_cmp).unwrap()
    }

    #[test]
    fn every_mode_has_its_power_however_the_white_noise_is_drawn() {
        for shape in [(6, 8), (5, 7)] {
            assert!(worst_error(shape, WhiteNoise::Pixels, 4000) < 0.1);
            assert!(worst_error(shape, WhiteNoise::Modes, 4000) < 0.1);
            assert!(worst_error(shape, WhiteNoise::Phases, 1) < 1e-12);
        }
    }
}
