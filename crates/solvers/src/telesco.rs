use crate::linear::{check_system, largest};
use crate::{LinearSolver, SolverError};
use ndarray::{Array1, ArrayView1, ArrayView2, Axis};
use ravedisk_plugin::{Parameter, Plugin};
use serde::{Deserialize, Serialize};

/// The iteration of Telesco et al. (2005): from the outside in, each annulus is adjusted to match its own bin.
///
/// Where it converges, it reaches the solution of [`crate::Inversion`].
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Telesco {
    /// The most passes over the annuli.
    pub sweeps: usize,
    /// The misfit, relative to the largest datum, at which it stops.
    pub tolerance: f64,
}

impl Default for Telesco {
    fn default() -> Self {
        Self { sweeps: 2000, tolerance: 1e-8 }
    }
}

impl Plugin for Telesco {
    fn summary(&self) -> &str {
        "Telesco's iteration, from the outermost annulus inwards"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("sweeps", self.sweeps as f64, 1.0..=100_000.0, "the most passes over the annuli"),
            Parameter::new("tolerance", self.tolerance, 1e-14..=0.1, "the relative misfit at which it stops"),
        ]
    }
}

#[typetag::serde(name = "telesco")]
impl LinearSolver for Telesco {
    fn solve(&self, matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Result<Array1<f64>, SolverError> {
        check_system(matrix, data)?;
        let (mut solution, mut misfit) = (Array1::zeros(data.len()), data.to_owned());
        let allowed = self.tolerance * largest(data);
        for _ in 0..self.sweeps {
            for (index, column) in matrix.axis_iter(Axis(1)).enumerate().rev() {
                let change = misfit[index] / column[index];
                solution[index] += change;
                misfit.scaled_add(-change, &column);
            }
            if misfit.iter().all(|value| value.abs() <= allowed) {
                return Ok(solution);
            }
        }
        Err(SolverError::NotConverged(self.sweeps))
    }
}
