//! How the noise changes with distance from the star: up towards a coronagraph, or out into a primary beam.

use ndarray::Array2;
use ravedisk_geometry::{Grid, SkyOffset};
use ravedisk_inference::statistics::{excess_sigma, robust_rms};

/// The noise is taken as even unless its change with radius is this significant.
const PATTERN_SIGMA: f64 = 4.0;

/// A factor on the noise at each distance from a centre.
#[derive(Debug, Clone, Default)]
pub(crate) struct RadialPattern {
    center: SkyOffset,
    /// Rising radii, each with the factor's logarithm. With none, the factor is 1.
    knots: Vec<(f64, f64)>,
}

struct Annulus {
    radius: f64,
    log_rms: f64,
    /// The inverse variance of `log_rms`.
    weight: f64,
}

impl RadialPattern {
    /// The pattern of `noise`, which is NaN where it cannot be measured. It is flat unless the data show otherwise.
    ///
    /// `patch` is the number of cells that share one independent value.
    pub(crate) fn measure(noise: &Array2<f64>, grid: &Grid, center: SkyOffset, patch: f64) -> Self {
        let annuli = annuli(noise, grid, center, patch);
        let total: f64 = annuli.iter().map(|annulus| annulus.weight).sum();
        let mean = annuli.iter().map(|annulus| annulus.weight * annulus.log_rms).sum::<f64>() / total;
        let misfits = annuli.iter().map(|annulus| annulus.weight * (annulus.log_rms - mean).powi(2));
        if annuli.len() < 3 || excess_sigma(misfits.sum(), annuli.len() as f64 - 1.0) < PATTERN_SIGMA {
            return Self::default();
        }
        // Padding, or the far wings of a model, would otherwise outweigh all the rest.
        let floor = (robust_rms(noise.iter().copied()) / 10.0).ln();
        let knot = |index: usize| (annuli[index].radius, smoothed(&annuli, index).max(floor) - mean);
        Self { center, knots: (0..annuli.len()).map(knot).collect() }
    }

    /// The factor at each pixel of `grid`.
    pub(crate) fn on(&self, grid: &Grid) -> Array2<f64> {
        if self.knots.is_empty() {
            return Array2::ones(grid.shape());
        }
        Array2::from_shape_fn(grid.shape(), |index| {
            let radius = grid.offset(index).distance(self.center).0;
            let outer = self.knots.partition_point(|knot| knot.0 < radius).clamp(1, self.knots.len() - 1);
            let ((r0, below), (r1, above)) = (self.knots[outer - 1], self.knots[outer]);
            let value = below + (above - below) * ((radius - r0) / (r1 - r0)).clamp(-1.0, 2.0);
            // A trend is followed past the ends only upwards, so that no cell gets a weight that was not measured.
            value.max(below.min(above)).exp()
        })
    }
}

/// Annuli that each hold enough independent values, and widen outwards.
fn annuli(noise: &Array2<f64>, grid: &Grid, center: SkyOffset, patch: f64) -> Vec<Annulus> {
    const FEWEST_VALUES: f64 = 15.0;
    const GROWTH: f64 = 1.15;
    let cell = grid.pixel_size().0;
    let mut rings: Vec<Vec<f64>> = Vec::new();
    for (index, &value) in noise.indexed_iter().filter(|(_, value)| !value.is_nan()) {
        let ring = ((grid.offset(index).distance(center).0 / cell) as usize).min(1 << 14);
        rings.resize_with(rings.len().max(ring + 1), Vec::new);
        rings[ring].push(value);
    }
    let (mut annuli, mut values, mut inner, mut moment) = (Vec::new(), Vec::new(), 0.0, 0.0);
    for (ring, more) in rings.into_iter().enumerate() {
        let outer = ring as f64 + 1.0;
        moment += (outer - 0.5) * more.len() as f64;
        values.extend(more);
        let count = values.len() as f64;
        if count >= FEWEST_VALUES * patch && outer >= GROWTH * inner {
            // The median keeps 37% of the information in a sample's variance.
            let (rms, weight) = (robust_rms(values.drain(..)), 2.0 * 0.37 * count / patch);
            if rms > 0.0 {
                annuli.push(Annulus { radius: moment / count * cell, log_rms: rms.ln(), weight });
            }
            (inner, moment) = (outer, 0.0);
        }
    }
    annuli
}

/// An annulus's value, drawn towards the line between its neighbours as far as its own error allows.
fn smoothed(annuli: &[Annulus], index: usize) -> f64 {
    const CURVATURE: f64 = 0.05;
    let own = &annuli[index];
    let (Some(inner), Some(outer)) = (annuli.get(index.wrapping_sub(1)), annuli.get(index + 1)) else {
        return own.log_rms;
    };
    let share = (own.radius - inner.radius) / (outer.radius - inner.radius);
    let between = inner.log_rms + share * (outer.log_rms - inner.log_rms);
    let weight = 1.0 / (CURVATURE * CURVATURE + 1.0 / (inner.weight + outer.weight));
    (own.weight * own.log_rms + weight * between) / (own.weight + weight)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Beam, Degrees, Noise, Psf, random_stream};

    #[test]
    fn even_noise_is_flat_and_a_rise_towards_the_star_is_followed() {
        let grid = Grid::north_up((160, 160), Arcsec(0.1)).unwrap();
        let psf = Psf::gaussian(Beam::new(Arcsec(0.2), Arcsec(0.2), Degrees(0.0)).unwrap());
        let noise = Noise::white(1.0).draw(&grid, &psf, &mut random_stream(0, "noise", 0));
        assert!(RadialPattern::measure(&noise, &grid, SkyOffset::default(), 1.0).knots.is_empty());

        let truth = Array2::from_shape_fn(grid.shape(), |i| 1.0 + 9.0 / grid.offset(i).distance(Default::default()).0);
        let ratio = RadialPattern::measure(&(noise * &truth), &grid, SkyOffset::default(), 1.0).on(&grid) / truth;
        for column in [90, 100, 120] {
            assert!((ratio[[80, column]] / ratio[[80, 150]] - 1.0).abs() < 0.15);
        }
    }
}
