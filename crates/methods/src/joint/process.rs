//! A Gaussian process on the rings, as a sum of basis functions with independent weights.
//!
//! The sampler's coordinate for a weight is the weight over its expected posterior width. That is the weight itself
//! where the data decide it and its prior z-score where they do not, so neither kind narrows into a funnel when the
//! prior's scale changes.

use crate::kernels::Double;
use ndarray::{Array1, Array2};
use ravedisk_solvers::dense::{Cholesky, gram};

#[derive(Debug, Clone)]
pub(crate) struct Process {
    /// One function a row.
    basis: Array2<f64>,
    packed: Double,
    /// The inverse variance that the data alone give each weight, roughly.
    pub(crate) information: Vec<f64>,
}

/// A process's state at one point, kept for its gradient.
#[derive(Debug, Clone)]
pub(crate) struct State {
    /// Each weight's prior standard deviation, which the owner sets.
    pub(crate) sigmas: Vec<f64>,
    /// Each weight over its coordinate.
    pub(crate) widths: Vec<f64>,
    /// The share of each weight's precision that comes from its prior.
    prior_shares: Vec<f64>,
    weights: Vec<f64>,
    /// The value on each ring.
    pub(crate) values: Vec<f64>,
    /// The gradient with respect to those values, which the owner sets.
    pub(crate) pulls: Vec<f64>,
    /// The gradient with respect to the logarithm of each sigma.
    pub(crate) sigma_pulls: Vec<f64>,
}

impl Process {
    pub(crate) fn new(basis: Array2<f64>) -> Self {
        Self { information: vec![0.0; basis.nrows()], packed: Double::new(&basis), basis }
    }

    pub(crate) fn len(&self) -> usize {
        self.basis.nrows()
    }

    pub(crate) fn state(&self) -> State {
        let (each, rings) = (vec![0.0; self.len()], vec![0.0; self.basis.ncols()]);
        let [sigmas, widths, prior_shares, weights, sigma_pulls] = [(); 5].map(|()| each.clone());
        State { sigmas, widths, prior_shares, weights, sigma_pulls, values: rings.clone(), pulls: rings }
    }

    /// Set the values from the coordinates and the sigmas, and return minus the log prior.
    pub(crate) fn decode(&self, coordinates: &[f64], state: &mut State) -> f64 {
        let (mut squares, mut volume, mut log_volume) = (0.0, 1.0_f64, 0.0);
        for (k, (&coordinate, information)) in coordinates.iter().zip(&self.information).enumerate() {
            let share = (1.0 + state.sigmas[k].powi(2) * information).recip();
            (state.prior_shares[k], state.widths[k]) = (share, state.sigmas[k] * share.sqrt());
            state.weights[k] = coordinate * state.widths[k];
            squares += coordinate * coordinate * share;
            // One logarithm serves many factors.
            volume *= share;
            if volume < 1e-200 {
                (log_volume, volume) = (log_volume + volume.ln(), 1.0);
            }
        }
        self.packed.combine(&state.weights, &mut state.values);
        (squares - log_volume - volume.ln()) / 2.0
    }

    /// From the pulls on the values, write the gradient of the whole cost and set the pulls on the sigmas.
    pub(crate) fn pull_back(&self, coordinates: &[f64], state: &mut State, gradient: &mut [f64]) {
        self.packed.times(&state.pulls, gradient);
        for (k, (pull, coordinate)) in gradient.iter_mut().zip(coordinates).enumerate() {
            let share = state.prior_shares[k];
            state.sigma_pulls[k] =
                *pull * state.weights[k] * share + (1.0 - share) * (1.0 - coordinate.powi(2) * share);
            *pull = *pull * state.widths[k] + coordinate * share;
        }
    }

    /// The likeliest coordinates that give `values` to within their `tolerances`, under the state's sigmas.
    pub(crate) fn encode(&self, values: &Array1<f64>, tolerances: &Array1<f64>, state: &State) -> Vec<f64> {
        let sigmas = Array1::from(state.sigmas.clone());
        let scaled = &self.basis * &sigmas.view().insert_axis(ndarray::Axis(1)) / tolerances;
        let normal = gram(scaled.view()) + Array2::<f64>::eye(self.len());
        let solved = Cholesky::new(normal.view()).map(|factor| factor.solve(scaled.dot(&(values / tolerances)).view()));
        let scores = solved.unwrap_or_else(|| Array1::zeros(self.len()));
        (0..self.len()).map(|k| scores[k] * (1.0 + sigmas[k].powi(2) * self.information[k]).sqrt()).collect()
    }
}
