//! Priors on the terms of the sky, from the cells away from the disk.
//!
//! A fit sees only the disk's surroundings, where a sky and a faint halo look alike. So the blank sky of the whole field
//! gives the terms their priors. Those are loose, so that the fit overrules them wherever it can tell.

use crate::noise::{LargeScale, NoiseModel};
use crate::surface::{SurfaceFit, TERMS};
use ndarray::Array2;

/// A term may be off by this many times its error on the blank sky, since the sky under the disk is not seen.
const ROOM_ERRORS: f64 = 2.0;
/// It may also be off by this share of the sky's unevenness, since no real sky is a quadratic.
const ROOM_SHARE: f64 = 0.3;
/// A term that the blank sky does not show is about as large as those that it does, plus this much of a cell's noise.
const UNSEEN_NOISES: f64 = 0.2;
/// The term in x² + y².
pub(super) const CURVATURE: usize = 3;
/// This share of a dome is expected to be the disk's, give or take the second.
const SKIRT_SHARE: f64 = 0.5;
const SKIRT_ROOM: f64 = 0.35;
/// In the size of a typical term, none counts as known to better than one part in so many.
const TYPICAL_PARTS: f64 = 5.0;

/// Each term as the blank sky shows it.
pub(super) struct BlankSky {
    values: [f64; TERMS],
    /// Their standard deviations, which are infinite if there is too little sky.
    errors: [f64; TERMS],
    /// That of the level on as many cells as the disk has. The sky under the disk is known no better.
    level_error: f64,
    pub(super) cell_noise: f64,
}

impl BlankSky {
    /// From the `fit` to the cells of `blank` that are not NaN.
    pub(super) fn new(fit: Option<SurfaceFit>, blank: &Array2<f64>, noise: &NoiseModel) -> Self {
        let variance = noise.covariance.variance();
        let excess = if let LargeScale::Excess { ratio, .. } = noise.large_scale { ratio } else { 1.0 };
        let (cell_noise, correlation) = (variance.sqrt(), (excess * noise.covariance.total / variance).sqrt());
        let (mut values, mut errors) = ([0.0; TERMS], [f64::INFINITY; TERMS]);
        values[0] = noise.level;
        if let Some(fit) = fit {
            values = fit.surface.coefficients;
            errors = fit.errors.map(|error| error * correlation * (cell_noise / fit.scatter).max(1.0));
        }
        let count = blank.iter().filter(|value| !value.is_nan()).count();
        let level_error = correlation * (variance / count.min(blank.len() - count).max(1) as f64).sqrt();
        Self { values, errors, level_error, cell_noise }
    }

    /// How many standard deviations a term lies above zero.
    pub(super) fn significance(&self, term: usize) -> f64 {
        self.values[term] / self.errors[term]
    }

    /// The means and the widths of the priors: on the level, and on the other terms if the sky `is_uneven`.
    pub(super) fn priors(&self, is_uneven: bool) -> (Vec<f64>, Vec<f64>) {
        let (level, typical) = (self.values[0], self.typical_term());
        let (mut means, mut widths) = (vec![level], vec![(ROOM_ERRORS * self.level_error).hypot(ROOM_SHARE * typical)]);
        for term in (1..TERMS).filter(|_| is_uneven) {
            // The product of the measurement and of what is expected of any term.
            let expected = typical.hypot(UNSEEN_NOISES * self.cell_noise).max(self.signal(term).sqrt());
            let trust = 1.0 / (1.0 + (ROOM_ERRORS * self.errors[term] / expected).powi(2));
            means.push(trust * self.values[term]);
            widths.push((expected * (1.0 - trust).sqrt()).hypot(ROOM_SHARE * typical));
        }
        // A sky that rises towards the disk may be the disk's own skirt, and the true sky then flat and lower.
        if let Some(dome) = means.get(CURVATURE).map(|curvature| -curvature).filter(|dome| *dome > 0.0) {
            // Most skies have been subtracted, so a skirt is unlikely to hide one that lies further from zero.
            let skirt = dome.min(level.abs());
            (means[0], widths[0]) = (level - SKIRT_SHARE * skirt, widths[0].hypot(SKIRT_ROOM * skirt));
            means[CURVATURE] = -(1.0 - SKIRT_SHARE) * dome;
            widths[CURVATURE] = widths[CURVATURE].hypot(SKIRT_ROOM * dome);
        }
        (means, widths)
    }

    /// A term's square, less what its error would give.
    fn signal(&self, term: usize) -> f64 {
        (self.values[term].powi(2) - self.errors[term].powi(2)).max(0.0)
    }

    /// The size of the terms after the level. Those that are poorly measured have little say.
    fn typical_term(&self) -> f64 {
        let floor = UNSEEN_NOISES * self.cell_noise;
        let weight = |term: usize| {
            1.0 / (self.errors[term].powi(2) + floor * floor + self.values[term].powi(2) / TYPICAL_PARTS.powi(2))
        };
        let total: f64 = (1..TERMS).map(weight).sum();
        ((1..TERMS).map(|term| weight(term) * self.signal(term)).sum::<f64>() / total).sqrt().max(0.0)
    }
}
