//! The joint fit: both profiles and the geometry of a disk at once, with intervals from their posterior.
//! `docs/joint.md` gives the equations.
//!
//! [`Joint`] is a [`Method`](ravedisk_fit::Method), and does everything in one call. Its steps are open too:
//!
//! | Step | Gives |
//! |---|---|
//! | [`Joint::prepare`] for an image, [`Joint::prepare_visibilities`], or [`Problem::new`] for any other data | A frozen [`Problem`], with its maximum a posteriori (MAP) |
//! | [`ImageProblem::likelihood`], or [`Likelihood::new`] | The exact likelihood of any disk |
//! | [`Problem::sample`], or [`Problem::posterior`] and a sampler of your own | [`Samples`] |
//! | [`ImageProblem::summarize`], [`VisibilityProblem::summarize`], or [`Problem::summarize`] | The result |
//!
//! ```
//! use ravedisk_annuli::{Disk, Exact, Renderer};
//! use ravedisk_fit::{FitOptions, Quiet};
//! use ravedisk_geometry::*;
//! use ravedisk_joint::Joint;
//! use ravedisk_model::prior::Priors;
//!
//! let grid = Grid::north_up((80, 80), Arcsec(0.1))?;
//! let psf = Psf::gaussian(Beam::new(Arcsec(0.4), Arcsec(0.4), Degrees(0.0))?);
//! let tilted = Orientation { inclination: Degrees(60.0), ..Default::default() };
//! let ring = |r: Arcsec| (-4.0 * (r.0 - 2.0).powi(2)).exp();
//! let disk = Disk::from_functions(Arcsec(3.5), 70, ring, |r| Arcsec(0.05 * r.0), tilted);
//! let noise = Noise::white(1e-3).draw(&grid, &psf, &mut random_stream(0, "noise", 0));
//! let image = Observation::new(Exact.render(&disk, &grid, &psf, 0) + noise, grid, psf, FluxUnit::jy_per_pixel())?;
//!
//! let prepared = Joint::default().prepare(&image, &FitOptions::default(), Priors::default(), &Quiet)?;
//! let samples = prepared.problem().sample(&Quiet)?;
//! let inclination = prepared.summarize(&samples)?.result.geometry.inclination_deg.ok_or("no disk was found")?;
//! assert!((inclination.value - 60.0).abs() < 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod config;
mod exact;
mod image;
mod least_squares;
mod likelihood;
mod method;
mod posterior;
mod problem;
mod revision;
mod sampling;
mod search;
mod settings;
mod space;
mod summary;
mod surrogate;
#[cfg(test)]
mod tests;
mod tuning;
mod visibilities;

pub use image::ImageProblem;
#[doc(hidden)]
pub use image::{GeometryFit, fit_geometry};
pub use likelihood::Likelihood;
pub use posterior::Posterior;
pub use problem::Problem;
pub use sampling::Samples;
pub use settings::Joint;
pub use visibilities::VisibilityProblem;
