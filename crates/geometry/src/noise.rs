use crate::coloring::{ColoredNoise, WhiteNoise, white_pixels};
use crate::{Grid, Psf};
use ndarray::Array2;
use rand::Rng;
use serde::{Deserialize, Serialize};

/// Stationary Gaussian noise: a white part, and a part whose power follows a power of the PSF's transform.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Noise {
    /// The standard deviation of a pixel, in the image's unit.
    pub rms: f64,
    /// The share of the variance that is correlated between pixels, from 0 to 1.
    pub correlated_share: f64,
    /// The correlated part's power goes as the PSF's transform to this power.
    pub beam_power: f64,
}

impl Noise {
    /// Independent pixels, as in a direct image.
    pub fn white(rms: f64) -> Self {
        Self::mixed(rms, 0.0, 0.0)
    }

    /// Power that follows the beam's transform, as in an interferometer's image.
    pub fn natural(rms: f64) -> Self {
        Self::mixed(rms, 1.0, 1.0)
    }

    /// White noise convolved with the beam, as in the paper's simulations.
    pub fn smoothed(rms: f64) -> Self {
        Self::mixed(rms, 1.0, 2.0)
    }

    /// Any mixture: see the fields.
    pub fn mixed(rms: f64, correlated_share: f64, beam_power: f64) -> Self {
        Self { rms, correlated_share, beam_power }
    }

    /// Whether neighbouring pixels share much of their noise.
    pub fn is_correlated(&self) -> bool {
        self.correlated_share > 0.5 && self.beam_power > 0.25
    }

    /// The power on `grid`'s half spectrum. Its mean over all modes is a pixel's variance.
    pub fn power(&self, grid: &Grid, psf: &Psf) -> Array2<f64> {
        let (rows, columns) = grid.shape();
        let shape = Array2::from_shape_fn(grid.spectrum_shape(), |index| {
            psf.transfer(grid.frequency(index)).norm().powf(self.beam_power)
        });
        let copies = |column: usize| if column == 0 || 2 * column == columns { 1.0 } else { 2.0 };
        let total: f64 = shape.indexed_iter().map(|((_, column), value)| copies(column) * value).sum();
        let (variance, mean) = (self.rms * self.rms, total / (rows * columns) as f64);
        shape.mapv_into(|value| variance * (1.0 - self.correlated_share + self.correlated_share * value / mean))
    }

    /// One image of this noise.
    pub fn draw(&self, grid: &Grid, psf: &Psf, random: &mut impl Rng) -> Array2<f64> {
        if self.correlated_share == 0.0 {
            return white_pixels(grid.shape(), random) * self.rms;
        }
        // A margin keeps opposite edges independent.
        let (rows, columns) = grid.shape();
        let margin = (psf.reach().0 / grid.pixel_size().0).min(rows.max(columns) as f64) as usize;
        let padded = grid.window((0, 0), (crate::fast_length(rows + margin), crate::fast_length(columns + margin)));
        let noise = ColoredNoise::new(padded.shape(), &self.power(&padded, psf), WhiteNoise::Pixels);
        noise.draw(random).slice(ndarray::s![..rows, ..columns]).to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Arcsec, Beam, Degrees, random_stream};
    use ndarray::s;

    #[test]
    fn each_kind_has_its_rms_and_its_correlation_at_half_a_beam() {
        let grid = Grid::north_up((400, 400), Arcsec(0.1)).unwrap();
        let psf = Psf::gaussian(Beam::new(Arcsec(0.4), Arcsec(0.4), Degrees(0.0)).unwrap());
        for (noise, expected) in [(Noise::white(3.0), 0.0), (Noise::natural(3.0), 0.5), (Noise::smoothed(3.0), 0.707)] {
            let image = noise.draw(&grid, &psf, &mut random_stream(1, "noise", 0));
            let lagged = (&image.slice(s![.., 2..]) * &image.slice(s![.., ..-2])).mean().unwrap();
            assert!((image.std(0.0) / 3.0 - 1.0).abs() < 0.03);
            assert!((lagged / image.var(0.0) - expected).abs() < 0.02);
        }
    }
}
