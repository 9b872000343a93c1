//! The priors on the radial and the height profile.

use super::HeightModel;
use super::process::{Process, State};
use super::scene::Scene;
use ndarray::{Array1, Array2};
use std::f64::consts::PI;

/// The cosines span more than the disk, so that its edge is not forced level.
const DOMAIN: f64 = 1.4;
/// The finest cosine, in cycles per beam. The data do not see it, but the bands must allow for what they cannot see.
const FINEST: f64 = 1.3;
/// The mean of g: without evidence of light, a ring is dark.
const DARK: f64 = -10.0;

/// A positive number whose logarithm has a Gaussian prior.
#[derive(Debug, Clone, Copy)]
struct LogNormal {
    median: f64,
    width: f64,
}

impl LogNormal {
    fn at(self, score: f64) -> f64 {
        self.median * (self.width * score).exp()
    }
}

/// The brightness is `unit` × softplus(g), where g is a Matérn process whose amplitude, length and smoothness are
/// fitted too. Faint parts are thus free over decades, and fall to nothing where there is no disk.
#[derive(Debug, Clone)]
pub(crate) struct RadialPrior {
    pub(crate) process: Process,
    /// The flux of each ring at the unit of brightness.
    units: Vec<f64>,
    domain: f64,
    /// Amplitude, length, and the smoothness ν less a half.
    priors: [LogNormal; 3],
}

/// What [`RadialPrior`] keeps between the cost and its gradient.
#[derive(Debug, Clone)]
pub(crate) struct RadialState {
    pub(crate) process: State,
    /// The derivative of each ring's flux with respect to g.
    slopes: Vec<f64>,
    /// Those of each log sigma with respect to the scores of the length and the smoothness.
    sigma_slopes: Vec<[f64; 2]>,
}

impl RadialPrior {
    pub(crate) fn new(scene: &Scene, resolution: f64) -> Self {
        let (rings, domain) = (scene.flux.len(), DOMAIN * scene.r_max());
        let unit = scene.mean(|ring| scene.brightness(ring));
        let count = ((2.0 * domain * FINEST / resolution) as usize).clamp(12, 160);
        let basis =
            Array2::from_shape_fn((count, rings), |(k, ring)| (PI * k as f64 * scene.radius(ring) / domain).cos());
        // A fitted phase function can often make up for a smooth profile, which would then win by its simplicity, with
        // a narrow band about the wrong shape. So there the profile is held to have structure.
        let (amplitude, length) = if scene.phase.is_empty() {
            (LogNormal { median: 4.0, width: 0.6 }, LogNormal { median: 0.25 * scene.r_max(), width: 0.7 })
        } else {
            (LogNormal { median: 8.0, width: 0.4 }, LogNormal { median: 0.15 * scene.r_max(), width: 0.35 })
        };
        let priors = [amplitude, length, LogNormal { median: 1.5, width: 1.0 }];
        Self {
            process: Process::new(basis),
            units: (0..rings).map(|ring| unit * scene.area(ring)).collect(),
            domain,
            priors,
        }
    }

    pub(crate) fn state(&self) -> RadialState {
        let (slopes, sigma_slopes) = (vec![0.0; self.units.len()], vec![[0.0; 2]; self.process.len()]);
        RadialState { process: self.process.state(), slopes, sigma_slopes }
    }

    fn set_spectrum(&self, scores: &[f64], state: &mut RadialState) {
        let [amplitude, length, excess] = [0, 1, 2].map(|which| self.priors[which].at(scores[which]));
        let (smoothness, scale) = (excess + 0.5, amplitude * (4.8 * length / self.domain).sqrt());
        let (fundamental, power) = ((PI * length / self.domain).powi(2) / (2.0 * smoothness), (smoothness + 0.5) / 2.0);
        for (k, (sigma, slopes)) in state.process.sigmas.iter_mut().zip(&mut state.sigma_slopes).enumerate() {
            let bend = fundamental * (k * k) as f64;
            let (log, share) = ((1.0 + bend).ln(), bend / (1.0 + bend));
            *sigma = scale * (-power * log).exp();
            let by_smoothness = excess * (power * share / smoothness - log / 2.0);
            *slopes = [self.priors[1].width * (0.5 - 2.0 * power * share), self.priors[2].width * by_smoothness];
        }
    }

    /// Set the scene's fluxes, and return minus the log prior of `coordinates`.
    pub(crate) fn decode(&self, coordinates: &[f64], scene: &mut Scene, state: &mut RadialState) -> f64 {
        self.set_spectrum(&scene.roughness, state);
        let cost = self.process.decode(coordinates, &mut state.process);
        for (ring, unit) in self.units.iter().enumerate() {
            let (value, slope) = softplus(DARK + state.process.values[ring]);
            (scene.flux[ring], state.slopes[ring]) = (unit * value, unit * slope);
        }
        cost
    }

    /// Write the gradient for `coordinates`, and return that for the roughness.
    pub(crate) fn pull_back(
        &self,
        coordinates: &[f64],
        pulls: &Scene,
        state: &mut RadialState,
        gradient: &mut [f64],
    ) -> [f64; 3] {
        let by_flux = pulls.flux.iter().zip(&state.slopes);
        state.process.pulls.iter_mut().zip(by_flux).for_each(|(pull, (by_flux, slope))| *pull = by_flux * slope);
        self.process.pull_back(coordinates, &mut state.process, gradient);
        state.process.sigma_pulls.iter().zip(&state.sigma_slopes).fold([0.0; 3], |sums, (pull, slopes)| {
            [sums[0] + pull * self.priors[0].width, sums[1] + pull * slopes[0], sums[2] + pull * slopes[1]]
        })
    }

    pub(crate) fn encode(&self, scene: &Scene, tolerance: f64) -> Vec<f64> {
        let mut state = self.state();
        self.set_spectrum(&scene.roughness, &mut state);
        let inverse = |(flux, unit): (&f64, &f64)| {
            let value = (flux / unit).max(f64::MIN_POSITIVE);
            value + (-(-value).exp_m1()).ln()
        };
        let values = Array1::from_iter(scene.flux.iter().zip(&self.units).map(inverse));
        // A dark ring need only stay dark. To follow it closely could cost a smooth prior more than all the rest.
        let tolerances = values.mapv(|value| (tolerance * (-value - 4.0).exp()).min(-value / 8.0).max(tolerance));
        self.process.encode(&(values - DARK), &tolerances, &state.process)
    }
}

/// ln(1 + eˣ) and its derivative.
pub(crate) fn softplus(x: f64) -> (f64, f64) {
    let small = (-x.abs()).exp();
    let tail = if small < 1e-3 { small * (1.0 - small * (0.5 - small / 3.0)) } else { (1.0 + small).ln() };
    (x.max(0.0) + tail, if x > 0.0 { 1.0 } else { small } / (1.0 + small))
}

/// The log height is that of a constant aspect ratio, plus a flaring, plus a process whose amplitude is fitted.
#[derive(Debug, Clone)]
pub(crate) struct HeightPrior {
    /// Its first function is the flaring. All of them average to nothing over the disk's flux.
    pub(crate) process: Process,
    /// The height of each ring at an aspect ratio of 1.
    cone: Vec<f64>,
    /// Each ring's share of the flux.
    shares: Array1<f64>,
    flaring: f64,
    amplitude: LogNormal,
    spectrum: Vec<f64>,
}

impl HeightPrior {
    pub(crate) fn new(scene: &Scene, resolution: f64, model: HeightModel) -> Self {
        let (count, core, flaring) = match model {
            HeightModel::ConstantAspect => (0, 0.0, 0.0),
            HeightModel::PowerLaw => (1, 0.0, 1.0),
            HeightModel::Free => (((scene.r_max() / resolution) as usize).clamp(4, 16), resolution, 0.4),
        };
        let (radii, domain) = (scene.radii(), DOMAIN * scene.r_max());
        let cone: Vec<f64> = radii.iter().map(|radius| radius.hypot(core)).collect();
        let shares = Array1::from(scene.flux.clone()) / scene.total_flux();
        let mut basis = Array2::from_shape_fn((count, radii.len()), |(k, ring)| match k {
            0 => cone[ring].ln(),
            _ => (PI * k as f64 * radii[ring] / domain).cos(),
        });
        basis -= &basis.dot(&shares).insert_axis(ndarray::Axis(1));
        let length = 0.25 / DOMAIN;
        let matern = |k: usize| (4.6 * length).sqrt() * (1.0 + (PI * length * k as f64).powi(2) / 4.0).powf(-1.25);
        let amplitude = LogNormal { median: 0.08, width: 1.3 };
        Self {
            process: Process::new(basis),
            cone,
            shares,
            flaring,
            amplitude,
            spectrum: (0..count).map(matern).collect(),
        }
    }

    fn set_spectrum(&self, scene: &Scene, state: &mut State) {
        let amplitude = self.amplitude.at(scene.roughness[3]);
        for (k, sigma) in state.sigmas.iter_mut().enumerate() {
            *sigma = if k == 0 { self.flaring } else { amplitude * self.spectrum[k] };
        }
    }

    /// Set the scene's heights, and return minus the log prior of `coordinates`.
    pub(crate) fn decode(&self, coordinates: &[f64], log_aspect: f64, scene: &mut Scene, state: &mut State) -> f64 {
        self.set_spectrum(scene, state);
        let cost = self.process.decode(coordinates, state);
        for ((height, cone), value) in scene.height.iter_mut().zip(&self.cone).zip(&state.values) {
            *height = cone * (log_aspect + value).min(10.0).exp();
        }
        cost
    }

    /// Write the gradient for `coordinates`, and return those for the log aspect ratio and the roughness.
    pub(crate) fn pull_back(
        &self,
        coordinates: &[f64],
        scene: &Scene,
        pulls: &Scene,
        state: &mut State,
        gradient: &mut [f64],
    ) -> [f64; 2] {
        let by_height = pulls.height.iter().zip(&scene.height);
        state.pulls.iter_mut().zip(by_height).for_each(|(pull, (by_height, height))| *pull = by_height * height);
        self.process.pull_back(coordinates, state, gradient);
        [state.pulls.iter().sum(), self.amplitude.width * state.sigma_pulls.iter().skip(1).sum::<f64>()]
    }

    /// The coordinates, and the log aspect ratio.
    pub(crate) fn encode(&self, scene: &Scene, tolerance: f64) -> (Vec<f64>, f64) {
        let mut state = self.process.state();
        self.set_spectrum(scene, &mut state);
        let logs = Array1::from_iter(scene.height.iter().zip(&self.cone).map(|(height, cone)| (height / cone).ln()));
        let log_aspect = logs.dot(&self.shares);
        (self.process.encode(&(logs - log_aspect), &Array1::from_elem(self.cone.len(), tolerance), &state), log_aspect)
    }
}
