//! Tells whether an image's noise is smooth over its beam, as an interferometer's is and a camera's is not.
//!
//! Differences along both axes remove all but the noise. From the second order to the third they grow by a factor that
//! depends on its correlation ρ at one, two and three lags:
//!
//! ```text
//! (20 − 30 ρ₁ + 12 ρ₂ − 2 ρ₃) / (6 − 8 ρ₁ + 2 ρ₂)
//! ```

use ndarray::ArrayView2;

/// The lag, in beams.
const LAG_BEAMS: f64 = 1.0 / 3.0;
const SECOND: [f64; 3] = [1.0, -2.0, 1.0];
const THIRD: [f64; 4] = [1.0, -3.0, 3.0, -1.0];
/// The growth in white noise.
const WHITE: f64 = 20.0 / 6.0;
/// More rows and columns than this only cost time.
const MOST_LINES: usize = 128;

/// `beam` is the FWHM in pixels.
pub(crate) fn is_smooth(image: ArrayView2<f64>, beam: f64) -> bool {
    let lag = ((LAG_BEAMS * beam).round() as usize).max(1);
    // An interferometer's noise has the beam for its correlation.
    let [one, two, three] = [1.0, 2.0, 3.0].map(|lags| 0.5_f64.powf((2.0 * lags * lag as f64 / beam).powi(2)));
    let natural = (20.0 - 30.0 * one + 12.0 * two - 2.0 * three) / (6.0 - 8.0 * one + 2.0 * two);
    typical_difference(image, &THIRD, lag) < (natural * WHITE).sqrt() * typical_difference(image, &SECOND, lag)
}

/// The standard deviation of the white noise in an image that is otherwise smooth. Zeros are left out.
pub(crate) fn white_noise(image: ArrayView2<f64>) -> f64 {
    /// The median size of a third difference of white noise of unit variance.
    const OF_UNIT_NOISE: f64 = 0.6745 * 20.0;
    typical_difference(image, &THIRD, 1) / OF_UNIT_NOISE
}

/// The median size of the difference that has these `weights` along each axis.
fn typical_difference(image: ArrayView2<f64>, weights: &[f64], lag: usize) -> f64 {
    let starts =
        |length: usize| (0..length.saturating_sub(lag * (weights.len() - 1))).step_by(length.div_ceil(MOST_LINES));
    let along = |first: usize| weights.iter().enumerate().map(move |(step, weight)| (first + step * lag, weight));
    let difference = |(row, column)| {
        along(row).flat_map(|(row, a)| along(column).map(move |(column, b)| a * b * image[[row, column]])).sum::<f64>()
    };
    let corners = starts(image.nrows()).flat_map(|row| starts(image.ncols()).map(move |column| (row, column)));
    let mut sizes: Vec<f64> = corners.map(difference).map(f64::abs).filter(|size| *size > 0.0).collect();
    let middle = sizes.len() / 2;
    if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Arcsec, Beam, Degrees, Grid, Noise, Psf, SkyOffset, random_stream};

    #[test]
    fn noise_that_follows_the_beam_is_told_from_white_noise_beside_a_bright_source() {
        let grid = Grid::north_up((90, 90), Arcsec(1.0)).unwrap();
        for beam in [2.0, 3.5, 9.0] {
            let psf = Psf::gaussian(Beam::new(Arcsec(beam), Arcsec(beam), Degrees(0.0)).unwrap());
            for noise in [Noise::white(1.0), Noise::natural(1.0), Noise::smoothed(1.0)] {
                let star = psf.point_source(&grid, SkyOffset::default()) * 1e4;
                let image = noise.draw(&grid, &psf, &mut random_stream(0, "noise", 0)) + star;
                assert_eq!(is_smooth(image.view(), beam), noise.is_correlated(), "{beam} {noise:?}");
            }
        }
    }
}
