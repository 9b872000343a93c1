//! All that the fit does only for an image: it starts from the disk's outline, revises the noise, the outer radius and
//! the sources from the residuals, and draws the model on the pixels. The rest of the crate sees only a dataset.

mod checks;
mod geometry_fit;
mod posterior;
mod problem;
mod render;
mod rings;
mod search;
mod sources;
mod starts;

pub use geometry_fit::{GeometryFit, fit_geometry};
pub use problem::ImageProblem;
