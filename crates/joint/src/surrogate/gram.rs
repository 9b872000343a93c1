//! The Gram matrix of columns that are held in single precision.

use super::ring_columns::Column;
use ndarray::{Array1, Array2, s};
use ravedisk_solvers::dense;
use rayon::prelude::*;
use std::ops::Range;

/// The dot products among the columns and, last, any `residual`.
pub(super) fn gram(columns: &[Column], residual: Option<&Array1<f64>>) -> Array2<f64> {
    // Fixed parts, so that the sum does not depend on the number of threads.
    const PARTS: usize = 2;
    // With more columns, the parts take turns to save memory.
    const MOST_SIDE_BY_SIDE: usize = 1500;
    let length = residual.map(Array1::len).or(columns.first().map(|column| column.values.len())).unwrap_or(0);
    let (size, per_part) = (columns.len() + usize::from(residual.is_some()), length.div_ceil(PARTS));
    let part = |part: usize| {
        blocks(part * per_part..length.min((part + 1) * per_part)).fold(Array2::zeros((size, size)), |sum, range| {
            let mut block = block(columns, range.clone(), size - columns.len());
            residual.inspect(|residual| block.row_mut(size - 1).assign(&residual.slice(s![range])));
            sum + dense::gram(block.view())
        })
    };
    let add = |sum: Array2<f64>, part: Array2<f64>| sum + part;
    let sum = match size > MOST_SIDE_BY_SIDE {
        true => (0..PARTS).map(part).reduce(add),
        false => (0..PARTS).into_par_iter().map(part).collect::<Vec<_>>().into_iter().reduce(add),
    };
    sum.unwrap_or_default()
}

/// A `range` of the stack, in pieces that are small enough to hold in double precision.
fn blocks(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    const LENGTH: usize = 1024;
    range.clone().step_by(LENGTH).map(move |start| start..range.end.min(start + LENGTH))
}

/// That piece of each column as a row, and then so many `spare` rows.
fn block(columns: &[Column], range: Range<usize>, spare: usize) -> Array2<f64> {
    let mut block = Array2::zeros((columns.len() + spare, range.len()));
    for (mut row, column) in block.rows_mut().into_iter().zip(columns) {
        row.zip_mut_with(&column.values.slice(s![range.clone()]), |to, &from| *to = f64::from(from));
    }
    block
}
