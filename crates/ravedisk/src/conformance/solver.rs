use super::recovery::{known_disk, recover};
use super::{Test, Verdict, require, require_close};
use ndarray::{Array1, Array2, array};
use ravedisk_methods::Annuli;
use ravedisk_solvers::LinearSolver;
use std::sync::Arc;

pub(super) const TESTS: &[Test<dyn LinearSolver>] =
    &[("solution", solution), ("singular system", singular_system), ("recovery", recovery)];

/// The columns of six edge-on annuli, in units far from 1 too. A solver may smooth a little.
fn solution(solver: &Arc<dyn LinearSolver>) -> Verdict {
    let chord = |radius: usize, bin: usize| ((radius as f64).powi(2) - (bin as f64 + 0.5).powi(2)).max(0.0).sqrt();
    let matrix = Array2::from_shape_fn((6, 6), |(bin, annulus)| chord(annulus + 1, bin) - chord(annulus, bin));
    for (unit, truth) in [(1.0, Array1::zeros(6)), (1e-9, array![0.3, 0.6, 1.0, 0.9, 0.4, 0.1]), (1e9, Array1::ones(6))]
    {
        let matrix = &matrix * unit;
        let found = solver.solve(matrix.view(), matrix.dot(&truth).view())?;
        require(found.len() == truth.len(), format!("it gave {} values for 6 annuli", found.len()))?;
        for (found, truth) in found.into_iter().zip(truth) {
            require_close(&format!("with a matrix of order {unit:e}, a brightness"), found, truth, 0.02)?;
        }
    }
    Ok(())
}

fn singular_system(solver: &Arc<dyn LinearSolver>) -> Verdict {
    let outcome = solver.solve(array![[1.0, 0.0], [2.0, 0.0]].view(), array![1.0, 3.0].view());
    require(outcome.iter().flatten().all(|value| value.is_finite()), "it gave NaN or infinity in place of an error")
}

fn recovery(solver: &Arc<dyn LinearSolver>) -> Verdict {
    let mut method = Annuli::default();
    method.solver = solver.clone();
    recover(&method, &known_disk(90.0))
}
