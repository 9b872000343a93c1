//! Jₘ(x) and P(x) at even steps in x, for linear interpolation in single precision.

use super::harmonics::{Block, LANES, MOST_HARMONICS};
use ravedisk_vertical::VerticalDistribution;

/// Steps for each unit of x. Interpolation then errs by under 2 × 10⁻⁵ in J₀.
pub(super) const STEPS_PER_UNIT: f64 = 64.0;

/// A function at even steps from zero, each with the rise to the next.
#[derive(Debug, Clone)]
pub(super) struct Interpolant(Vec<[f32; 2]>);

impl Interpolant {
    fn new(values: &[f64]) -> Self {
        let with_rise = |pair: &[f64]| [pair[0] as f32, (pair[1] - pair[0]) as f32];
        Self(values.windows(2).map(with_rise).chain([[0.0; 2]]).collect())
    }

    /// The value at `position` steps; zero past the end.
    #[inline(always)]
    pub(super) fn at(&self, position: f32) -> f32 {
        let whole = position as i32;
        let [value, rise] = self.0[(whole as usize).min(self.0.len() - 1)];
        value + rise * (position - whole as f32)
    }
}

/// A vertical distribution's characteristic function.
#[derive(Debug, Clone)]
pub struct Characteristic(pub(super) Interpolant);

impl Characteristic {
    pub(super) fn new(distribution: &dyn VerticalDistribution) -> Self {
        /// Out to x = 64, where even the transform of a cusp has fallen below 10⁻³.
        const STEPS: usize = 4096;
        let mut values = vec![0.0; STEPS];
        distribution.characteristic(1.0 / STEPS_PER_UNIT, &mut values);
        Self(Interpolant::new(&values))
    }
}

/// Bessel functions of the first kind: J₀, and as many blocks of orders as a ring's brightness in azimuth needs.
#[derive(Debug, Clone)]
pub(super) struct Bessel {
    pub(super) zeroth: Interpolant,
    /// One row after another, each of so many blocks.
    orders: Vec<Block>,
    blocks: usize,
}

impl Bessel {
    /// The table of all orders has one row for this many of J₀'s, so that it stays in the cache.
    const COARSER: f32 = 3.0;
    /// Rows past the largest argument, for rounding and for the interpolation.
    const SPARE_STEPS: usize = 192;
    /// Past the argument, the orders fall off quickly. Those after one this small are zero.
    const NEGLIGIBLE: f64 = 1e-8;

    pub(super) fn new(largest_argument: f64, blocks: usize) -> Self {
        let steps = (largest_argument * STEPS_PER_UNIT) as usize + Self::SPARE_STEPS;
        let zeroth: Vec<f64> = (0..steps).map(|step| libm::j0(step as f64 / STEPS_PER_UNIT)).collect();
        let row = |step: usize| {
            let x = step as f64 * f64::from(Self::COARSER) / STEPS_PER_UNIT;
            let mut values = [libm::j1(x); MOST_HARMONICS];
            values[0] = libm::j0(x);
            for order in 2..blocks * LANES {
                // The recurrence is stable only up to the argument.
                values[order] = match order as f64 {
                    m if m < x => 2.0 * (m - 1.0) / x * values[order - 1] - values[order - 2],
                    _ if values[order - 1].abs() < Self::NEGLIGIBLE => 0.0,
                    _ => libm::jn(order as i32, x),
                };
            }
            (0..blocks).map(move |block| std::array::from_fn(|lane| values[block * LANES + lane] as f32))
        };
        let rows = if blocks > 0 { steps / Self::COARSER as usize + 2 } else { 0 };
        Self { zeroth: Interpolant::new(&zeroth), orders: (0..rows).flat_map(row).collect(), blocks }
    }

    /// One order at `position`, which may lie a little past the largest argument.
    pub(super) fn at(&self, position: f32, order: usize) -> f32 {
        if order == 0 { self.zeroth.at(position) } else { self.block_at(position, order / LANES)[order % LANES] }
    }

    /// The two rows around `position`, and how far it lies from the first to the second.
    #[inline(always)]
    pub(super) fn orders_around(&self, position: f32) -> (&[Block], &[Block], f32) {
        let position = position * (1.0 / Self::COARSER);
        let row = position as i32;
        let (below, above) = self.orders[row as usize * self.blocks..][..2 * self.blocks].split_at(self.blocks);
        (below, above, position - row as f32)
    }

    /// One block of the orders at `position`.
    #[inline(always)]
    pub(super) fn block_at(&self, position: f32, block: usize) -> Block {
        let position = position * (1.0 / Self::COARSER);
        let row = position as i32;
        let (first, share) = (row as usize * self.blocks + block, position - row as f32);
        let (below, above) = (self.orders[first], self.orders[first + self.blocks]);
        std::array::from_fn(|lane| below[lane] + share * (above[lane] - below[lane]))
    }
}
