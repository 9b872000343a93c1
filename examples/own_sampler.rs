//! Another sampler as a plug-in: Langevin steps with a Metropolis test (MALA).

use rand::RngExt;
use ravedisk::geometry::RandomStream;
use ravedisk::inference::{Batch, Chains, LogDensity, Sampler, Start};
use ravedisk::prelude::*;

#[derive(Debug, Serialize, Deserialize)]
#[serde(crate = "ravedisk::serde")]
struct Langevin;

impl Plugin for Langevin {
    fn summary(&self) -> &str {
        "the Metropolis-adjusted Langevin algorithm"
    }
}

#[typetag::serde(name = "langevin")]
impl Sampler for Langevin {
    fn start<'a>(&self, density: &'a dyn LogDensity, start: &'a Start) -> Result<Box<dyn Chains + 'a>, PluginError> {
        let chains = (0..start.points.len()).map(|chain| (vec![0.0; density.dimension()], start.random(chain)));
        Ok(Box::new(Running { density, start, chains: chains.collect() }))
    }
}

/// Each chain moves in scores, in which the start's metric makes the density about a standard normal.
struct Running<'a> {
    density: &'a dyn LogDensity,
    start: &'a Start,
    chains: Vec<(Vec<f64>, RandomStream)>,
}

impl Chains for Running<'_> {
    fn draw(&mut self, count: usize, thinning: usize) -> Result<Batch, PluginError> {
        let Start { metric, points, step, .. } = self.start;
        // One transition takes enough small steps to wander as far as a Hamiltonian path goes.
        let steps = thinning * (self.start.path_length / step).powi(2).ceil() as usize;
        let run = |((scores, random), origin): (&mut (Vec<f64>, RandomStream), &Vec<f64>)| {
            let (mut evaluate, mut gradient) = (metric.standardize(origin, self.density), scores.clone());
            let (mut log_density, mut draws) = (evaluate(scores, &mut gradient), Vec::new());
            for taken in 1..=count * steps {
                let kick: Vec<f64> = scores.iter().map(|_| random.sample(rand_distr::StandardNormal)).collect();
                let moved = |k: usize| scores[k] + step * (kick[k] + step / 2.0 * gradient[k]);
                let (proposal, mut slope) = ((0..kick.len()).map(moved).collect::<Vec<_>>(), gradient.clone());
                let proposed = evaluate(&proposal, &mut slope);
                let back = |k: usize| kick[k] + step / 2.0 * (gradient[k] + slope[k]);
                let asymmetry: f64 = (0..kick.len()).map(|k| (kick[k].powi(2) - back(k).powi(2)) / 2.0).sum();
                if random.random::<f64>().ln() < proposed - log_density + asymmetry {
                    (*scores, gradient, log_density) = (proposal, slope, proposed);
                }
                draws.extend((taken % steps == 0).then(|| metric.point(origin, scores)));
            }
            (draws, 0)
        };
        Ok(self.chains.iter_mut().zip(points).map(run).collect())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let registry = Registry::builtin().with_sampler(Langevin)?;
    println!("{}", ravedisk::conformance::check_named(&registry, "langevin").into_result()?);

    let observation =
        DiskModel::from_toml(include_str!("../data/example.toml"), ".".as_ref(), &registry)?.simulate()?;
    let mut aspect_ratios = Vec::new();
    for sampler in ["langevin", "hmc"] {
        let settings = Settings::default().with("sampler", sampler)?.with("effective-draws", "100")?;
        let Fit { result, .. } = ravedisk::fit_observation(&observation, &settings, &registry, &Quiet)?;
        let (aspect, r_hat) = result.derived.aspect_ratio.zip(result.diagnostics.r_hat).ok_or("no disk was found")?;
        println!("{sampler}: h/r = {:.4} ({:.4} to {:.4}), with R̂ = {r_hat:.3}", aspect.value, aspect.lo, aspect.hi);
        aspect_ratios.push(aspect);
    }
    let (theirs, ours) = (aspect_ratios[0], aspect_ratios[1]);
    assert!((theirs.value - ours.value).abs() < 0.25 * (ours.hi - ours.lo), "they sample the same posterior");
    Ok(())
}
