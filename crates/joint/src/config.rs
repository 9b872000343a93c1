//! All that a fit is told, which stays the same from its start to its end.

use crate::settings::Joint;
use crate::tuning::Tuning;
use ravedisk_fit::{FitError, FitOptions, Sky};
use ravedisk_geometry::Arcsec;
use ravedisk_model::prior::Priors;
use ravedisk_plugin::{Parameter, Plugin};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Config {
    pub(crate) settings: Joint,
    pub(crate) options: FitOptions,
    pub(crate) priors: Priors,
    pub(crate) tuning: Tuning,
    /// The outer radius, if it is not to be found: that of the options, or one beyond the image's edge.
    pub(crate) r_max: Option<Arcsec>,
}

impl Config {
    /// Fails if a setting, a prior or an angle is not valid.
    pub(crate) fn new(settings: &Joint, options: &FitOptions, priors: Priors) -> Result<Arc<Self>, FitError> {
        settings.check()?;
        priors.check()?;
        options.check_angles()?;
        options.vertical.plugin().check()?;
        options.phase.plugin().check()?;
        let mut options = options.clone();
        if settings.background && options.sky == Sky::Auto {
            options.sky = Sky::Constant;
        }
        Ok(Arc::new(Self {
            settings: settings.clone(),
            r_max: options.r_max,
            options,
            priors,
            tuning: Tuning::default(),
        }))
    }
}

/// The values from which a plug-in's free `parameters` start.
pub(crate) fn starting_values(parameters: Vec<Parameter>) -> Vec<f64> {
    parameters.into_iter().map(|parameter| parameter.value).collect()
}
