//! The maximum a posteriori (MAP) of an image, found together with what belongs in the model.
//!
//! 1. [`MapSearch::start`]: measure the plain sources and a bright star, and fit roughly from each start.
//! 2. [`MapSearch::revise`], until nothing changes: measure the noise again, change the model, and refit.
//! 3. [`MapSearch::with_vertical`]: refit with the chosen vertical distribution, and look for other modes.
//!
//! Each step makes a new posterior from new assumptions. None is changed once it has been fitted to.

use super::posterior::{Assumptions, ImagePosterior};
use super::rings::widened;
use super::sources::{SourceRevision, as_point, make_star, plain_sources};
use super::starts::starts;
use crate::config::{Config, starting_values};
use crate::search::near_side::resolve_near_side;
use crate::search::{Mode, Modes, degeneracy, promising};
use crate::space::Star;
use ravedisk_data::image::{ModelError, PreparedImage, Wrapping};
use ravedisk_fit::{CompactSource, FitError, Observer};
use ravedisk_model::{Emission, Parameters};
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use rayon::prelude::*;
use std::sync::Arc;

const STAGE: &str = "finding the best fit";
/// If the model has not settled with this many revisions left, the other modes are tried even so.
const REVISIONS_FOR_ANOTHER_MODE: usize = 2;
/// Heavy tails add width of their own, so another vertical distribution starts at this share of the Gaussian's HWHM.
const HEAVY_TAIL_WIDTH: f64 = 0.7;

/// The state of the search.
pub(super) struct MapSearch {
    pub(super) posterior: ImagePosterior,
    pub(super) modes: Modes,
    /// Sources beyond the disk's surroundings, which were measured alone and then masked.
    pub(super) field_sources: Vec<CompactSource>,
}

/// What a revision may change.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Noise,
    NoiseAndModel,
}

impl MapSearch {
    /// Steps 1 and 2. They take a Gaussian vertical distribution, so that the noise and the sources do not depend on
    /// the one that was chosen.
    pub(super) fn run(config: &Arc<Config>, image: PreparedImage, observer: &dyn Observer) -> Result<Self, FitError> {
        let most = config.tuning.search.most_revisions;
        observer.step(STAGE, 0, most)?;
        let (mut search, mut has_tried_others) = (Self::start(config, image)?, false);
        for revision in 1..=most {
            observer.step(STAGE, revision, most)?;
            let mut has_changed;
            (search, has_changed) = search.revise(if revision < most { Scope::NoiseAndModel } else { Scope::Noise })?;
            if !has_tried_others && (!has_changed || revision + REVISIONS_FOR_ANOTHER_MODE == most) {
                let has_new_best;
                let exact = &search.posterior.exact;
                (search.modes, has_new_best) = search.modes.explore(exact, Vec::new(), exact.full_effort())?;
                (has_changed, has_tried_others) = (has_changed || has_new_best, true);
            }
            if !has_changed {
                break;
            }
        }
        Ok(search)
    }

    fn start(config: &Arc<Config>, image: PreparedImage) -> Result<Self, FitError> {
        let mut emission = Emission::from(&config.options);
        emission.vertical = Emission::default().vertical;
        let mut assumptions = Assumptions {
            model_error: ModelError::before_fit(&image),
            star: Star::at_start(image.has_star(&config.options), &config.options),
            image,
            emission,
            center_is_loose: false,
        };
        let mut groups = starts(config, &assumptions)?;
        let widest_of = |groups: &[Vec<Parameters>]| groups[0].last().expect("there is always a start").sky.clone();
        let mut widest = widest_of(&groups);
        let mut data = assumptions.data_around(&widest)?;

        let star = (assumptions.star != Star::Absent).then(|| assumptions.image.bright_star(&data)).flatten();
        if let Some(star) = &star {
            assumptions.image = assumptions.image.beside_star(star, &config.options)?;
            assumptions.model_error = ModelError::before_fit(&assumptions.image);
            groups = starts(config, &assumptions)?;
            widest = widest_of(&groups);
            data = assumptions.data_around(&widest)?;
        }
        let (sources, in_field) = plain_sources(config, &assumptions.image, &data);
        let field_sources;
        (assumptions.image, field_sources) = assumptions.image.without_sources(&data, &in_field);
        if !in_field.is_empty() {
            data = assumptions.data_around(&widest)?;
        }
        if star.is_some() && assumptions.star == Star::Central {
            // Tied to the disk's centre, a bright star would drag an eccentric ring along with it.
            assumptions.star = Star::Offset;
        }
        for start in groups.iter_mut().flatten() {
            start.sky.sources.clone_from(&sources);
            star.iter().for_each(|star| make_star(config, &mut start.sky, as_point(star)));
        }

        let mut model_errors = assumptions.model_error.with_floors(&assumptions.image);
        if !model_errors.is_empty() {
            model_errors.push(assumptions.model_error);
            assumptions.model_error = model_errors.remove(0);
            data = assumptions.data_around(&widest)?;
        }
        let posterior = assumptions.posterior(config, data, widest.rings.r_max())?;
        let starts = groups.into_par_iter().map(|group| promising(&posterior.exact, group));
        let modes = Modes::from_starts(&posterior.exact, starts.collect::<Result<Vec<_>, _>>()?.concat())?;
        model_errors.into_iter().try_fold(Self { posterior, modes, field_sources }, Self::under_model_error)
    }

    /// The best mode on the same cells, under a tighter model error.
    fn under_model_error(self, model_error: ModelError) -> Result<Self, FitError> {
        let Self { posterior: old, mut modes, field_sources } = self;
        let (config, r_max) = (old.exact.config.clone(), modes.best.parameters.sky.rings.r_max());
        let assumptions = Assumptions { model_error, ..old.assumptions };
        let data = assumptions.data(old.data.footprint(), r_max, Wrapping::Strip)?;
        let posterior = assumptions.posterior(&config, data, r_max)?;
        modes.best = Mode::find(&posterior.exact, &modes.best.parameters, config.tuning.search.quick)?;
        Ok(Self { posterior, modes, field_sources })
    }

    /// The search after one revision, and whether that calls for another: if the model changed, or if it now fits far
    /// more closely than the noise allowed for.
    fn revise(self, scope: Scope) -> Result<(Self, bool), FitError> {
        let Self { posterior: old, mut modes, field_sources } = self;
        let (config, mut start) = (old.exact.config.clone(), modes.best.parameters.clone());
        let residuals = old.residuals(&start)?;
        let mut new = old.assumptions;

        let old_noise = new.image.cell_noise();
        new.image = residuals.remeasure_noise(new.image, config.options.rms);
        let misfits = residuals.misfit(&new.image).is_significant && config.options.rms.is_none();
        let fraction = if misfits { residuals.likeliest_fraction(&new.image) } else { ModelError::LEAST };
        new.model_error = residuals.model_error(&new.image, fraction);

        let mut has_changed = false;
        if scope == Scope::NoiseAndModel {
            let (sky, before) = (&mut start.sky, &modes.best.parameters.sky);
            let peaks = |frame| new.image.residual_sources(&residuals, frame);
            let sources = SourceRevision { config: &config, data: &old.data, mode: &modes.best };
            has_changed = sources.apply(peaks, sky, &mut new.star);
            if let Some(wider) = widened(&config, &new.image, &sky.rings) {
                (sky.rings, has_changed) = (wider, true);
            }
            has_changed |= resolve_near_side(&new.emission, sky)?;
            // A pull that comes with a misfit is more likely the model's fault than the prior's.
            let pull = old.exact.least_squares.penalties.center_score(sky).abs();
            if !misfits && pull > config.tuning.selection.center_pull_sigma {
                (new.center_is_loose, has_changed) = (true, true);
            }
            // What a new source or a new ring will explain is no outlier.
            if sky.sources.len() == before.sources.len() && sky.rings.r_max() == before.rings.r_max() {
                new.image = residuals.mask_outliers(new.image);
            }
        }

        let data = new.data_around(&start.sky)?;
        let posterior = new.posterior(&config, data, start.sky.rings.r_max())?;
        modes.best = Mode::find(&posterior.exact, &start, posterior.exact.full_effort())?;
        // In a small field the residuals on the disk count too, so a better fit gives a lower noise.
        has_changed |= posterior.assumptions.image.cell_noise() < config.tuning.search.closer_fraction * old_noise;
        if misfits && !has_changed {
            let left = posterior.residuals(&modes.best.parameters)?.likeliest_fraction(&posterior.assumptions.image);
            has_changed = left < config.tuning.search.closer_fraction * fraction;
        }
        Ok((Self { posterior, modes, field_sources }, has_changed))
    }

    /// Step 3. Also returns the log evidence, under the noise that every vertical distribution shares.
    pub(super) fn with_vertical(mut self) -> Result<(Self, f64), FitError> {
        let config = self.posterior.exact.config.clone();
        let emission = Emission::from(&config.options);
        let is_gaussian = emission.is_gaussian();
        self.posterior.assumptions.emission = emission;
        if !is_gaussian {
            self = self.with_other_vertical(&config)?;
        }
        let before = self.modes.best.sum_of_squares;
        let starts = degeneracy::starts(&self.posterior.exact, &self.modes.best.parameters)?;
        if !starts.is_empty() {
            self.modes = self.modes.explore(&self.posterior.exact, starts, config.tuning.search.quick)?.0;
        }
        let fits_closer = self.modes.best.sum_of_squares < before - config.tuning.search.closer_chi_squared;
        let log_evidence = self.modes.best.log_evidence();
        Ok((if fits_closer || !is_gaussian { self.revise(Scope::Noise)?.0 } else { self }, log_evidence))
    }

    /// The modes on the same cells and under the same noise, with a vertical distribution that is not the Gaussian.
    fn with_other_vertical(self, config: &Arc<Config>) -> Result<Self, FitError> {
        let Self { posterior: old, mut modes, field_sources } = self;
        let (vertical, r_max) = (&config.options.vertical, modes.best.parameters.sky.rings.r_max());
        let data = old.assumptions.data(old.data.footprint(), r_max, Wrapping::Circle)?;
        let posterior = old.assumptions.posterior(config, data, r_max)?;
        let factor = HEAVY_TAIL_WIDTH * Gaussian.hwhm() / vertical.plugin().hwhm();
        let converted = |mut start: Parameters| {
            start.sky.rings.height.iter_mut().for_each(|height| *height *= factor);
            start.sky.vertical = starting_values(vertical.free_parameters());
            start
        };
        modes.secondary = modes.secondary.into_iter().map(converted).collect();
        modes.best = Mode::find(&posterior.exact, &converted(modes.best.parameters), posterior.exact.full_effort())?;
        let (modes, _) = modes.explore(&posterior.exact, Vec::new(), posterior.exact.full_effort())?;
        Ok(Self { posterior, modes, field_sources })
    }
}
