//! The prior times an expanded likelihood: its gradient, its curvature and its peak.

use super::expansion::Expansion;
use super::leash::Leash;
use super::prior::Prior;
use super::scene::Scene;
use crate::sampler::Target;
use ndarray::{Array1, Array2, Axis, s};
use ravedisk_solvers::dense::{self, Cholesky};

/// The step of finite differences. Coordinates are of order 1, or in units of their own errors.
const NUDGE: f64 = 1e-6;

pub(crate) struct Posterior {
    pub(crate) prior: Prior,
    pub(crate) expansion: Expansion,
}

impl Target for Posterior {
    fn evaluator(&self) -> impl FnMut(&[f64], &mut [f64]) -> f64 {
        let (mut decoded, mut workspace) = (self.prior.workspace(), self.expansion.workspace());
        move |point, gradient| {
            let cost = self.prior.decode(point, &mut decoded) + self.expansion.cost(&decoded.scene, &mut workspace);
            self.prior.pull_back(point, &mut decoded, &workspace.pulls, gradient);
            cost
        }
    }
}

impl Posterior {
    pub(crate) fn cost(&self, point: &[f64]) -> f64 {
        self.evaluator()(point, &mut vec![0.0; point.len()])
    }

    /// Shape the coordinates to what the data say near `scene`, and return its point in them.
    pub(crate) fn adapt_to(&mut self, scene: &Scene, tolerance: f64) -> Vec<f64> {
        let point = self.prior.encode(scene, tolerance);
        let (decoded, layout) = (self.prior.decoded(&point).0, self.prior.layout());
        let mut information = dense::gram(self.jacobian(&point).view());
        // Neighbouring weights share much of what the data say of each.
        let factor = 0.3;
        let of_weights = |first: usize, widths: &[f64]| -> Vec<f64> {
            let own =
                |(k, width): (usize, &f64)| factor * information[[first + k, first + k]] / width.powi(2).max(1e-300);
            widths.iter().enumerate().map(own).collect()
        };
        self.prior.radial.process.information = of_weights(layout.radial.start, &decoded.radial.process.widths);
        self.prior.height.process.information = of_weights(layout.height.start, &decoded.height.widths);
        if !self.prior.tilt.is_fixed() {
            // The valley's direction, with everything else refitted along it.
            let (radius, angle) = (layout.tilt.start, layout.tilt.start + 1);
            information
                .diag_mut()
                .iter_mut()
                .enumerate()
                .for_each(|(k, own)| *own += if k == radius { 1e-3 } else { 1.0 });
            if let Some(factor) = Cholesky::new(information.view()) {
                let response = factor.solve(Array1::from_shape_fn(point.len(), |k| f64::from(k == angle)).view());
                self.prior.tilt.log_trade =
                    self.prior.tilt.straightened(&decoded.tilt, -response[radius] / response[angle]);
            }
        }
        self.prior.encode(&decoded.scene, 1e-4)
    }

    /// The derivative of the reduced image with respect to each coordinate, one a row.
    pub(crate) fn jacobian(&self, point: &[f64]) -> Array2<f64> {
        let (mut decoded, mut workspace) = (self.prior.workspace(), self.expansion.workspace());
        let mut changes = Array2::zeros((point.len() + 1, self.expansion.matrix.ncols()));
        for (nudged, row) in changes.rows_mut().into_iter().enumerate() {
            self.prior.decode(&nudge(point, nudged), &mut decoded);
            row.into_iter()
                .zip(self.expansion.changes(&decoded.scene, &mut workspace))
                .for_each(|(to, from)| *to = from);
        }
        dense::product(slopes(&changes).view(), self.expansion.matrix.t())
    }

    /// The Hessian of the cost, with Gauss and Newton's form for the likelihood's part.
    pub(crate) fn curvature(&self, point: &[f64]) -> Array2<f64> {
        let (of_prior, of_data) =
            rayon::join(|| self.prior_curvature(point), || dense::gram(self.jacobian(point).view()));
        of_prior + of_data
    }

    fn prior_curvature(&self, point: &[f64]) -> Array2<f64> {
        let (mut decoded, mut still) = (self.prior.workspace(), self.expansion.workspace().pulls);
        still.height.fill(0.0);
        still.cos_inclination = 0.0;
        self.prior.unknowns.iter().for_each(|unknown| still[unknown.quantity] = 0.0);
        let mut gradients = Array2::zeros((point.len() + 1, point.len()));
        for (nudged, mut row) in gradients.rows_mut().into_iter().enumerate() {
            let point = nudge(point, nudged);
            self.prior.decode(&point, &mut decoded);
            self.prior.pull_back(&point, &mut decoded, &still, row.as_slice_mut().expect("rows are contiguous"));
        }
        let of_prior = slopes(&gradients);
        (&of_prior + &of_prior.t()) / 2.0
    }

    /// Descend from the leash's anchor by Levenberg and Marquardt's method, until a step gains less than `tolerance`.
    pub(crate) fn descend(&self, leash: &Leash, tolerance: f64, most_steps: usize) -> Vec<f64> {
        let (mut point, mut free) = (leash.anchor.clone(), self.evaluator());
        let mut evaluate = |point: &[f64], gradient: &mut [f64]| free(point, gradient) + leash.pull(point, gradient);
        let (mut gradient, mut trial_gradient) = (vec![0.0; point.len()], vec![0.0; point.len()]);
        let (mut cost, mut damping) = (evaluate(&point, &mut gradient), 1e-5);
        for _ in 0..most_steps {
            let (curvature, before) = (self.curvature(&point), cost);
            while cost == before && damping < 1e4 {
                let mut damped = curvature.clone();
                let diagonal = damped.diag_mut().into_iter().zip(leash.stiffness());
                diagonal.for_each(|(own, stiffness)| *own += damping * (own.abs() + 30.0) + stiffness);
                let step = Cholesky::new(damped.view()).map(|factor| factor.solve(gradient.as_slice().into()));
                let trial = step.map(|step| point.iter().zip(step).map(|(x, step)| x - step).collect::<Vec<_>>());
                match trial.map(|trial| (evaluate(&trial, &mut trial_gradient), trial)) {
                    Some((lower, trial)) if lower < cost => {
                        (point, cost, damping) = (trial, lower, damping / 8.0);
                        gradient.copy_from_slice(&trial_gradient);
                    }
                    _ => damping = (damping * 5.0).max(1e-7),
                }
            }
            if before - cost < tolerance {
                break;
            }
        }
        point
    }
}

/// `point` with one coordinate nudged, or with none if `index` is past its end.
fn nudge(point: &[f64], index: usize) -> Vec<f64> {
    point.iter().enumerate().map(|(k, x)| if k == index { x + NUDGE } else { *x }).collect()
}

/// Each row less the last, per nudge.
fn slopes(rows: &Array2<f64>) -> Array2<f64> {
    (&rows.slice(s![..-1, ..]) - &rows.index_axis(Axis(0), rows.nrows() - 1)) / NUDGE
}
