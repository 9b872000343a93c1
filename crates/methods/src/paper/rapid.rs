//! The paper's rapid annuli: narrow ones that are drawn once, and then added up at any height.

use super::binning::Binning;
use super::job::Job;
use super::view::View;
use ndarray::linalg::general_mat_mul;
use ndarray::{Array1, Array2, Array3, ArrayView1, Axis, s};
use ravedisk_fit::FitError;
use ravedisk_geometry::{Complex64, Degrees, Fft2, fast_length};
use ravedisk_vertical::VerticalDistribution;
use rayon::prelude::*;

/// The number of heights in a table.
pub(super) const HEIGHTS: usize = 24;

/// The heights in a table, which are numbered by a level. They rise evenly from zero, and then geometrically.
#[derive(Clone, Copy)]
pub(super) struct Ladder {
    scale: f64,
    step: f64,
}

impl Ladder {
    fn new(view: &View) -> Self {
        let scale = 0.25 * view.psf.fwhm().0;
        let top = view.grid.shape().0 as f64 * view.pixel;
        Self { scale, step: (top / scale).asinh() / (HEIGHTS - 1) as f64 }
    }

    /// The height at a fractional level.
    pub(super) fn height(&self, level: f64) -> f64 {
        self.scale * (level * self.step).sinh()
    }

    /// The inverse of [`Self::height`].
    pub(super) fn level(&self, height: f64) -> f64 {
        ((height / self.scale).asinh() / self.step).min((HEIGHTS - 1) as f64)
    }
}

/// A function of whole levels, interpolated at a fractional one.
pub(super) fn at_level(level: f64, value: impl Fn(usize) -> f64) -> f64 {
    let below = (level as usize).min(HEIGHTS - 2);
    let low = value(below);
    low + (level - below as f64) * (value(below + 1) - low)
}

/// The image of each cell as a flat annulus of unit brightness, at one inclination.
///
/// Height only spreads an annulus across the major axis, so it is applied afterwards, as a convolution.
pub(super) struct RapidAnnuli<'a> {
    pub(super) view: &'a View,
    pub(super) inclination: Degrees,
    pub(super) ladder: Ladder,
    /// Indexed by cell, row and column. Its rows are only those that a flat disk reaches.
    flat: Array3<f32>,
    /// The share of a row's flux that each level moves by so many rows.
    kernels: Array2<f64>,
}

impl<'a> RapidAnnuli<'a> {
    pub(super) fn new(job: &Job, view: &'a View, inclination: Degrees) -> Result<Self, FitError> {
        const BATCH: usize = 20;
        let (rows, columns) = view.grid.shape();
        let (sin, cos) = inclination.radians().sin_cos();
        let wings = (view.psf.reach().0 / view.pixel).min((rows / 2) as f64 + view.beam_cells());
        let half_rows = (view.cells as f64 * cos.abs() + wings).ceil() as usize;
        let grid = view.grid.window(((rows / 2) as isize - half_rows as isize, 0), (2 * half_rows, columns));

        let mut flat = Array3::zeros((view.cells, 2 * half_rows, columns));
        let whole = job.disk(view, inclination, Array1::ones(view.cells).view(), Array1::zeros(view.cells).view());
        let batches: Vec<_> = flat.axis_chunks_iter_mut(Axis(0), BATCH).zip(whole.annuli.chunks(BATCH)).collect();
        batches.into_par_iter().enumerate().try_for_each(|(batch, (mut images, annuli))| {
            let mut disk = whole.clone();
            disk.annuli = annuli.to_vec();
            let seed = job.options.seed.wrapping_add((batch * BATCH) as u64);
            let drawn = job.options.renderer.render_apart(&disk, &grid, &view.psf, seed);
            images.zip_mut_with(&drawn, |image, &value| *image = value as f32);
            job.check_cancelled()
        })?;
        let ladder = Ladder::new(view);
        let kernels = kernels(&**job.options.vertical.plugin(), ladder, sin / view.pixel, rows / 2 + half_rows);
        Ok(Self { view, inclination, ladder, flat, kernels })
    }

    /// The matrix that spreads the rows of a flat image over those of the view.
    fn spreader(&self, level: f64) -> Array2<f32> {
        let kernel = self.kernels.map_axis(Axis(0), |shares| at_level(level, |level| shares[level]) as f32);
        let (rows, flat_rows) = (self.view.grid.shape().0, self.flat.dim().1);
        Array2::from_shape_fn((rows, flat_rows), |(to, from)| kernel[(to + flat_rows / 2).abs_diff(from + rows / 2)])
    }

    fn image_of(&self, cell: usize, height: f64) -> Array2<f32> {
        self.spreader(self.ladder.level(height)).dot(&self.flat.index_axis(Axis(0), cell))
    }

    /// The image of a disk with this brightness and height in each cell.
    pub(super) fn image(&self, brightness: ArrayView1<f64>, heights: ArrayView1<f64>) -> Array2<f64> {
        let mut image = Array2::zeros(self.view.grid.shape());
        for (cell, flat) in self.flat.outer_iter().enumerate().filter(|(cell, _)| brightness[*cell] != 0.0) {
            let spreader = self.spreader(self.ladder.level(heights[cell]));
            image.scaled_add(brightness[cell], &spreader.dot(&flat).mapv(f64::from));
        }
        image
    }

    /// The flux that each cell, at its height, puts in each bin, indexed by (bin, cell).
    pub(super) fn responses(&self, binning: &Binning, heights: ArrayView1<f64>) -> Array2<f64> {
        let respond = |cell| binning.reduce(&self.image_of(cell, heights[cell]));
        super::curves::stacked(&(0..self.view.cells).into_par_iter().map(respond).collect::<Vec<_>>()).reversed_axes()
    }

    /// The flux that each cell puts in each column of a strip, indexed by (bin, cell, level).
    pub(super) fn strip_responses(&self, half_width: f64) -> Array3<f32> {
        let View { cells, grid, weight, pixel, .. } = self.view;
        let (rows, columns) = grid.shape();
        let half_rows = (half_width / pixel).round() as usize;
        let strip = s![rows / 2 - half_rows..rows / 2 + half_rows, ..];
        let weight = weight.slice(strip).mapv(|weight| weight as f32);
        // Spreading the weights of the strip is the same as spreading every annulus, and far less work.
        let mut spread = Array3::zeros((HEIGHTS, self.flat.dim().1, columns));
        for (level, mut spread) in spread.outer_iter_mut().enumerate() {
            general_mat_mul(1.0, &self.spreader(level as f64).slice(strip).t(), &weight, 0.0, &mut spread);
        }
        let mut table = Array3::zeros((*cells, *cells, HEIGHTS));
        for (bin, mut table) in table.outer_iter_mut().enumerate() {
            for column in [columns / 2 + bin, columns / 2 - 1 - bin] {
                let (flat, spread) = (self.flat.index_axis(Axis(2), column), spread.index_axis(Axis(2), column));
                general_mat_mul(1.0, &flat, &spread.t(), 1.0, &mut table);
            }
        }
        table
    }
}

/// The vertical distribution at each level, over `length` rows from its middle, with no detail finer than a row.
fn kernels(vertical: &dyn VerticalDistribution, ladder: Ladder, rows_per_arcsec: f64, length: usize) -> Array2<f64> {
    // Long enough that little of a Lorentzian's wings wraps round.
    let period = fast_length(24 * length);
    let (fft, mut transform) = (Fft2::new((1, period)), vec![0.0; period / 2 + 1]);
    let mut kernels = Array2::zeros((HEIGHTS, length));
    for (level, mut kernel) in kernels.outer_iter_mut().enumerate() {
        let height = ladder.height(level as f64) * rows_per_arcsec;
        vertical.characteristic(std::f64::consts::TAU * height / period as f64, &mut transform);
        let spectrum = Array2::from_shape_fn((1, transform.len()), |(_, k)| Complex64::from(transform[k]));
        kernel.assign(&fft.inverse(spectrum).slice(s![0, ..length]));
    }
    kernels
}
