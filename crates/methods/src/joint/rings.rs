//! The Fourier transforms of thin rings, from tables of Bessel and characteristic functions.
//!
//! A ring whose brightness is Σ pₘ cos mφ has the transform Σ pₘ (−i)ᵐ Jₘ(2πqr) cos mψ, where q and ψ are the size
//! and direction of the frequency in the disk's plane. Its thickness multiplies that by the characteristic function.

use super::scene::Scene;
use super::span::chebyshev;
use ravedisk_geometry::{Complex64, Frequency};
use ravedisk_vertical::VerticalDistribution;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// Harmonics are handled this many at a time.
const LANES: usize = 8;
const MOST_HARMONICS: usize = 6 * LANES;
const MODES_PER_TASK: usize = 256;
type Lanes = [f32; LANES];
pub(crate) type Harmonics = Vec<Lanes>;

/// A function at even steps from zero, with the rise to the next step.
#[derive(Debug, Clone)]
pub(crate) struct Table {
    steps: Vec<[f32; 2]>,
}

impl Table {
    const PER_UNIT: f64 = 64.0;

    fn new(values: &[f64]) -> Self {
        let rise = |pair: &[f64]| [pair[0] as f32, (pair[1] - pair[0]) as f32];
        Self { steps: values.windows(2).map(rise).chain([[0.0; 2]]).collect() }
    }

    pub(crate) fn characteristic(distribution: &dyn VerticalDistribution) -> Self {
        let mut values = vec![0.0; 4096];
        distribution.characteristic(1.0 / Self::PER_UNIT, &mut values);
        Self::new(&values)
    }

    /// The value at `position` steps; zero past the end.
    #[inline(always)]
    fn at(&self, position: f32) -> f32 {
        let whole = position as i32;
        let [value, rise] = self.steps[(whole as usize).min(self.steps.len() - 1)];
        value + rise * (position - whole as f32)
    }
}

/// Bessel functions: J₀ alone, and with a phase function all the orders.
#[derive(Debug, Clone)]
pub(crate) struct Bessel {
    zeroth: Table,
    orders: Vec<[Lanes; MOST_HARMONICS / LANES]>,
}

impl Bessel {
    /// The table of all orders has one row for this many of J₀'s.
    const COARSER: f32 = 3.0;

    pub(crate) fn new(frequencies: &[Frequency], r_max: f64, all_orders: bool) -> Self {
        let highest = frequencies.iter().map(|frequency| frequency.east.hypot(frequency.north)).fold(0.0, f64::max);
        let steps = (TAU * highest * r_max * Table::PER_UNIT) as usize + 8;
        let zeroth: Vec<f64> = (0..steps).map(|step| libm::j0(step as f64 / Table::PER_UNIT)).collect();
        let row = |step: usize| {
            let x = step as f64 * f64::from(Self::COARSER) / Table::PER_UNIT;
            let mut values = [libm::j1(x); MOST_HARMONICS];
            values[0] = libm::j0(x);
            for order in 2..MOST_HARMONICS {
                // The recurrence is stable only up to the argument.
                values[order] = match order as f64 {
                    m if m < x => 2.0 * (m - 1.0) / x * values[order - 1] - values[order - 2],
                    _ if values[order - 1].abs() < 1e-8 => 0.0,
                    _ => libm::jn(order as i32, x),
                };
            }
            std::array::from_fn(|block| std::array::from_fn(|lane| values[block * LANES + lane] as f32))
        };
        let rows = if all_orders { steps / Self::COARSER as usize + 2 } else { 0 };
        Self { zeroth: Table::new(&zeroth), orders: (0..rows).map(row).collect() }
    }

    /// The two rows around `position`, and how far it lies from the first to the second.
    #[inline(always)]
    fn orders_around(&self, position: f32) -> (&[Lanes], &[Lanes], f32) {
        let position = position * (1.0 / Self::COARSER);
        let row = position as i32;
        (&self.orders[row as usize], &self.orders[row as usize + 1], position - row as f32)
    }
}

/// The coefficients pₘ of a ring's brightness in azimuth, with the signs of (−i)ᵐ: even ones are real, odd imaginary.
pub(crate) fn harmonics(phase: impl Fn(f64) -> f64, sin_inclination: f64) -> Harmonics {
    const ANGLES: usize = 2 * MOST_HARMONICS;
    let mut sums = [0.0; MOST_HARMONICS];
    for cos in chebyshev(ANGLES) {
        let value = phase(sin_inclination * cos) * 2.0 / ANGLES as f64;
        sums.iter_mut().zip(multiples(cos)).for_each(|(sum, cos)| *sum += value * cos);
    }
    sums[0] /= 2.0;
    // A departure from a phase function may have no mean.
    let largest = sums.iter().fold(sums[0].abs(), |largest, sum| largest.max(sum.abs() / 2.0));
    let needed = sums.iter().rposition(|sum| sum.abs() > 1e-3 * largest).unwrap_or(0) + 1;
    let signed = |order: usize| (sums[order] * [1.0, -1.0, -1.0, 1.0][order % 4]) as f32;
    (0..needed.div_ceil(LANES).max(2)).map(|block| std::array::from_fn(|lane| signed(block * LANES + lane))).collect()
}

/// cos 0, cos ψ, cos 2ψ, … from cos ψ.
fn multiples(cos: f64) -> impl Iterator<Item = f64> {
    std::iter::successors(Some((1.0, cos)), move |&(a, b)| Some((b, 2.0 * cos * b - a))).map(|pair| pair.0)
}

/// The modes as a disk of one orientation sees them.
pub(crate) struct View<'a> {
    bessel: &'a Bessel,
    /// Table steps per arcsec of radius, and of height.
    radial: Vec<f32>,
    vertical: Vec<f32>,
    /// Empty for isotropic dust.
    harmonics: Vec<Lanes>,
    /// cos mψ for each mode.
    directions: Vec<Lanes>,
}

/// A whole disk's transform, before its harmonics are weighted.
pub(crate) enum Sums {
    Isotropic(Vec<f32>),
    ByOrder { blocks: usize, terms: Vec<Lanes> },
}

impl<'a> View<'a> {
    pub(crate) fn new(frequencies: &[Frequency], bessel: &'a Bessel, scene: &Scene, harmonics: Vec<Lanes>) -> Self {
        let ((sin, cos), scale) = (scene.pa.sin_cos(), TAU * Table::PER_UNIT);
        let mut view = Self { bessel, radial: Vec::new(), vertical: Vec::new(), harmonics, directions: Vec::new() };
        let sin_inclination = scene.sin_inclination();
        for frequency in frequencies {
            let (along, across) =
                (frequency.east * sin + frequency.north * cos, frequency.east * cos - frequency.north * sin);
            let in_plane = (along * along + (across * scene.cos_inclination).powi(2)).sqrt();
            view.radial.push((scale * in_plane) as f32);
            view.vertical.push((scale * across.abs() * sin_inclination) as f32);
            let mut cosines = multiples(across * scene.cos_inclination / in_plane.max(f64::MIN_POSITIVE));
            let block = |_| std::array::from_fn(|_| cosines.next().unwrap_or_default() as f32);
            view.directions.extend(view.harmonics.iter().map(block));
        }
        view
    }

    /// The transform of a flat ring of unit flux.
    pub(crate) fn ring(&self, radius: f64) -> Vec<Complex64> {
        let (radius, blocks) = (radius as f32, self.harmonics.len());
        if blocks == 0 {
            return self.radial.iter().map(|radial| f64::from(self.bessel.zeroth.at(radial * radius)).into()).collect();
        }
        let mut modes = vec![Complex64::ZERO; self.radial.len()];
        let slots = modes.iter_mut();
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for ((mode, radial), directions) in slots.zip(&self.radial).zip(self.directions.chunks_exact(blocks)) {
                    let mut sum = [0.0; LANES];
                    let (below, above, share) = self.bessel.orders_around(radial * radius);
                    for block in 0..blocks {
                        let (below, above, direction, harmonic) =
                            (below[block], above[block], directions[block], self.harmonics[block]);
                        for lane in 0..LANES {
                            sum[lane] +=
                                (below[lane] + share * (above[lane] - below[lane])) * direction[lane] * harmonic[lane];
                        }
                    }
                    *mode = parts(sum);
                }
            },
        );
        modes
    }

    /// What a thickness of `height` does to each mode.
    pub(crate) fn thickness(&self, table: &Table, height: f64) -> impl Iterator<Item = f64> {
        self.vertical.iter().map(move |vertical| f64::from(table.at(vertical * height as f32)))
    }

    /// The sum over the scene's rings.
    pub(crate) fn sums(&self, scene: &Scene, table: &Table) -> Sums {
        let total = scene.total_flux();
        let bright = (0..scene.flux.len()).filter(|&ring| scene.flux[ring] > 1e-6 * total);
        let rings: Vec<[f32; 3]> = bright
            .map(|ring| [scene.flux[ring] / total, scene.radius(ring), scene.height[ring]].map(|value| value as f32))
            .collect();
        let blocks = self.harmonics.len();
        if blocks == 0 {
            let term = |radial: f32, vertical: f32, &[flux, radius, height]: &[f32; 3]| {
                flux * table.at(vertical * height) * self.bessel.zeroth.at(radial * radius)
            };
            let modes = self.radial.par_iter().zip(&self.vertical).with_min_len(MODES_PER_TASK);
            return Sums::Isotropic(modes.map(|(&a, &b)| rings.iter().map(|ring| term(a, b, ring)).sum()).collect());
        }
        let mut terms = self.directions.clone();
        let tasks = self.radial.par_chunks(MODES_PER_TASK).zip(self.vertical.par_chunks(MODES_PER_TASK));
        tasks.zip(terms.par_chunks_mut(MODES_PER_TASK * blocks)).for_each(|((radial, vertical), terms)| {
            let slots = terms.chunks_exact_mut(blocks);
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || {
                    for ((radial, vertical), terms) in radial.iter().zip(vertical).zip(slots) {
                        let mut sums = [[0.0; LANES]; MOST_HARMONICS / LANES];
                        for [flux, radius, height] in &rings {
                            let weight = flux * table.at(vertical * height);
                            let (below, above, share) = self.bessel.orders_around(radial * radius);
                            for block in 0..blocks {
                                let (below, above, sums) = (below[block], above[block], &mut sums[block]);
                                for lane in 0..LANES {
                                    sums[lane] += weight * (below[lane] + share * (above[lane] - below[lane]));
                                }
                            }
                        }
                        terms
                            .as_flattened_mut()
                            .iter_mut()
                            .zip(sums.as_flattened())
                            .for_each(|(term, sum)| *term *= sum);
                    }
                },
            );
        });
        Sums::ByOrder { blocks, terms }
    }
}

impl Sums {
    /// The transform of the disk with unit flux and these harmonics.
    pub(crate) fn transform(&self, harmonics: &[Lanes]) -> Vec<Complex64> {
        let weigh = |terms: &[Lanes]| {
            let add = |sum: Lanes, (term, harmonic): (&Lanes, &Lanes)| {
                std::array::from_fn(|lane| sum[lane] + term[lane] * harmonic[lane])
            };
            parts(terms.iter().zip(harmonics).fold([0.0; LANES], add))
        };
        match self {
            Self::Isotropic(sums) => sums.iter().map(|&sum| f64::from(sum).into()).collect(),
            Self::ByOrder { blocks, terms } => terms.chunks_exact(*blocks).map(weigh).collect(),
        }
    }
}

#[inline(always)]
fn parts(sum: Lanes) -> Complex64 {
    Complex64::new(f64::from((sum[0] + sum[2]) + (sum[4] + sum[6])), f64::from((sum[1] + sum[3]) + (sum[5] + sum[7])))
}
