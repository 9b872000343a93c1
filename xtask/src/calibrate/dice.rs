//! The random choices that make one case.

use rand::RngExt;
use ravedisk::geometry::RandomStream;

pub(super) struct Dice(pub RandomStream);

impl Dice {
    pub(super) fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    pub(super) fn log_between(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub(super) fn normal(&mut self, sigma: f64) -> f64 {
        sigma * self.0.sample::<f64, _>(rand_distr::StandardNormal)
    }

    pub(super) fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.0.random_range(0..choices.len())]
    }
}
