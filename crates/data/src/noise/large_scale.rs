//! The lowest spatial frequencies, which an interferometer lacks and a scanned map has too much of.

use super::covariance::Covariance;
use crate::cells::Cells;
use ndarray::Array2;
use ravedisk_geometry::{Fft2, Noise, Psf, fast_length};
use ravedisk_inference::statistics::excess_sigma;

/// Only frequencies below this are judged. Above it, the fitted spectrum follows the noise.
const LOWEST_CYCLES_PER_BEAM: f64 = 0.15;
/// They depart from the spectrum if their power is off by this factor, and with this significance.
const LEAST_RATIO: f64 = 2.0;
const LEAST_SIGMA: f64 = 4.0;

/// How the lowest frequencies depart from the noise's spectrum. Frequencies are in cycles per arcsec.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum LargeScale {
    None,
    /// They were not observed, so they hold little noise and an unknown share of the signal.
    Missing {
        below: f64,
    },
    /// They hold `ratio` times the expected power.
    Excess {
        below: f64,
        ratio: f64,
    },
}

impl LargeScale {
    /// Compare the power of `sky`, which is stationary and NaN where unknown, with that of `noise`, whose `covariance` on the cells is given.
    pub(super) fn measure(sky: &Array2<f64>, cells: &Cells, noise: Noise, covariance: &Covariance, psf: &Psf) -> Self {
        let grid = cells.grid.window((0, 0), (fast_length(sky.nrows()), fast_length(sky.ncols())));
        let count = sky.iter().filter(|value| !value.is_nan()).count() as f64;
        let spectrum = Fft2::new(grid.shape()).forward(sky.mapv(|v| if v.is_nan() { 0.0 } else { v }).view());
        let mut modes = Vec::new();
        for (index, value) in spectrum.indexed_iter().skip(1) {
            let frequency = grid.frequency(index);
            let radius = frequency.east.hypot(frequency.north);
            if radius * cells.resolution < LOWEST_CYCLES_PER_BEAM {
                let correlated = psf.transfer(frequency).norm().powf(noise.beam_power);
                let expected = count * covariance.total * correlated;
                modes.push((radius, value.norm_sqr() / expected));
            }
        }
        modes.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Each mode is two numbers, and masks make neighbouring modes alike.
        let degrees_each = 2.0 * count / (grid.shape().0 * grid.shape().1) as f64;
        let (mut found, mut strongest, mut sum) = (Self::None, LEAST_SIGMA, 0.0);
        for (number, &(below, power)) in (1..).zip(&modes) {
            sum += power;
            let (ratio, degrees) = (sum / f64::from(number), degrees_each * f64::from(number));
            let sigma = excess_sigma(ratio * degrees, degrees).abs();
            if sigma > strongest && ratio < LEAST_RATIO.recip() && noise.is_correlated() {
                (found, strongest) = (Self::Missing { below }, sigma);
            } else if sigma > strongest && ratio > LEAST_RATIO {
                (found, strongest) = (Self::Excess { below, ratio }, sigma);
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::{measure, observe};
    use super::*;

    #[test]
    fn a_hole_and_an_excess_at_low_frequencies_are_found() {
        let (observation, cells) = observe(Noise::natural(1.0), 2);
        let filtered = |gain: f64| {
            let (grid, fft) = (observation.grid(), Fft2::new(observation.grid().shape()));
            let mut spectrum = fft.forward(observation.image());
            for (index, value) in spectrum.indexed_iter_mut() {
                *value *= if grid.frequency(index).east.hypot(grid.frequency(index).north) < 0.15 { gain } else { 1.0 };
            }
            measure(&observation.with_image(fft.inverse(spectrum)).unwrap(), &cells).large_scale
        };
        assert!(matches!(filtered(0.0), LargeScale::Missing { below } if (below - 0.15).abs() < 0.02));
        assert!(matches!(filtered(3.0), LargeScale::Excess { below, .. } if (below - 0.15).abs() < 0.03));
    }
}
