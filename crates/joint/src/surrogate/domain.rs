//! The heights and inclinations over which a surrogate holds, and the variables in which it is a polynomial.
//!
//! ```text
//! height:  t, where t² = 1 / √(1 + (h / h₀)²), or 1 / (1 + h / h₀) for heavy tails      inclination:  cos² i, or cos i
//! ```
//!
//! h₀ is the height at which a ring starts to look thick, so t² is about how much the height lowers a ring's peak. t
//! stays within 0 to 1, so polynomials in it stay tame at any height, and it spaces large heights nearly as ln h does.

use super::fidelity::Fidelity;
use super::slides::Slides;
use super::source_sizes::SourceSizes;
use super::tilts::Tilts;
use crate::exact::ExactPosterior;
use crate::space::PLUGIN_STEP;
use ravedisk_inference::statistics::Sorted;
use ravedisk_model::{Emission, Parameters, Quantity, SkyModel, SourcePart};
use ravedisk_plugin::Parameter;
use ravedisk_solvers::chebyshev;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// The domain spans these percentiles of the draws, and then some room.
const LOW: f64 = 0.02;
const HIGH: f64 = 0.98;
/// Its heights span at least this share of h₀.
const LEAST_HEIGHT_SPAN: f64 = 0.25;
/// Heights have long tails, so their range is stretched by a power of its own ratio, within these factors.
const HEIGHT_STRETCH: [f64; 2] = [1.05, 3.0];
/// Its inclinations also reach further by what moves the outermost ring this many beams.
const TILT_MARGIN_BEAMS: f64 = 0.1;
/// Face-on, no height looks thick, so sin i is taken as at least this.
const LEAST_SINE: f64 = 0.1;
/// The terms of the polynomial in the height, for a descent.
const FIRST_ORDER_TERMS: usize = 2;
/// Those for a posterior: this many, plus so many times the relative half-width of t.
const HEIGHT_TERMS: f64 = 3.2;
const HEIGHT_TERMS_PER_WIDTH: f64 = 7.0;
/// The terms in the inclination grow by one for each blur by which the ring that encloses this share of the flux moves.
const OUTER_SHARE: f64 = 0.85;
const MOST_INCLINATION_TERMS: f64 = 7.0;
/// A dark ring may brighten by this share of the disk's typical brightness, and is followed to at least the second.
const DARK_RING_ROOM: f64 = 0.3;
const LEAST_ROOM: f64 = 1e-3;
/// A phase parameter's range is widened by these shares of itself and of all that the parameter is allowed.
const PHASE_ROOM: f64 = 0.2;
const LEAST_PHASE_ROOM: f64 = 0.03;
/// The most draws that show how the rings change, and how the phase function does.
const MOST_DRAWS: usize = 400;
const MOST_PHASES: usize = 100;

/// An interval that is mapped to −1 to 1.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Interval {
    middle: f64,
    per_half_width: f64,
}

impl Interval {
    fn new(low: f64, high: f64) -> Self {
        Self { middle: (low + high) / 2.0, per_half_width: 2.0 / (high - low) }
    }

    /// Where `value` lies, from −1 to 1, and the derivative.
    pub(super) fn place(self, value: f64) -> (f64, f64) {
        ((value - self.middle) * self.per_half_width, self.per_half_width)
    }

    /// Its Chebyshev nodes.
    pub(super) fn nodes(self, count: usize) -> impl Iterator<Item = f64> {
        chebyshev::nodes(count).map(move |node| self.middle + node / self.per_half_width)
    }
}

/// The numbers of terms of the polynomials.
#[derive(Debug, Clone, Copy)]
pub(super) struct Order {
    pub(super) height: usize,
    /// With one term, the inclination is one of the linear quantities.
    pub(super) inclination: usize,
}

impl Order {
    /// The number of columns for each ring and each function of the phase basis.
    pub(super) fn terms(self) -> usize {
        self.height * self.inclination
    }
}

/// The part of the parameter space over which a surrogate holds.
#[derive(Debug, Clone)]
pub(crate) struct SurrogateDomain {
    pub(super) order: Order,
    pub(super) fidelity: Fidelity,
    /// Some of the draws that it spans. With none, the surrogate is linear in the single numbers.
    pub(super) draws: Vec<Parameters>,
    /// The most flux that each ring is likely to have.
    pub(super) fluxes: Vec<f64>,
    /// Values of the phase function's parameters. With none, they stay as they are.
    pub(super) phases: Vec<Vec<f64>>,
    /// Each ring's range of t.
    heights: Vec<Interval>,
    /// Each ring's range of the inclination's variable.
    tilts: Vec<Interval>,
    tilt_step: f64,
    pub(super) warp: Tilts,
    pub(super) slides: Slides,
    source_sizes: Option<SourceSizes>,
    /// h₀.
    unresolved_height: f64,
    /// Without a variance, a small height lowers the peak in proportion to itself and not to its square.
    is_heavy_tailed: bool,
    /// Without a near side, the data depend on cos² i alone.
    is_even: bool,
}

impl SurrogateDomain {
    /// For the fluxes alone, at the heights of `origin`.
    pub(crate) fn for_fluxes(posterior: &ExactPosterior, origin: &Parameters) -> Self {
        let mut domain = Self::first_order(posterior, origin);
        (domain.order.height, domain.phases) = (1, Vec::new());
        domain
    }

    /// First order about `origin`.
    pub(crate) fn first_order(posterior: &ExactPosterior, origin: &Parameters) -> Self {
        let mut domain = Self::spanning(posterior, &origin.sky, std::slice::from_ref(origin), Fidelity::ROUGH);
        let (rings, typical) = (&origin.sky.rings, origin.sky.rings.typical_brightness());
        for (ring, flux) in domain.fluxes.iter_mut().enumerate() {
            *flux = flux.max(DARK_RING_ROOM * typical * rings.area(ring));
        }
        Self { order: Order { height: FIRST_ORDER_TERMS, inclination: 1 }, ..domain }
    }

    /// Over the `draws` around `origin`, to the order that their spread needs.
    pub(crate) fn over(
        posterior: &ExactPosterior,
        origin: &Parameters,
        draws: &[Parameters],
        fidelity: Fidelity,
    ) -> Self {
        let mut domain = Self::spanning(posterior, &origin.sky, draws, fidelity);
        domain.draws = draws.iter().step_by(draws.len().div_ceil(MOST_DRAWS)).cloned().collect();
        domain.source_sizes = Some(SourceSizes::new(posterior.least_squares.likelihood.data.finest_resolution().0));
        let (rings, typical) = (&origin.sky.rings, origin.sky.rings.typical_brightness());
        // Laplace's approximation can give a dark ring any flux.
        for (ring, flux) in domain.fluxes.iter_mut().enumerate() {
            let most = 2.0 * rings.flux[ring].abs() + DARK_RING_ROOM * typical * rings.area(ring);
            *flux = flux.min(most).max(LEAST_ROOM * typical * rings.area(ring));
        }
        domain
    }

    fn spanning(posterior: &ExactPosterior, origin: &SkyModel, draws: &[Parameters], fidelity: Fidelity) -> Self {
        let room = fidelity.room;
        let (emission, beam, rings) = (posterior.emission(), posterior.resolution(), &origin.rings);
        let (sigma, sine) = (beam / (8.0 * LN_2).sqrt(), origin.geometry.sin_inclination());
        let mut domain = Self {
            order: Order { height: FIRST_ORDER_TERMS, inclination: 1 },
            fidelity,
            draws: Vec::new(),
            fluxes: Vec::new(),
            phases: phases(emission, origin, draws, room),
            heights: Vec::new(),
            tilts: Vec::new(),
            tilt_step: FRAC_1_SQRT_2 * TILT_MARGIN_BEAMS * beam / rings.r_max(),
            warp: Tilts::new(origin),
            slides: Slides::default(),
            source_sizes: None,
            unresolved_height: sigma / sine.max(LEAST_SINE),
            is_heavy_tailed: emission.vertical.plugin().standard_deviation().is_none(),
            is_even: !emission.has_near_side(),
        };
        let range = |value: &dyn Fn(&Parameters) -> f64| {
            let sorted = Sorted::new(draws.iter().map(value));
            (sorted.quantile(LOW), sorted.quantile(HIGH))
        };
        for ring in 0..rings.count() {
            let (low, high) = range(&|draw| draw.sky.rings.height[ring]);
            let ratio = high / low.max(f64::MIN_POSITIVE);
            let stretch = ratio.powf(fidelity.height_stretch).clamp(HEIGHT_STRETCH[0], HEIGHT_STRETCH[1]);
            let (low, high) = (low / stretch, high * stretch);
            let high = high.max(low + (LEAST_HEIGHT_SPAN + 2.0 * room) * domain.unresolved_height);
            let (thin, thick) = (domain.height_variable(low).0, domain.height_variable(high).0);
            domain.heights.push(Interval::new(thick, thin));
            domain.fluxes.push(range(&|draw| draw.sky.rings.flux[ring].abs()).1);
        }
        let of_ring = |ring: usize| {
            range(&|draw| {
                let cos = domain.warp.cosine(draw, ring).0;
                if domain.is_even { cos.abs() } else { cos }
            })
        };
        let cosines = match domain.warp.is_empty() {
            true => vec![of_ring(0); rings.count()],
            false => (0..rings.count()).map(of_ring).collect(),
        };
        // A warp may carry a ring past edge-on.
        let least = if domain.is_even || domain.warp.is_empty() { 0.0 } else { -1.0 };
        for &(low, high) in &cosines {
            let margin = TILT_MARGIN_BEAMS * beam / rings.r_max() + room * (high - low);
            let ends = [(low - margin).max(least), (high + margin).min(1.0)].map(|cos| domain.tilt_variable(cos).0);
            domain.tilts.push(Interval::new(ends[0], ends[1]));
        }
        let (low, high) = cosines[rings.ring_enclosing(OUTER_SHARE)];
        if high > low {
            let blur = sigma.hypot(rings.flux_weighted(|ring| rings.height[ring]) * sine);
            let terms = fidelity.inclination_terms + (high - low) * rings.radius_enclosing(OUTER_SHARE) / blur;
            domain.order.inclination = terms.min(MOST_INCLINATION_TERMS) as usize;
        }
        let relative_width = |ring: usize| (domain.heights[ring].per_half_width * domain.heights[ring].middle).recip();
        let terms = HEIGHT_TERMS + HEIGHT_TERMS_PER_WIDTH * rings.flux_weighted(relative_width);
        domain.order.height = (terms as usize).clamp(fidelity.height_terms[0], fidelity.height_terms[1]);
        domain
    }

    /// Whether the rings' own columns follow `quantity`.
    pub(super) fn is_in_rings(&self, quantity: Quantity) -> bool {
        matches!(quantity, Quantity::Radial(_)) || (self.order.inclination > 1 && self.warp.has(quantity))
    }

    /// How far the variable for a `quantity` has moved from `origin`, apart from any slide, and the derivative.
    pub(super) fn change(&self, quantity: Quantity, at: &Parameters, origin: &Parameters) -> (f64, f64) {
        match (quantity, self.source_sizes) {
            (Quantity::Source(_, SourcePart::Variance), Some(sizes)) => {
                let (variable, slope) = sizes.variable(at[quantity]);
                (variable - sizes.variable(origin[quantity]).0, slope)
            }
            _ => (self.slides.change(quantity, at, origin), 1.0),
        }
    }

    /// The value of a `quantity` whose variable has moved by `change` from `origin`.
    pub(super) fn moved(&self, quantity: Quantity, origin: &Parameters, change: f64) -> f64 {
        match (quantity, self.source_sizes) {
            (Quantity::Source(_, SourcePart::Variance), Some(sizes)) => {
                sizes.variance(sizes.variable(origin[quantity]).0 + change)
            }
            _ => origin[quantity] + change,
        }
    }

    /// The usual range of the [`Self::change`] of a `quantity`, if the domain spans draws.
    pub(super) fn range(&self, quantity: Quantity, origin: &Parameters) -> Option<[f64; 2]> {
        let sorted = Sorted::new(self.draws.iter().map(|draw| self.change(quantity, draw, origin).0));
        (!self.draws.is_empty()).then(|| [LOW, HIGH].map(|share| sorted.quantile(share)))
    }

    /// The range of each of the phase function's parameters, with room to spare.
    pub(super) fn phase_ranges(&self, emission: &Emission, origin: &SkyModel) -> Vec<Interval> {
        let ranges = emission.phase.free_parameters().into_iter().enumerate().map(|(index, parameter)| {
            let (least, most) = parameter.range.into_inner();
            let values = Sorted::new(self.phases.iter().chain([&origin.phase]).map(|values| values[index]));
            let (low, high) = (values.quantile(0.0), values.quantile(1.0));
            let room = PHASE_ROOM * (high - low) + LEAST_PHASE_ROOM * (most - least);
            Interval::new((low - room).max(least), (high + room).min(most))
        });
        ranges.collect()
    }

    /// The sine of the highest inclination.
    pub(super) fn steepest_sine(&self) -> f64 {
        let tilt = self.tilts.iter().map(|own| own.middle - own.per_half_width.recip()).fold(1.0, f64::min).max(0.0);
        (1.0 - if self.is_even { tilt } else { tilt * tilt }).max(0.0).sqrt()
    }

    /// t, and its derivative.
    fn height_variable(&self, height: f64) -> (f64, f64) {
        let relative = height / self.unresolved_height;
        if self.is_heavy_tailed {
            let t = (1.0 + relative).sqrt().recip();
            (t, -0.5 * t.powi(3) / self.unresolved_height)
        } else {
            let t = (1.0 + relative * relative).sqrt().sqrt().recip();
            (t, -0.5 * relative * t.powi(5) / self.unresolved_height)
        }
    }

    /// The variable for the inclination, and its derivative with respect to cos i.
    pub(super) fn tilt_variable(&self, cos: f64) -> (f64, f64) {
        if self.is_even { (cos * cos, 2.0 * cos) } else { (cos, 1.0) }
    }

    /// Where a height lies in its ring's range, from −1 to 1, and the derivative.
    pub(super) fn height_place(&self, ring: usize, height: f64) -> (f64, f64) {
        let (t, slope) = self.height_variable(height);
        let (place, rate) = self.heights[ring].place(t);
        (place, slope * rate)
    }

    /// The same for cos i.
    pub(super) fn inclination_place(&self, ring: usize, cos: f64) -> (f64, f64) {
        let (tilt, slope) = self.tilt_variable(cos);
        let (place, rate) = self.tilts[ring].place(tilt);
        (place, slope * rate)
    }

    /// Two values of cos i close about that of `sky`, for a finite difference.
    pub(super) fn tilt_step(&self, sky: &SkyModel) -> [f64; 2] {
        [self.tilt_step, -self.tilt_step].map(|step| (sky.geometry.cos_inclination + step).clamp(0.0, 1.0))
    }

    /// The heights at which a polynomial of `count` terms is pinned for this ring.
    pub(super) fn height_nodes(&self, ring: usize, count: usize) -> impl Iterator<Item = f64> {
        let relative =
            |t: f64| if self.is_heavy_tailed { t.powi(-2) - 1.0 } else { (t.powi(-4) - 1.0).max(0.0).sqrt() };
        self.heights[ring].nodes(count).map(move |t| self.unresolved_height * relative(t))
    }

    /// The same for cos i.
    pub(super) fn inclination_nodes(&self, ring: usize, count: usize) -> impl Iterator<Item = f64> {
        self.tilts[ring].nodes(count).map(|tilt| if self.is_even { tilt.sqrt() } else { tilt })
    }
}

/// The phase function's parameters in some of the `draws`, and at `origin` with each one moved by a step.
fn phases(emission: &Emission, origin: &SkyModel, draws: &[Parameters], room: f64) -> Vec<Vec<f64>> {
    let stepped = emission.phase.free_parameters().into_iter().enumerate().map(|(index, parameter)| {
        let ((low, high), mut values) = (parameter.range.into_inner(), origin.phase.clone());
        values[index] += PLUGIN_STEP * (high - low) * ((low + high) / 2.0 - values[index]).signum();
        values
    });
    let free = emission.phase.free_parameters();
    let stretched = |draw: &Parameters| -> Vec<f64> {
        let further = |((value, middle), own): ((&f64, &f64), &Parameter)| {
            (value + 2.0 * room * (value - middle)).clamp(*own.range.start(), *own.range.end())
        };
        draw.sky.phase.iter().zip(&origin.phase).zip(&free).map(further).collect()
    };
    let drawn = draws.iter().step_by(draws.len().div_ceil(MOST_PHASES)).map(stretched);
    stepped.chain(drawn.filter(|values| *values != origin.phase)).collect()
}
