//! Fourier transforms between pixels and scattered frequencies, by convolution on to a padded grid and an FFT.
//!
//! The kernel is the exponential of a semicircle (Barnett, Magland & af Klinteberg 2019). Errors are under 10⁻⁴.

use crate::{Complex64, Fft2, Frequency, Grid, SkyOffset, fast_length};
use ndarray::{Array2, ArrayView2};
use std::f64::consts::{PI, TAU};

/// The kernel's width in cells, and the padded grid's size over the image's.
const WIDTH: usize = 6;
const PADDING: f64 = 1.5;
/// The paper's best shape for those two.
const SHAPE: f64 = 0.97 * PI * WIDTH as f64 * (1.0 - 0.5 / PADDING);
/// The kernel is tabulated at so many offsets within a cell.
const OFFSETS: usize = 256;

/// Plans for the pixels of one grid.
pub struct Gridder {
    grid: Grid,
    padded: [usize; 2],
    fft: Fft2,
    /// Where the pixel lies from which the FFT's phases count.
    middle: SkyOffset,
    taps: Vec<[f64; WIDTH]>,
    /// For each row and for each column: its place in the padded image, and the inverse of the kernel's transform.
    axes: [Vec<(usize, f64)>; 2],
}

/// The transform of an image, at any frequency.
pub struct Spectrum<'a> {
    gridder: &'a Gridder,
    modes: Array2<Complex64>,
}

impl Gridder {
    /// For the pixels of `grid`.
    pub fn new(grid: Grid) -> Self {
        let lengths = [grid.shape().0, grid.shape().1];
        let padded = lengths.map(|length| fast_length(((PADDING * length as f64) as usize).max(2 * WIDTH)));
        let taps = |offset: usize| std::array::from_fn(|tap| kernel(distance(tap, offset as f64 / OFFSETS as f64)));
        let axis = |axis: usize| {
            let from_middle = (0..lengths[axis]).map(|pixel| pixel as isize - (lengths[axis] / 2) as isize);
            let entry = |pixel: isize| {
                let place = pixel.rem_euclid(padded[axis] as isize) as usize;
                (place, kernel_transform(pixel as f64 / padded[axis] as f64).recip())
            };
            from_middle.map(entry).collect()
        };
        Self {
            grid,
            padded,
            fft: Fft2::new(padded.into()),
            middle: grid.offset((lengths[0] / 2, lengths[1] / 2)),
            taps: (0..=OFFSETS + 1).map(taps).collect(),
            axes: [axis(0), axis(1)],
        }
    }

    /// The pixels.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Σ Re[c exp(2πi f·x)] at each pixel x, over the `modes` (f, c).
    pub fn image(&self, modes: impl IntoIterator<Item = (Frequency, Complex64)>) -> Array2<f64> {
        let ([rows, columns], half) = (self.padded, self.padded[1] / 2);
        let mut spectrum = vec![Complex64::ZERO; rows * (half + 1)];
        for (frequency, mode) in modes {
            let mode = mode * frequency.wave(self.middle).conj();
            self.spread(frequency, |row, column, weight| {
                if column <= half {
                    spectrum[row * (half + 1) + column] += mode * weight;
                }
                if column >= half || column == 0 {
                    spectrum[mirrored(row, rows) * (half + 1) + mirrored(column, columns)] += mode.conj() * weight;
                }
            });
        }
        let padded = self.fft.inverse(Array2::from_shape_vec((rows, half + 1), spectrum).expect("it has that size"));
        Array2::from_shape_fn(self.grid.shape(), |(row, column)| {
            let ((row, down), (column, across)) = (self.axes[0][row], self.axes[1][column]);
            padded[[row, column]] * down * across * (rows * half) as f64
        })
    }

    /// The transform of an `image` on the grid, whose pixels count as points.
    pub fn spectrum(&self, image: ArrayView2<f64>) -> Spectrum<'_> {
        let mut padded = Array2::zeros((self.padded[0], self.padded[1]));
        for ((row, column), value) in image.indexed_iter() {
            let ((row, down), (column, across)) = (self.axes[0][row], self.axes[1][column]);
            padded[[row, column]] = value * down * across;
        }
        Spectrum { gridder: self, modes: self.fft.forward(padded.view()) }
    }

    /// Visit each cell of the padded grid that the kernel reaches from `frequency`, with its weight.
    fn spread(&self, frequency: Frequency, mut visit: impl FnMut(usize, usize, f64)) {
        let (per_column, per_row) = self.grid.cycles_per_pixel(frequency);
        let (rows, columns) = (self.along(per_row, self.padded[0]), self.along(per_column, self.padded[1]));
        for (row, down) in rows {
            columns.iter().for_each(|&(column, across)| visit(row, column, down * across));
        }
    }

    fn along(&self, cycles: f64, length: usize) -> [(usize, f64); WIDTH] {
        let position = (cycles - cycles.floor()) * length as f64;
        let offset = position.fract() * OFFSETS as f64;
        let (below, above) = (self.taps[offset as usize], self.taps[offset as usize + 1]);
        let first = (position as usize + length + 1 - WIDTH / 2) % length;
        std::array::from_fn(|tap| {
            let cell = if first + tap < length { first + tap } else { first + tap - length };
            (cell, below[tap] + offset.fract() * (above[tap] - below[tap]))
        })
    }
}

impl Spectrum<'_> {
    /// Σ I(x) exp(−2πi f·x) over the pixels x.
    pub fn at(&self, frequency: Frequency) -> Complex64 {
        let ([rows, columns], mut sum) = (self.gridder.padded, Complex64::ZERO);
        self.gridder.spread(frequency, |row, column, weight| {
            let conjugate = || self.modes[[mirrored(row, rows), mirrored(column, columns)]].conj();
            sum += self.modes.get([row, column]).copied().unwrap_or_else(conjugate) * weight;
        });
        sum * frequency.wave(self.gridder.middle)
    }
}

fn mirrored(cell: usize, length: usize) -> usize {
    if cell == 0 { 0 } else { length - cell }
}

/// How many cells a tap lies from a frequency that is `offset` cells past a whole one.
fn distance(tap: usize, offset: f64) -> f64 {
    (tap + 1) as f64 - WIDTH as f64 / 2.0 - offset
}

fn kernel(cells: f64) -> f64 {
    (SHAPE * ((1.0 - (2.0 * cells / WIDTH as f64).powi(2)).max(0.0).sqrt() - 1.0)).exp()
}

/// By the midpoint rule, at so many `cycles` per cell.
fn kernel_transform(cycles: f64) -> f64 {
    const POINTS: usize = 4 * WIDTH;
    let step = WIDTH as f64 / 2.0 / POINTS as f64;
    let places = (0..POINTS).map(|point| (point as f64 + 0.5) * step);
    places.map(|cells| 2.0 * step * kernel(cells) * (TAU * cycles * cells).cos()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Pixel;

    #[test]
    fn both_ways_agree_with_the_direct_sum_even_past_the_pixels_own_limit() {
        let grid = Grid::new((21, 30), [[-0.1, 0.02], [0.01, 0.12]], Pixel { column: 3.3, row: 12.0 }).unwrap();
        let (gridder, mode) = (Gridder::new(grid), Complex64::new(0.6, -0.8));
        for [east, north] in [[0.01, -0.02], [1.3, 2.2], [-4.9, 0.4], [7.7, -12.1]] {
            let frequency = Frequency { east, north };
            let wave = |index| Complex64::cis(frequency.phase(grid.offset(index)));
            for (index, value) in gridder.image([(frequency, mode)]).indexed_iter() {
                assert!((value - (mode / wave(index)).re).abs() < 3e-4, "{index:?} at {frequency:?}");
            }
            let mut image = Array2::zeros(grid.shape());
            (image[[2, 27]], image[[11, 8]]) = (1.0, -0.5);
            let expected = wave((2, 27)) - 0.5 * wave((11, 8));
            assert!((gridder.spectrum(image.view()).at(frequency) - expected).norm() < 1e-4);
        }
    }
}
