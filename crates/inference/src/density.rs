//! What an optimiser climbs and a sampler draws from.

/// A function that returns ln p at a point, and writes the gradient of ln p to its second argument.
pub type Evaluator<'a> = Box<dyn FnMut(&[f64], &mut [f64]) -> f64 + Send + 'a>;

/// A probability density p over unbounded coordinates, known up to a constant factor.
pub trait LogDensity: Sync {
    /// The number of coordinates.
    fn dimension(&self) -> usize;

    /// A way to evaluate the density. Each thread takes its own, so it can keep buffers between calls.
    fn evaluator(&self) -> Evaluator<'_>;

    /// ln p at one point.
    fn log_density(&self, point: &[f64]) -> f64 {
        self.evaluator()(point, &mut vec![0.0; point.len()])
    }
}
