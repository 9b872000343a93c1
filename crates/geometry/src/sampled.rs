//! The Fourier transform of a small image, at any frequency.

use crate::{Complex64, Fft2, Frequency, Grid, SkyOffset, fast_length};
use ndarray::{Array2, ArrayView2};

/// An image with a longer side is oversampled less, which bounds the time and the memory.
const LARGEST_OVERSAMPLED: usize = 340;
const SMALLEST_TABLE: usize = 128;

/// A PSF image's transform, tabulated finely enough to interpolate.
#[derive(Debug)]
pub(crate) struct SampledTransform {
    /// The half spectrum, with phases counted from `anchor`, which keeps it smooth.
    table: Array2<Complex64>,
    grid: Grid,
    /// From the PSF's centre to the nearest pixel.
    anchor: SkyOffset,
    pub(crate) reach: f64,
}

impl SampledTransform {
    /// The table is `oversampling` times as fine as the image's own transform, and at least twice.
    pub(crate) fn new(image: ArrayView2<f64>, grid: Grid, oversampling: usize) -> Self {
        let largest = oversampling * LARGEST_OVERSAMPLED;
        let side =
            |length: usize| fast_length((oversampling * length).min(largest).max(2 * length).max(SMALLEST_TABLE));
        let shape = (side(image.nrows()), side(image.ncols()));
        let nearest = crate::Pixel { column: grid.origin().column.round(), row: grid.origin().row.round() };
        let mut padded = Array2::zeros(shape);
        let mut reach = 0.0_f64;
        let faint = 1e-5 * image.fold(0.0_f64, |peak, &value| peak.max(value));
        for ((row, column), &value) in image.indexed_iter() {
            let wrap =
                |index: usize, zero: f64, length: usize| (index as f64 - zero).rem_euclid(length as f64) as usize;
            padded[[wrap(row, nearest.row, shape.0), wrap(column, nearest.column, shape.1)]] = value;
            if value.abs() > faint {
                reach = reach.max(grid.offset((row, column)).distance(SkyOffset::default()).0);
            }
        }
        Self { table: Fft2::new(shape).forward(padded.view()), grid, anchor: grid.to_sky(nearest), reach }
    }

    pub(crate) fn at(&self, frequency: Frequency) -> Complex64 {
        let (per_column, per_row) = self.grid.cycles_per_pixel(frequency);
        if per_column.abs().max(per_row.abs()) > 0.5 + 1e-9 {
            return Complex64::ZERO;
        }
        self.continued(frequency)
    }

    /// The same, going smoothly on past the pixels' limit, as the transform of the samples themselves does.
    pub(crate) fn continued(&self, frequency: Frequency) -> Complex64 {
        let (per_column, per_row) = self.grid.cycles_per_pixel(frequency);
        let (rows, columns) = (self.table.nrows() as isize, 2 * (self.table.ncols() as isize - 1));
        let element = |row: isize, column: isize| match column.rem_euclid(columns) {
            column if 2 * column > columns => {
                self.table[[(-row).rem_euclid(rows) as usize, (columns - column) as usize]].conj()
            }
            column => self.table[[row.rem_euclid(rows) as usize, column as usize]],
        };
        let (first_row, row_weights) = cubic_weights(per_row * rows as f64);
        let (first_column, column_weights) = cubic_weights(per_column * columns as f64);
        let mut sum = Complex64::ZERO;
        for (row, row_weight) in (first_row..).zip(row_weights) {
            for (column, column_weight) in (first_column..).zip(column_weights) {
                sum += element(row, column) * (row_weight * column_weight);
            }
        }
        sum * Complex64::cis(frequency.phase(self.anchor))
    }
}

/// The first of the four nodes around `position`, and their Lagrange weights.
fn cubic_weights(position: f64) -> (isize, [f64; 4]) {
    let t = position - position.floor();
    let (a, c, d) = (t + 1.0, t - 1.0, t - 2.0);
    (position.floor() as isize - 1, [-t * c * d / 6.0, a * c * d / 2.0, -a * t * d / 2.0, a * t * c / 6.0])
}
