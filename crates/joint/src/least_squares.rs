//! The likelihood and the Gaussian penalties as one sum of squares, which the surrogate approximates as a whole.
//!
//! ```text
//! S = χ² + Σⱼ zⱼ² = |[W d; 0] − [W m; z]|²
//! ```
//!
//! m is the prediction. The zⱼ are the standard scores of the two priors that tie several parameters together, and so
//! are not part of the coordinates' own prior. They are stacked below the data, as in Tikhonov's regularisation.

use crate::likelihood::Likelihood;
use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use ravedisk_fit::FitError;
use ravedisk_geometry::{Complex64, SkyOffset};
use ravedisk_model::transform::DiskTransform;
use ravedisk_model::{Parameters, SkyModel};
use ravedisk_plugin::Choice;
use ravedisk_scattering::PhaseFunction;
use rayon::prelude::*;

/// So many stacks are whitened side by side.
pub(crate) const BATCH: usize = 8;

/// The priors that are sums of squares: on the centre across the major axis, and on a phase function's smoothness.
pub(crate) struct Penalties {
    /// The centre's standard score for each arcsec east and north. It is zero unless a coronagraph marks the star.
    center_slope: SkyOffset,
    phase: Choice<dyn PhaseFunction>,
}

impl Penalties {
    /// How far the centre lies across the major axis, in standard deviations of its prior.
    pub(crate) fn center_score(&self, sky: &SkyModel) -> f64 {
        let center = sky.geometry.center;
        self.center_slope.east * center.east + self.center_slope.north * center.north
    }

    /// Write the zⱼ.
    fn scores(&self, sky: &SkyModel, out: &mut [f64]) -> Result<(), FitError> {
        let scores = [self.center_score(sky)].into_iter().chain(self.phase.with_free_values(&sky.phase)?.penalties());
        out.iter_mut().zip(scores).for_each(|(to, score)| *to = score);
        Ok(())
    }

    fn count(&self) -> usize {
        1 + self.phase.plugin().penalties().len()
    }
}

/// S as a function of the parameters. A *stack* is a vector with a number for each datum and then for each penalty.
pub(crate) struct LeastSquares {
    pub(crate) likelihood: Likelihood,
    pub(crate) penalties: Penalties,
    /// The number of data.
    data_count: usize,
    /// The stack of W d and zeros.
    target: Array1<f64>,
}

impl LeastSquares {
    pub(crate) fn new(likelihood: Likelihood, center_slope: SkyOffset) -> Self {
        let penalties = Penalties { center_slope, phase: likelihood.transform.emission().phase.clone() };
        let data_count = likelihood.data.values().len();
        let mut target = Array1::zeros(data_count + penalties.count());
        let mut data = target.slice_mut(s![..data_count]);
        data.assign(&likelihood.data.values());
        likelihood.data.whiten(data.insert_axis(Axis(0)));
        Self { likelihood, penalties, data_count, target }
    }

    /// The length of a stack.
    pub(crate) fn terms(&self) -> usize {
        self.target.len()
    }

    /// S.
    pub(crate) fn sum(&self, parameters: &Parameters) -> Result<f64, FitError> {
        Ok(squared_length(self.residual(parameters, &self.of_disk(&parameters.sky)?)?.view()))
    }

    /// S of each of many `draws`.
    pub(crate) fn sums(&self, draws: &[Parameters]) -> Result<Vec<f64>, FitError> {
        let of_batch = |batch| Ok(self.residuals(batch)?.outer_iter().map(squared_length).collect());
        // The split changes no number, since each draw is whitened on its own.
        let size = draws.len().div_ceil(rayon::current_num_threads()).clamp(1, BATCH);
        Ok(draws.par_chunks(size).map(of_batch).collect::<Result<Vec<Vec<f64>>, FitError>>()?.concat())
    }

    /// The [`Self::residual`] of each of a few `draws`, one a row.
    pub(crate) fn residuals(&self, draws: &[Parameters]) -> Result<Array2<f64>, FitError> {
        let mut stacks = Array2::zeros((draws.len(), self.terms()));
        for (mut stack, draw) in stacks.outer_iter_mut().zip(draws) {
            stack.assign(&self.prediction(draw, &self.of_disk(&draw.sky)?)?);
        }
        self.whiten(&mut stacks);
        stacks.zip_mut_with(&self.target, |prediction, target| *prediction = target - *prediction);
        Ok(stacks)
    }

    /// S of an empty sky.
    pub(crate) fn sum_of_nothing(&self) -> f64 {
        squared_length(self.target.view())
    }

    pub(crate) fn of_disk(&self, sky: &SkyModel) -> Result<DiskTransform, FitError> {
        self.likelihood.transform.of_disk(sky)
    }

    /// The whitened stack whose squared length is S.
    pub(crate) fn residual(&self, parameters: &Parameters, disk: &DiskTransform) -> Result<Array1<f64>, FitError> {
        Ok(&self.target - self.whitened(self.prediction(parameters, disk)?))
    }

    /// The stack of m and z, before whitening.
    pub(crate) fn prediction(&self, parameters: &Parameters, disk: &DiskTransform) -> Result<Array1<f64>, FitError> {
        let mut stack = vec![0.0; self.terms()];
        let (of_data, of_penalties) = stack.split_at_mut(self.data_count);
        self.likelihood.predict_into(parameters, disk, of_data);
        self.penalties.scores(&parameters.sky, of_penalties)?;
        Ok(stack.into())
    }

    /// The stack of `prediction`, with the penalties of another `sky`.
    pub(crate) fn with_penalties_of(&self, prediction: &Array1<f64>, sky: &SkyModel) -> Result<Array1<f64>, FitError> {
        let mut stack = prediction.to_vec();
        self.penalties.scores(sky, &mut stack[self.data_count..])?;
        Ok(stack.into())
    }

    /// Write the data of these `modes` to the start of a `stack`.
    pub(crate) fn project_into(&self, modes: &[Complex64], stack: &mut [f64]) {
        self.likelihood.data.project(modes, &mut stack[..self.data_count]);
    }

    /// The stack of the data of these `modes`, and zeros.
    pub(crate) fn project(&self, modes: &[Complex64]) -> Array1<f64> {
        let mut stack = vec![0.0; self.terms()];
        self.project_into(modes, &mut stack);
        stack.into()
    }

    /// The stack of what these `nuisances` add to the data, and zeros.
    pub(crate) fn added_by(&self, nuisances: &[f64]) -> Array1<f64> {
        let mut stack = vec![0.0; self.terms()];
        self.likelihood.data.add_nuisances(nuisances, &mut stack[..self.data_count]);
        stack.into()
    }

    /// Whiten each row, which is a stack. The penalties are standard scores already.
    pub(crate) fn whiten(&self, stacks: &mut Array2<f64>) {
        self.likelihood.data.whiten(stacks.slice_mut(s![.., ..self.data_count]));
    }

    pub(crate) fn whitened(&self, stack: Array1<f64>) -> Array1<f64> {
        let mut stacks = stack.insert_axis(Axis(0));
        self.whiten(&mut stacks);
        stacks.remove_axis(Axis(0))
    }
}

pub(crate) fn squared_length(vector: ArrayView1<f64>) -> f64 {
    vector.dot(&vector)
}
