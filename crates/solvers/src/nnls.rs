use crate::linear::{check_system, largest};
use crate::{Inversion, LinearSolver, SolverError};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use ravedisk_plugin::Plugin;
use serde::{Deserialize, Serialize};

/// The least-squares solution among those with no negative element, by Lawson and Hanson's active set.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Nnls;

impl Plugin for Nnls {
    fn summary(&self) -> &str {
        "non-negative least squares"
    }
}

#[typetag::serde(name = "nnls")]
impl LinearSolver for Nnls {
    fn solve(&self, matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Result<Array1<f64>, SolverError> {
        check_system(matrix, data)?;
        // Columns of unit length let one tolerance serve every unknown.
        let lengths = matrix.map_axis(Axis(0), |column| column.dot(&column).sqrt().max(f64::MIN_POSITIVE));
        let unit = &matrix / &lengths;
        let normal = NormalEquations { gram: unit.t().dot(&unit), projection: unit.t().dot(&data) };
        Ok(normal.minimum()? / lengths)
    }
}

struct NormalEquations {
    gram: Array2<f64>,
    projection: Array1<f64>,
}

impl NormalEquations {
    /// Free the unknown that helps most, until none does.
    fn minimum(&self) -> Result<Array1<f64>, SolverError> {
        let size = self.projection.len();
        let (tolerance, steps) = (1e-10 * largest(&self.projection), 10 * size + 10);
        let (mut solution, mut free) = (Array1::zeros(size), Vec::new());
        for _ in 0..steps {
            let descent = &self.projection - &self.gram.dot(&solution);
            let helpful = (0..size).filter(|index| !free.contains(index) && descent[*index] > tolerance);
            let Some(best) = helpful.max_by(|&a, &b| descent[a].total_cmp(&descent[b])) else { return Ok(solution) };
            free.push(best);
            self.descend(&mut solution, &mut free)?;
        }
        Err(SolverError::NotConverged(steps))
    }

    /// Move to the minimum over the `free` unknowns, and hold at zero each that reaches it on the way.
    fn descend(&self, solution: &mut Array1<f64>, free: &mut Vec<usize>) -> Result<(), SolverError> {
        while !free.is_empty() {
            let gram = self.gram.select(Axis(0), free).select(Axis(1), free);
            let target = Inversion.solve(gram.view(), self.projection.select(Axis(0), free).view())?;
            let blocked = free.iter().zip(&target).filter(|(_, target)| **target < 0.0);
            let first = blocked
                .map(|(&index, target)| (solution[index] / (solution[index] - target), index))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            for (&index, target) in free.iter().zip(&target) {
                solution[index] += first.map_or(1.0, |(share, _)| share) * (target - solution[index]);
                solution[index] = solution[index].max(0.0);
            }
            let Some((_, held)) = first else { break };
            solution[held] = 0.0;
            free.retain(|&index| index != held);
        }
        Ok(())
    }
}
