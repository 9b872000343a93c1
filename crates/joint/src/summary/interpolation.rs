//! Profiles between the thin rings on which they are fitted.

use ndarray::{Array1, Array2, s};
use ravedisk_model::{Parameters, ThinRings};
use ravedisk_solvers::dense;

/// Profiles are reported this much more finely than the rings lie, so that straight lines can join their points.
pub(super) const SUBDIVISIONS: usize = 3;
/// Beside a ring that is nearly dark, the cubic may not overshoot by more than this in the logarithm.
const LARGEST_BULGE: f64 = 1.0;
/// The curve's flux is matched to the rings' under a Gaussian whose σ is this many rings. That is wide enough for the
/// shape of an unresolved ring not to matter.
const MATCHING_RINGS: f64 = 3.0;
/// That Gaussian is cut off at this many σ, as subnormal numbers would slow the product.
const MATCHING_REACH: f64 = 6.0;

/// A positive profile of each draw, at [`SUBDIVISIONS`] radii for each ring from the `first`. It is Lagrange's cubic
/// through the logarithms on the four nearest rings.
pub(super) fn interpolated(
    draws: &[Parameters],
    first: usize,
    value: impl Fn(&ThinRings, usize) -> f64,
) -> Array2<f64> {
    let count = draws[0].sky.rings.count();
    let mut profiles = Array2::zeros((draws.len(), SUBDIVISIONS * (count - first - 1) + 1));
    for (draw, row) in draws.iter().zip(profiles.rows_mut()) {
        let logs: Vec<f64> = (0..count).map(|ring| value(&draw.sky.rings, ring).max(f64::MIN_POSITIVE).ln()).collect();
        for (point, out) in row.into_iter().enumerate() {
            let (ring, t) = (first + point / SUBDIVISIONS, (point % SUBDIVISIONS) as f64 / SUBDIVISIONS as f64);
            let [a, b, c, d] = [ring.saturating_sub(1), ring, ring + 1, ring + 2].map(|ring| logs[ring.min(count - 1)]);
            let bulge = t * (1.0 - t) * ((2.0 - t) * (2.0 * b - a - c) + (1.0 + t) * (2.0 * c - b - d)) / 6.0;
            *out = (b + t * (c - b) + bulge.min(LARGEST_BULGE)).exp();
        }
    }
    profiles
}

/// [`interpolated`] brightnesses, scaled to hold the flux of the rings nearby. A resolved profile does so already, but
/// the cubic through a belt that is one or two rings wide can miss a fifth of its flux.
pub(super) fn with_rings_flux(curves: Array2<f64>) -> Array2<f64> {
    let points = curves.ncols();
    // The integral over every `stride`th point, under a Gaussian about each point.
    let nearby = |stride: usize| {
        let values = curves.slice(s![.., ..;stride]).to_owned();
        let widths = gregory_weights(values.ncols()) * stride as f64;
        let weights = Array2::from_shape_fn((values.ncols(), points), |(from, to)| {
            let score = (from * stride).abs_diff(to) as f64 / (MATCHING_RINGS * SUBDIVISIONS as f64);
            if score < MATCHING_REACH { widths[from] * (-score * score / 2.0).exp() } else { 0.0 }
        });
        dense::product(values.view(), weights.view())
    };
    let factors = nearby(SUBDIVISIONS) / nearby(1);
    curves * factors
}

/// The weights of the trapezoid rule with Gregory's correction at the ends, so that its error hardly depends on the step.
fn gregory_weights(count: usize) -> Array1<f64> {
    let mut weights = Array1::ones(count);
    for (end, next) in [(0, 1), (count - 1, count - 2)] {
        weights[end] -= 7.0 / 12.0;
        weights[next] += 1.0 / 12.0;
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Orientation};
    use ravedisk_model::SkyModel;

    /// The curve of a Gaussian belt on rings 1″ apart, before and after its flux is matched, and the rings' own sum.
    fn curves(radius: f64, sigma: f64) -> (Array2<f64>, Array2<f64>, f64) {
        let mut rings = ThinRings::from_functions(Arcsec(40.0), 40, |_| 1.0, |_| Arcsec(1.0));
        for ring in 0..40 {
            let belt = (-0.5 * ((rings.radius(ring) - radius) / sigma).powi(2)).exp();
            rings.flux[ring] = rings.area(ring) * (belt + 1e-4);
        }
        let sum = (0..40).map(|ring| rings.brightness(ring)).sum();
        let draws = [Parameters::new(SkyModel::new(rings, Orientation::default()), 0)];
        let plain = interpolated(&draws, 0, ThinRings::brightness);
        (plain.clone(), with_rings_flux(plain), sum)
    }

    #[test]
    fn the_curve_of_an_unresolved_belt_keeps_its_flux() {
        for radius in [20.0, 20.25, 20.5] {
            let (plain, matched, sum) = curves(radius, 0.25);
            let error = |curve: Array2<f64>| (curve.sum() / SUBDIVISIONS as f64 / sum - 1.0).abs();
            assert!(error(matched) < 0.01, "at {radius}");
            assert!(radius != 20.5 || error(plain) > 0.05);
        }
    }

    #[test]
    fn that_of_a_resolved_belt_is_left_alone_even_at_the_ends() {
        for (radius, sigma) in [(20.2, 1.2), (0.0, 6.0), (45.0, 10.0)] {
            let (plain, matched, _) = curves(radius, sigma);
            assert!((matched - plain).iter().all(|change| change.abs() < 2e-3), "at {radius}");
        }
    }
}
