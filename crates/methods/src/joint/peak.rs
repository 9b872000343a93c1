//! The most probable scene near a starting one.

use super::expansion::Expansion;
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

impl Peak {
    /// The scene with only its fluxes fitted, from a rough guess at them.
    pub(crate) fn settle_fluxes(model: &Model, scene: &Scene, freedom: &Freedom) -> Result<Scene, FitError> {
        let mut freedom = Freedom { inclination: crate::Constraint::Fixed(scene.orientation().inclination), ..freedom.clone() };
        freedom.unknowns.retain(|unknown| is_linear(unknown.quantity));
        let expansion = Expansion::new(model, scene, Span::rigid(model, scene), &freedom.unknowns)?;
        let mut posterior = Posterior { prior: Prior::new(scene, model.resolution, &freedom), expansion };
        let point = posterior.adapt_to(scene, 0.3);
        let settled = posterior.prior.scene(&posterior.descend(point, 0.5, 25));
        Ok(Scene { height: scene.height.clone(), roughness: [0.0; 4], ..settled })
    }

    /// Expand, descend and check against the exact model, up to `most_rounds` times.
    pub(crate) fn find(model: &Model, start: &Scene, freedom: &Freedom, most_rounds: usize) -> Result<Self, FitError> {
        const CLOSE_ENOUGH: f64 = 0.7;
        let mut unknowns = freedom.unknowns.clone();
        if !matches!(freedom.inclination, crate::Constraint::Fixed(_)) {
            let shape = Shape::Uniform { low: 0.0, high: 1.0 };
            unknowns.push(Unknown { quantity: Quantity::CosInclination, shape, step: 0.0 });
        }
        let (mut scene, mut rounds) = (start.clone(), 0);
        loop {
            let expansion = Expansion::new(model, &scene, Span::near(model, &scene), &unknowns)?;
            let mut posterior = Posterior { prior: Prior::new(&scene, model.resolution, freedom), expansion };
            let from = posterior.adapt_to(&scene, if rounds == 0 { 0.01 } else { 1e-3 });
            let to = posterior.descend(from.clone(), 0.05, 12);
            let exact = |share: f64| -> Result<_, FitError> {
                let point: Vec<f64> = from.iter().zip(&to).map(|(from, to)| from + share * (to - from)).collect();
                let (decoded, prior_cost) = posterior.prior.decoded(&point);
                let chi_squared = model.chi_squared(&decoded.scene)?;
                Ok((prior_cost + chi_squared / 2.0, point, chi_squared))
            };
            let (before, mut best, mut share) = (posterior.cost(&from), exact(1.0)?, 1.0);
            let surprise = (best.0 - posterior.cost(&to)).abs();
            while (best.0.is_nan() || best.0 > before + 0.1) && share > 0.0 {
                share = if share > 0.05 { 0.4 * share } else { 0.0 };
                best = exact(share)?;
            }
            let (cost, point, chi_squared) = best;
            (scene, rounds) = (posterior.prior.scene(&point), rounds + 1);
            if std::env::var("TRACE").is_ok() {
                eprintln!("round {rounds} cost {before:.1} -> {cost:.1} surprise {surprise:.1} share {share:.2} chi {chi_squared:.1}/{} pa {:.2} i {:.2} h/r {:.4} rough {:.1?} trade {:.1} dims {} {:?} modes {} {:?}", model.data.len(), scene.pa.to_degrees(), scene.orientation().inclination.0, scene.mean(|k| scene.height[k]/scene.radius(k)), scene.roughness, posterior.prior.tilt.log_trade, point.len(), posterior.expansion.matrix.dim(), model.canvas.frequencies.len(), model.canvas.grid.shape());
            }
            let is_settled = before - cost < CLOSE_ENOUGH || (surprise < CLOSE_ENOUGH / 2.0 && before - cost < 30.0);
            if is_settled || rounds == most_rounds {
                let metric = Metric::from_curvature(&posterior.curvature(&point));
                return Ok(Self { log_evidence: metric.log_volume - cost, posterior, point, scene, chi_squared, metric });
            }
        }
    }

    /// The standard deviation of a quantity whose prior is Gaussian, if it is fitted.
    pub(crate) fn error(&self, quantity: Quantity) -> Option<f64> {
        let prior = &self.posterior.prior;
        let (unknown, coordinate) = prior.unknowns.iter().zip(prior.layout().unknowns).find(|(unknown, _)| unknown.quantity == quantity)?;
        match unknown.shape {
            Shape::Normal { sigma, .. } => Some(sigma * self.metric.standard_deviation(coordinate)),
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
