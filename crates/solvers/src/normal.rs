//! The misfits M x − r and their gradient Mᵀ (M x − r), in one pass over a matrix of single precision.
//!
//! A large matrix is slower to fetch than to multiply by. So each few rows give their misfits and then their part of the
//! gradient while they are still in the fastest cache. Each sum has a fixed order, so every processor gives the same result.

use ndarray::ArrayView2;

const LANES: usize = 16;
/// So many rows share each load of x and of the gradient.
const ROWS: usize = 4;

type Block = [f32; LANES];

/// M and r.
#[derive(Debug, Clone)]
pub struct Misfits {
    /// The rows, in groups. Rows and columns are padded with zeros.
    groups: Vec<[Vec<Block>; ROWS]>,
    targets: Vec<[f64; ROWS]>,
    blocks: usize,
}

impl Misfits {
    /// Lay out `matrix` and its `targets`.
    pub fn new(matrix: ArrayView2<f64>, targets: &[f64]) -> Self {
        let (groups, blocks) = (0..matrix.nrows().div_ceil(ROWS), matrix.ncols().div_ceil(LANES));
        let value = |row: usize, column: usize| matrix.get((row, column)).map_or(0.0, |value| *value as f32);
        let row = |row: usize| -> Vec<Block> {
            (0..blocks).map(|block| std::array::from_fn(|lane| value(row, block * LANES + lane))).collect()
        };
        let target = |group: usize| std::array::from_fn(|row| targets.get(group * ROWS + row).copied().unwrap_or(0.0));
        Self {
            groups: groups.clone().map(|group| std::array::from_fn(|own| row(group * ROWS + own))).collect(),
            targets: groups.map(target).collect(),
            blocks,
        }
    }

    /// The length of x and of the gradient, with their padding.
    pub fn padded_length(&self) -> usize {
        self.blocks * LANES
    }

    /// The number of the matrix's elements, with their padding.
    pub fn size(&self) -> usize {
        self.groups.len() * ROWS * self.padded_length()
    }

    /// Return |M x − r|², and write the `gradient` of half of that.
    pub fn squared(&self, x: &[f32], gradient: &mut [f32]) -> f64 {
        gradient.fill(0.0);
        let (x, groups) = (x.as_chunks::<LANES>().0, self.groups.iter());
        pulp::Arch::new().dispatch(
            #[inline(always)]
            move || {
                let (gradient, mut total) = (gradient, 0.0);
                for ([a, b, c, d], targets) in groups.zip(&self.targets) {
                    let mut sums = [[0.0; LANES]; ROWS];
                    for (((a, b), (c, d)), x) in a.iter().zip(b).zip(c.iter().zip(d)).zip(x) {
                        let tile = [a, b, c, d];
                        for row in 0..ROWS {
                            for lane in 0..LANES {
                                sums[row][lane] += tile[row][lane] * x[lane];
                            }
                        }
                    }
                    // Keeping the sums whole until here lets them stay in vector registers.
                    let (sums, mut misfits) = (std::hint::black_box(sums), [0.0; ROWS]);
                    for row in 0..ROWS {
                        let misfit = f64::from(fold(sums[row])) - targets[row];
                        (misfits[row], total) = (misfit as f32, total + misfit * misfit);
                    }
                    // A loop over blocks would be vectorised across them, which takes four times as long as this flat one.
                    let length = gradient.len();
                    let (a, b) = (&a.as_flattened()[..length], &b.as_flattened()[..length]);
                    let (c, d) = (&c.as_flattened()[..length], &d.as_flattened()[..length]);
                    for k in 0..length {
                        gradient[k] +=
                            (misfits[0] * a[k] + misfits[1] * b[k]) + (misfits[2] * c[k] + misfits[3] * d[k]);
                    }
                }
                total
            },
        )
    }
}

#[inline(always)]
fn fold(block: Block) -> f32 {
    let mut quarter = [0.0; 4];
    for lane in 0..4 {
        quarter[lane] = (block[lane] + block[lane + 8]) + (block[lane + 4] + block[lane + 12]);
    }
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::{Array1, Array2};

    #[test]
    fn one_pass_equals_two_products_at_every_size() {
        for (rows, columns) in [(1, 1), (4, 16), (7, 37)] {
            let matrix =
                Array2::from_shape_fn((rows, columns), |(row, column)| ((3 * row + 7 * column) % 11) as f64 - 4.0);
            let (x, targets) = (Array1::from_shape_fn(columns, |k| (k % 5) as f64), Array1::from_elem(rows, 2.0));
            let (own, misfits) = (Misfits::new(matrix.view(), &targets.to_vec()), matrix.dot(&x) - targets);
            let mut padded: Vec<f32> = x.iter().map(|x| *x as f32).collect();
            padded.resize(own.padded_length(), 0.0);
            let mut gradient = padded.clone();
            assert_eq!(own.squared(&padded, &mut gradient), misfits.dot(&misfits));
            assert_eq!(gradient[..columns], misfits.dot(&matrix).mapv(|slope| slope as f32).to_vec());
        }
    }
}
