//! The most probable scene near a starting one.

use super::expansion::Expansion;
use super::leash::Leash;
use super::model::Model;
use super::posterior::Posterior;
use super::prior::{Freedom, Prior, Shape, Unknown};
use super::scene::{Part, Quantity, Scene};
use super::span::Span;
use crate::FitError;
use crate::sampler::Metric;

pub(crate) struct Peak {
    /// First order about a scene close to the peak.
    pub(crate) posterior: Posterior,
    pub(crate) point: Vec<f64>,
    pub(crate) scene: Scene,
    pub(crate) chi_squared: f64,
    /// Laplace's approximation.
    pub(crate) metric: Metric,
    /// Up to a constant that depends on the data and their noise.
    pub(crate) log_evidence: f64,
}

/// How closely a peak is sought.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// A few rounds from a poor start, on a short leash and with the profiles kept smooth.
    Rough,
    /// To within a few units of χ².
    Quick,
    /// As closely as the noise is known.
    Full,
}

impl Peak {
    /// The scene with only its fluxes fitted, from a rough guess at them.
    pub(crate) fn settle_fluxes(model: &Model, scene: &Scene, freedom: &Freedom) -> Result<Scene, FitError> {
        let mut freedom =
            Freedom { inclination: crate::Constraint::Fixed(scene.orientation().inclination), ..freedom.clone() };
        freedom.unknowns.retain(|unknown| is_linear(unknown.quantity));
        let expansion = Expansion::new(model, scene, Span::rigid(model, scene), &freedom.unknowns)?;
        let mut posterior = Posterior { prior: Prior::new(scene, model.resolution, &freedom), expansion };
        let point = posterior.adapt_to(scene, 0.3);
        let settled =
            posterior.prior.scene(&posterior.descend(&Leash::new(&posterior.prior, point, 1e3, true), 2.0, 12));
        Ok(Scene { height: scene.height.clone(), ..settled })
    }

    /// Expand, descend and check against the exact model, until that gains little.
    pub(crate) fn find(model: &Model, start: &Scene, freedom: &Freedom, effort: Effort) -> Result<Self, FitError> {
        let (close_enough, most_rounds) = match effort {
            Effort::Rough => (8.0, 6),
            Effort::Full if !model.is_loose => (0.7, 12),
            Effort::Quick | Effort::Full => (3.0, 5),
        };
        let is_rough = effort == Effort::Rough;
        let mut unknowns = freedom.unknowns.clone();
        if !matches!(freedom.inclination, crate::Constraint::Fixed(_)) {
            let shape = Shape::Uniform { low: 0.0, high: 1.0 };
            unknowns.push(Unknown { quantity: Quantity::CosInclination, shape, step: 0.0 });
        }
        let excess = if is_rough { model.chi_squared(start)? - 0.5 * model.data.len() as f64 } else { 0.0 };
        let (mut scene, mut rounds, mut strength) = (start.clone(), 0, (0.02 * excess).max(0.3));
        loop {
            let expansion = Expansion::new(model, &scene, Span::near(model, &scene), &unknowns)?;
            let mut posterior = Posterior { prior: Prior::new(&scene, model.resolution, freedom), expansion };
            let anchor = posterior.adapt_to(&scene, 1e-3);
            let (before, mut leash) =
                (posterior.cost(&anchor), Leash::new(&posterior.prior, anchor, strength, is_rough));
            let (point, cost, chi_squared, surprise) = loop {
                let is_stuck = leash.strength > 1e4 * strength.max(10.0);
                let point =
                    if is_stuck { leash.anchor.clone() } else { posterior.descend(&leash, close_enough / 10.0, 10) };
                let (decoded, prior_cost) = posterior.prior.decoded(&point);
                let chi_squared = model.chi_squared(&decoded.scene)?;
                let (cost, promised) = (prior_cost + chi_squared / 2.0, posterior.cost(&point));
                if is_stuck || cost < before - 0.3 * (before - promised) + 0.2 {
                    break (point, cost, chi_squared, (cost - promised).abs());
                }
                leash.strength = (5.0 * leash.strength).max(0.2 * (before - promised));
            };
            let slack = leash.pull(&point, &mut vec![0.0; point.len()]);
            strength = (leash.strength / 30.0).max(0.3 * surprise).max(0.3);
            (scene, rounds) = (posterior.prior.scene(&point), rounds + 1);
            let is_settled = before - cost < close_enough
                || (surprise + slack < close_enough && before - cost < 40.0 * close_enough);
            if is_settled || rounds == most_rounds {
                let metric = Metric::from_curvature(&posterior.curvature(&point));
                return Ok(Self {
                    log_evidence: metric.log_volume - cost,
                    posterior,
                    point,
                    scene,
                    chi_squared,
                    metric,
                });
            }
        }
    }

    /// The standard deviation of a quantity whose prior is Gaussian, if it is fitted.
    pub(crate) fn error(&self, quantity: Quantity) -> Option<f64> {
        let prior = &self.posterior.prior;
        let (unknown, coordinate) =
            prior.unknowns.iter().zip(prior.layout().unknowns).find(|(unknown, _)| unknown.quantity == quantity)?;
        match unknown.shape {
            Shape::Normal { sigma, .. } | Shape::Lopsided { below: sigma, .. } => {
                Some(sigma * self.metric.standard_deviation(coordinate))
            }
            Shape::Uniform { .. } => None,
        }
    }

    /// How many standard deviations a fitted quantity lies above zero.
    pub(crate) fn significance(&self, quantity: Quantity) -> f64 {
        self.error(quantity).map_or(0.0, |error| self.scene[quantity] / error)
    }
}

pub(crate) fn is_linear(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::Star(Part::Flux) | Quantity::Source(_, Part::Flux) | Quantity::Background)
}
