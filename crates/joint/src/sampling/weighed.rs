//! Draws of a surrogate posterior, each with the ratio of the exact likelihood to the surrogate's.

use super::pilot::Pilot;
use ravedisk_fit::FitError;
use ravedisk_inference::Weights;
use ravedisk_model::Parameters;
use rayon::prelude::*;

/// Too few points are not worth a workspace of their own.
const POINTS_PER_TASK: usize = 32;

#[derive(Clone)]
pub(crate) struct Draw {
    pub(super) point: Vec<f64>,
    pub(crate) parameters: Parameters,
    /// The exact ln L less the surrogate's.
    pub(super) log_weight: f64,
    /// The exact ln L plus ln prior, in the sampler's coordinates.
    pub(crate) log_density: f64,
}

impl Draw {
    /// Those at these `points` of the `pilot`'s surrogate.
    pub(super) fn all(pilot: &Pilot, points: Vec<Vec<f64>>) -> Result<Vec<Self>, FitError> {
        let (least_squares, surrogate) = (&pilot.exact.least_squares, &pilot.surrogate);
        let constrain = |(at, workspace): &mut _, point: &Vec<f64>| {
            let of_prior = surrogate.prior.constrain(point, at);
            (at.parameters().clone(), [of_prior, surrogate.likelihood.half_sum(at.parameters(), workspace)])
        };
        let room = || (surrogate.prior.workspace(), surrogate.likelihood.workspace());
        let (draws, costs): (Vec<_>, Vec<_>) =
            points.par_iter().with_min_len(POINTS_PER_TASK).map_init(room, constrain).unzip();
        let (sums, constant) = (least_squares.sums(&draws)?, pilot.exact.log_normalization());
        let draw = |(((point, parameters), [of_prior, of_surrogate]), sum): (((_, _), [f64; 2]), f64)| Self {
            point,
            parameters,
            log_weight: of_surrogate - sum / 2.0,
            log_density: constant - of_prior - sum / 2.0,
        };
        Ok(points.into_iter().zip(draws).zip(costs).zip(sums).map(draw).collect())
    }
}

/// Chains of one length.
#[derive(Default)]
pub(crate) struct Weighed {
    pub(super) chains: Vec<Vec<Draw>>,
    /// If the exact likelihood has judged each move, so that the draws need no weights: those accepted, and all of them.
    pub(super) judged: Option<[usize; 2]>,
}

impl Weighed {
    /// Add the points of these `chains` of the `pilot`'s surrogate.
    pub(crate) fn extend(&mut self, pilot: &Pilot, chains: Vec<Vec<Vec<f64>>>) -> Result<(), FitError> {
        self.chains.resize_with(chains.len(), Vec::new);
        self.chains
            .iter_mut()
            .zip(chains)
            .try_for_each(|(own, points)| Draw::all(pilot, points).map(|more| own.extend(more)))
    }

    pub(super) fn log_weights(&self) -> impl Iterator<Item = f64> + Clone {
        self.chains.iter().flatten().map(|draw| draw.log_weight)
    }

    /// The standard deviation of the surrogate's error in ln L.
    pub(crate) fn surrogate_error(&self) -> f64 {
        ndarray::Array1::from_iter(self.log_weights()).std(1.0)
    }

    /// The share of the moves that were accepted, or of the draws' worth that their weights leave.
    pub(crate) fn efficiency(&self) -> f64 {
        self.judged.map_or_else(
            || Weights::new(self.log_weights()).efficiency(),
            |[accepted, all]| accepted as f64 / all.max(1) as f64,
        )
    }

    /// The chains, as draws of the exact posterior.
    pub(crate) fn exact(&self) -> Vec<Vec<&Draw>> {
        let picks = |chain: &[Draw]| {
            Weights::new(chain.iter().map(|draw| if self.judged.is_some() { 0.0 } else { draw.log_weight })).resampled()
        };
        self.chains.iter().map(|chain| picks(chain).into_iter().map(|index| &chain[index]).collect()).collect()
    }
}
