//! The variable for a compact source's variance v, in which its image is close to a parabola.
//!
//! ```text
//! s = v / (1 + v / b)
//! ```
//!
//! b is the beam's variance, so s follows how much the source's size lowers its peak.

use ravedisk_model::GaussianSource;
use std::f64::consts::LN_2;

#[derive(Debug, Clone, Copy)]
pub(super) struct SourceSizes {
    beam_variance: f64,
    /// A lower variance acts as this one does.
    least: f64,
}

impl SourceSizes {
    /// Under a beam of this `fwhm`.
    pub(super) fn new(fwhm: f64) -> Self {
        Self { beam_variance: fwhm * fwhm / (8.0 * LN_2), least: GaussianSource::least_variance(fwhm) }
    }

    /// s, and its derivative.
    pub(super) fn variable(self, variance: f64) -> (f64, f64) {
        let bounded = variance.max(self.least);
        let peak = (1.0 + bounded / self.beam_variance).recip();
        (bounded * peak, if variance < self.least { 0.0 } else { peak * peak })
    }

    pub(super) fn variance(self, variable: f64) -> f64 {
        variable / (1.0 - variable / self.beam_variance)
    }
}
