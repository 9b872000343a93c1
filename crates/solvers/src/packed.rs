//! Matrix–vector loops that use the widest vector instructions that the processor has, chosen at run time.
//!
//! Code that is not inlined loses those instructions. So the loops are plain, and each closure consumes its output,
//! which lets it be inlined. Each sum has a fixed order, so every processor gives the same result.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};
use std::ops::{Add, Mul};

/// A matrix that multiplies vectors from either side, `N` numbers at a time.
#[derive(Debug, Clone)]
pub struct Packed<T, const N: usize> {
    rows: Strips<T, N>,
    /// A second copy, because dot products along the rows take three times as long as sums of columns.
    columns: Strips<T, N>,
}

/// Single precision halves the memory that a product reads, which is what limits its speed.
pub type Single = Packed<f32, 32>;
/// Double precision.
pub type Double = Packed<f64, 16>;

impl<T: Copy + Default + Add<Output = T> + Mul<Output = T>, const N: usize> Packed<T, N> {
    /// Lay `matrix` out for products.
    pub fn new(matrix: &Array2<T>) -> Self {
        Self { rows: Strips::new(matrix.view()), columns: Strips::new(matrix.t()) }
    }

    /// The product with `vector`.
    pub fn times(&self, vector: &[T], out: &mut [T]) {
        self.columns.combine(vector, out);
    }

    /// The sum of the rows times `weights`.
    pub fn combine(&self, weights: &[T], out: &mut [T]) {
        self.rows.combine(weights, out);
    }
}

/// A matrix cut into strips of `N` columns, each of which lies together in memory. The last is padded with zeros.
#[derive(Debug, Clone)]
struct Strips<T, const N: usize>(Vec<Vec<[T; N]>>);

impl<T: Copy + Default + Add<Output = T> + Mul<Output = T>, const N: usize> Strips<T, N> {
    fn new(matrix: ArrayView2<T>) -> Self {
        let padded = |row: ArrayView1<T>| std::array::from_fn(|lane| row.get(lane).copied().unwrap_or_default());
        Self(matrix.axis_chunks_iter(Axis(1), N).map(|strip| strip.outer_iter().map(padded).collect()).collect())
    }

    fn combine(&self, weights: &[T], out: &mut [T]) {
        let parts = self.0.iter().zip(out.chunks_mut(N));
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (strip, out) in parts {
                    let mut sums = [T::default(); N];
                    for (values, &weight) in strip.iter().zip(weights) {
                        for lane in 0..N {
                            sums[lane] = sums[lane] + weight * values[lane];
                        }
                    }
                    match <&mut [T; N]>::try_from(&mut *out) {
                        Ok(whole) => *whole = sums,
                        Err(_) => out.copy_from_slice(&sums[..out.len()]),
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::Array1;

    #[test]
    fn vector_products_equal_scalar_ones_at_every_width() {
        for columns in 1..70 {
            let matrix =
                Array2::from_shape_fn((5, columns), |(row, column)| ((3 * row + 7 * column) % 11) as f64 - 4.0);
            let packed = Double::new(&matrix);
            let vector = Array1::from_shape_fn(columns, |k| (k % 5) as f64);
            let (mut product, mut sum) = (vec![0.0; 5], vec![0.0; columns]);
            packed.times(vector.as_slice().unwrap(), &mut product);
            packed.combine(&product, &mut sum);
            let expected = matrix.dot(&vector);
            assert_eq!(product, expected.to_vec());
            assert_eq!(sum, expected.dot(&matrix).to_vec());
        }
    }
}
