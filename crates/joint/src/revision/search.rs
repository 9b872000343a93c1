//! The maximum a posteriori (MAP), found together with what belongs in the model.
//!
//! 1. Start: measure what is plain before any fit, and fit roughly from each start.
//! 2. Revise, until nothing changes: measure the noise again, change the model, and refit.
//! 3. Freeze: refit with the chosen vertical distribution, and look for other modes.
//!
//! Each step makes a new posterior from new assumptions. None is changed once it has been fitted to.

use crate::config::{Config, starting_values};
use crate::exact::ExactPosterior;
use crate::problem::Problem;
use crate::search::{Mode, Modes, NullFit, degeneracy};
use crate::space::Star;
use ravedisk_fit::{FitError, Observer};
use ravedisk_model::{Emission, Parameters};
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use std::sync::Arc;

const STAGE: &str = "finding the best fit";
/// If the model has not settled with this many revisions left, the other modes are tried even so.
const REVISIONS_FOR_ANOTHER_MODE: usize = 2;
/// Heavy tails add width of their own, so another vertical distribution starts at this share of the Gaussian's HWHM.
const HEAVY_TAIL_WIDTH: f64 = 0.7;

/// A posterior, with the assumptions that it follows from.
pub(crate) trait Revisable: Sized {
    fn exact(&self) -> &Arc<ExactPosterior>;

    /// The posterior after one revision in the light of the mode from `before`, its own mode, and whether that calls
    /// for another revision: if the model changed, or if it now fits far more closely than the noise allowed for.
    fn revised(self, before: &Mode, scope: Scope) -> Result<(Self, Mode, bool), FitError>;

    /// The posterior of the same data under the same noise, for disks with this `emission` that end at `r_max`.
    fn with_emission(self, emission: Emission, r_max: f64) -> Result<Self, FitError>;
}

/// What a revision may change.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    Noise,
    NoiseAndModel,
}

/// The state of the search.
pub(crate) struct MapSearch<P> {
    pub(crate) posterior: P,
    pub(crate) modes: Modes,
}

impl<P: Revisable> MapSearch<P> {
    /// Steps 1 and 2. They take a Gaussian vertical distribution, so that the noise and the sources do not depend on
    /// the one that was chosen.
    pub(crate) fn run(
        config: &Config,
        start: impl FnOnce(Emission) -> Result<Self, FitError>,
        observer: &dyn Observer,
    ) -> Result<Self, FitError> {
        let (most, mut emission) = (config.tuning.search.most_revisions, Emission::from(&config.options));
        emission.vertical = Emission::default().vertical;
        observer.step(STAGE, 0, most)?;
        let (mut search, mut has_tried_others) = (start(emission)?, false);
        for revision in 1..=most {
            observer.step(STAGE, revision, most)?;
            let mut has_changed;
            (search, has_changed) = search.revise(if revision < most { Scope::NoiseAndModel } else { Scope::Noise })?;
            if !has_tried_others && (!has_changed || revision + REVISIONS_FOR_ANOTHER_MODE == most) {
                let has_new_best;
                let exact = search.posterior.exact();
                (search.modes, has_new_best) = search.modes.explore(exact, Vec::new(), exact.full_effort())?;
                (has_changed, has_tried_others) = (has_changed || has_new_best, true);
            }
            if !has_changed {
                break;
            }
        }
        Ok(search)
    }

    fn revise(self, scope: Scope) -> Result<(Self, bool), FitError> {
        let (posterior, best, has_changed) = self.posterior.revised(&self.modes.best, scope)?;
        Ok((Self { posterior, modes: Modes { best, secondary: self.modes.secondary } }, has_changed))
    }

    /// Step 3, if there is a disk.
    pub(crate) fn freeze(self) -> Result<(Problem, P), FitError> {
        let null = NullFit::new(self.posterior.exact(), &self.modes.best)?;
        let of_gaussian = self.modes.best.log_evidence() + self.posterior.exact().log_normalization();
        let (Self { posterior, modes }, log_evidence) = if null.shows_disk(self.posterior.exact()) {
            self.with_star_apart()?.with_vertical()?
        } else {
            (self, of_gaussian)
        };
        Ok((
            Problem {
                exact: posterior.exact().clone(),
                modes: Arc::new(modes),
                null,
                log_evidence,
                wants_evidence: false,
            },
            posterior,
        ))
    }

    /// The search counts a free star's place from the disk's centre, to judge that offset. But the centre would then move
    /// a bright star by many times its error, which no surrogate follows. So from here on it counts from the origin.
    fn with_star_apart(mut self) -> Result<Self, FitError> {
        let exact = self.posterior.exact();
        if exact.star == Star::Offset {
            let apart = |mut at: Parameters| {
                (at.sky.star, at.sky.star_has_own_place) = (at.sky.star_on_sky(), true);
                at
            };
            self.modes.secondary = self.modes.secondary.into_iter().map(apart).collect();
            self.modes.best = Mode::find(exact, &apart(self.modes.best.parameters), exact.full_effort())?;
        }
        Ok(self)
    }

    /// Also returns the log evidence, under the noise that every vertical distribution shares.
    fn with_vertical(mut self) -> Result<(Self, f64), FitError> {
        let config = self.posterior.exact().config.clone();
        let emission = Emission::from(&config.options);
        let is_gaussian = emission.is_gaussian();
        self.posterior = self.posterior.with_emission(emission, self.modes.best.parameters.sky.rings.r_max())?;
        let exact = self.posterior.exact();
        if !is_gaussian {
            self.modes = with_other_vertical(exact, self.modes)?;
        }
        let before = self.modes.best.sum_of_squares;
        let starts = degeneracy::starts(exact, &self.modes.best.parameters)?;
        if !starts.is_empty() {
            // A descent along the valley gains little in each round, so a quick one would stop short.
            self.modes = self.modes.explore(exact, starts, exact.full_effort())?.0;
        }
        let fits_closer = self.modes.best.sum_of_squares < before - config.tuning.search.closer_chi_squared;
        let log_evidence = self.modes.best.log_evidence() + exact.log_normalization();
        Ok((if fits_closer || !is_gaussian { self.revise(Scope::Noise)?.0 } else { self }, log_evidence))
    }
}

/// The `modes` of a Gaussian vertical distribution, found again for the other one that `posterior` has.
fn with_other_vertical(posterior: &ExactPosterior, mut modes: Modes) -> Result<Modes, FitError> {
    let vertical = &posterior.config.options.vertical;
    let factor = HEAVY_TAIL_WIDTH * Gaussian.hwhm() / vertical.plugin().hwhm();
    let converted = |mut start: Parameters| {
        start.sky.rings.height.iter_mut().for_each(|height| *height *= factor);
        start.sky.vertical = starting_values(vertical.free_parameters());
        start
    };
    modes.secondary = modes.secondary.into_iter().map(converted).collect();
    modes.best = Mode::find(posterior, &converted(modes.best.parameters), posterior.full_effort())?;
    Ok(modes.explore(posterior, Vec::new(), posterior.full_effort())?.0)
}
