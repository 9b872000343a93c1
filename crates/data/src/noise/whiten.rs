//! The filter that turns a noisy map into independent numbers of unit variance.
//!
//! Each cell is replaced by what its earlier neighbours do not predict of it (Vecchia 1988):
//!
//! ```text
//! (W n)ⱼ = (nⱼ − E[nⱼ | neighbours]) / √Var[nⱼ | neighbours]
//! ```
//!
//! Unlike a division in Fourier space, that needs no periodic image: masks and edges only change who the neighbours are.

use super::covariance::earlier_neighbours;
use super::large_scale::LargeScale;
use super::model::NoiseModel;
use ndarray::{Array2, ArrayViewMut2, Axis};
use ravedisk_geometry::{Frequency, Grid};
use ravedisk_solvers::dense::{self, Cholesky};
use std::collections::HashMap;

/// Modes with less than this share of the largest power get no more weight than if they had it. For noise that was
/// smoothed by the beam, that is where the beam falls to 5%, beyond which a CLEAN image is extrapolated.
const POWER_FLOOR: f64 = 0.0025;

/// How many maps are filtered side by side.
const LANES: usize = 8;

#[derive(Debug, Clone)]
pub(crate) struct Whitener {
    /// The (row, column) of the cells that are used, in reading order.
    pub(crate) cells: Vec<(usize, usize)>,
    /// The filter's (cell, weight) terms, one run for each cell.
    terms: Vec<(u32, f32)>,
    ends: Vec<usize>,
    /// Rows whose outer products are taken off the result, to give large-scale waves their lower weight.
    damped: Array2<f64>,
    /// The logarithm of the determinant of that damping.
    log_damping: f64,
}

impl Whitener {
    /// The filter for the cells of `grid` where `used` is true, for noise that is `inflation` times the model's.
    pub(crate) fn new(model: &NoiseModel, grid: &Grid, used: &Array2<bool>, inflation: &Array2<f64>) -> Self {
        let cells: Vec<_> = used.indexed_iter().filter(|(_, used)| **used).map(|(index, _)| index).collect();
        let mut numbers = Array2::from_elem(used.dim(), None);
        (0..).zip(&cells).for_each(|(number, &index)| numbers[index] = Some(number));
        let covariance = &model.covariance;
        let is_white = (covariance.total / covariance.variance() - 1.0).abs() < 1e-6;
        let mut stencil = earlier_neighbours(if is_white { 0 } else { 17 });
        stencil.push([0, 0]);
        let (mut filters, mut terms, mut ends) = (HashMap::new(), Vec::new(), Vec::new());
        for &(row, column) in &cells {
            let number = |offset: &[isize; 2]| -> Option<u32> {
                *numbers.get((row.checked_add_signed(offset[0])?, column.checked_add_signed(offset[1])?))?
            };
            let present = stencil.iter().fold(0_u64, |bits, offset| bits << 1 | u64::from(number(offset).is_some()));
            let filter = filters.entry(present).or_insert_with(|| {
                let offsets: Vec<_> = stencil.iter().copied().filter(|offset| number(offset).is_some()).collect();
                let matrix = covariance.matrix(&offsets, POWER_FLOOR * covariance.total + model.aliasing);
                Cholesky::new(matrix.view()).map(|factor| factor.last_innovation()).unwrap_or_default()
            });
            let weights = stencil.iter().filter_map(number).zip(filter.iter());
            let scale = |cell: u32| model.scale[cells[cell as usize]] * inflation[cells[cell as usize]];
            terms.extend(weights.map(|(cell, weight)| (cell, (weight / scale(cell)) as f32)));
            ends.push(terms.len());
        }
        let mut whitener = Self { damped: Array2::zeros((0, cells.len())), cells, terms, ends, log_damping: 0.0 };
        (whitener.damped, whitener.log_damping) = whitener.large_scale_damping(model, grid);
        whitener
    }

    /// −½ ln det 2πC. The local filter is triangular, and each cell's own weight is the last of its run.
    pub(crate) fn log_normalization(&self) -> f64 {
        let of_filter: f64 = self.ends.iter().map(|&end| f64::from(self.terms[end - 1].1).ln()).sum();
        of_filter + self.log_damping - 0.5 * self.cells.len() as f64 * std::f64::consts::TAU.ln()
    }

    /// Whiten each row of `maps`, which has a value for each used cell.
    pub(crate) fn apply(&self, mut maps: ArrayViewMut2<f64>) {
        let mut lanes = vec![[0.0; LANES]; self.cells.len()];
        let mut filtered = lanes.clone();
        for mut block in maps.axis_chunks_iter_mut(Axis(0), LANES) {
            for (lane, map) in block.rows().into_iter().enumerate() {
                lanes.iter_mut().zip(map).for_each(|(cell, value)| cell[lane] = *value);
            }
            self.filter(&lanes, &mut filtered);
            for (lane, map) in block.rows_mut().into_iter().enumerate() {
                filtered.iter().zip(map).for_each(|(cell, value)| *value = cell[lane]);
            }
        }
        if !self.damped.is_empty() {
            let overlaps = dense::product(maps.view(), self.damped.t());
            maps -= &dense::product(overlaps.view(), self.damped.view());
        }
    }

    fn filter(&self, values: &[[f64; LANES]], out: &mut [[f64; LANES]]) {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                let mut start = 0;
                for (&end, out) in self.ends.iter().zip(out) {
                    let mut sum = [0.0; LANES];
                    for &(cell, weight) in &self.terms[start..end] {
                        let value = &values[cell as usize];
                        for lane in 0..LANES {
                            sum[lane] += f64::from(weight) * value[lane];
                        }
                    }
                    (*out, start) = (sum, end);
                }
            },
        );
    }

    /// Rows D such that 1 − DᵀD whitens what the local filter leaves of extra power in the lowest frequencies,
    /// and the logarithm of its determinant.
    fn large_scale_damping(&self, model: &NoiseModel, grid: &Grid) -> (Array2<f64>, f64) {
        const MISSING_POWER: f64 = 30.0;
        const MOST_STEPS: f64 = 6.0;
        let (below, extra) = match model.large_scale {
            LargeScale::None => return (self.damped.clone(), 0.0),
            LargeScale::Missing { below } => (below, MISSING_POWER),
            LargeScale::Excess { below, ratio } => (below, ratio - 1.0),
        };
        let places: Vec<_> = self.cells.iter().map(|&cell| grid.offset(cell)).collect();
        let first = places.first().copied().unwrap_or_default();
        let far = places.iter().copied().max_by(|a, b| a.distance(first).0.total_cmp(&b.distance(first).0));
        let width = places.iter().map(|place| place.distance(far.unwrap_or(first)).0).fold(0.0, f64::max);
        // Waves on a lattice this fine do not repeat within the cells.
        let step = (1.0 / (1.3 * width)).min(below);
        let steps = (below / step).min(MOST_STEPS);
        let amplitude = (2.0 * extra * model.covariance.total * grid.pixel_area()).sqrt() * step;
        let lattice = (0..=steps as i32).flat_map(|a| (-steps as i32..=steps as i32).map(move |b| (a, b)));
        let mut waves = Array2::zeros((0, places.len()));
        for (a, b) in lattice.filter(|&(a, b)| (a, b) >= (0, 0) && f64::from(a * a + b * b) <= steps * steps) {
            let frequency = Frequency { east: f64::from(a) * step, north: f64::from(b) * step };
            for wave in [f64::cos, f64::sin] {
                let values = places
                    .iter()
                    .zip(&self.cells)
                    .map(|(&place, &cell)| amplitude * model.scale[cell] * wave(frequency.phase(place)));
                waves.push_row(ndarray::Array1::from_iter(values).view()).expect("each wave has every cell");
            }
        }
        self.apply(waves.view_mut());
        let (powers, vectors) = dense::symmetric_eigen(dense::gram(waves.view()).view());
        let kept: Vec<usize> = (0..powers.len()).filter(|&k| powers[k] > 0.1).collect();
        let mut damped = dense::product(vectors.select(Axis(1), &kept).t(), waves.view());
        for (mut row, &k) in damped.rows_mut().into_iter().zip(&kept) {
            row *= ((1.0 - (1.0 + powers[k]).sqrt().recip()) / powers[k]).sqrt();
        }
        (damped, kept.iter().map(|&k| -0.5 * powers[k].ln_1p()).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::super::samples::{measure, observe};
    use super::*;
    use ravedisk_geometry::Noise;

    #[test]
    fn the_normalization_is_that_of_the_whole_matrix() {
        let (observation, cells) = observe(Noise::natural(3.0), 3);
        let mut model = measure(&observation, &cells);
        model.large_scale = LargeScale::Excess { below: 0.4, ratio: 9.0 };
        let used = Array2::from_shape_fn(cells.grid.shape(), |(row, column)| row < 12 && column < 14 && row != column);
        let whitener = Whitener::new(&model, &cells.grid, &used, &Array2::from_elem(used.dim(), 1.5));
        let mut matrix = Array2::eye(whitener.cells.len());
        whitener.apply(matrix.view_mut());
        let log_precision = Cholesky::new(dense::gram(matrix.view()).view()).unwrap().log_determinant();
        let expected = (log_precision - matrix.nrows() as f64 * std::f64::consts::TAU.ln()) / 2.0;
        assert!(whitener.log_damping < -1.0 && (whitener.log_normalization() - expected).abs() < 1e-6);
    }

    #[test]
    fn the_fitted_flux_of_a_blob_in_correlated_noise_with_holes_has_its_stated_error() {
        for noise in [Noise::natural(3.0), Noise::smoothed(3.0)] {
            let (observation, cells) = observe(noise, 3);
            let values = cells.average(observation.image());
            let used = Array2::from_shape_fn(values.dim(), |(row, column)| {
                !values[[row, column]].is_nan() && (row % 17 > 3 || column % 13 > 2)
            });
            let whitener = Whitener::new(&measure(&observation, &cells), &cells.grid, &used, &Array2::ones(used.dim()));
            let blob = |number: usize, (row, column): (usize, usize)| {
                let squared = row.abs_diff(7 * (number / 20)).pow(2) + column.abs_diff(7 * (number % 20)).pow(2);
                (-(squared as f64) / 8.0).exp()
            };
            let mut maps = Array2::from_shape_fn((401, whitener.cells.len()), |(number, k)| match number {
                0 => values[whitener.cells[k]],
                _ => blob(number, whitener.cells[k]),
            });
            whitener.apply(maps.view_mut());
            let squares = maps.rows().into_iter().skip(1).map(|blob| blob.dot(&maps.row(0)).powi(2) / blob.dot(&blob));
            let rms = (squares.sum::<f64>() / 400.0).sqrt();
            assert!((rms - 1.0).abs() < 0.1, "{rms}");
        }
    }
}
