//! What residuals say of a model: whether they exceed the noise, and whether they differ between the sides.

use ravedisk_inference::statistics::excess_sigma;

/// A misfit counts if it is this significant, and if its reduced χ² is above this, as noise is known no better.
const LEAST_SIGMA: f64 = 4.0;
const LEAST_REDUCED_CHI_SQUARED: f64 = 1.2;
/// The sides differ from this significance. The fit has taken up some of any difference, so noise rarely reaches it.
const LEAST_ASYMMETRY_SIGMA: f64 = 3.5;

/// How far residuals exceed the noise.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Misfit {
    /// Their variance over that of the noise.
    pub reduced_chi_squared: f64,
    /// Whether noise cannot explain that.
    pub is_significant: bool,
}

impl Misfit {
    /// From the reduced χ² of so many independent values.
    pub fn new(reduced_chi_squared: f64, degrees: f64) -> Self {
        let is_certain = excess_sigma(reduced_chi_squared * degrees, degrees) > LEAST_SIGMA;
        Self { reduced_chi_squared, is_significant: is_certain && reduced_chi_squared > LEAST_REDUCED_CHI_SQUARED }
    }
}

/// How much a disk's two sides differ.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Asymmetry {
    /// The significance of the difference, in standard deviations.
    pub sigma: f64,
    /// Whether noise cannot explain that.
    pub is_significant: bool,
}

impl Asymmetry {
    /// From the χ² that so many lopsided terms explain.
    pub fn new(explained: f64, terms: usize) -> Self {
        let sigma = excess_sigma(explained, terms as f64).max(0.0);
        Self { sigma, is_significant: sigma >= LEAST_ASYMMETRY_SIGMA }
    }
}
