//! Draws from the posterior.

use super::expansion::Expansion;
use super::pilot::Pilot;
use super::posterior::Posterior;
use super::scene::Scene;
use super::span::Span;
use crate::sampler::{Convergence, Draw, Sampler};
use crate::{FitError, Observer};
use ravedisk_geometry::random_stream;
use rayon::prelude::*;

const STAGE: &str = "drawing from the posterior";
const CHAINS: usize = 4;
/// The iterations of each chain before each reshaping of the metric.
const WARM_UP: [usize; 3] = [15, 25, 45];
/// Sampling goes on for up to this many times the draws asked for, until it has converged.
const MOST_BATCHES: usize = 4;
/// With an expansion of fewer numbers than this, draws are so cheap that four times as many may be taken.
const SMALL_EXPANSION: usize = 40_000;

pub(crate) struct Samples {
    pub(crate) scenes: Vec<Scene>,
    pub(crate) convergence: Convergence,
    /// The scatter of the expansion's log likelihood about the exact one.
    pub(crate) expansion_error: f64,
}

pub(crate) fn sample(pilot: &Pilot, observer: &dyn Observer) -> Result<Samples, FitError> {
    let (peak, seed) = (&pilot.peak, pilot.setup.options.seed);
    let (prior, stages) = (&peak.posterior.prior, WARM_UP.len() + 2);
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
    let near_peak = |index: usize, reach: f64| -> Vec<f64> {
        let middle = rival.as_ref().filter(|_| index % 2 == 1).unwrap_or(&peak.point);
        let offset = peak.metric.draw_offset(&mut random_stream(seed, "start", index as u64));
        middle.iter().zip(offset).map(|(middle, offset)| middle + reach * offset).collect()
    };
    observer.step(STAGE, 0, stages)?;
    let guesses: Vec<Scene> = (0..100).map(|index| prior.scene(&near_peak(index, 1.0))).collect();
    let mut posterior = expand(pilot, &peak.scene, &guesses)?;
    let starts = (0..CHAINS).map(|chain| (near_peak(chain, 0.1), random_stream(seed, "chain", chain as u64)));
    let mut sampler = Sampler::new(starts, peak.metric.clone());
    for (stage, iterations) in WARM_UP.into_iter().enumerate() {
        observer.step(STAGE, stage + 1, stages)?;
        let draws = sampler.warm_up(&posterior, iterations, true);
        if stage == 1 {
            posterior = improved(pilot, posterior, &draws)?;
        }
    }
    sampler.warm_up(&posterior, 15, false);
    let mut chains = vec![Vec::new(); CHAINS];
    let most_batches = MOST_BATCHES * if posterior.expansion.matrix.len() < SMALL_EXPANSION { 4 } else { 1 };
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

/// `posterior`, or one expanded afresh over `draws` if that fits them better.
fn improved(pilot: &Pilot, posterior: Posterior, draws: &[Draw]) -> Result<Posterior, FitError> {
    let scenes = decode(&posterior, draws);
    let error = expansion_error(pilot, &posterior, &scenes)?;
    if error < 0.7 {
        return Ok(posterior);
    }
    let fresh = expand(pilot, &pilot.peak.scene, &scenes)?;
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
