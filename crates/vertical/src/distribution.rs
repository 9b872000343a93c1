use rand::Rng;
use ravedisk_plugin::Plugin;

/// How dust is spread about the midplane. `z` is in units of the height, and the distribution is even in it.
#[typetag::serde(tag = "name")]
pub trait VerticalDistribution: Plugin {
    /// The probability density, which integrates to 1 over all `z`.
    fn density(&self, z: f64) -> f64;

    /// The characteristic function, the integral of density × cos(qz), at `out.len()` values q = 0, `step`, 2 `step`, …
    fn characteristic(&self, step: f64, out: &mut [f64]);

    /// Fill `out` with random values of `z`.
    fn sample(&self, random: &mut dyn Rng, out: &mut [f64]);

    /// The half width at half maximum, in units of the height.
    fn hwhm(&self) -> f64;

    /// The standard deviation in units of the height, if it is finite.
    fn standard_deviation(&self) -> Option<f64>;

    /// What the height measures, for tables and figures.
    fn measure(&self) -> &str {
        "HWHM"
    }
}
