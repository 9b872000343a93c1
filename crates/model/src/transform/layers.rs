//! The sum over the rings of a disk that scatters light, for each order of its harmonics.
//!
//! ```text
//! Fₖ P(2π w hₖ) ≈ Σₙ Bₙ(w) Cₙₖ,      Σₖ Fₖ P(2π w hₖ) Jₘ(2π q rₖ) ≈ Σₙ Bₙ(w) Tₙₘ(q),      Tₙₘ(q) = Σₖ Cₙₖ Jₘ(2π q rₖ)
//! ```
//!
//! The rings' heights are alike, so a few *layers* n suffice. Each T is then a table against q, which is far shorter than
//! the list of frequencies.

use super::harmonics::{Block, LANES};
use super::rows::{STENCIL, Table, typical};
use super::tables::{Bessel, Characteristic, STEPS_PER_UNIT};
use crate::rings::ThinRings;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// Layers are added until what they miss is under this share of the flux.
const LARGEST_REST: f32 = 1e-4;
/// The step of the argument of Jₘ on a typical ring. Cubics then err by about as much.
const RADIAL_STEP: f64 = 0.28;
const MOST_LAYERS: usize = 3 * LANES;
/// A ring with less than this share of a layer is left out of it.
const LEAST_SHARE: f32 = 1e-6;
const ROWS_PER_TASK: usize = 64;

/// B and T of one disk with unit flux.
pub(super) struct Layers {
    vertical: Table,
    /// Each row has so many `blocks` of orders for each layer in turn.
    radial: Table,
    blocks: usize,
}

impl Layers {
    /// For frequencies up to the `highest`, and so many `blocks` of orders.
    pub(super) fn new(
        (rings, sine): (&ThinRings, f64),
        (bessel, characteristic): (&Bessel, &Characteristic),
        highest: f64,
        blocks: usize,
    ) -> Self {
        let (vertical, shares) = factored(Table::vertical(rings, sine, characteristic, highest));
        let outermost = rings.radius(rings.count() - 1);
        // The last rows lie past the highest frequency, and must stay within the table of Bessel functions.
        let density = TAU * typical(rings, |ring| rings.radius(ring)).max(outermost / 2.0) / RADIAL_STEP;
        let (rows, length) = ((highest * density) as usize + STENCIL, shares.len() * blocks);
        let is_bright = |&ring: &usize| shares.iter().any(|layer| layer[ring].abs() > LEAST_SHARE);
        let of_ring = |ring: usize| (rings.radius(ring) as f32, shares.iter().map(|layer| layer[ring]).collect());
        let bright: Vec<(f32, Vec<f32>)> = (0..rings.count()).filter(is_bright).map(of_ring).collect();

        let mut values = vec![[0.0; LANES]; rows * length];
        values.par_chunks_mut(ROWS_PER_TASK * length).enumerate().for_each(|(task, values)| {
            let (rows, mut orders) =
                ((task * ROWS_PER_TASK..).zip(values.chunks_exact_mut(length)), vec![[0.0; LANES]; blocks]);
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || {
                    for (row, sums) in rows {
                        let position = (row as f64 / density * TAU * STEPS_PER_UNIT) as f32;
                        for (radius, shares) in &bright {
                            let (below, above, share) = bessel.orders_around(position * radius);
                            for (slot, (below, above)) in orders.iter_mut().zip(below.iter().zip(above)) {
                                *slot =
                                    scaled_sum(*below, share, std::array::from_fn(|lane| above[lane] - below[lane]));
                            }
                            for (share, sums) in shares.iter().zip(sums.chunks_exact_mut(blocks)) {
                                sums.iter_mut()
                                    .zip(&orders)
                                    .for_each(|(sum, own)| *sum = scaled_sum(*sum, *share, *own));
                            }
                        }
                    }
                },
            );
        });
        Self { vertical, radial: Table { values, blocks: length, density: density as f32 }, blocks }
    }

    /// Write the sum of each order, at the frequency that is so long `in_plane` and `across` the major axis.
    #[inline(always)]
    pub(super) fn write(&self, in_plane: f32, across: f32, sums: &mut [Block]) {
        let mut weights = [[0.0; LANES]; MOST_LAYERS / LANES];
        weights.iter_mut().zip(self.vertical.at(across)).for_each(|(slot, block)| *slot = block);
        sums.fill([0.0; LANES]);
        let (mut layer, mut block) = (0, 0);
        for own in self.radial.at(in_plane) {
            sums[block] = scaled_sum(sums[block], weights.as_flattened()[layer], own);
            (layer, block) = if block + 1 == self.blocks { (layer + 1, 0) } else { (layer, block + 1) };
        }
    }
}

/// `sum` plus `factor` times `term`.
#[inline(always)]
fn scaled_sum(mut sum: Block, factor: f32, term: Block) -> Block {
    for lane in 0..LANES {
        sum[lane] += factor * term[lane];
    }
    sum
}

/// B as a table and C as a list of layers, by Gram–Schmidt steps on the row of the `table` that is followed worst.
fn factored(mut table: Table) -> (Table, Vec<Vec<f32>>) {
    let dot = |a: &[f32], b: &[f32]| ndarray::aview1(a).dot(&ndarray::aview1(b));
    let (length, mut layers, mut weights) = (table.blocks * LANES, Vec::new(), Vec::<Vec<f32>>::new());
    let rest = table.values.as_flattened_mut();
    while layers.len() < MOST_LAYERS {
        let sizes = rest.chunks_exact(length).map(|row| (row.iter().map(|value| value.abs()).sum::<f32>(), row));
        let Some((size, worst)) = sizes.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        if size < LARGEST_REST && !layers.is_empty() {
            break;
        }
        let (layer, power) = (worst.to_vec(), dot(worst, worst).max(f32::MIN_POSITIVE));
        let take_off = |row: &mut [f32]| {
            let weight = dot(row, &layer) / power;
            row.iter_mut().zip(&layer).for_each(|(value, own)| *value -= weight * own);
            weight
        };
        weights.push(rest.chunks_exact_mut(length).map(take_off).collect());
        layers.push(layer);
    }
    let blocks = layers.len().div_ceil(LANES);
    let weight = |row: usize, layer: usize| weights.get(layer).map_or(0.0, |weights| weights[row]);
    let block = |index: usize| std::array::from_fn(|lane| weight(index / blocks, index % blocks * LANES + lane));
    (Table { values: (0..weights[0].len() * blocks).map(block).collect(), blocks, density: table.density }, layers)
}
