//! The heights and inclinations over which an expansion holds, and the variables in which it is a polynomial.

use super::model::Model;
use super::scene::{Quantity, Scene};
use crate::stats::Sorted;
use ndarray::Array2;
use ravedisk_solvers::dense::{self, Cholesky};
use std::f64::consts::{LN_2, PI};

#[derive(Debug, Clone)]
pub(crate) struct Span {
    /// The number of terms of the polynomials. With one for the inclination, it is one of the linear quantities.
    pub(crate) height_terms: usize,
    pub(crate) inclination_terms: usize,
    /// Whether the position angle is followed to second order, which a face-on disk needs.
    pub(crate) turns_fully: bool,
    /// The most flux that each ring is likely to have.
    pub(crate) fluxes: Vec<f64>,
    /// Values of the phase function's parameters. With none, they stay as they are.
    pub(crate) phases: Vec<Vec<f64>>,
    peaks: Vec<Interval>,
    tilts: Interval,
    /// The height at which a ring starts to look thick.
    unresolved: f64,
    /// Without a variance, a small height lowers the peak in proportion to itself and not to its square.
    is_heavy_tailed: bool,
    /// Without a near side, the image depends on cos² i alone.
    is_even: bool,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Interval {
    middle: f64,
    per_half_width: f64,
}

impl Interval {
    fn new(low: f64, high: f64) -> Self {
        Self { middle: (low + high) / 2.0, per_half_width: 2.0 / (high - low) }
    }

    /// Where `value` lies, from −1 to 1, and the derivative.
    pub(crate) fn place(self, value: f64) -> (f64, f64) {
        ((value - self.middle) * self.per_half_width, self.per_half_width)
    }

    pub(crate) fn nodes(self, count: usize) -> impl Iterator<Item = f64> {
        chebyshev(count).map(move |node| self.middle + node / self.per_half_width)
    }
}

/// The places in −1 to 1 at which a polynomial of `count` terms is best pinned.
pub(crate) fn chebyshev(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |node| (PI * (node as f64 + 0.5) / count as f64).cos())
}

/// The matrix that takes a polynomial's values at Chebyshev's nodes to its coefficients.
pub(crate) fn nodes_to_terms(count: usize) -> Array2<f64> {
    let nodes: Vec<f64> = chebyshev(count).collect();
    let powers = Array2::from_shape_fn((count, count), |(power, node)| nodes[node].powi(power as i32));
    let normal = Cholesky::new(dense::gram(powers.view()).view()).expect("the nodes are distinct");
    let mut inverse = powers.clone();
    for (mut out, column) in inverse.columns_mut().into_iter().zip(powers.columns()) {
        out.assign(&normal.solve(column));
    }
    inverse
}

impl Span {
    /// For the fluxes alone, at the heights of `scene`.
    pub(crate) fn rigid(model: &Model, scene: &Scene) -> Self {
        Self { height_terms: 1, phases: Vec::new(), ..Self::near(model, scene) }
    }

    /// First order about `scene`.
    pub(crate) fn near(model: &Model, scene: &Scene) -> Self {
        let mut span = Self::over(model, scene, std::slice::from_ref(scene));
        let typical = scene.mean(|ring| scene.brightness(ring));
        span.fluxes.iter_mut().enumerate().for_each(|(ring, flux)| *flux = flux.max(0.3 * typical * scene.area(ring)));
        Self { height_terms: 2, inclination_terms: 1, turns_fully: false, ..span }
    }

    /// Over the `draws` around `scene`, to the order that their spread needs.
    pub(crate) fn over(model: &Model, scene: &Scene, draws: &[Scene]) -> Self {
        let sigma = model.resolution / (8.0 * LN_2).sqrt();
        let mut span = Self {
            height_terms: 3,
            inclination_terms: 1,
            turns_fully: true,
            fluxes: Vec::new(),
            phases: phases(model, scene, draws),
            peaks: Vec::new(),
            tilts: Interval::default(),
            unresolved: sigma / scene.sin_inclination().max(0.1),
            is_heavy_tailed: model.options.vertical.plugin().standard_deviation().is_none(),
            is_even: !model.options.has_near_side(),
        };
        let range = |value: &dyn Fn(&Scene) -> f64| {
            let sorted = Sorted::new(draws.iter().map(value));
            (sorted.quantile(0.02), sorted.quantile(0.98))
        };
        for ring in 0..scene.flux.len() {
            let (low, high) = range(&|draw| draw.height[ring]);
            let (thin, thick) = (span.peak(0.95 * low).0, span.peak(high.max(low + 0.25 * span.unresolved) * 1.05).0);
            span.peaks.push(Interval::new(thick, thin));
            span.fluxes.push(range(&|draw| draw.flux[ring]).1);
        }
        let (low, high) = range(&|draw| draw.cos_inclination);
        let least = 0.1 * model.resolution / scene.r_max();
        span.tilts = Interval::new(span.tilt((low - least).max(0.0)).0, span.tilt((high + least).min(1.0)).0);
        if high > low {
            // How far the minor axis of the outer belt moves, in units of its blur.
            let blur = sigma.hypot(scene.mean(|ring| scene.height[ring]) * scene.sin_inclination());
            span.inclination_terms = (2.4 + (high - low) * scene.enclosing(0.85) / blur).min(7.0) as usize;
        }
        if scene.mean(|ring| (span.peaks[ring].per_half_width * span.peaks[ring].middle).recip()) > 0.25 {
            span.height_terms = 4;
        }
        span
    }

    /// The range of each of the phase function's parameters, with room to spare.
    pub(crate) fn phase_ranges(&self, model: &Model, origin: &Scene) -> impl Iterator<Item = Interval> {
        model.options.phase.free_parameters().into_iter().enumerate().map(|(index, parameter)| {
            let (least, most) = parameter.range.into_inner();
            let values = Sorted::new(self.phases.iter().chain([&origin.phase]).map(|values| values[index]));
            let (low, high) = (values.quantile(0.0), values.quantile(1.0));
            let room = 0.2 * (high - low) + 0.03 * (most - least);
            Interval::new((low - room).max(least), (high + room).min(most))
        })
    }

    /// The sine of the highest inclination.
    pub(crate) fn steepest_sine(&self) -> f64 {
        let tilt = self.tilts.middle - self.tilts.per_half_width.recip();
        (1.0 - if self.is_even { tilt } else { tilt * tilt }).max(0.0).sqrt()
    }

    /// Whether it serves a step of a descent rather than a whole posterior.
    pub(crate) fn is_first_order(&self) -> bool {
        self.height_terms <= 2
    }

    /// The same span at the lower order that is enough for a departure from the phase function.
    pub(crate) fn coarse(&self) -> Self {
        let inclination_terms = self.inclination_terms.min(2 + self.inclination_terms / 3);
        Self { height_terms: self.height_terms.min(2), inclination_terms, ..self.clone() }
    }

    /// The number of columns for each ring and each shape of the phase function.
    pub(crate) fn terms(&self) -> usize {
        self.height_terms * self.inclination_terms
    }

    /// About how much a height lowers a ring's peak, and the derivative. It stays within 0 to 1, so polynomials in
    /// it stay tame at any height.
    fn peak(&self, height: f64) -> (f64, f64) {
        let relative = height / self.unresolved;
        if self.is_heavy_tailed {
            let peak = (1.0 + relative).recip();
            (peak, -peak * peak / self.unresolved)
        } else {
            let peak = (1.0 + relative * relative).sqrt().recip();
            (peak, -relative * peak.powi(3) / self.unresolved)
        }
    }

    /// The variable for the inclination, and its derivative.
    pub(crate) fn tilt(&self, cos: f64) -> (f64, f64) {
        if self.is_even { (cos * cos, 2.0 * cos) } else { (cos, 1.0) }
    }

    /// Where a height lies in its ring's range, from −1 to 1, and the derivative.
    pub(crate) fn height_place(&self, ring: usize, height: f64) -> (f64, f64) {
        let (peak, slope) = self.peak(height);
        let (place, rate) = self.peaks[ring].place(peak);
        (place, slope * rate)
    }

    pub(crate) fn inclination_place(&self, cos: f64) -> (f64, f64) {
        let (tilt, slope) = self.tilt(cos);
        let (place, rate) = self.tilts.place(tilt);
        (place, slope * rate)
    }

    /// The heights at which a ring is drawn.
    pub(crate) fn heights(&self, ring: usize) -> impl Iterator<Item = f64> {
        let height =
            |peak: f64| if self.is_heavy_tailed { peak.recip() - 1.0 } else { (peak.powi(-2) - 1.0).max(0.0).sqrt() };
        self.peaks[ring].nodes(self.height_terms).map(move |peak| self.unresolved * height(peak))
    }

    /// The cosines of the inclinations at which `count` terms are pinned.
    pub(crate) fn inclinations(&self, count: usize) -> impl Iterator<Item = f64> {
        self.tilts.nodes(count).map(|tilt| if self.is_even { tilt.sqrt() } else { tilt })
    }
}

/// The phase function's parameters in some of the `draws`, and in `scene` with each one nudged.
fn phases(model: &Model, scene: &Scene, draws: &[Scene]) -> Vec<Vec<f64>> {
    const MOST_DRAWS: usize = 100;
    let nudged = model.options.phase.free_parameters().into_iter().enumerate().map(|(index, parameter)| {
        let (low, high) = parameter.range.into_inner();
        let step = 3e-3 * (high - low) * ((low + high) / 2.0 - scene.phase[index]).signum();
        scene.with(Quantity::Phase(index), scene.phase[index] + step).phase
    });
    let drawn = draws.iter().step_by(draws.len().div_ceil(MOST_DRAWS)).map(|draw| draw.phase.clone());
    nudged.chain(drawn.filter(|values| *values != scene.phase)).collect()
}
