//! All that the fit does only for an image: it measures the noise and the sources on the pixels, and draws the model
//! there.

mod checks;
mod geometry_fit;
mod posterior;
mod problem;
mod render;
mod search;
mod sources;

pub use geometry_fit::{GeometryFit, fit_geometry};
pub use problem::ImageProblem;
