//! The best mode, and the secondary ones that are nearly as probable.

use super::degeneracy;
use super::mode::Mode;
use super::starts::{hopeless_above, scale_to_data};
use crate::exact::ExactPosterior;
use ravedisk_fit::FitError;
use ravedisk_model::{Parameters, SkyModel};
use rayon::prelude::*;

/// Tilts are compared on the ring that encloses this share of the flux.
const BELT_SHARE: f64 = 0.7;

pub(crate) struct Modes {
    pub(crate) best: Mode,
    /// One of another inclination and thickness.
    pub(crate) other_tilt: Option<Parameters>,
    /// One elsewhere along the degeneracy between the profile and the phase function.
    pub(crate) along_valley: Option<Parameters>,
}

impl Modes {
    /// The best of rough fits from each of the `starts`, of which there is at least one.
    pub(crate) fn from_starts(posterior: &ExactPosterior, starts: Vec<Parameters>) -> Result<Self, FitError> {
        let search = &posterior.config.tuning.search;
        let found = starts.into_par_iter().map(|start| Mode::find(posterior, &start, search.rough));
        let mut found = found.collect::<Result<Vec<_>, _>>()?;
        found.sort_by(|a, b| a.log_evidence().total_cmp(&b.log_evidence()));
        let best = found.pop().expect("the best start is kept");
        let second = found.pop().filter(|second| second.log_evidence() > best.log_evidence() - search.rough_window);
        Ok(Self { best, other_tilt: second.map(|mode| mode.parameters), along_valley: None })
    }

    /// The best mode's parameters, with the inclination and the heights of `other`.
    pub(crate) fn tilted_as(&self, other: &SkyModel) -> Parameters {
        let mut tilted = self.best.parameters.clone();
        let rings = &mut tilted.sky.rings;
        rings.height = other.rings.resampled(rings.r_max(), rings.count()).height;
        tilted.sky.geometry.cos_inclination = other.geometry.cos_inclination;
        tilted
    }

    /// Refit from the other tilt. Keep the better mode, and the other if it is distinct and close behind.
    /// Returns whether the best mode changed.
    pub(crate) fn try_other_tilt(&mut self, posterior: &ExactPosterior) -> Result<bool, FitError> {
        let search = &posterior.config.tuning.search;
        let differs = |a: &Parameters, b: &Parameters| {
            let change = (a.sky.geometry.cos_inclination - b.sky.geometry.cos_inclination).abs();
            change * a.sky.rings.radius_enclosing(BELT_SHARE) > search.distinct_tilt_beams * posterior.resolution()
        };
        let Some(start) = self.other_tilt.take().filter(|other| differs(other, &self.best.parameters)) else {
            return Ok(false);
        };
        let mut other = Mode::find(posterior, &self.tilted_as(&start.sky), posterior.full_effort())?;
        let wins = other.log_evidence() > self.best.log_evidence();
        if wins {
            std::mem::swap(&mut other, &mut self.best);
        }
        let is_close = other.log_evidence() > self.best.log_evidence() - search.tilt_window;
        self.other_tilt = (is_close && differs(&other.parameters, &self.best.parameters)).then_some(other.parameters);
        Ok(wins)
    }

    /// Refit from either side along the valley, if there is one. Keep the best mode, and of those close behind it the
    /// least like it.
    pub(crate) fn try_valley(&mut self, posterior: &ExactPosterior) -> Result<(), FitError> {
        let search = &posterior.config.tuning.search;
        let limit = hopeless_above(posterior, self.best.sum_of_squares, search.hopeless_restart_share);
        let descend = |start: Parameters| {
            let start = scale_to_data(posterior, start)?;
            (posterior.least_squares.sum(&start)? < limit)
                .then(|| Mode::find(posterior, &start, search.quick))
                .transpose()
        };
        let starts = degeneracy::starts(posterior, &self.best.parameters)?.into_par_iter().with_max_len(1);
        let mut others = starts.map(descend).filter_map(Result::transpose).collect::<Result<Vec<_>, FitError>>()?;
        for other in &mut others {
            if other.log_evidence() > self.best.log_evidence() {
                std::mem::swap(other, &mut self.best);
            }
        }
        let flux = self.best.parameters.sky.rings.total_flux();
        let distance = |other: &Parameters| (other.sky.rings.total_flux() / flux).ln().abs();
        let close =
            others.into_iter().filter(|other| other.log_evidence() > self.best.log_evidence() - search.valley_window);
        self.along_valley = close.map(|other| other.parameters).max_by(|a, b| distance(a).total_cmp(&distance(b)));
        Ok(())
    }
}
