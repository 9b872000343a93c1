//! Sums of an image over bins, and of tables over blocks of them.

use super::view::{NOISE_IMAGES, View};
use ndarray::{Array1, Array2, ArrayView3};
use std::ops::Range;

/// Sums the weighted pixels of a view into one bin for each cell.
///
/// Both sides of the disk share their bins. That is the average with the image turned by 180°, and it needs no
/// symmetric PSF or mask.
pub(super) struct Binning {
    /// Each pixel's index, bin and weight.
    pixels: Vec<(u32, u32, f64)>,
    cells: usize,
}

impl Binning {
    /// Bins by the `radius` that each offset (along, across) stands for.
    pub(super) fn new(view: &View, radius: impl Fn(f64, f64) -> Option<f64>) -> Self {
        let place = |(flat, (index, &weight))| {
            let (along, across) = view.position(index);
            let cell = radius(along, across)? / view.pixel;
            (weight > 0.0 && (0.0..view.cells as f64).contains(&cell)).then_some((flat, cell as u32, weight))
        };
        Self { pixels: (0..).zip(view.weight.indexed_iter()).filter_map(place).collect(), cells: view.cells }
    }

    /// Columns within `half_width` of the major axis.
    pub(super) fn strip(view: &View, half_width: f64) -> Self {
        Self::new(view, |along, across| (across.abs() < half_width).then_some(along.abs()))
    }

    /// The weighted sum of `image` in each bin.
    pub(super) fn reduce<T: Copy + Into<f64>>(&self, image: &Array2<T>) -> Array1<f64> {
        let image = image.as_standard_layout();
        let image = image.as_slice().expect("the layout is standard");
        let mut sums = vec![0.0; self.cells];
        for &(pixel, bin, weight) in &self.pixels {
            sums[bin as usize] += weight * image[pixel as usize].into();
        }
        sums.into()
    }

    /// The sums of each of the view's images of noise, as rows.
    pub(super) fn reduce_noises(&self, view: &View) -> Array2<f64> {
        let noises = view.noises.as_slice().expect("the layout is standard");
        let mut sums = vec![[0.0_f32; NOISE_IMAGES]; self.cells];
        for &(pixel, bin, weight) in &self.pixels {
            let values = &noises[pixel as usize * NOISE_IMAGES..][..NOISE_IMAGES];
            sums[bin as usize].iter_mut().zip(values).for_each(|(sum, value)| *sum += weight as f32 * value);
        }
        Array2::from_shape_fn((NOISE_IMAGES, self.cells), |(image, bin)| sums[bin][image].into())
    }

    /// The weight in each bin.
    pub(super) fn weights(&self) -> Array1<f64> {
        let mut sums = Array1::zeros(self.cells);
        self.pixels.iter().for_each(|&(_, bin, weight)| sums[bin as usize] += weight);
        sums
    }
}

/// A table over (bin, cell, layer), summed cumulatively so that any block of bins and cells takes four look-ups.
pub(super) struct Cumulative {
    sums: Vec<f64>,
    cells: usize,
    layers: usize,
}

impl Cumulative {
    /// The sums of `table`, with each element scaled by the `weight` of its (bin, cell).
    pub(super) fn new<T: Copy + Into<f64>>(table: ArrayView3<T>, weight: impl Fn(usize, usize) -> f64) -> Self {
        let ((bins, cells, layers), table) = (table.dim(), table.as_standard_layout());
        let row = (cells + 1) * layers;
        let mut sums = vec![0.0; (bins + 1) * row];
        for (bin, table) in table.as_slice().expect("the layout is standard").chunks(cells * layers).enumerate() {
            let (before, after) = sums[bin * row..].split_at_mut(row);
            let places = before.chunks(layers).zip(after.chunks_mut(layers)).skip(1);
            let mut running = vec![0.0; layers];
            for (cell, (values, (before, after))) in table.chunks(layers).zip(places).enumerate() {
                let weight = weight(bin, cell);
                running.iter_mut().zip(values).for_each(|(sum, &value)| *sum += weight * value.into());
                after.iter_mut().zip(before.iter().zip(&running)).for_each(|(sum, (a, b))| *sum = a + b);
            }
        }
        Self { sums, cells, layers }
    }

    /// Each layer's sum over a block.
    pub(super) fn block(&self, bins: &Range<usize>, cells: &Range<usize>) -> impl Iterator<Item = f64> + use<'_> {
        let corner =
            |bin: usize, cell: usize| &self.sums[(bin * (self.cells + 1) + cell) * self.layers..][..self.layers];
        let up_to = |bin| corner(bin, cells.end).iter().zip(corner(bin, cells.start)).map(|(end, start)| end - start);
        up_to(bins.end).zip(up_to(bins.start)).map(|(end, start)| end - start)
    }

    /// The blocks of bins that match the `annuli`, flattened from (bin, annulus, layer).
    pub(super) fn blocks(&self, annuli: &[Range<usize>]) -> Vec<f64> {
        let mut blocks = Vec::with_capacity(annuli.len() * annuli.len() * self.layers);
        annuli.iter().for_each(|bins| annuli.iter().for_each(|cells| blocks.extend(self.block(bins, cells))));
        blocks
    }
}
