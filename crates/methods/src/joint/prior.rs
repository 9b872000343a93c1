//! The whole prior, and the unbounded coordinates in which a scene is fitted.

use super::HeightModel;
use super::process::State;
use super::profiles::{HeightPrior, RadialPrior, RadialState, softplus};
use super::scene::{Quantity, Scene};
use super::tilt::{Tilt, TiltPrior};
use crate::Constraint;
use ravedisk_geometry::Degrees;
use std::ops::Range;

/// A single number that is fitted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Unknown {
    pub(crate) quantity: Quantity,
    pub(crate) shape: Shape,
    /// A change over which the image is still linear in it.
    pub(crate) step: f64,
}

/// The prior on a single number.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Shape {
    Normal {
        mean: f64,
        sigma: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    /// Half Gaussians about zero, with these standard deviations.
    Lopsided {
        below: f64,
        above: f64,
    },
}

impl Shape {
    /// The value, its derivative, minus the log prior of the coordinate, and the derivative of that.
    fn at(self, coordinate: f64) -> [f64; 4] {
        match self {
            Self::Normal { mean, sigma } => {
                [mean + sigma * coordinate, sigma, coordinate * coordinate / 2.0, coordinate]
            }
            Self::Lopsided { below, above } => {
                let stiffness = if coordinate < 0.0 { 1.0 } else { (below / above).powi(2) };
                [below * coordinate, below, stiffness * coordinate * coordinate / 2.0, stiffness * coordinate]
            }
            Self::Uniform { low, high } => {
                let (soft, share) = softplus(coordinate);
                // Gaussian coordinates leave out their √2π, so this one does too.
                let cost = 2.0 * soft - coordinate - std::f64::consts::TAU.ln() / 2.0;
                [low + (high - low) * share, (high - low) * share * (1.0 - share), cost, 2.0 * share - 1.0]
            }
        }
    }

    fn encode(self, value: f64) -> f64 {
        match self {
            Self::Normal { mean, sigma } => (value - mean) / sigma,
            Self::Lopsided { below, .. } => value / below,
            Self::Uniform { low, high } => ((value - low) / (high - value)).ln().clamp(-8.0, 8.0),
        }
    }
}

/// What is fitted, beside the profiles.
#[derive(Debug, Clone)]
pub(crate) struct Freedom {
    pub(crate) unknowns: Vec<Unknown>,
    pub(crate) inclination: Constraint<Degrees>,
    pub(crate) height: HeightModel,
}

#[derive(Debug, Clone)]
pub(crate) struct Prior {
    pub(crate) radial: RadialPrior,
    pub(crate) height: HeightPrior,
    pub(crate) tilt: TiltPrior,
    pub(crate) unknowns: Vec<Unknown>,
    /// Gives whatever is not fitted.
    template: Scene,
}

/// A decoded point, with what its gradient needs.
#[derive(Debug, Clone)]
pub(crate) struct Decoded {
    pub(crate) scene: Scene,
    pub(crate) radial: RadialState,
    pub(crate) height: State,
    pub(crate) tilt: Tilt,
}

/// Where each group of coordinates lies in a point.
pub(crate) struct Layout {
    pub(crate) radial: Range<usize>,
    pub(crate) height: Range<usize>,
    pub(crate) roughness: Range<usize>,
    pub(crate) tilt: Range<usize>,
    pub(crate) unknowns: Range<usize>,
}

impl Prior {
    /// The prior whose units of brightness and length suit `scene`.
    pub(crate) fn new(scene: &Scene, resolution: f64, freedom: &Freedom) -> Self {
        Self {
            radial: RadialPrior::new(scene, resolution),
            height: HeightPrior::new(scene, resolution, freedom.height),
            tilt: TiltPrior::new(freedom.inclination),
            unknowns: freedom.unknowns.clone(),
            template: scene.clone(),
        }
    }

    pub(crate) fn layout(&self) -> Layout {
        let mut end = 0;
        let lengths = [self.radial.process.len(), self.height.process.len(), 4, self.tilt.len(), self.unknowns.len()];
        let [radial, height, roughness, tilt, unknowns] = lengths.map(|length| {
            end += length;
            end - length..end
        });
        Layout { radial, height, roughness, tilt, unknowns }
    }

    pub(crate) fn workspace(&self) -> Decoded {
        let (radial, height) = (self.radial.state(), self.height.process.state());
        Decoded { scene: self.template.clone(), radial, height, tilt: Tilt::default() }
    }

    pub(crate) fn decoded(&self, point: &[f64]) -> (Decoded, f64) {
        let mut decoded = self.workspace();
        let cost = self.decode(point, &mut decoded);
        (decoded, cost)
    }

    pub(crate) fn scene(&self, point: &[f64]) -> Scene {
        self.decoded(point).0.scene
    }

    /// Fill in `out`, and return minus the log prior.
    pub(crate) fn decode(&self, point: &[f64], out: &mut Decoded) -> f64 {
        let (layout, scene) = (self.layout(), &mut out.scene);
        scene.roughness.copy_from_slice(&point[layout.roughness]);
        let (tilt, mut cost) = self.tilt.decode(&point[layout.tilt]);
        (out.tilt, scene.cos_inclination) = (tilt, tilt.cos_inclination);
        cost += scene.roughness.iter().map(|score| score * score / 2.0).sum::<f64>();
        cost += self.radial.decode(&point[layout.radial], scene, &mut out.radial);
        cost += self.height.decode(&point[layout.height], tilt.log_aspect, scene, &mut out.height);
        for (unknown, &coordinate) in self.unknowns.iter().zip(&point[layout.unknowns]) {
            let [value, _, own_cost, _] = unknown.shape.at(coordinate);
            (scene[unknown.quantity], cost) = (value, cost + own_cost);
        }
        cost
    }

    /// Write the gradient of the prior's cost plus that of a function whose gradient in the scene is `pulls`.
    pub(crate) fn pull_back(&self, point: &[f64], decoded: &mut Decoded, pulls: &Scene, gradient: &mut [f64]) {
        let Layout { radial, height, roughness, tilt, unknowns } = self.layout();
        let Decoded { scene, .. } = decoded;
        let [a, b, c] =
            self.radial.pull_back(&point[radial.clone()], pulls, &mut decoded.radial, &mut gradient[radial]);
        let [by_log_aspect, d] =
            self.height.pull_back(&point[height.clone()], scene, pulls, &mut decoded.height, &mut gradient[height]);
        for (index, pull) in roughness.zip([a, b, c, d]) {
            gradient[index] = pull + point[index];
        }
        self.tilt.pull_back(&decoded.tilt, pulls.cos_inclination, by_log_aspect, &mut gradient[tilt]);
        for (unknown, index) in self.unknowns.iter().zip(unknowns) {
            let [_, slope, _, own] = unknown.shape.at(point[index]);
            gradient[index] = pulls[unknown.quantity] * slope + own;
        }
    }

    /// The point that gives `scene`, with its profiles' logarithms to within about `tolerance`.
    pub(crate) fn encode(&self, scene: &Scene, tolerance: f64) -> Vec<f64> {
        let (height, log_aspect) = self.height.encode(scene, tolerance);
        let unknowns = self.unknowns.iter().map(|unknown| unknown.shape.encode(scene[unknown.quantity])).collect();
        let tilt = self.tilt.encode(scene.cos_inclination, log_aspect);
        [self.radial.encode(scene, tolerance), height, scene.roughness.to_vec(), tilt, unknowns].concat()
    }
}
