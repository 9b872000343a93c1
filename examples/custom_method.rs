//! A variant of the paper's method, which chooses its number of annuli by the fit of the model image.

use ravedisk::methods::Annuli;
use ravedisk::prelude::*;

/// Keeps the fewest annuli whose model is nearly as good as the best.
#[derive(Debug, Serialize, Deserialize)]
#[serde(crate = "ravedisk::serde")]
struct Parsimonious {
    counts: Vec<usize>,
}

impl Plugin for Parsimonious {
    fn summary(&self) -> &str {
        "the paper's method with the fewest annuli that fit"
    }
}

#[typetag::serde(name = "parsimonious")]
impl Method for Parsimonious {
    fn fit(&self, observation: &Observation, options: &FitOptions, observer: &dyn Observer) -> Result<Fit, FitError> {
        let mut trials = Vec::new();
        for &count in &self.counts {
            let mut method = Annuli::default();
            method.annuli = Some(count);
            let fit = method.fit(observation, options, observer)?;
            let squares = (&fit.model - &observation.image()).pow2();
            trials.push((squares.iter().filter(|square| !square.is_nan()).sum::<f64>(), fit));
        }
        let best = trials.iter().map(|(misfit, _)| *misfit).fold(f64::INFINITY, f64::min);
        let chosen = trials.into_iter().find(|(misfit, _)| *misfit <= 1.02 * best);
        let (_, mut fit) = chosen.ok_or_else(|| FitError::Unfit("give `counts` at least one number".into()))?;
        fit.result.method = "parsimonious".into();
        Ok(fit)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let registry = Registry::builtin().with_method(Parsimonious { counts: vec![5, 7, 9] })?;
    println!("{}", ravedisk::conformance::check_named(&registry, "parsimonious").into_result()?);

    let observation =
        DiskModel::from_toml(include_str!("../data/example.toml"), ".".as_ref(), &registry)?.simulate()?;
    let settings = Settings::default().with("method", "parsimonious")?;
    let fit = ravedisk::fit_observation(&observation, &settings, &registry, &Quiet)?;
    println!("It chose {} annuli", fit.result.diagnostics.annuli.ok_or("no disk was found")?);
    Ok(())
}
