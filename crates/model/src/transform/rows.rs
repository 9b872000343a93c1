//! Tables against one frequency, whose rows are interpolated whole.

use super::harmonics::{Block, LANES};
use super::tables::{Characteristic, STEPS_PER_UNIT};
use crate::rings::ThinRings;
use std::f64::consts::TAU;

/// The step of the argument of P on a typical ring. Cubics then err by about 10⁻⁵.
const VERTICAL_STEP: f64 = 0.1;
/// The most rows against w. They suffice for heights of up to ten beams.
const MOST_VERTICAL_ROWS: f64 = 800.0;
/// A ring adds nothing where it has under this share of the flux.
const LEAST_VALUE: f32 = 1e-12;
/// The rows that a cubic takes.
pub(super) const STENCIL: usize = 4;

/// The `length` of the rings that sets a cubic's error, which grows as its fourth power. It is 0 for a dark disk.
pub(super) fn typical(rings: &ThinRings, length: impl Fn(usize) -> f64) -> f64 {
    rings.flux_weighted(|ring| length(ring).powi(4)).abs().powf(0.25).max(0.0)
}

/// A row of values, at even steps from zero of a frequency.
#[derive(Debug, Clone)]
pub(super) struct Table {
    pub(super) values: Vec<Block>,
    pub(super) blocks: usize,
    /// The rows for each cycle per arcsec.
    pub(super) density: f32,
}

impl Table {
    /// `value` takes 2π times the frequency in the tables' steps, and the index of one of so many `columns`.
    pub(super) fn new(highest: f64, density: f64, columns: usize, value: impl Fn(f32, usize) -> f32) -> Self {
        let (rows, blocks) = ((highest * density) as usize + STENCIL, columns.div_ceil(LANES));
        let mut values = vec![[0.0; LANES]; rows * blocks];
        for (row, own) in values.chunks_exact_mut(blocks).enumerate() {
            let position = (row as f64 / density * TAU * STEPS_PER_UNIT) as f32;
            own.as_flattened_mut()[..columns]
                .iter_mut()
                .enumerate()
                .for_each(|(column, slot)| *slot = value(position, column));
        }
        Self { values, blocks, density: density as f32 }
    }

    /// Fₖ P(2π w hₖ) of each ring over the total flux, against the frequency across the major axis.
    pub(super) fn vertical(
        rings: &ThinRings,
        sine: f64,
        Characteristic(characteristic): &Characteristic,
        highest: f64,
    ) -> Self {
        let rows = (TAU * typical(rings, |ring| rings.height[ring]) * sine * highest / VERTICAL_STEP)
            .clamp(1.0, MOST_VERTICAL_ROWS);
        let total = rings.total_flux();
        let of_ring = |ring: usize| [rings.flux[ring] / total, rings.height[ring] * sine].map(|value| value as f32);
        let each: Vec<[f32; 2]> = (0..rings.count()).map(of_ring).collect();
        // Subnormal numbers would slow the products.
        let kept = |value: f32| if value.abs() > LEAST_VALUE { value } else { 0.0 };
        Self::new(highest, rows / highest, rings.count(), |position, ring| {
            kept(each[ring][0] * characteristic.at(position * each[ring][1]))
        })
    }

    /// Each block of the row at `frequency`, by Lagrange's cubic.
    #[inline(always)]
    pub(super) fn at(&self, frequency: f32) -> impl Iterator<Item = Block> {
        self.between(self.cubic(frequency))
    }

    /// The first of the rows around `frequency`, and the weight of each.
    #[inline(always)]
    pub(super) fn cubic(&self, frequency: f32) -> (usize, [f32; STENCIL]) {
        let position = frequency * self.density;
        let first = (position as i32 - 1).max(0) as usize;
        let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|node| position - first as f32 - node);
        (first, [b * c * d * (-1.0 / 6.0), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1.0 / 6.0)])
    }

    /// Each block of the row that the [`Self::cubic`] of a table of this density gives.
    #[inline(always)]
    pub(super) fn between(&self, (first, weights): (usize, [f32; STENCIL])) -> impl Iterator<Item = Block> {
        let row = |row: usize| self.values[(first + row) * self.blocks..][..self.blocks].iter();
        row(0).zip(row(1)).zip(row(2).zip(row(3))).map(
            #[inline(always)]
            move |((a, b), (c, d))| {
                let mut block = [0.0; LANES];
                for lane in 0..LANES {
                    block[lane] =
                        (weights[0] * a[lane] + weights[1] * b[lane]) + (weights[2] * c[lane] + weights[3] * d[lane]);
                }
                block
            },
        )
    }
}
