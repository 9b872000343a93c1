use ravedisk_plugin::Plugin;

/// How the brightness of dust depends on the angle through which it scatters light.
#[typetag::serde(tag = "name")]
pub trait PhaseFunction: Plugin {
    /// The brightness at a scattering angle with this cosine: 1 is straight on.
    ///
    /// A parametric form averages 1 over the sphere. An empirical one is 1 at 90°.
    fn value(&self, cos_angle: f64) -> f64;

    /// Whether this is a measured or free-form curve. Such a curve already holds any polarised fraction.
    fn is_empirical(&self) -> bool {
        false
    }

    /// Whether the value is 1 at every angle, which lets a renderer skip the azimuth.
    fn is_isotropic(&self) -> bool {
        false
    }

    /// Terms of a Gaussian prior on the parameters, in units of their standard deviations: a fit adds their squares
    /// to χ². A free form uses it to stay smooth. Their number must not depend on the parameters' values.
    fn penalties(&self) -> Vec<f64> {
        Vec::new()
    }
}

/// The phase function as an image records it: in polarised light, a parametric form times the Rayleigh fraction.
pub fn observed_phase(phase: &dyn PhaseFunction, polarized: bool, cos_angle: f64) -> f64 {
    let squared = cos_angle * cos_angle;
    let fraction = if polarized && !phase.is_empirical() { (1.0 - squared) / (1.0 + squared) } else { 1.0 };
    phase.value(cos_angle) * fraction
}

/// The scattering angle in degrees. Rounding may have taken its cosine beyond ±1.
pub(crate) fn angle_deg(cos_angle: f64) -> f64 {
    cos_angle.clamp(-1.0, 1.0).acos().to_degrees()
}
