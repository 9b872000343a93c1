//! A model on the cells of a prepared image, from either of the forms in which a method has it.

use super::data::ImageData;
use super::prepared::PreparedImage;
use ndarray::{Array2, ArrayView1, ArrayView2, s};
use ravedisk_geometry::Grid;

/// A value for each cell, in the image's unit.
#[derive(Debug, Clone)]
pub struct CellMap(pub(super) Array2<f64>);

impl CellMap {
    /// From a number for each of the values of `data`, which may be followed by others. The other cells are zero.
    pub fn from_values(data: &ImageData, values: ArrayView1<f64>) -> Self {
        let mut map = Array2::zeros(data.grid.shape());
        data.whitener.cells.iter().zip(values).for_each(|(&cell, &value)| map[cell] = value);
        Self(map)
    }

    /// From the `pixels` of a `grid`, averaged over the same pixels as `image` was.
    ///
    /// # Panics
    /// Unless the grid is that of the image's observation, or of the original that it was cut from.
    pub fn from_pixels(image: &PreparedImage, grid: &Grid, pixels: ArrayView2<f64>) -> Self {
        let (own, whole) = (image.observation.grid(), grid.origin());
        let (row, column) = (whole.row - own.origin().row, whole.column - own.origin().column);
        assert!(grid.matrix() == own.matrix() && row.min(column) > -0.5, "the grid does not hold the image's");
        let (row, column) = (row.round() as usize, column.round() as usize);
        let window = pixels.slice(s![row..row + own.shape().0, column..column + own.shape().1]);
        // A masked pixel is NaN, and stays so.
        Self(image.cells.average((&image.observation.image() * 0.0 + window).view()))
    }
}
