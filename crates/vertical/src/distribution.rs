use crate::polyline::{FARTHEST, Polyline};
use rand::Rng;
use ravedisk_plugin::Plugin;

/// How dust is spread about the midplane. `z` is in units of the height, and the distribution is even in it.
///
/// Only the density is required. The defaults trace it afresh on each call, so ask for many values at once.
#[typetag::serde(tag = "name")]
pub trait VerticalDistribution: Plugin {
    /// The probability density, which integrates to 1 over all `z`.
    fn density(&self, z: f64) -> f64;

    /// The characteristic function, the integral of density × cos(qz), at `out.len()` values q = 0, `step`, 2 `step`, …
    ///
    /// The default is good to about 10⁻⁵.
    fn characteristic(&self, step: f64, out: &mut [f64]) {
        Polyline::trace(|z| self.density(z)).normalised().transform(step, out);
    }

    /// Fill `out` with random values of `z`.
    fn sample(&self, random: &mut dyn Rng, out: &mut [f64]) {
        Polyline::trace(|z| self.density(z)).sample(random, out);
    }

    /// The half width at half maximum, in units of the height.
    fn hwhm(&self) -> f64 {
        Polyline::trace(|z| self.density(z)).half_width(|z| self.density(z))
    }

    /// The standard deviation in units of the height, if it is finite.
    fn standard_deviation(&self) -> Option<f64> {
        let moment = |z: f64| z * z * self.density(z);
        let variance = Polyline::trace(moment).area();
        (FARTHEST * moment(FARTHEST) < 1e-3 * variance).then(|| variance.sqrt())
    }

    /// What the height measures, for tables and figures. Unless this is overridden, the density must fall to half its
    /// peak at `z` = 1.
    fn measure(&self) -> &str {
        "HWHM"
    }
}

/// The integral over all `z` of `function` × cos(qz), at `out.len()` values q = 0, `step`, 2 `step`, …
///
/// The function is even, nowhere negative, and about 1 wide. It may have steps, cusps and heavy tails.
pub fn cosine_transform(function: impl Fn(f64) -> f64, step: f64, out: &mut [f64]) {
    Polyline::trace(function).transform(step, out);
}

/// Fill `out` with `function` at 0, `step`, 2 `step`, …
pub(crate) fn tabulate(step: f64, out: &mut [f64], function: impl Fn(f64) -> f64) {
    out.iter_mut().enumerate().for_each(|(k, value)| *value = function(k as f64 * step));
}
