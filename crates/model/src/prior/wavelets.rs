//! A basis of the cosines cos(π k x) on 0 ≤ x ≤ 1, in which each function lies about one wavenumber and one place.
//!
//! ```text
//! φⱼ(x) = Σₖ W(k) √(2/n) cos[π (j + ½)(k − a + ½) / n] (k / k̄)^−s cos(π k x)
//! ```
//!
//! The wavenumbers are cut into bands. That from a has n of them about k̄, and as many functions, at x = (j + ½) / n. The
//! windows W of neighbouring bands overlap smoothly, which keeps each function near its place (Coifman & Meyer 1991). With
//! s = 0 the basis is orthogonal, so equal variances give the same process as the cosines do.

use ndarray::{Array1, Array2};
use std::f64::consts::{FRAC_PI_4, PI};
use std::ops::Range;

/// Each band ends at this many times its first wavenumber.
const BAND_RATIO: f64 = 1.6;
/// s, which makes a band fall as a usual spectrum does.
const BAND_SLOPE: f64 = 2.0;
/// A function is left out if its place is more than this many of its widths beyond the last ring.
const REACH: f64 = 1.0;

/// Where one function lies.
#[derive(Debug, Clone, Copy)]
pub(super) struct Wavelet {
    /// The number of its band.
    pub(super) band: usize,
    pub(super) place: f64,
    /// The distance to the next in its band. A whole cosine has 1.
    pub(super) width: f64,
}

#[derive(Debug)]
pub(super) struct Wavelets {
    /// k̄ of each band.
    pub(super) wavenumbers: Vec<f64>,
    pub(super) each: Vec<Wavelet>,
    /// The values of each at the places that were asked for, one function a row.
    pub(super) functions: Array2<f64>,
}

impl Wavelets {
    /// Those of the first `count` cosines, at these rising `places`.
    pub(super) fn new(count: usize, places: &[f64]) -> Self {
        let (bands, last) = (bands(count), places.last().copied().unwrap_or_default());
        let cosines = Array2::from_shape_fn((count, places.len()), |(k, place)| (PI * k as f64 * places[place]).cos());
        let (mut wavenumbers, mut each, mut mixtures) = (Vec::new(), Vec::new(), Array2::zeros((0, count)));
        for (number, band) in bands.iter().enumerate() {
            let (size, middle) = (band.len() as f64, ((band.start * (band.end - 1)) as f64).sqrt());
            let overlap = |other: Option<&Range<usize>>| other.map_or(0.0, |other| size.min(other.len() as f64) / 2.0);
            let (below, above) = (overlap(bands[..number].last()), overlap(bands.get(number + 1)));
            let envelope = Array1::from_shape_fn(count, |k| {
                let inside = k as f64 + 0.5 - band.start as f64;
                let fall = if band.len() > 1 { (middle / k.max(1) as f64).powf(BAND_SLOPE) } else { 1.0 };
                rise(inside / below) * rise((size - inside) / above) * (2.0 / size).sqrt() * fall
            });
            for place in (0..band.len()).map(|j| (j as f64 + 0.5) / size).filter(|place| *place < last + REACH / size) {
                let wave = Array1::from_shape_fn(count, |k| (PI * place * (k as f64 + 0.5 - band.start as f64)).cos());
                mixtures.push_row((wave * &envelope).view()).expect("each has a share of every cosine");
                each.push(Wavelet { band: number, place, width: size.recip() });
            }
            wavenumbers.push(middle);
        }
        Self { wavenumbers, each, functions: ravedisk_solvers::dense::product(mixtures.view(), cosines.view()) }
    }
}

fn bands(count: usize) -> Vec<Range<usize>> {
    let start = |end: usize| ((end as f64 / BAND_RATIO).round() as usize).min(end - 1);
    let ends = std::iter::successors(Some(count), |&end| Some(start(end)).filter(|&start| start > 0));
    let mut bands: Vec<_> = ends.map(|end| start(end)..end).collect();
    bands.reverse();
    bands
}

/// A window's edge, from 0 at −1 to 1 at 1. Its square and that of its mirror image add up to 1.
fn rise(position: f64) -> f64 {
    (FRAC_PI_4 * (1.0 + position.clamp(-1.0, 1.0))).sin()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fine_function_has_most_of_its_power_about_its_own_place_and_together_they_are_even() {
        let places: Vec<f64> = (0..400).map(|place| (f64::from(place) + 0.5) / 400.0).collect();
        let Wavelets { each, functions, .. } = Wavelets::new(80, &places);
        assert_eq!(each.len(), 80);
        for (wavelet, function) in each.iter().zip(functions.rows()).filter(|(wavelet, _)| wavelet.width < 0.2) {
            let near =
                places.iter().zip(function).filter(|(place, _)| (*place - wavelet.place).abs() < 2.0 * wavelet.width);
            assert!(near.map(|(_, value)| value * value).sum::<f64>() > 0.9 * function.dot(&function), "{wavelet:?}");
        }
        let variances = functions.powi(2).sum_axis(ndarray::Axis(0));
        let middle = variances.slice(ndarray::s![40..360]);
        assert!(middle.std(0.0) < 0.2 * middle.mean().unwrap());
    }
}
