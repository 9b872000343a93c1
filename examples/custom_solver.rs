//! A new linear solver for the paper's method.

use ravedisk::ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use ravedisk::prelude::*;
use ravedisk::solvers::{Inversion, SolverError};

/// Least squares with a penalty on the size of the solution.
#[derive(Debug, Serialize, Deserialize)]
#[serde(crate = "ravedisk::serde")]
struct Ridge {
    strength: f64,
}

impl Plugin for Ridge {
    fn summary(&self) -> &str {
        "ridge regression"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("strength", self.strength, 0.0..=1.0, "the penalty, relative to the matrix")]
    }
}

#[typetag::serde(name = "ridge")]
impl LinearSolver for Ridge {
    fn solve(&self, matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Result<Array1<f64>, SolverError> {
        let normal = matrix.t().dot(&matrix);
        let penalty = Array2::from_diag(&normal.diag()) * self.strength;
        Inversion.solve((normal + penalty).view(), matrix.t().dot(&data).view())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let registry = Registry::builtin().with_solver(Ridge { strength: 1e-3 })?;
    println!("{}", ravedisk::conformance::check_named(&registry, "ridge").into_result()?);

    let model = DiskModel::from_toml(include_str!("../data/example.toml"), ".".as_ref(), &registry)?;
    let observation = model.simulate()?;
    println!("The true flux is {:.5} Jy", model.disk().flux());
    for solver in ["inversion", "ridge", "ridge:strength=0.1"] {
        let settings = Settings::default().with("method", "annuli")?.with("solver", solver)?;
        let fit = ravedisk::fit_observation(&observation, &settings, &registry, &Quiet)?;
        println!("{solver} finds {:.5} Jy", fit.result.disk_flux.ok_or("no disk was found")?.value);
    }
    Ok(())
}
