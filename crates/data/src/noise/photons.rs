//! Photon noise, whose variance grows with the light m:
//!
//! ```text
//! σ² = s² + g m
//! ```
//!
//! s is the sky's noise. The gain g is fitted to the residuals' finest detail, which the PSF leaves no misfit of the
//! disk. That detail is taken to follow Student's t, so that a star's core or a source does not decide it.

use ndarray::{Array2, Zip};
use ravedisk_inference::statistics::{arg_max, quantile, robust_rms};

/// Second differences along both axes. They keep the variance of white noise.
const FILTER: [[f64; 3]; 3] = [[1.0, -2.0, 1.0], [-2.0, 4.0, -2.0], [1.0, -2.0, 1.0]];
const FILTER_LENGTH: f64 = 6.0;
/// So many of the filtered cells share one independent value.
const FILTER_PATCH: f64 = 3.8;
/// The degrees of freedom of the t, and the scale at which it best fits a Gaussian of unit variance.
const DEGREES: f64 = 4.0;
const T_SCALE: f64 = 0.83;
/// The gains that are tried add from the first share of the variance at the peak, in steps of the ratio.
const LEAST_AT_PEAK: f64 = 0.2;
const GAIN_RATIO: f64 = 1.3;
const GAINS: i32 = 45;
/// Photon noise is taken as none below this significance.
const LEAST_SIGMA: f64 = 2.0;
/// In noise so smooth that the filter keeps less of it than this, the finest detail is all misfit.
const LEAST_DETAIL: f64 = 0.15;
/// More bright cells than this only cost time.
const MOST_CELLS: usize = 4000;

/// g, in units in which s² is `scale`². The `residual` and the `light` are in the image's unit.
pub(super) fn gain(residual: &Array2<f64>, light: &Array2<f64>, scale: &Array2<f64>) -> f64 {
    if residual.nrows().min(residual.ncols()) < FILTER.len() {
        return 0.0;
    }
    let (even, load) = (residual / scale, light / &scale.powi(2));
    let cells = Zip::from(even.windows((3, 3))).and(load.windows((3, 3))).map_collect(|even, load| {
        let taps = || FILTER.iter().flatten().map(|tap| tap / FILTER_LENGTH);
        let detail: f64 = taps().zip(even).map(|(tap, value)| tap * value).sum();
        (detail, taps().zip(load).map(|(tap, load)| tap * tap * load.max(0.0)).sum::<f64>(), even[[1, 1]])
    });
    let cells: Vec<_> = cells.into_iter().filter(|(detail, ..)| detail.is_finite()).collect();
    let middle = quantile(cells.iter().map(|cell| cell.1), 0.5);
    let (mut bright, faint): (Vec<_>, Vec<_>) = cells.into_iter().partition(|cell| cell.1 > middle);
    let (detail, middle) =
        (robust_rms(faint.iter().map(|cell| cell.0)), quantile(faint.iter().map(|cell| cell.2), 0.5));
    let (sky, has_detail) =
        ((T_SCALE * detail).powi(2), detail > LEAST_DETAIL * robust_rms(faint.iter().map(|cell| cell.2 - middle)));
    bright.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
    bright.truncate(MOST_CELLS);
    let Some(&(_, peak, _)) = bright.first().filter(|_| has_detail) else { return 0.0 };

    let log_likelihood = |gain: f64| -> f64 {
        let of_cell = |&(detail, load, _): &(f64, f64, f64)| {
            let variance = 1.0 + gain * load;
            variance.ln() + (DEGREES + 1.0) * (detail * detail / (DEGREES * sky * variance)).ln_1p()
        };
        -bright.iter().map(of_cell).sum::<f64>() / 2.0
    };
    let gain = |step: i32| LEAST_AT_PEAK * GAIN_RATIO.powi(step) / peak;
    let best = gain(arg_max((0..GAINS).map(gain).map(log_likelihood)) as i32);
    let chi_squared = 2.0 * (log_likelihood(best) - log_likelihood(0.0)) / FILTER_PATCH;
    if chi_squared > LEAST_SIGMA.powi(2) { best } else { 0.0 }
}

/// The `scale` of the noise with the photons of this `light`.
pub(super) fn with_photons(scale: &Array2<f64>, light: &Array2<f64>, gain: f64) -> Array2<f64> {
    Zip::from(scale).and(light).map_collect(|scale, light| (scale * scale + gain * light.max(0.0)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Beam, Degrees, Grid, Noise, Psf, SkyOffset, random_stream};

    #[test]
    fn the_gain_is_recovered_and_a_smooth_misfit_is_not_taken_for_one() {
        let grid = Grid::north_up((100, 100), Arcsec(0.1)).unwrap();
        let psf = Psf::gaussian(Beam::new(Arcsec(0.3), Arcsec(0.3), Degrees(0.0)).unwrap());
        let ring = |index| 80.0 * (-4.0 * (grid.offset(index).distance(SkyOffset::default()).0 - 2.5).powi(2)).exp();
        let (light, ones) = (Array2::from_shape_fn(grid.shape(), ring), Array2::ones(grid.shape()));
        let noise = Noise::white(1.0).draw(&grid, &psf, &mut random_stream(0, "noise", 0));
        for truth in [0.05, 0.5] {
            let found = gain(&(with_photons(&ones, &light, truth) * &noise), &light, &ones);
            assert!((found / truth).ln().abs() < 0.35, "{found} for {truth}");
        }
        let lopsided = Array2::from_shape_fn(grid.shape(), |index| 0.1 * ring(index) * grid.offset(index).east);
        assert_eq!(gain(&(lopsided + noise), &light, &ones), 0.0);
    }
}
