//! How the dust is spread about the midplane, and how its brightness depends on the direction that it is seen from.

use ravedisk_fit::FitOptions;
use ravedisk_plugin::Choice;
use ravedisk_scattering::PhaseFunction;
use ravedisk_vertical::{Gaussian, VerticalDistribution};

/// The functional forms of a disk. Their free parameters take their values from a [`SkyModel`](crate::SkyModel).
///
/// The default is thermal emission with a Gaussian vertical distribution.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Emission {
    /// The vertical distribution.
    pub vertical: Choice<dyn VerticalDistribution>,
    /// The phase function.
    pub phase: Choice<dyn PhaseFunction>,
    /// Whether the disk is seen in polarised intensity.
    pub polarized: bool,
}

impl Emission {
    /// Whether the disk looks different when it is turned by 180°.
    pub fn has_near_side(&self) -> bool {
        !self.phase.plugin().is_isotropic()
    }

    /// Whether a ring's brightness changes around it.
    pub fn is_directional(&self) -> bool {
        self.polarized || self.has_near_side()
    }

    /// Whether the vertical distribution is a Gaussian with no free parameter, whatever it is called.
    pub fn is_gaussian(&self) -> bool {
        const HEIGHTS: i32 = 40;
        const STEP: f64 = 0.1;
        const ROUNDING: f64 = 1e-9;
        let agrees = |z: f64| (self.vertical.plugin().density(z) - Gaussian.density(z)).abs() < ROUNDING;
        self.vertical.free_parameters().is_empty() && (0..HEIGHTS).map(|step| STEP * f64::from(step)).all(agrees)
    }
}

impl From<&FitOptions> for Emission {
    fn from(options: &FitOptions) -> Self {
        Self { vertical: options.vertical.clone(), phase: options.phase.clone(), polarized: options.polarized }
    }
}

impl Default for Emission {
    fn default() -> Self {
        Self::from(&FitOptions::default())
    }
}
