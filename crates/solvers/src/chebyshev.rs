//! Polynomial interpolation at the Chebyshev nodes xₖ = cos(π (k + ½) / n), which keep its largest error small.

use crate::dense::{self, Cholesky};
use ndarray::Array2;
use std::f64::consts::PI;

/// The `count` nodes, falling from near 1 to near −1.
pub fn nodes(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |node| (PI * (node as f64 + 0.5) / count as f64).cos())
}

/// The matrix that takes a polynomial's values at the `count` nodes to its coefficients of 1, x, x², …
///
/// # Panics
/// Beyond about 20 nodes, where the powers of x can no longer be told apart.
pub fn values_to_coefficients(count: usize) -> Array2<f64> {
    let nodes: Vec<f64> = nodes(count).collect();
    let powers = Array2::from_shape_fn((count, count), |(power, node)| nodes[node].powi(power as i32));
    let normal = Cholesky::new(dense::gram(powers.view()).view()).expect("the nodes are few and distinct");
    let mut inverse = powers.clone();
    for (mut out, column) in inverse.columns_mut().into_iter().zip(powers.columns()) {
        out.assign(&normal.solve(column));
    }
    inverse
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::{Array1, array};

    #[test]
    fn a_cubic_gives_its_own_coefficients_back() {
        let values = Array1::from_iter(nodes(4).map(|x| 2.0 - x + 0.5 * x.powi(3)));
        let error = values_to_coefficients(4).dot(&values) - array![2.0, -1.0, 0.0, 0.5];
        assert!(error.iter().all(|error| error.abs() < 1e-12));
    }
}
