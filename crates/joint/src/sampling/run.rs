//! The chosen sampler on one pilot's surrogate, corrected to the exact likelihood.
//!
//! Let w be the ratio of the exact likelihood to the surrogate's. Each move is accepted with the probability min(1, w′/w),
//! which is delayed acceptance (Christen & Fox 2005). If the sampler cannot take a move back, its draws are weighted by w.

use super::pilot::Pilot;
use super::samples::Moves;
use super::weighed::{Draw, Weighed};
use rand::RngExt;
use ravedisk_fit::{FitError, Observer};
use ravedisk_geometry::{RandomStream, random_stream};
use ravedisk_inference::{Chains, Evidence, LogDensity, Weights};

/// Each chain takes about this many transitions between two looks at the observer.
const TRANSITIONS_AT_A_TIME: usize = 200;
/// Chains pass from the surrogate's posterior to the exact one within this many moves.
const SETTLING: usize = 10;
/// The ln p of draws scatters by about the root of their dimension. A chain that lies so many times that below another
/// has strayed to where the surrogate fails, and starts from that other.
const STRAYED: f64 = 6.0;
/// The exact likelihood judges the move of this many transitions, which then cost about as much as it does.
const JUDGED_EVERY: usize = 2;
/// If it accepts this share of them and the chains are slow, it judges twice as many at a time.
const CLOSE_EFFICIENCY: f64 = 0.75;
/// An evidence takes this many draws of the surrogate from each chain.
const ANNEALED_DRAWS: usize = 60;
/// With a larger error in its logarithm, it is less sure than Laplace's approximation, and is left out.
const USELESS_ERROR: f64 = 5.0;

pub(super) struct Run<'a> {
    pilot: &'a Pilot,
    chains: Box<dyn Chains + 'a>,
    /// The transitions from one draw to the next. Draws that are much alike are not worth keeping.
    thinning: usize,
    /// With delayed acceptance, where each chain is.
    states: Vec<Draw>,
    random: RandomStream,
    pub(super) weighed: Weighed,
    pub(super) moves: Moves,
}

impl<'a> Run<'a> {
    /// Start the chains.
    pub(super) fn start(pilot: &'a Pilot, observer: &dyn Observer) -> Result<Self, FitError> {
        let config = &pilot.exact.config;
        let mut run = Self {
            pilot,
            chains: config.options.sampler.start(&pilot.surrogate, &pilot.start)?,
            thinning: 1,
            states: Vec::new(),
            random: random_stream(pilot.start.seed, "delayed acceptance", 0),
            weighed: Weighed { chains: vec![Vec::new(); pilot.start.points.len()], judged: None },
            moves: Moves::default(),
        };
        if run.chains.can_move() {
            let states = Draw::all(pilot, pilot.start.points.clone())?;
            let best = states.iter().max_by(|a, b| a.log_density.total_cmp(&b.log_density));
            let margin = STRAYED * (pilot.surrogate.dimension() as f64).sqrt();
            let sound = |state: &Draw| {
                best.filter(|best| best.log_density > state.log_density + margin).unwrap_or(state).clone()
            };
            run.states = states.iter().map(sound).collect();
            run.put_back();
            (0..SETTLING).try_for_each(|_| run.advance(1, observer))?;
            run.thinning = if config.is_quick_look() { 1 } else { JUDGED_EVERY };
        }
        Ok(run)
    }

    /// Put the sampler's chains where the exact likelihood last left them.
    fn put_back(&mut self) {
        self.states.iter().enumerate().for_each(|(chain, state)| self.chains.move_to(chain, &state.point));
    }

    /// The transitions from one draw to the next.
    pub(super) fn thinning(&self) -> usize {
        self.thinning
    }

    /// Keep every other draw, both of those so far and from now on.
    pub(super) fn thin(&mut self) {
        self.thinning *= 2;
        for chain in &mut self.weighed.chains {
            *chain = std::mem::take(chain).into_iter().step_by(2).collect();
        }
    }

    /// Draw until each chain has this `length`.
    pub(super) fn extend_to(&mut self, length: usize, observer: &dyn Observer) -> Result<(), FitError> {
        let count = length.saturating_sub(self.weighed.chains[0].len());
        if self.states.is_empty() {
            let more = self.draw(count, self.thinning, observer)?;
            return self.weighed.extend(self.pilot, more);
        }
        let is_close = self.weighed.efficiency() > CLOSE_EFFICIENCY;
        let judged_every = self.thinning.min(if is_close { 2 * JUDGED_EVERY } else { JUDGED_EVERY });
        for _ in 0..count {
            (0..self.thinning / judged_every).try_for_each(|_| self.advance(judged_every, observer))?;
            self.weighed.chains.iter_mut().zip(&self.states).for_each(|(chain, state)| chain.push(state.clone()));
        }
        Ok(())
    }

    /// So many `transitions` of each chain, which the exact likelihood may take back.
    fn advance(&mut self, transitions: usize, observer: &dyn Observer) -> Result<(), FitError> {
        let proposals = Draw::all(self.pilot, self.draw(1, transitions, observer)?.concat())?;
        let [accepted, all] = self.weighed.judged.get_or_insert_default();
        for (chain, (state, proposal)) in self.states.iter_mut().zip(proposals).enumerate() {
            // A chain that stands still has made no move, or one that never moves would seem to do well.
            let moves = usize::from(proposal.point != state.point);
            *all += moves;
            if self.random.random::<f64>().ln() < proposal.log_weight - state.log_weight || state.log_weight.is_nan() {
                (*state, *accepted) = (proposal, *accepted + moves);
            } else {
                self.chains.move_to(chain, &state.point);
            }
        }
        Ok(())
    }

    fn draw(&mut self, count: usize, thinning: usize, observer: &dyn Observer) -> Result<Vec<Vec<Vec<f64>>>, FitError> {
        let (start, mut chains) = (&self.pilot.start, vec![Vec::new(); self.pilot.start.points.len()]);
        while chains[0].len() < count {
            if observer.is_cancelled() {
                return Err(FitError::Cancelled);
            }
            let more = (count - chains[0].len()).min(TRANSITIONS_AT_A_TIME.div_ceil(thinning));
            let batch = self.chains.draw(more, thinning)?;
            let is_point = |draw: &Vec<f64>| draw.len() == start.points[0].len() && draw.iter().all(|x| x.is_finite());
            let is_whole = |chain: &Vec<Vec<f64>>| chain.len() == more && chain.iter().all(is_point);
            if batch.chains.len() != chains.len() || !batch.chains.iter().all(is_whole) {
                let remedy = "it gave too few draws, or some that are not points of the posterior; try --sampler hmc";
                let value = self.pilot.exact.config.options.sampler.typetag_name().to_owned();
                return Err(FitError::Setting { flag: "--sampler", value, remedy: remedy.to_owned() });
            }
            self.moves.transitions += more * thinning * chains.len();
            self.moves.divergences += batch.divergences;
            chains.iter_mut().zip(batch.chains).for_each(|(chain, more)| chain.extend(more));
        }
        Ok(chains)
    }

    /// The evidence of this mode under the exact likelihood, to within about `tolerance`.
    pub(super) fn evidence(&mut self, tolerance: f64, observer: &dyn Observer) -> Result<Evidence, FitError> {
        let (pilot, draws) = (self.pilot, self.draw(ANNEALED_DRAWS, JUDGED_EVERY, observer)?.concat());
        self.put_back();
        let points: Vec<_> = draws.iter().map(Vec::as_slice).collect();
        let mut evidence = Evidence::annealed(&pilot.surrogate, &points, &pilot.start, tolerance);
        // The geometric bridge: Z / Z_surrogate is the mean of √w over the surrogate, over that of 1/√w over the exact.
        let some = Draw::all(pilot, draws)?;
        let forwards = Weights::new(some.iter().map(|draw| draw.log_weight / 2.0));
        let backwards = Weights::new(self.weighed.exact().concat().into_iter().map(|draw| -draw.log_weight / 2.0));
        evidence.log += forwards.log_mean() - backwards.log_mean()
            + pilot.exact.log_normalization()
            + pilot.surrogate.prior.log_normalization();
        let variance =
            (forwards.efficiency().recip() + backwards.efficiency().recip() - 2.0).max(0.0) / some.len() as f64;
        evidence.error = evidence.error.hypot(variance.sqrt());
        if evidence.error.is_nan() || evidence.error > USELESS_ERROR {
            (evidence.log, evidence.error) = (f64::NAN, f64::INFINITY);
        }
        Ok(evidence)
    }

    pub(super) fn points(&self) -> Vec<Vec<f64>> {
        self.weighed.chains.iter().flatten().map(|draw| draw.point.clone()).collect()
    }
}
