//! The Fourier modes that the telescope passes, and the way from them to cells.

use super::scene::Spot;
use crate::cells::{Cells, reach_in_pixels};
use ndarray::Array2;
use ravedisk_geometry::{Complex64, Fft2, Frequency, Grid, Observation, SkyOffset, fast_length};
use std::f64::consts::TAU;

/// Modes that the beam and the cells damp below this are left out.
const LEAST_RESPONSE: f64 = 4e-4;

/// A periodic patch of cells around the disk.
#[derive(Clone)]
pub(crate) struct Canvas {
    pub(crate) grid: Grid,
    /// The (row, column) of its first cell among the image's cells.
    corner: (isize, isize),
    /// Half of the modes: the others are their conjugates.
    pub(crate) frequencies: Vec<Frequency>,
    /// What a mode of unit flux, centred on the first cell, becomes in the image's unit.
    responses: Vec<Complex64>,
    /// Where each mode and its conjugate fall in the half spectrum, or past its end. Modes too fine for the cells
    /// fold back, as they do in the data.
    slots: Vec<[u32; 2]>,
    fft: Fft2,
    least_spread: f64,
}

impl Canvas {
    /// A canvas about `center` that is at least `width` arcsec across.
    pub(crate) fn new(observation: &Observation, cells: &Cells, center: SkyOffset, width: f64) -> Self {
        let (middle, (rows, columns)) = (cells.grid.to_pixel(center), reach_in_pixels(&cells.grid, width));
        let shape = (fast_length(rows.ceil() as usize), fast_length(columns.ceil() as usize));
        let corner = ((middle.row - shape.0 as f64 / 2.0).ceil() as isize, (middle.column - shape.1 as f64 / 2.0).ceil() as isize);
        let grid = cells.grid.window(corner, shape);
        let (rows, columns) = (shape.0 as isize, shape.1 as isize);
        let (per_row, per_column) = (grid.frequency((1, 0)), grid.frequency((0, 1)));
        let slot = |row: isize, column: isize| match column.rem_euclid(columns) {
            column if 2 * column > columns => (rows * (columns / 2 + 1)) as u32,
            column => (row.rem_euclid(rows) * (columns / 2 + 1) + column) as u32,
        };
        let unit = (cells.stride.pow(2) as f64 * observation.unit().flux_per_pixel).recip();
        let (mut frequencies, mut responses, mut slots) = (Vec::new(), Vec::new(), Vec::new());
        // Out to the pixels' own limit, or to where the cells first cancel a wave.
        let folds = cells.stride.min(2) as isize;
        for row in 1 - folds * rows / 2..folds * rows / 2 {
            for column in (0..folds * columns / 2).filter(|&column| (column, row) >= (0, 0)) {
                let (down, across) = (row as f64, column as f64);
                let east = down * per_row.east + across * per_column.east;
                let frequency = Frequency { east, north: down * per_row.north + across * per_column.north };
                let mut response = observation.psf().transfer(frequency);
                if response.norm_sqr() > LEAST_RESPONSE.powi(2) {
                    response *= cells.transfer(frequency);
                }
                if response.norm_sqr() > LEAST_RESPONSE.powi(2) {
                    frequencies.push(frequency);
                    responses.push(response * unit * if (row, column) == (0, 0) { 0.5 } else { 1.0 });
                    slots.push([slot(row, column), slot(-row, -column)]);
                }
            }
        }
        let least_spread = super::image::least_spread(observation);
        Self { grid, corner, frequencies, responses, slots, fft: Fft2::new(shape), least_spread }
    }

    /// The place on the canvas of one of the image's cells, if it has one.
    pub(crate) fn place(&self, (row, column): (usize, usize)) -> Option<(usize, usize)> {
        let place = (row.checked_add_signed(-self.corner.0)?, column.checked_add_signed(-self.corner.1)?);
        (place.0 < self.grid.shape().0 && place.1 < self.grid.shape().1).then_some(place)
    }

    /// The modes of a point of unit flux at `place`.
    pub(crate) fn point(&self, place: SkyOffset) -> Vec<Complex64> {
        let shift = self.grid.from_first_pixel(place);
        let modes = self.frequencies.iter().zip(&self.responses);
        modes.map(|(frequency, response)| response * Complex64::cis(frequency.phase(shift))).collect()
    }

    pub(crate) fn spot(&self, spot: &Spot) -> Vec<Complex64> {
        let damping = -TAU * TAU / 2.0 * spot.spread.max(self.least_spread);
        let scale = |frequency: &Frequency| spot.flux * (damping * (frequency.east.powi(2) + frequency.north.powi(2))).exp();
        self.point(spot.place).iter().zip(&self.frequencies).map(|(mode, frequency)| mode * scale(frequency)).collect()
    }

    /// The image that has these modes.
    pub(crate) fn draw(&self, modes: impl Iterator<Item = Complex64>) -> Array2<f64> {
        let shape = self.grid.spectrum_shape();
        let mut spectrum = vec![Complex64::ZERO; shape.0 * shape.1 + 1];
        for (mode, &[own, conjugate]) in modes.zip(&self.slots) {
            spectrum[own as usize] += mode;
            spectrum[conjugate as usize] += mode.conj();
        }
        spectrum.pop();
        self.fft.inverse(Array2::from_shape_vec(shape, spectrum).expect("the spare slot is gone"))
    }
}
