//! All that a fit is told, which stays the same from its start to its end.

use crate::settings::Joint;
use crate::tuning::Tuning;
use ravedisk_fit::{Constraint, FitError, FitOptions, Sky};
use ravedisk_geometry::{Arcsec, Degrees, SkyOffset};
use ravedisk_model::prior::{AspectPrior, Distribution, HeightModel, Priors};
use ravedisk_model::{Emission, FittedShape};
use ravedisk_plugin::{Belief, Parameter, Plugin};
use ravedisk_shape::{Belt, DiskShape, lopsided_freedoms};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// What an aspect ratio may be held at or bounded by.
const ASPECT_RATIOS: RangeInclusive<f64> = 0.0..=1.0;

#[derive(Clone)]
pub(crate) struct Config {
    pub(crate) settings: Joint,
    pub(crate) options: FitOptions,
    pub(crate) priors: Priors,
    pub(crate) tuning: Tuning,
    /// The outer radius, if it is not to be found: that of the options, or one beyond the image's edge.
    pub(crate) r_max: Option<Arcsec>,
    /// The shapes whose freedoms are fitted: that of the options, or all that are to be compared.
    pub(crate) shapes: Vec<Arc<dyn DiskShape>>,
    /// Whether the disk's centre is the star's place, as it is for eccentric orbits and for whatever is held against them.
    pub(crate) has_focus: bool,
    /// What the options or the settings say of the aspect ratio.
    pub(crate) aspect_ratio: Option<AspectPrior>,
}

impl Config {
    /// Whether so few effective draws are wanted that the least number of draws should give them with ease.
    pub(crate) fn is_quick_look(&self) -> bool {
        self.settings.draws >= self.tuning.sampling.quick_draws_per_effective * self.settings.effective_draws
    }

    /// Fails if a setting, a prior or an angle is not valid.
    pub(crate) fn new(settings: &Joint, options: &FitOptions, priors: Priors) -> Result<Arc<Self>, FitError> {
        settings.check()?;
        priors.check()?;
        options.check_angles()?;
        options.vertical.plugin().check()?;
        options.phase.plugin().check()?;
        options.shape.check()?;
        options.radial.iter().try_for_each(|family| family.plugin().check())?;
        let (mut options, mut settings) = (options.clone(), settings.clone());
        if settings.background && options.sky == Sky::Auto {
            options.sky = Sky::Constant;
        }
        let aspect_ratio = aspect_prior(&mut settings, &options)?;
        let (r_max, shapes, tuning) = (options.r_max, vec![options.shape.clone()], Tuning::default());
        Ok(Arc::new(
            Self { settings, r_max, options, priors, tuning, shapes: Vec::new(), has_focus: false, aspect_ratio }
                .with_shapes(shapes),
        ))
    }

    pub(crate) fn with_shapes(mut self, shapes: Vec<Arc<dyn DiskShape>>) -> Self {
        self.shapes = shapes;
        // Any belt will do to see which elements they change.
        self.has_focus = self.shape_for(&Belt::new(vec![(Arcsec(1.0), 1.0)], Arcsec(1.0), Degrees(0.0))).has_focus();
        self
    }

    /// Circles that have every freedom which this fit gives a disk like `belt`.
    pub(crate) fn shape_for(&self, belt: &Belt) -> FittedShape {
        let (scatters, sides) = (self.options.is_directional(), self.settings.sides.then(|| lopsided_freedoms(belt)));
        let each: Vec<_> =
            self.shapes.iter().map(|shape| FittedShape::new(shape.freedoms(belt), shape.glow(scatters))).collect();
        let glow = each.iter().find(|own| own.has_focus()).map_or(self.options.shape.glow(scatters), |own| own.glow);
        FittedShape::new(
            each.iter().flat_map(|own| own.freedoms.iter().cloned()).chain(sides.into_iter().flatten()).collect(),
            glow,
        )
    }

    /// What is known of the disk's centre.
    pub(crate) fn center(&self) -> Constraint<SkyOffset> {
        let FitOptions { offset, star_offset, .. } = self.options;
        if self.has_focus && offset == Constraint::Free { star_offset } else { offset }
    }

    /// Whether the search for the noise and the sources has fitted this very model.
    pub(crate) fn is_as_searched(&self) -> bool {
        Emission::from(&self.options).is_gaussian() && self.aspect_ratio.is_none() && self.options.radial.is_empty()
    }

    /// That of the search, in which the disk has a thickness whatever is believed of it.
    pub(crate) fn for_search(&self) -> Arc<Self> {
        Arc::new(Self { aspect_ratio: None, ..self.clone() })
    }

    /// That of its first steps, which fit circles. A given focus is then the star's place, and the circles' centre is free.
    pub(crate) fn for_circles(&self) -> Arc<Self> {
        let mut own = Self { aspect_ratio: None, has_focus: false, ..self.clone() };
        if self.has_focus {
            own.options.offset = Constraint::Free;
            if own.options.star_offset == Constraint::Free {
                own.options.star_offset = self.options.offset;
            }
        }
        Arc::new(own)
    }
}

/// An aspect ratio that is held leaves the height no freedom, so the `settings` are changed to say so.
fn aspect_prior(settings: &mut Joint, options: &FitOptions) -> Result<Option<AspectPrior>, FitError> {
    let refuse = |belief: Belief, remedy: String| FitError::Setting {
        flag: "--aspect-ratio",
        value: belief.to_string(),
        remedy,
    };
    let belief = match (options.aspect_ratio, settings.height) {
        (None | Some(Belief::Held(0.0)), HeightModel::Flat) => Belief::Held(0.0),
        (Some(belief), HeightModel::Flat) => {
            return Err(refuse(belief, "a flat disk has none; leave it out, or --height-model".into()));
        }
        (Some(belief), _) => belief,
        (None, _) => return Ok(None),
    };
    let own = Parameter::new("the aspect ratio", 0.0, ASPECT_RATIOS, "").believing(belief);
    let own = own.map_err(|error| refuse(belief, error.to_string()))?;
    let Belief::Held(value) = belief else {
        return Ok(Some(AspectPrior::Given(Distribution::of_parameter(&own, 1.0, 1.0))));
    };
    if settings.height != HeightModel::PowerLaw || value == 0.0 {
        settings.height = HeightModel::ConstantAspect;
    }
    Ok(Some(AspectPrior::Held(value)))
}

/// The values from which a plug-in's free `parameters` start.
pub(crate) fn starting_values(parameters: Vec<Parameter>) -> Vec<f64> {
    parameters.into_iter().map(|parameter| parameter.value).collect()
}
