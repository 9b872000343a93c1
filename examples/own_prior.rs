//! Another prior on the radial profile: the logarithm of the brightness is a random walk in radius.

use ravedisk::methods::Joint;
use ravedisk::model::ThinRings;
use ravedisk::model::prior::{Priors, ProfileCoordinates, ProfilePrior};
use ravedisk::prelude::*;

/// The first ring's log brightness may lie this far from the disk's typical one.
const FIRST_STEP: f64 = 5.0;
/// A ring with no flux starts at this share of the typical brightness.
const DARK: f64 = 1e-4;

#[derive(Debug)]
struct RandomWalk {
    /// The standard deviation of the change in log brightness over one beam.
    per_beam: f64,
}

impl ProfilePrior for RandomWalk {
    fn coordinates(&self, rings: &ThinRings, resolution: Arcsec) -> Box<dyn ProfileCoordinates> {
        let mut steps = vec![self.per_beam * (rings.spacing / resolution.0).sqrt(); rings.count()];
        steps[0] = FIRST_STEP;
        let units = (0..rings.count()).map(|ring| rings.typical_brightness() * rings.area(ring)).collect();
        Box::new(Steps { steps, units, flux: Vec::new() })
    }
}

/// ln(flux / unit) of ring k is the sum of step × coordinate up to k, and each coordinate is a standard normal.
#[derive(Debug, Clone)]
struct Steps {
    steps: Vec<f64>,
    units: Vec<f64>,
    /// The fluxes at the last point, which the gradient needs.
    flux: Vec<f64>,
}

impl ProfileCoordinates for Steps {
    fn dimension(&self) -> usize {
        self.steps.len()
    }

    fn constrain(&mut self, x: &[f64], _: &[f64], flux: &mut [f64]) -> f64 {
        let mut log = 0.0;
        for k in 0..x.len() {
            log += self.steps[k] * x[k];
            flux[k] = self.units[k] * log.exp();
        }
        flux.clone_into(&mut self.flux);
        x.iter().map(|x| x * x / 2.0).sum()
    }

    fn backward(&mut self, x: &[f64], by_flux: &[f64], gradient: &mut [f64], _: &mut [f64]) {
        let mut by_log = 0.0;
        for k in (0..x.len()).rev() {
            by_log += by_flux[k] * self.flux[k];
            gradient[k] = by_log * self.steps[k] + x[k];
        }
    }

    fn unconstrain(&self, flux: &[f64], _: &[f64], _: f64) -> Vec<f64> {
        let log = |k: usize| (flux[k] / self.units[k]).max(DARK).ln();
        (0..flux.len()).map(|k| (log(k) - k.checked_sub(1).map_or(0.0, log)) / self.steps[k]).collect()
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let truth = DiskModel::from_toml(include_str!("../data/example.toml"), ".".as_ref(), &Registry::builtin())?;
    let observation = truth.simulate()?;
    let random_walk = Priors::default().with_radial(RandomWalk { per_beam: 1.0 });
    for (name, priors) in [("Rave's prior", Priors::default()), ("A random walk", random_walk)] {
        let fit = Joint::default().prepare(&observation, &FitOptions::default(), priors, &Quiet)?.fit(&Quiet)?;
        let Estimate { value, lo, hi } = fit.result.derived.peak_radius_arcsec.ok_or("no disk was found")?;
        let evidence = fit.result.diagnostics.log_evidence.ok_or("no disk was found")?;
        println!("{name} puts the peak at {value:.2}″ ({lo:.2}″ to {hi:.2}″), with a log evidence of {evidence:.1}");
        fit.result.warnings.iter().for_each(|warning| println!("  {warning}"));
        assert!((value - 3.0).abs() < 2.0 * (hi - lo), "the simulated ring lies at 3″");
    }
    Ok(())
}
