//! Matrix–vector loops that use the widest vector instructions that the processor has, chosen at run time.
//!
//! Code that is not inlined loses those instructions. So the loops are plain, and each closure consumes its output,
//! which lets it be inlined. Sums are split over a fixed number of lanes, so every processor gives the same result.

use ndarray::Array2;
use std::ops::{Add, Mul};

/// A matrix whose rows are padded to whole vectors of `N` numbers.
#[derive(Debug, Clone)]
pub(crate) struct Packed<T, const N: usize> {
    blocks: Vec<[T; N]>,
    width: usize,
}

/// Single precision halves the memory that a product reads, which is what limits its speed.
pub(crate) type Single = Packed<f32, 32>;
pub(crate) type Double = Packed<f64, 16>;

impl<T: Copy + Default + Add<Output = T> + Mul<Output = T>, const N: usize> Packed<T, N> {
    pub(crate) fn new(matrix: &Array2<T>) -> Self {
        let width = matrix.ncols().div_ceil(N).max(1);
        let mut blocks = vec![[T::default(); N]; width * matrix.nrows()];
        for (blocks, row) in blocks.chunks_mut(width).zip(matrix.rows()) {
            blocks.as_flattened_mut().iter_mut().zip(row).for_each(|(to, from)| *to = *from);
        }
        Self { blocks, width }
    }

    /// The length of a row with its padding.
    pub(crate) fn padded(&self) -> usize {
        self.width * N
    }

    /// The product with `vector`, which has the padded length.
    pub(crate) fn times(&self, vector: &[T], out: &mut [T]) {
        let vector = vector.as_chunks::<N>().0;
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (row, out) in self.blocks.chunks_exact(self.width).zip(out) {
                    let mut sums = [T::default(); N];
                    for (a, b) in row.iter().zip(vector) {
                        for lane in 0..N {
                            sums[lane] = sums[lane] + a[lane] * b[lane];
                        }
                    }
                    let mut width = N;
                    while width > 1 {
                        width /= 2;
                        for lane in 0..width {
                            sums[lane] = sums[lane] + sums[lane + width];
                        }
                    }
                    *out = sums[0];
                }
            },
        );
    }

    /// The sum of the rows times `weights`. `out` has the padded length.
    pub(crate) fn combine(&self, weights: &[T], out: &mut [T]) {
        let out = out.as_chunks_mut::<N>().0;
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (block, out) in (0..self.width).zip(out) {
                    let mut sums = [T::default(); N];
                    for (row, &weight) in self.blocks.chunks_exact(self.width).zip(weights) {
                        let values = &row[block];
                        for lane in 0..N {
                            sums[lane] = sums[lane] + weight * values[lane];
                        }
                    }
                    *out = sums;
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::{Array1, s};

    #[test]
    fn vector_products_equal_scalar_ones_at_every_width() {
        for columns in 1..70 {
            let matrix =
                Array2::from_shape_fn((5, columns), |(row, column)| ((3 * row + 7 * column) % 11) as f64 - 4.0);
            let packed = Double::new(&matrix);
            let vector = Array1::from_shape_fn(packed.padded(), |k| (k % 5) as f64);
            let (mut product, mut sum) = (vec![0.0; 5], vec![0.0; packed.padded()]);
            packed.times(vector.as_slice().unwrap(), &mut product);
            packed.combine(&product, &mut sum);
            let expected = matrix.dot(&vector.slice(s![..columns]));
            assert_eq!(product, expected.to_vec());
            assert_eq!(sum[..columns], expected.dot(&matrix).to_vec());
        }
    }
}
