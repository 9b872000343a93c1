//! The Fourier modes that the telescope passes, and the way from them to cells by an inverse FFT.
//!
//! ```text
//! I(x) = Σᵤ T_psf(u) T_cell(u) V(u) exp(2πi u·x)
//! ```
//!
//! The sum is periodic, so the image is that of a patch of cells that repeats.

use crate::cells::Cells;
use ndarray::Array2;
use ravedisk_geometry::{Complex64, Fft2, Frequency, Grid, Observation, SkyOffset};

#[derive(Clone)]
pub(super) struct FourierGrid {
    grid: Grid,
    /// Half of the modes: the others are their conjugates.
    pub(super) frequencies: Vec<Frequency>,
    /// What a mode of unit flux, centred on the first cell, becomes in the image's unit.
    responses: Vec<Complex64>,
    /// Where each mode and its conjugate fall in the half spectrum, or past its end. Modes too fine for the cells
    /// are aliased, as they are in the data.
    slots: Vec<[u32; 2]>,
    /// The row and the column of each mode, and the most that either is from zero.
    indices: Vec<[i32; 2]>,
    reach: [i32; 2],
    fft: Fft2,
}

impl FourierGrid {
    /// A patch of `shape` cells, without the modes that the beam and the cells damp below `least_response`.
    pub(super) fn new(observation: &Observation, cells: &Cells, shape: (usize, usize), least_response: f64) -> Self {
        let grid = cells.grid.window((0, 0), shape);
        let (rows, columns) = (shape.0 as isize, shape.1 as isize);
        let (per_row, per_column) = (grid.frequency((1, 0)), grid.frequency((0, 1)));
        let slot = |row: isize, column: isize| match column.rem_euclid(columns) {
            column if 2 * column > columns => (rows * (columns / 2 + 1)) as u32,
            column => (row.rem_euclid(rows) * (columns / 2 + 1) + column) as u32,
        };
        let unit = (cells.stride.pow(2) as f64 * observation.unit().flux_per_pixel).recip();
        let (mut frequencies, mut responses, mut slots) = (Vec::new(), Vec::new(), Vec::new());
        let mut indices = Vec::new();
        // Out to the pixels' own limit, or to where the cells first cancel a wave.
        let folds = cells.stride.min(2) as isize;
        for row in 1 - folds * rows / 2..folds * rows / 2 {
            for column in (0..folds * columns / 2).filter(|&column| (column, row) >= (0, 0)) {
                let (down, across) = (row as f64, column as f64);
                let east = down * per_row.east + across * per_column.east;
                let frequency = Frequency { east, north: down * per_row.north + across * per_column.north };
                let mut response = observation.psf().transfer(frequency);
                if response.norm_sqr() > least_response.powi(2) {
                    response *= cells.transfer(frequency);
                }
                if response.norm_sqr() > least_response.powi(2) {
                    frequencies.push(frequency);
                    indices.push([row as i32, column as i32]);
                    responses.push(response * unit * if (row, column) == (0, 0) { 0.5 } else { 1.0 });
                    slots.push([slot(row, column), slot(-row, -column)]);
                }
            }
        }
        let reach = [0, 1].map(|axis| indices.iter().map(|index| index[axis].abs()).max().unwrap_or(0));
        Self { grid, frequencies, responses, slots, indices, reach, fft: Fft2::new(shape) }
    }

    /// The place in the patch of one of the image's cells.
    pub(super) fn wrap(&self, (row, column): (usize, usize)) -> (usize, usize) {
        (row % self.grid.shape().0, column % self.grid.shape().1)
    }

    /// The modes of a point of unit flux at `place`.
    pub(super) fn point(&self, place: SkyOffset) -> Vec<Complex64> {
        let shift = self.grid.from_first_pixel(place);
        // The phase is a sum of one part for the row and one for the column, which saves most of the sines.
        let [of_row, of_column] = [((1, 0), self.reach[0]), ((0, 1), self.reach[1])].map(|(step, reach)| {
            let phase = self.grid.frequency(step).phase(shift);
            (-reach..=reach).map(|index| Complex64::cis(phase * f64::from(index))).collect::<Vec<_>>()
        });
        let turn = |[row, column]: [i32; 2]| {
            of_row[(row + self.reach[0]) as usize] * of_column[(column + self.reach[1]) as usize]
        };
        self.indices.iter().zip(&self.responses).map(|(&index, response)| response * turn(index)).collect()
    }

    /// The patch that has these modes.
    pub(super) fn image(&self, modes: &[Complex64]) -> Array2<f64> {
        let shape = self.grid.spectrum_shape();
        let mut spectrum = vec![Complex64::ZERO; shape.0 * shape.1 + 1];
        for (mode, &[own, conjugate]) in modes.iter().zip(&self.slots) {
            spectrum[own as usize] += mode;
            spectrum[conjugate as usize] += mode.conj();
        }
        spectrum.pop();
        self.fft.inverse(Array2::from_shape_vec(shape, spectrum).expect("the spare slot is gone"))
    }
}
