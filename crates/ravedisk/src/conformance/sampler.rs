use super::{Test, Verdict, require, require_close};
use ndarray::Array1;
use ravedisk_inference::{Evaluator, LogDensity, Metric, Sampler, Start};
use std::sync::Arc;

pub(super) const TESTS: &[Test<dyn Sampler>] = &[("moments", moments), ("seed", seed)];

const CHAINS: usize = 4;
const DRAWS: usize = 1500;
/// The tolerances are about four standard errors, if a third of the draws are effective.
const MEAN_TOLERANCE: f64 = 0.1;
const VARIANCE_TOLERANCE: f64 = 0.2;

/// e^x is exponential, and y is normal about x/2. So x is skewed, and the two are correlated.
struct Skewed;

impl LogDensity for Skewed {
    fn dimension(&self) -> usize {
        2
    }

    fn evaluator(&self) -> Evaluator<'_> {
        Box::new(|point, gradient| {
            let (x, departure) = (point[0], point[1] - point[0] / 2.0);
            gradient.copy_from_slice(&[1.0 - x.exp() + departure / 2.0, -departure]);
            x - x.exp() - departure * departure / 2.0
        })
    }
}

fn draw(sampler: &dyn Sampler, count: usize, seed: u64) -> Verdict<Vec<Vec<f64>>> {
    let points = (0..CHAINS).map(|chain| vec![0.1 + 0.1 * chain as f64, -0.3]).collect();
    let start = Start::new(points, Metric::identity(2), seed);
    let batch = sampler.start(&Skewed, &start)?.draw(count, 2)?;
    let is_whole = batch.chains.len() == CHAINS && batch.chains.iter().all(|chain| chain.len() == count);
    require(is_whole, format!("it did not give {CHAINS} chains of {count} draws"))?;
    Ok(batch.chains.concat())
}

fn moments(sampler: &Arc<dyn Sampler>) -> Verdict {
    const EULER: f64 = 0.577_215_664_9;
    let (draws, variance) = (draw(&**sampler, DRAWS, 0)?, std::f64::consts::PI.powi(2) / 6.0);
    for (axis, (mean, variance)) in [(-EULER, variance), (-EULER / 2.0, 1.0 + variance / 4.0)].into_iter().enumerate() {
        let scores = Array1::from_iter(draws.iter().map(|point| (point[axis] - mean) / variance.sqrt()));
        require_close(
            "the mean of a standardised coordinate",
            scores.sum() / scores.len() as f64,
            0.0,
            MEAN_TOLERANCE,
        )?;
        require_close("its variance", scores.var(1.0), 1.0, VARIANCE_TOLERANCE)?;
    }
    Ok(())
}

fn seed(sampler: &Arc<dyn Sampler>) -> Verdict {
    let [first, again, other] = [1, 1, 2].map(|seed| draw(&**sampler, 10, seed));
    let first = first?;
    require(first == again?, "one seed gave different draws")?;
    require(first != other?, "another seed gave the same draws")
}
