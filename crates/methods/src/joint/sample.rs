//! Draws from the posterior.

use super::expansion::Expansion;
use super::pilot::Pilot;
use super::posterior::Posterior;
use super::scene::Scene;
use super::span::Span;
use super::trade;
use crate::sampler::{Convergence, Draw, Sampler};
use crate::{FitError, Observer};
use ravedisk_geometry::random_stream;
use rayon::prelude::*;

const STAGE: &str = "drawing from the posterior";
const CHAINS: usize = 4;
/// Sampling goes on for up to this many times the draws asked for, until it has converged.
const MOST_BATCHES: usize = 4;
/// With an expansion of fewer numbers than this, draws are so cheap that four times as many may be taken.
const SMALL_EXPANSION: usize = 40_000;
/// With more than this, a batch of long paths takes most of a second.
const LARGE_EXPANSION: usize = 300_000;

/// An expansion whose error exceeds this distorts the intervals.
pub(crate) const LARGEST_ERROR: f64 = 3.0;

/// How far the chains go.
struct Plan {
    /// The iterations of each chain before each reshaping of the metric, and the error above which the likelihood is
    /// then expanded afresh.
    warm_up: &'static [(usize, Option<f64>)],
    path_length: f64,
    /// The most batches with a large expansion.
    large_batches: usize,
}

const USUAL: Plan =
    Plan { warm_up: &[(15, None), (25, Some(0.7)), (45, None)], path_length: 2.0, large_batches: MOST_BATCHES };
/// The valley of the trade between the profile and the phase function is long and bent.
const ALONG_TRADE: Plan = Plan {
    warm_up: &[(15, None), (25, Some(0.7)), (70, Some(1.5)), (60, Some(LARGEST_ERROR))],
    path_length: 4.0,
    large_batches: 2,
};

pub(crate) struct Samples {
    pub(crate) scenes: Vec<Scene>,
    pub(crate) convergence: Convergence,
    /// The scatter of the expansion's log likelihood about the exact one.
    pub(crate) expansion_error: f64,
}

pub(crate) fn sample(pilot: &Pilot, observer: &dyn Observer) -> Result<Samples, FitError> {
    let (peak, seed) = (&pilot.peak, pilot.setup.options.seed);
    let plan = if pilot.neighbour.iter().chain([&peak.scene]).any(trade::is_felt) { ALONG_TRADE } else { USUAL };
    let (prior, stages) = (&peak.posterior.prior, plan.warm_up.len() + 2);
    let rival = pilot.rival.as_ref().map(|rival| {
        prior.encode(
            &Scene {
                height: rival.resized(peak.scene.r_max(), peak.scene.flux.len()).height,
                cos_inclination: rival.cos_inclination,
                ..peak.scene.clone()
            },
            1e-3,
        )
    });
    let neighbour = pilot.neighbour.as_ref().map(|neighbour| prior.encode(neighbour, 1e-3));
    let near_peak = |index: usize, reach: f64| -> Vec<f64> {
        let other = rival.as_ref().filter(|_| index % 2 == 1).or(neighbour.as_ref().filter(|_| index % 4 >= 2));
        let middle = other.unwrap_or(&peak.point);
        let offset = peak.metric.draw_offset(&mut random_stream(seed, "start", index as u64));
        middle.iter().zip(offset).map(|(middle, offset)| middle + reach * offset).collect()
    };
    observer.step(STAGE, 0, stages)?;
    let guesses: Vec<Scene> = (0..100).map(|index| prior.scene(&near_peak(index, 1.0))).collect();
    let mut posterior = expand(pilot, &peak.scene, &guesses)?;
    let starts = (0..CHAINS).map(|chain| (near_peak(chain, 0.1), random_stream(seed, "chain", chain as u64)));
    let mut sampler = Sampler::new(starts, peak.metric.clone(), plan.path_length);
    for (stage, &(iterations, tolerance)) in plan.warm_up.iter().enumerate() {
        observer.step(STAGE, stage + 1, stages)?;
        let draws = sampler.warm_up(&posterior, iterations, true);
        if let Some(tolerance) = tolerance {
            posterior = improved(pilot, posterior, &draws, tolerance)?;
        }
    }
    sampler.warm_up(&posterior, 15, false);
    let mut chains = vec![Vec::new(); CHAINS];
    let most_batches = match posterior.expansion.matrix.len() {
        ..SMALL_EXPANSION => 4 * MOST_BATCHES,
        SMALL_EXPANSION..LARGE_EXPANSION => MOST_BATCHES,
        _ => plan.large_batches,
    };
    let mut batches = 0;
    let convergence = loop {
        observer.step(STAGE, stages - 1, stages)?;
        let more = sampler.sample(&posterior, pilot.setup.settings.draws.div_ceil(CHAINS));
        chains.iter_mut().zip(more).for_each(|(chain, more)| chain.extend(decode(&posterior, &more)));
        let convergence = convergence(&chains, &peak.scene);
        batches += 1;
        let (r_hat, draws) = if batches < MOST_BATCHES { (1.05, 100.0) } else { (1.08, 60.0) };
        if (convergence.r_hat < r_hat && convergence.effective_draws > draws) || batches == most_batches {
            break convergence;
        }
    };
    observer.step(STAGE, stages, stages)?;
    let scenes = chains.concat();
    Ok(Samples { expansion_error: expansion_error(pilot, &posterior, &scenes)?, scenes, convergence })
}

fn expand(pilot: &Pilot, origin: &Scene, draws: &[Scene]) -> Result<Posterior, FitError> {
    let prior = pilot.peak.posterior.prior.clone();
    let mut span = Span::over(&pilot.model, origin, draws);
    // Laplace's approximation can give a dark ring any flux.
    let typical = origin.mean(|ring| origin.brightness(ring));
    span.fluxes.iter_mut().enumerate().for_each(|(ring, flux)| {
        *flux = flux
            .min(2.0 * origin.flux[ring] + 0.3 * typical * origin.area(ring))
            .max(1e-3 * typical * origin.area(ring))
    });
    let expansion = Expansion::new(&pilot.model, origin, span, &prior.unknowns)?;
    Ok(Posterior { prior, expansion })
}

/// `posterior`, or one expanded afresh over `draws` if its error exceeds `tolerance` and that fits them better.
fn improved(pilot: &Pilot, posterior: Posterior, draws: &[Draw], tolerance: f64) -> Result<Posterior, FitError> {
    let scenes = decode(&posterior, draws);
    let error = expansion_error(pilot, &posterior, &scenes)?;
    if error < tolerance {
        return Ok(posterior);
    }
    // With a fitted phase function, the peak may lie at one end of the draws.
    let origin = if pilot.peak.scene.phase.is_empty() { pilot.peak.scene.clone() } else { pilot.average(&scenes) };
    let fresh = expand(pilot, &origin, &scenes)?;
    Ok(if expansion_error(pilot, &fresh, &scenes)? < error { fresh } else { posterior })
}

fn decode(posterior: &Posterior, draws: &[Draw]) -> Vec<Scene> {
    draws.par_iter().map(|draw| posterior.prior.scene(&draw.point)).collect()
}

/// The standard deviation, over a few of the scenes, of the expansion's error in the log likelihood.
fn expansion_error(pilot: &Pilot, posterior: &Posterior, scenes: &[Scene]) -> Result<f64, FitError> {
    const CHECKS: usize = 8;
    let error = |check: usize| {
        let scene = &scenes[(2 * check + 1) * scenes.len() / (2 * CHECKS)];
        Ok(posterior.expansion.cost(scene, &mut posterior.expansion.workspace())
            - pilot.model.chi_squared(scene)? / 2.0)
    };
    let errors = (0..CHECKS).into_par_iter().map(error).collect::<Result<Vec<f64>, FitError>>()?;
    Ok(ndarray::Array1::from(errors).std(1.0))
}

/// The worst convergence among the geometry, the flux, and the profiles across the disk.
fn convergence(chains: &[Vec<Scene>], best: &Scene) -> Convergence {
    let of = |value: &dyn Fn(&Scene) -> f64| {
        Convergence::of(&chains.iter().map(|chain| chain.iter().map(value).collect()).collect::<Vec<_>>())
    };
    let whole = of(&|scene| (2.0 * (scene.pa - best.pa)).sin())
        .worse(of(&|scene| scene.cos_inclination))
        .worse(of(&Scene::total_flux));
    [0.1, 0.3, 0.5, 0.7, 0.9].into_iter().fold(whole, |worst, share| {
        let ring = (best.enclosing(share) / best.spacing) as usize;
        worst.worse(of(&|scene| scene.flux[ring])).worse(of(&|scene| scene.height[ring]))
    })
}
