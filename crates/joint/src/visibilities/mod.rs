//! All that the fit does only for visibilities: it measures the weights and the sources on the rows, and gives the model
//! there.

mod checks;
mod files;
mod posterior;
mod prediction;
mod problem;
mod search;

pub use problem::VisibilityProblem;
