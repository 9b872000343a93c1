//! The exact log likelihood of a disk of your own: here a Gaussian ring, whose radius is scanned.

use ravedisk::methods::Joint;
use ravedisk::model::ThinRings;
use ravedisk::model::prior::Priors;
use ravedisk::prelude::*;

const RINGS: usize = 60;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let truth = DiskModel::from_toml(include_str!("../data/example.toml"), ".".as_ref(), &Registry::builtin())?;
    let observation = truth.simulate()?;

    // This measures the noise, finds any sources and sets the outer radius. They then stay as they are.
    let prepared = Joint::default().prepare(&observation, &FitOptions::default(), Priors::default(), &Quiet)?;
    let (likelihood, best) = (prepared.likelihood()?, prepared.problem().best());
    println!("The best free profile has ln L = {:.1}", likelihood.log_likelihood(best)?);

    // Keep the best fit's geometry, star and total flux, and put a ring in place of its profiles.
    let mut scan = Vec::new();
    for radius in [2.9, 2.95, 3.0, 3.05, 3.1] {
        let brightness = |r: Arcsec| 0.5_f64.powf((2.0 * (r.0 - radius) / 1.2).powi(2));
        let height = |r: Arcsec| Arcsec(0.06 * r.0);
        let mut rings = ThinRings::from_functions(Arcsec(best.sky.rings.r_max()), RINGS, brightness, height);
        let scale = best.sky.rings.total_flux() / rings.total_flux();
        rings.flux.iter_mut().for_each(|flux| *flux *= scale);

        let mut mine = best.clone();
        mine.sky.rings = rings;
        let log_likelihood = likelihood.log_likelihood(&mine)?;
        println!("A ring at {radius:.2}″ has ln L = {log_likelihood:.1}");
        scan.push((log_likelihood, radius));
    }
    let likeliest = scan.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, radius)| radius);
    assert_eq!(likeliest, Some(3.0), "the simulated ring lies at 3″");
    Ok(())
}
