//! The posterior as a density for any sampler.

use crate::exact::ExactPosterior;
use crate::sampling::{Pilot, Samples, Weighed};
use crate::search::Modes;
use ravedisk_fit::{FitError, Quiet};
use ravedisk_inference::{Evaluator, LogDensity};
use std::sync::Arc;

/// Fewer draws in a chain give neither an R̂ nor a percentile.
const FEWEST_DRAWS: usize = 20;

/// The posterior of a [`Problem`](crate::Problem) about its best mode, with a fast surrogate for its likelihood.
///
/// Its coordinates are unbounded. They are standard scores about a typical draw, so the posterior is roughly a Gaussian
/// of unit width. Start a sampler near zero.
pub struct Posterior {
    exact: Arc<ExactPosterior>,
    modes: Arc<Modes>,
    pilot: Pilot,
}

impl Posterior {
    pub(crate) fn new(exact: &Arc<ExactPosterior>, modes: &Arc<Modes>) -> Result<Self, FitError> {
        Ok(Self { pilot: Pilot::new(exact, &modes.best, 0, &Quiet)?, exact: exact.clone(), modes: modes.clone() })
    }

    /// Take a sampler's `chains`, indexed by chain, draw and coordinate and without their warm-up.
    ///
    /// They are resampled by the exact likelihood. A summary measures their convergence.
    pub fn samples(&self, chains: &[Vec<Vec<f64>>]) -> Result<Samples, FitError> {
        let length = chains.first().map_or(0, Vec::len);
        if length < FEWEST_DRAWS || chains.iter().any(|chain| chain.len() != length) {
            let remedy = format!("give chains of one length, with at least {FEWEST_DRAWS} draws each");
            return Err(FitError::Unfit(format!("the chains are too short or unequal; {remedy}")));
        }
        let is_point = |draw: &Vec<f64>| draw.len() == self.dimension() && draw.iter().all(|x| x.is_finite());
        if !chains.iter().flatten().all(is_point) {
            let remedy = format!("give {} finite coordinates for each", self.dimension());
            return Err(FitError::Unfit(format!("a draw is not a point of this posterior; {remedy}")));
        }
        let (start, mut weighed) = (&self.pilot.start, Weighed::default());
        let points =
            |chain: &Vec<Vec<f64>>| chain.iter().map(|scores| start.metric.point(&start.points[0], scores)).collect();
        weighed.extend(&self.pilot, chains.iter().map(points).collect())?;
        Ok(Samples::new(&self.exact, &self.modes, &[&weighed], &[]))
    }
}

impl LogDensity for Posterior {
    fn dimension(&self) -> usize {
        self.pilot.surrogate.dimension()
    }

    fn evaluator(&self) -> Evaluator<'_> {
        self.pilot.start.metric.standardize(&self.pilot.start.points[0], &self.pilot.surrogate)
    }
}
