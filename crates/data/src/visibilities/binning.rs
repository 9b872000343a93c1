//! Averages of rows on cells of the uv plane, which hold nearly all that the rows say of one patch of sky.
//!
//! Phases count from the patch's centre, and a cell's sides follow its length and its width. A model's average over a
//! cell is taken on up to four *nodes*, which have the mean and the covariance of the rows' frequencies. The error is
//! then of third order in the phase across the cell, and a cell so bright that this would show is split.

use super::rows::{Rows, size};
use crate::image::Footprint;
use ravedisk_geometry::{Complex64, Frequency, Orientation};
use std::f64::consts::TAU;

/// Cells suit a patch that is at least this share as wide as it is long, since a fit may turn it or thicken it.
const LEAST_WIDTH: f64 = 0.2;
/// An axis of a cell gets two nodes if one would dim light at the patch's edge by more than this share, or by more than
/// this many standard deviations of the cell.
const MOST_DIMMING: f64 = 0.01;
const MOST_ERROR: f64 = 0.05;
/// The third-order error is about this share of the cube of the rms phase at the patch's edge.
const THIRD_ORDER: f64 = 0.03;
/// Each side of a cell can be halved so many times.
const MOST_SPLITS: u32 = 4;

/// How rows are averaged.
#[derive(Debug, Clone, Copy)]
pub struct Binning {
    pub(super) frame: Orientation,
    /// How far the patch reaches along its major axis and across it, in arcsec.
    reach: [f64; 2],
    per_cycle: f64,
    highest: f64,
}

/// The weighted mean of some rows.
pub(super) struct Cell {
    pub(super) value: Complex64,
    /// 1/σ².
    pub(super) weight: f64,
    pub(super) log_ratio: f64,
    /// The mean of the frequencies and their covariance, in cycles across the patch's reach.
    mean: [f64; 2],
    covariance: [f64; 3],
}

/// One row, on the half of the plane that lies towards the position angle.
struct Point {
    /// Its cell, and below that its place in each of the cell's splits.
    key: u64,
    cycles: [f64; 2],
    value: Complex64,
    weight: f64,
    log_ratio: f64,
}

impl Binning {
    /// With `per_cycle` cells along each cycle that the edge of `footprint` puts on the visibilities. Rows above the
    /// `highest` frequency are left out.
    pub fn new(footprint: Footprint, per_cycle: f64, highest: f64) -> Self {
        let width = footprint.half_width.clamp(LEAST_WIDTH * footprint.radius, footprint.radius);
        Self { frame: footprint.frame, reach: [footprint.radius, width], per_cycle, highest }
    }

    /// The cells of a `set` with these `values`, none of them split.
    pub(super) fn plain_cells(&self, set: &Rows, values: &[Complex64]) -> Vec<Cell> {
        split(&self.points(set, values), MOST_SPLITS).map(Cell::of).collect()
    }

    /// The same with the bright ones split. No cell counts as brighter than `most_sigma`.
    pub(super) fn cells(&self, set: &Rows, values: &[Complex64], most_sigma: f64) -> Vec<Cell> {
        let mut cells = Vec::new();
        add_cells(&self.points(set, values), MOST_SPLITS, most_sigma, &mut cells);
        cells
    }

    /// The weighted mean frequency of `cell`.
    pub(super) fn middle(&self, cell: &Cell) -> Frequency {
        self.frame.frequency_to_sky(cell.mean[0] / self.reach[0], cell.mean[1] / self.reach[1])
    }

    /// The frequencies on which a model is averaged for `cell`.
    pub(super) fn nodes(&self, cell: &Cell, most_sigma: f64) -> impl Iterator<Item = Frequency> {
        let [along, across, mixed] = cell.covariance;
        let (middle, spread) = (f64::midpoint(along, across), ((along - across) / 2.0).hypot(mixed));
        let (sin, cos) = ((2.0 * mixed).atan2(along - across) / 2.0).sin_cos();
        let allowed = MOST_DIMMING.min(MOST_ERROR / cell.sigma().min(most_sigma));
        let steps = move |variance: f64| {
            let (is_wide, step) = (TAU * TAU / 2.0 * variance > allowed, variance.sqrt());
            if is_wide { [Some(-step), Some(step)] } else { [Some(0.0), None] }.into_iter().flatten()
        };
        steps(middle + spread).flat_map(move |first| steps(middle - spread).map(move |second| (first, second))).map(
            move |(first, second)| {
                let cycles = [cell.mean[0] + first * cos - second * sin, cell.mean[1] + first * sin + second * cos];
                self.frame.frequency_to_sky(cycles[0] / self.reach[0], cycles[1] / self.reach[1])
            },
        )
    }

    /// The rows in the order of their keys.
    fn points(&self, set: &Rows, values: &[Complex64]) -> Vec<Point> {
        /// A side's number of cells fits in so many bits, with room for the splits.
        const BITS: u32 = 32 - MOST_SPLITS;
        let [to_along, to_across] =
            [(1.0, 0.0), (0.0, 1.0)].map(|(along, across)| self.frame.frequency_to_sky(along, across));
        let rows = set.weighted().zip(values).zip(&set.log_ratios);
        let point = |(((frequency, weight), value), &log_ratio): (((Frequency, f64), &Complex64), &f64)| {
            let [along, across] =
                [to_along, to_across].map(|axis| axis.east * frequency.east + axis.north * frequency.north);
            let (value, side) = (value * frequency.wave(self.frame.center).conj(), along.signum());
            let cycles = [side * along * self.reach[0], side * across * self.reach[1]];
            let [first, second] = cycles.map(|cycles| {
                ((cycles * self.per_cycle + f64::from(1 << (BITS - 1))) * f64::from(1 << MOST_SPLITS)) as u32
            });
            let cell = u64::from(first >> MOST_SPLITS) << BITS | u64::from(second >> MOST_SPLITS);
            let quarter = |key: u64, bit: u32| key << 2 | u64::from((first >> bit & 1) << 1 | second >> bit & 1);
            let key = (0..MOST_SPLITS).rev().fold(cell, quarter);
            Point { key, cycles, value: Complex64::new(value.re, side * value.im), weight, log_ratio }
        };
        let mut points: Vec<_> = rows.filter(|row| size(row.0.0.0) <= self.highest).map(point).collect();
        points.sort_unstable_by_key(|point| point.key);
        points
    }
}

/// The runs of `points` that share a cell which can be split so many more times.
fn split(points: &[Point], splits: u32) -> impl Iterator<Item = &[Point]> {
    points.chunk_by(move |a, b| a.key >> (2 * splits) == b.key >> (2 * splits))
}

fn add_cells(points: &[Point], splits: u32, most_sigma: f64, cells: &mut Vec<Cell>) {
    for points in split(points, splits) {
        let cell = Cell::of(points);
        let phase = TAU * cell.covariance[0].max(cell.covariance[1]).sqrt();
        if splits > 0 && THIRD_ORDER * phase.powi(3) * cell.sigma().min(most_sigma) > MOST_ERROR {
            add_cells(points, splits - 1, most_sigma, cells);
        } else {
            cells.push(cell);
        }
    }
}

impl Cell {
    fn of(points: &[Point]) -> Self {
        let weight: f64 = points.iter().map(|point| point.weight).sum();
        let mean =
            |term: &dyn Fn(&Point) -> f64| points.iter().map(|point| point.weight * term(point)).sum::<f64>() / weight;
        let middle = [0, 1].map(|axis| mean(&|point| point.cycles[axis]));
        let product = |[a, b]: [usize; 2]| mean(&|point| (point.cycles[a] - middle[a]) * (point.cycles[b] - middle[b]));
        Self {
            value: Complex64::new(mean(&|point| point.value.re), mean(&|point| point.value.im)),
            weight,
            log_ratio: mean(&|point| point.log_ratio),
            mean: middle,
            covariance: [[0, 0], [1, 1], [0, 1]].map(product),
        }
    }

    /// How far it lies from `other`, in cycles across the patch's reach.
    pub(super) fn distance(&self, other: &Self) -> f64 {
        (self.mean[0] - other.mean[0]).hypot(self.mean[1] - other.mean[1])
    }

    /// Its value in standard deviations.
    pub(super) fn sigma(&self) -> f64 {
        (self.value.norm_sqr() * self.weight).sqrt()
    }
}
