//! One step along Hamilton's equations, which shortens itself where the density is sharply curved.
//!
//! ```text
//! H(x, m) = −ln p(x) + ½ |m|²,      ẋ = L m,      ṁ = Lᵀ ∇ ln p
//! ```
//!
//! L is the root of the metric. A step has the three stages of Blanes, Casas & Sanz-Serna (2014), which err far less than
//! three leapfrog steps. If it changes H too much, it is taken in 2, 4, 8… parts, as by Bou-Rabee et al. (2025).

use crate::density::Evaluator;
use ndarray::aview1;
use ravedisk_solvers::packed::Single;

/// The gradients that a whole step takes.
pub(crate) const STAGES: usize = 3;
/// The shares of a step for which the momentum and the point move in turn. The last kick is as long as the first.
const KICKS: [f64; STAGES] = [0.118_880_109_665_48, 0.381_119_890_334_52, 0.381_119_890_334_52];
const DRIFTS: [f64; STAGES] = [0.296_195_042_611_26, 0.407_609_914_777_48, 0.296_195_042_611_26];
/// The numbers of parts that are tried in turn.
const PARTS: [usize; 5] = [1, 2, 4, 8, 16];
/// A step is abandoned once −ln p exceeds its starting energy by this much.
const UNSTABLE: f64 = 200.0;

/// A point, with ln p and its gradient there.
#[derive(Debug, Clone)]
pub(crate) struct State {
    pub(crate) point: Vec<f64>,
    pub(crate) gradient: Vec<f64>,
    pub(crate) log_density: f64,
}

/// A state in motion.
#[derive(Debug, Clone)]
pub(crate) struct Phase {
    pub(crate) state: State,
    pub(crate) momentum: Vec<f64>,
    /// Lᵀ ∇ ln p.
    force: Vec<f32>,
}

impl Phase {
    fn energy(&self) -> f64 {
        aview1(&self.momentum).dot(&aview1(&self.momentum)) / 2.0 - self.state.log_density
    }

    fn reverse(&mut self) {
        self.momentum.iter_mut().for_each(|momentum| *momentum = -*momentum);
    }
}

/// How a step went.
pub(crate) struct Step {
    /// The change in H.
    pub(crate) error: f64,
    pub(crate) was_split: bool,
}

pub(crate) struct Integrator<'a> {
    evaluate: Evaluator<'a>,
    root: &'a Single,
    /// The most that a step may change H.
    tolerance: f64,
    rounded: Vec<f32>,
    velocity: Vec<f32>,
}

impl<'a> Integrator<'a> {
    pub(crate) fn new(evaluate: Evaluator<'a>, root: &'a Single, dimension: usize, tolerance: f64) -> Self {
        Self { evaluate, root, tolerance, rounded: vec![0.0; dimension], velocity: vec![0.0; dimension] }
    }

    pub(crate) fn at_rest(&mut self, point: Vec<f64>) -> Phase {
        let (zeros, force) = (vec![0.0; point.len()], vec![0.0; point.len()]);
        let mut phase =
            Phase { state: State { point, gradient: zeros.clone(), log_density: 0.0 }, momentum: zeros, force };
        self.look(&mut phase);
        phase
    }

    /// Move `phase` on by `time`. `None` if even the finest parts are unstable.
    pub(crate) fn step(&mut self, phase: &mut Phase, time: f64) -> Option<Step> {
        let (tries, mut end) =
            (0..PARTS.len()).find_map(|tries| Some((tries, self.follow(phase, time, PARTS[tries])?)))?;
        end.reverse();
        // If the way back would take fewer parts, it would not lead here. Turning round keeps the path reversible.
        if PARTS[..tries].iter().any(|&parts| self.follow(&end, time, parts).is_some()) {
            end.clone_from(phase);
        }
        end.reverse();
        let error = end.energy() - phase.energy();
        *phase = end;
        Some(Step { error, was_split: tries > 0 })
    }

    /// Where so many equal `parts` of `time` lead from `start`, if they keep H within the tolerance.
    fn follow(&mut self, start: &Phase, time: f64, parts: usize) -> Option<Phase> {
        let (mut phase, energy, time) = (start.clone(), start.energy(), time / parts as f64);
        for _ in 0..parts {
            for (kick, drift) in KICKS.into_iter().zip(DRIFTS) {
                add_scaled(&mut phase.momentum, kick * time, &phase.force);
                round(&phase.momentum, &mut self.rounded);
                self.root.times(&self.rounded, &mut self.velocity);
                add_scaled(&mut phase.state.point, drift * time, &self.velocity);
                self.look(&mut phase);
                if phase.state.log_density.is_nan() || -phase.state.log_density > energy + UNSTABLE {
                    return None;
                }
            }
            add_scaled(&mut phase.momentum, KICKS[0] * time, &phase.force);
        }
        ((phase.energy() - energy).abs() < self.tolerance).then_some(phase)
    }

    /// Evaluate the density and the force at the point of `phase`.
    fn look(&mut self, Phase { state, force, .. }: &mut Phase) {
        state.log_density = (self.evaluate)(&state.point, &mut state.gradient);
        round(&state.gradient, &mut self.rounded);
        self.root.combine(&self.rounded, force);
    }
}

fn round(from: &[f64], to: &mut [f32]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = *from as f32);
}

fn add_scaled(to: &mut [f64], factor: f64, from: &[f32]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * f64::from(*from));
}
