//! The one or two Gaussian rings that best fit the rows. With few baselines no image shows a disk's outline, but they do.
//!
//! About the right centre, and against the deprojected frequency q, a ring of radius R and width σ has the visibility
//!
//! ```text
//! t(q) = J₀(2π q R) exp(−2π² σ² q²),      and lowers χ² by (Σ w t Re V)² / Σ w t²
//! ```
//!
//! A symmetric disk is real about its centre c, so that is where Σ Re[V² exp(4πi u·c)] peaks.

use super::binning::Binning;
use super::imager::Imager;
use super::rows::{Rows, Values};
use crate::image::{DiskOutline, Footprint};
use crate::significance::SignificanceMap;
use ndarray::{Array1, Array2, ArrayView1, s};
use ravedisk_fit::FitOptions;
use ravedisk_geometry::{Complex64, Degrees, Frequency, Orientation, SkyOffset};
use ravedisk_solvers::dense::product;
use rayon::prelude::*;
use std::f64::consts::TAU;

/// Radii go up to so many beams, in so many steps. A larger disk needs good coverage, and then has an outline.
const LARGEST_BEAMS: f64 = 12.0;
const RADII: usize = 48;
/// σ over R.
const WIDTHS: [f64; 2] = [0.08, 0.25];
/// A second ring counts for what it lowers χ² by beyond this, which noise hardly reaches.
const SECOND_RING_COST: f64 = 15.0;
/// It is taken to differ from the first by at least this share of its power, so that rounding cannot choose it.
const LEAST_UNLIKENESS: f64 = 1e-3;
/// The bins of q, of which this many lie in each cycle of the largest ring.
const BINS: usize = 128;
const BINS_PER_CYCLE: f64 = 8.0;
const CELLS_PER_CYCLE: f64 = 3.0;
const AXIS_RATIOS: [f64; 8] = [0.95, 0.82, 0.69, 0.56, 0.43, 0.31, 0.2, 0.1];
/// A line is tried at this many angles, and a rounder ellipse at fewer.
const MOST_TURNS: f64 = 30.0;
/// So many peaks of symmetry are tried as centres, within so many beams of where the disk is expected.
const PEAKS: usize = 3;
const CENTER_BEAMS: f64 = 5.0;
/// In the map of symmetry no cell counts for more than this χ², so that the longer baselines can sharpen it.
const MOST_POWER: f64 = 10.0;
/// The first steps of the pattern search, in degrees, in the axis ratio and in beams. They then shrink by these factors.
const STEPS: [f64; 3] = [4.0, 0.06, 0.25];
const SHRINKING: [f64; 5] = [1.0, 1.0, 0.5, 0.5, 0.25];

struct RingSearch {
    /// Each cell's frequency, value and weight.
    cells: Vec<(Frequency, Complex64, f64)>,
    /// t and t² of each ring, one a column.
    templates: [Array2<f64>; 2],
    largest: f64,
    beam: f64,
}

/// The outline of the best ring, near the origin or the `other` outline, if one is plainly seen.
pub(super) fn best_ring(
    (sets, values): (&[Rows], &Values),
    imager: &Imager,
    other: &DiskOutline,
    options: &FitOptions,
) -> Option<DiskOutline> {
    let search = RingSearch::new((sets, values), other.center, imager.beam.fwhm().0, options);
    let centers = match options.offset.value() {
        Some(given) => vec![given],
        None => search.centers(imager, [SkyOffset::default(), other.center]),
    };
    let turns = |ratio: f64| if options.pa.value().is_some() { 1.0 } else { (MOST_TURNS * (1.0 - ratio)).ceil() };
    let shapes = AXIS_RATIOS.into_iter().flat_map(|ratio| {
        let angle = move |turn| options.pa.value().unwrap_or(Degrees(180.0 * f64::from(turn) / turns(ratio)));
        (0..turns(ratio) as i32).map(move |turn| (angle(turn), ratio))
    });
    let shapes: Vec<_> = shapes.collect();
    let found: Vec<_> =
        centers.par_iter().map(|&center| search.refined(search.best_of(center, &shapes), options)).collect();
    found.into_iter().max_by(|a, b| a.score.total_cmp(&b.score)).filter(DiskOutline::is_clear)
}

impl RingSearch {
    fn new((sets, values): (&[Rows], &Values), center: SkyOffset, beam: f64, options: &FitOptions) -> Self {
        let largest = options.r_max.map_or(f64::INFINITY, |r_max| r_max.0).min(LARGEST_BEAMS * beam);
        let radius = largest + center.distance(SkyOffset::default()).0.min(CENTER_BEAMS * beam);
        let patch =
            Footprint { frame: Orientation { center, ..Default::default() }, radius, half_width: radius, rim: 0.0 };
        let binning = Binning::new(patch, CELLS_PER_CYCLE, BINS as f64 / BINS_PER_CYCLE / largest);
        let cells = sets.iter().zip(values).flat_map(|(set, values)| binning.plain_cells(set, values)).map(|cell| {
            let frequency = binning.middle(&cell);
            (frequency, cell.value * frequency.wave(center), cell.weight)
        });
        let templates = Array2::from_shape_fn((BINS, RADII * WIDTHS.len()), |(bin, ring)| {
            let (share, width) = ring_of(ring);
            let phase = TAU * (bin as f64 + 0.5) / BINS_PER_CYCLE * share;
            libm::j0(phase) * (-(phase * width).powi(2) / 2.0).exp()
        });
        Self { cells: cells.collect(), templates: [templates.clone(), templates.pow2()], largest, beam }
    }

    /// The `expected` places, and the highest peaks of symmetry near them.
    fn centers(&self, imager: &Imager, expected: [SkyOffset; 2]) -> Vec<SkyOffset> {
        let map = imager.sum_of_waves(self.cells.iter().map(|&(frequency, value, weight)| {
            let doubled = Frequency { east: 2.0 * frequency.east, north: 2.0 * frequency.north };
            (doubled, value * value * weight / (1.0 + weight * value.norm_sqr() / MOST_POWER))
        }));
        let is_near = |place: SkyOffset| expected.iter().any(|own| own.distance(place).0 < CENTER_BEAMS * self.beam);
        let map =
            Array2::from_shape_fn(map.dim(), |pixel| map[pixel] * f64::from(is_near(imager.grid().offset(pixel))));
        let peaks =
            SignificanceMap { values: map.view(), grid: imager.grid(), beam: self.beam }.peaks_above(0.0, |_, _| true);
        peaks.into_iter().take(PEAKS).map(|pixel| imager.grid().offset(pixel)).chain(expected).collect()
    }

    /// The best ring about `center` that has one of these angles and axis ratios.
    fn best_of(&self, center: SkyOffset, shapes: &[(Degrees, f64)]) -> DiskOutline {
        let real = |&(frequency, value, weight): &(Frequency, Complex64, f64)| {
            weight * (value * frequency.wave(center).conj()).re
        };
        let signals: Array1<f64> = self.cells.iter().map(real).collect();
        let [mut sums, mut weights] = [(); 2].map(|()| Array2::<f64>::zeros((shapes.len(), BINS + 1)));
        for (shape, &(pa, ratio)) in shapes.iter().enumerate() {
            let (sin, cos) = pa.radians().sin_cos();
            for ((Frequency { east, north }, _, weight), signal) in self.cells.iter().zip(&signals) {
                let squared = (east * sin + north * cos).powi(2) + ((east * cos - north * sin) * ratio).powi(2);
                let bin = [shape, ((squared.sqrt() * self.largest * BINS_PER_CYCLE) as usize).min(BINS)];
                (sums[bin], weights[bin]) = (sums[bin] + signal, weights[bin] + weight);
            }
        }
        let [overlaps, powers] = [(&sums, 0), (&weights, 1)]
            .map(|(bins, power)| product(bins.slice(s![.., ..BINS]), self.templates[power].view()));
        let outline = |(shape, &(pa, axis_ratio)): (usize, &(Degrees, f64))| {
            let (overlaps, powers) = (overlaps.row(shape), powers.row(shape));
            let (first, of_first) = best_template(overlaps, powers);
            // The second ring is the best once every template has lost its likeness to the first.
            let likeness =
                (&self.templates[0].column(first) * &weights.slice(s![shape, ..BINS])).dot(&self.templates[0]);
            let shares = &likeness / powers[first].max(f64::MIN_POSITIVE);
            let left = &powers * (1.0 + LEAST_UNLIKENESS) - &shares * &likeness;
            let (second, of_second) = best_template((&overlaps - &shares * overlaps[first]).view(), left.view());
            let gain = (of_second - SECOND_RING_COST).max(0.0);
            let extent = self.extent(first).max(if gain > 0.0 { self.extent(second) } else { 0.0 });
            DiskOutline { center, pa, axis_ratio, extent, score: of_first + gain }
        };
        shapes.iter().enumerate().map(outline).max_by(|a, b| a.score.total_cmp(&b.score)).expect("there is a shape")
    }

    fn extent(&self, ring: usize) -> f64 {
        let (share, width) = ring_of(ring);
        (self.largest * share * (1.0 + 2.0 * width)).hypot(self.beam)
    }

    fn refined(&self, mut best: DiskOutline, options: &FitOptions) -> DiskOutline {
        for [turn, squeeze, shift] in SHRINKING.map(|factor| STEPS.map(|step| factor * step)) {
            let turn = if options.pa.value().is_some() { 0.0 } else { turn };
            let moves = [(0.0, 0.0), (1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)];
            let shapes = moves.map(|(a, b)| {
                (Degrees(best.pa.0 + a * turn), (best.axis_ratio + b * squeeze).clamp(AXIS_RATIOS[7] / 2.0, 1.0))
            });
            best = self.best_of(best.center, &shapes);
            for (along, across) in moves.into_iter().skip(1).filter(|_| options.offset.value().is_none()) {
                let center = best.frame().to_sky(along * shift * self.beam, across * shift * self.beam);
                let moved = self.best_of(center, &[(best.pa, best.axis_ratio)]);
                best = if moved.score > best.score { moved } else { best };
            }
        }
        best
    }
}

/// The number of the template that lowers χ² most with a positive flux, and by how much.
fn best_template(overlaps: ArrayView1<f64>, powers: ArrayView1<f64>) -> (usize, f64) {
    let gains =
        overlaps.iter().zip(powers).map(|(overlap, power)| overlap.max(0.0).powi(2) / power.max(f64::MIN_POSITIVE));
    gains.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

/// The radius of the ring with this number over the largest, and its σ over its radius.
fn ring_of(number: usize) -> (f64, f64) {
    ((number / WIDTHS.len() + 1) as f64 / RADII as f64, WIDTHS[number % WIDTHS.len()])
}
