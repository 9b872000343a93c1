//! The Gram matrix of columns that are held in single precision.

use super::ring_columns::Column;
use ndarray::{Array1, Array2, s};
use ravedisk_solvers::dense;
use std::ops::Range;

/// The dot products among the columns and, last, any `residual`.
pub(super) fn gram(columns: &[Column], residual: Option<&Array1<f64>>) -> Array2<f64> {
    // Up to this many columns, two halves of the stack are summed side by side. More would take too much memory.
    const MOST_SIDE_BY_SIDE: usize = 1500;
    let length = residual.map(Array1::len).or(columns.first().map(|column| column.values.len())).unwrap_or(0);
    let size = columns.len() + usize::from(residual.is_some());
    let of_range = |range: Range<usize>| {
        let with_residual = |range: Range<usize>| {
            let mut block = block(columns, range.clone(), size - columns.len());
            residual.inspect(|residual| block.row_mut(size - 1).assign(&residual.slice(s![range])));
            block
        };
        dense::gram_of_parts(size, blocks(range).map(with_residual))
    };
    if size > MOST_SIDE_BY_SIDE {
        return of_range(0..length);
    }
    let (first, second) = rayon::join(|| of_range(0..length / 2), || of_range(length / 2..length));
    first + second
}

/// A `range` of the stack, in pieces that are small enough to hold in double precision.
pub(super) fn blocks(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    const LENGTH: usize = 1024;
    range.clone().step_by(LENGTH).map(move |start| start..range.end.min(start + LENGTH))
}

/// That piece of each column as a row, and then so many `spare` rows.
pub(super) fn block(columns: &[Column], range: Range<usize>, spare: usize) -> Array2<f64> {
    let mut block = Array2::zeros((columns.len() + spare, range.len()));
    for (mut row, column) in block.rows_mut().into_iter().zip(columns) {
        row.zip_mut_with(&column.values.slice(s![range.clone()]), |to, &from| *to = f64::from(from));
    }
    block
}
