use crate::Complex64;
use ndarray::{Array2, ArrayView2};
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};
use std::sync::Arc;

/// The smallest even length of at least `length` that transforms quickly.
pub fn fast_length(length: usize) -> usize {
    let is_smooth = |mut n: usize| {
        for factor in [2, 3, 5] {
            while n.is_multiple_of(factor) {
                n /= factor;
            }
        }
        n == 1
    };
    (length.max(2)..).find(|&n| n.is_multiple_of(2) && is_smooth(n)).unwrap_or(length)
}

/// Plans for transforming real images of one shape.
///
/// A spectrum has the image's rows and `columns / 2 + 1` columns. Its first element is the image's sum.
#[derive(Clone)]
pub struct Fft2 {
    shape: (usize, usize),
    rows_forward: Arc<dyn RealToComplex<f64>>,
    rows_inverse: Arc<dyn ComplexToReal<f64>>,
    columns_forward: Arc<dyn Fft<f64>>,
    columns_inverse: Arc<dyn Fft<f64>>,
}

impl Fft2 {
    /// Plans for images of `shape` (rows, columns).
    pub fn new(shape: (usize, usize)) -> Self {
        let (mut real, mut complex) = (RealFftPlanner::new(), FftPlanner::new());
        Self {
            shape,
            rows_forward: real.plan_fft_forward(shape.1),
            rows_inverse: real.plan_fft_inverse(shape.1),
            columns_forward: complex.plan_fft_forward(shape.0),
            columns_inverse: complex.plan_fft_inverse(shape.0),
        }
    }

    /// The half spectrum of `image`, which is padded with zeros if it is smaller than the plan and cut if larger.
    pub fn forward(&self, image: ArrayView2<f64>) -> Array2<Complex64> {
        let mut spectrum = Array2::zeros((self.shape.0, self.shape.1 / 2 + 1));
        let (mut line, mut scratch) = (self.rows_forward.make_input_vec(), self.rows_forward.make_scratch_vec());
        for (row, mut out) in image.rows().into_iter().zip(spectrum.rows_mut()) {
            line.fill(0.0);
            line.iter_mut().zip(row).for_each(|(to, from)| *to = *from);
            let out = out.as_slice_mut().expect("a new array's rows are contiguous");
            self.rows_forward.process_with_scratch(&mut line, out, &mut scratch).expect("buffers come from the plan");
        }
        transform_columns(&mut spectrum, &*self.columns_forward);
        spectrum
    }

    /// The inverse of [`Self::forward`].
    ///
    /// # Panics
    /// If `spectrum` is not of the shape that [`Self::forward`] returns.
    pub fn inverse(&self, mut spectrum: Array2<Complex64>) -> Array2<f64> {
        assert_eq!(spectrum.dim(), (self.shape.0, self.shape.1 / 2 + 1), "the spectrum does not fit the plan");
        transform_columns(&mut spectrum, &*self.columns_inverse);
        let mut image = Array2::zeros(self.shape);
        let (mut line, mut scratch) = (self.rows_inverse.make_input_vec(), self.rows_inverse.make_scratch_vec());
        let scale = 1.0 / (self.shape.0 * self.shape.1) as f64;
        for (row, mut out) in spectrum.rows().into_iter().zip(image.rows_mut()) {
            line.iter_mut().zip(row).for_each(|(to, from)| *to = from * scale);
            // A real image has no imaginary part at zero or at the Nyquist frequency.
            line[0].im = 0.0;
            if self.shape.1.is_multiple_of(2) {
                line[self.shape.1 / 2].im = 0.0;
            }
            let out = out.as_slice_mut().expect("a new array's rows are contiguous");
            self.rows_inverse.process_with_scratch(&mut line, out, &mut scratch).expect("buffers come from the plan");
        }
        image
    }
}

fn transform_columns(spectrum: &mut Array2<Complex64>, fft: &dyn Fft<f64>) {
    // A few columns at a time, so that reading across them uses whole cache lines.
    const BLOCK: usize = 8;
    let rows = spectrum.nrows();
    let mut buffer = vec![Complex64::ZERO; rows * BLOCK];
    let mut scratch = vec![Complex64::ZERO; fft.get_inplace_scratch_len()];
    for mut block in spectrum.axis_chunks_iter_mut(ndarray::Axis(1), BLOCK) {
        let buffer = &mut buffer[..rows * block.ncols()];
        for (row, values) in block.rows().into_iter().enumerate() {
            values.iter().enumerate().for_each(|(column, value)| buffer[column * rows + row] = *value);
        }
        fft.process_with_scratch(buffer, &mut scratch);
        for (row, mut values) in block.rows_mut().into_iter().enumerate() {
            values.iter_mut().enumerate().for_each(|(column, value)| *value = buffer[column * rows + row]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Grid, Pixel};

    #[test]
    fn a_point_transforms_to_a_phase_ramp_on_a_skewed_grid_and_back() {
        for shape in [(6, 9), (7, 20)] {
            let grid = Grid::new(shape, [[-0.1, 0.03], [0.05, 0.2]], Pixel { column: 2.5, row: 1.0 }).unwrap();
            let mut image = Array2::zeros(shape);
            image[[4, 3]] = 2.0;
            let fft = Fft2::new(shape);
            let spectrum = fft.forward(image.view());
            for (index, value) in spectrum.indexed_iter() {
                let phase = grid.frequency(index).phase(grid.from_first_pixel(grid.offset((4, 3))));
                assert!((value - Complex64::from_polar(2.0, phase)).norm() < 1e-12);
            }
            assert!((fft.inverse(spectrum) - image).iter().all(|error| error.abs() < 1e-12));
        }
    }
}
