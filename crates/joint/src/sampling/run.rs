//! The chosen sampler on one pilot's surrogate, with each draw weighted by the exact likelihood.

use super::pilot::Pilot;
use crate::samples::Moves;
use ndarray::Array2;
use ravedisk_fit::{FitError, Observer};
use ravedisk_inference::{Chains, Convergence, Evidence, Weights};
use ravedisk_model::Parameters;
use rayon::prelude::*;

/// Each chain takes about this many transitions between two looks at the observer.
const TRANSITIONS_AT_A_TIME: usize = 200;
/// The chains' memory is measured on the rings that enclose these shares of the flux.
const WATCHED_SHARES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];

/// Draws of a surrogate posterior, one list for each chain.
#[derive(Default)]
pub(crate) struct Weighed(pub(crate) Vec<Vec<Draw>>);

/// One of them.
pub(crate) struct Draw {
    point: Vec<f64>,
    pub(crate) parameters: Parameters,
    /// The exact ln L less the surrogate's.
    pub(crate) log_weight: f64,
    /// The exact ln L plus ln prior, in the sampler's coordinates.
    pub(crate) log_density: f64,
}

impl Weighed {
    /// Add the points of these `chains` of the `pilot`'s surrogate.
    pub(crate) fn extend(&mut self, pilot: &Pilot, chains: Vec<Vec<Vec<f64>>>) -> Result<(), FitError> {
        let (least_squares, surrogate) = (&pilot.exact.least_squares, &pilot.surrogate);
        self.0.resize_with(chains.len(), Vec::new);
        for (own, points) in self.0.iter_mut().zip(chains) {
            let constrain = |(at, workspace): &mut _, point: &Vec<f64>| {
                let of_prior = surrogate.prior.constrain(point, at);
                (at.parameters().clone(), [of_prior, surrogate.likelihood.half_sum(at.parameters(), workspace)])
            };
            let room = || (surrogate.prior.workspace(), surrogate.likelihood.workspace());
            let (draws, costs): (Vec<_>, Vec<_>) = points.par_iter().with_min_len(32).map_init(room, constrain).unzip();
            let (sums, constant) = (least_squares.sums(&draws)?, pilot.exact.log_normalization());
            for (((point, parameters), [of_prior, of_surrogate]), sum) in points.into_iter().zip(draws).zip(costs).zip(sums) {
                let (log_weight, log_density) = (of_surrogate - sum / 2.0, constant - of_prior - sum / 2.0);
                own.push(Draw { point, parameters, log_weight, log_density });
            }
        }
        Ok(())
    }

    /// Those of all chains together.
    pub(crate) fn weights(&self) -> Weights {
        Weights::new(self.0.iter().flatten().map(|draw| draw.log_weight))
    }
}

pub(super) struct Run<'a> {
    pilot: &'a Pilot,
    chains: Box<dyn Chains + 'a>,
    /// The transitions from one draw to the next. Draws that are much alike are not worth an exact likelihood each.
    thinning: usize,
    pub(super) weighed: Weighed,
    pub(super) moves: Moves,
}

impl<'a> Run<'a> {
    /// Start the chains, and measure their memory on the first draws.
    pub(super) fn start(pilot: &'a Pilot, observer: &dyn Observer) -> Result<Self, FitError> {
        let config = &pilot.exact.config;
        let (tuning, chains) = (&config.tuning.sampling, config.options.sampler.start(&pilot.surrogate, &pilot.start)?);
        let mut run = Self { pilot, chains, thinning: 1, weighed: Weighed::default(), moves: Moves::default() };
        let first = run.draw(config.settings.draws.div_ceil(tuning.chains).min(tuning.first_transitions), observer)?;
        // Enough that the least number of draws should reach the goal.
        let wanted = tuning.effective_margin * config.settings.goal().effective_draws / config.settings.draws as f64;
        run.thinning = ((wanted * run.memory(&first)).round() as usize).clamp(1, tuning.most_thinning);
        if ravedisk_inference::knob("DBG", 0.0) > 0.0 { eprintln!("{:.2} memory {:.2} thinning {}", super::clock(), run.memory(&first), run.thinning); }
        let thinned = first.into_iter().map(|chain| chain.into_iter().step_by(run.thinning).collect());
        run.weighed.extend(pilot, thinned.collect())?;
        Ok(run)
    }

    /// Draw until each chain has this `length`.
    pub(super) fn extend_to(&mut self, length: usize, observer: &dyn Observer) -> Result<(), FitError> {
        let more = self.draw(length.saturating_sub(self.weighed.0[0].len()), observer)?;
        if ravedisk_inference::knob("DBG", 0.0) > 0.0 { eprintln!("{:.2} drawn", super::clock()); }
        self.weighed.extend(self.pilot, more)?;
        if ravedisk_inference::knob("DBG", 0.0) > 0.0 { eprintln!("{:.2} weighed", super::clock()); }
        Ok(())
    }

    fn draw(&mut self, count: usize, observer: &dyn Observer) -> Result<Vec<Vec<Vec<f64>>>, FitError> {
        let (start, mut chains) = (&self.pilot.start, vec![Vec::new(); self.pilot.start.points.len()]);
        while chains[0].len() < count {
            if observer.is_cancelled() {
                return Err(FitError::Cancelled);
            }
            let more = (count - chains[0].len()).min(TRANSITIONS_AT_A_TIME.div_ceil(self.thinning));
            let batch = self.chains.draw(more, self.thinning)?;
            let is_point = |draw: &Vec<f64>| draw.len() == start.points[0].len() && draw.iter().all(|x| x.is_finite());
            let is_whole = |chain: &Vec<Vec<f64>>| chain.len() == more && chain.iter().all(is_point);
            if batch.chains.len() != chains.len() || !batch.chains.iter().all(is_whole) {
                let remedy = "it gave too few draws, or some that are not points of the posterior; try --sampler hmc";
                let value = self.pilot.exact.config.options.sampler.typetag_name().to_owned();
                return Err(FitError::Setting { flag: "--sampler", value, remedy: remedy.to_owned() });
            }
            self.moves.transitions += more * self.thinning * chains.len();
            self.moves.divergences += batch.divergences;
            chains.iter_mut().zip(batch.chains).for_each(|(chain, more)| chain.extend(more));
        }
        Ok(chains)
    }

    /// The transitions for each effective draw, in the slowest of the geometry, the flux and the profiles.
    fn memory(&self, chains: &[Vec<Vec<f64>>]) -> f64 {
        let prior = &self.pilot.surrogate.prior;
        let (mut at, rings) = (prior.workspace(), prior.parameters(&chains[0][0]).sky.rings);
        let watched = WATCHED_SHARES.map(|share| rings.ring_enclosing(share));
        let mut table = Array2::zeros((0, 2 + 2 * watched.len()));
        for point in chains.iter().flatten() {
            prior.constrain(point, &mut at);
            let sky = &at.parameters().sky;
            let of_rings = watched.into_iter().flat_map(|ring| [sky.rings.flux[ring], sky.rings.height[ring]]);
            let row: Vec<f64> = of_rings.chain([sky.geometry.cos_inclination, sky.rings.total_flux()]).collect();
            table.push_row(ndarray::aview1(&row)).expect("each row is as long");
        }
        table.nrows() as f64 / Convergence::worst(table.view(), chains.len()).bulk_draws
    }

    /// The evidence of this mode under the exact likelihood, to within about `tolerance`.
    pub(super) fn evidence(&self, tolerance: f64) -> Evidence {
        let points: Vec<&[f64]> = self.weighed.0.iter().flatten().map(|draw| draw.point.as_slice()).collect();
        let (surrogate, weights) = (&self.pilot.surrogate, self.weighed.weights());
        let mut evidence = Evidence::annealed(surrogate, &points, &self.pilot.start, tolerance);
        evidence.log += weights.log_mean() + self.pilot.exact.log_normalization() + surrogate.prior.log_normalization();
        evidence.error = evidence.error.hypot(((weights.efficiency().recip() - 1.0).max(0.0) / points.len() as f64).sqrt());
        evidence
    }

    pub(super) fn points(&self) -> Vec<Vec<f64>> {
        self.weighed.0.iter().flatten().map(|draw| draw.point.clone()).collect()
    }
}
