//! The sum over a disk's rings, with a vector register's worth of rings at a time.
//!
//! ```text
//! V = Σₘ (−i)ᵐ Σₖ Fₖ P(2π w hₖ) Jₘ(2π q rₖ) (aₘₖ cos mψ + bₘₖ sin mψ)
//! ```
//!
//! Fₖ P(2π w hₖ) of all rings is tabulated against w, and Jₘ(2π q rₖ) against q. A frequency then takes a few products of
//! whole rows, and no lookup for each ring. That is several times as quick for rings with few harmonics.

use super::harmonics::{Block, LANES, MODES_PER_TASK, MOST_HARMONICS};
use super::rows::Table;
use super::tables::{Bessel, Characteristic};
use crate::geometry::DiskGeometry;
use crate::rings::ThinRings;
use ravedisk_geometry::{Complex64, Frequency};
use rayon::prelude::*;
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// The step of the argument of Jₘ on the outermost ring. Cubics then err by about 10⁻⁵.
const RADIAL_STEP: f64 = 0.2;

/// Jₘ of one set of rings. Each order is tabulated when it is first needed.
#[derive(Debug, Clone)]
pub(super) struct RingTables {
    spacing: f64,
    count: usize,
    orders: Vec<OnceLock<Table>>,
}

/// One harmonic of each ring's brightness in azimuth, with the sign of (−i)ᵐ.
pub(super) struct Order {
    pub(super) order: usize,
    /// aₘₖ and bₘₖ.
    pub(super) terms: Vec<[Block; 2]>,
}

impl RingTables {
    pub(super) fn new(rings: &ThinRings) -> Self {
        Self { spacing: rings.spacing, count: rings.count(), orders: vec![OnceLock::new(); MOST_HARMONICS] }
    }

    pub(super) fn suits(&self, rings: &ThinRings) -> bool {
        (self.spacing, self.count) == (rings.spacing, rings.count())
    }
}

/// One disk, ready to be summed at any frequency up to the highest.
pub(super) struct RingSum<'a> {
    tables: &'a RingTables,
    bessel: &'a Bessel,
    highest: f64,
    geometry: DiskGeometry,
    /// Fₖ P(2π w hₖ) over the total flux, against the frequency across the major axis.
    vertical: Table,
}

impl<'a> RingSum<'a> {
    pub(super) fn new(
        (tables, bessel, highest): (&'a RingTables, &'a Bessel, f64),
        (rings, geometry): (&ThinRings, DiskGeometry),
        characteristic: &Characteristic,
    ) -> Self {
        let vertical = Table::vertical(rings, geometry.sin_inclination(), characteristic, highest);
        Self { tables, bessel, highest, geometry, vertical }
    }

    fn table(&self, order: usize) -> &Table {
        let RingTables { spacing, count, orders } = self.tables;
        let value =
            |position: f32, ring: usize| self.bessel.at(position * ((ring as f64 + 0.5) * spacing) as f32, order);
        orders[order]
            .get_or_init(|| Table::new(self.highest, TAU * spacing * *count as f64 / RADIAL_STEP, *count, value))
    }

    /// Write the `modes` at these `frequencies`, of rings that have these `orders` in rising order.
    pub(super) fn write(&self, frequencies: &[Frequency], orders: &[Order], modes: &mut [Complex64]) {
        let tables: Vec<&Table> = orders.iter().map(|own| self.table(own.order)).collect();
        let Some(first) = tables.first() else { return };
        modes.par_chunks_mut(MODES_PER_TASK).zip(frequencies.par_chunks(MODES_PER_TASK)).for_each(
            |(modes, frequencies)| {
                let (slots, mut weights) = (modes.iter_mut(), vec![[0.0; LANES]; self.vertical.blocks]);
                let frequencies: Vec<_> = self.geometry.deproject(frequencies).collect();
                pulp::Arch::new().dispatch(
                    #[inline(always)]
                    || {
                        for (mode, frequency) in slots.zip(frequencies) {
                            for (slot, block) in weights.iter_mut().zip(self.vertical.at(frequency.across as f32)) {
                                *slot = block;
                            }
                            let (step, mut turn, mut turns) =
                                (Complex64::new(frequency.cos_direction, frequency.sin_direction), Complex64::ONE, 0);
                            let (cubic, mut sums) = (first.cubic(frequency.in_plane as f32), [[0.0; LANES]; 2]);
                            for (Order { order, terms }, table) in orders.iter().zip(&tables) {
                                while turns < *order {
                                    (turn, turns) = (turn * step, turns + 1);
                                }
                                let (cos, sin, mut sum) = (turn.re as f32, turn.im as f32, sums[order % 2]);
                                for ((weight, [a, b]), bessel) in weights.iter().zip(terms).zip(table.between(cubic)) {
                                    for lane in 0..LANES {
                                        sum[lane] += weight[lane] * bessel[lane] * (a[lane] * cos + b[lane] * sin);
                                    }
                                }
                                sums[order % 2] = sum;
                            }
                            // Keeping the sums whole until here lets them stay in vector registers.
                            let [re, im] = std::hint::black_box(sums);
                            *mode += Complex64::new(total(re), total(im));
                        }
                    },
                );
            },
        );
    }
}

#[inline(always)]
fn total(sum: Block) -> f64 {
    f64::from(((sum[0] + sum[4]) + (sum[2] + sum[6])) + ((sum[1] + sum[5]) + (sum[3] + sum[7])))
}

impl Order {
    /// That of so many `rings` of even brightness.
    pub(super) fn even(rings: usize) -> Self {
        Self { order: 0, terms: vec![[[1.0; LANES], [0.0; LANES]]; rings.div_ceil(LANES)] }
    }
}
