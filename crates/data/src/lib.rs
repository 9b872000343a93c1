//! Measurements of the sky and their noise, as a fit sees them.
//!
//! A fit needs only a [`Dataset`]. The module [`image`] makes one from an image, and holds what else an image can tell
//! without a model: its noise, the disk's outline and its compact sources.
//!
//! ```
//! use ravedisk_data::image::PreparedImage;
//! use ravedisk_geometry::{Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Observation, Psf, SkyOffset, random_stream};
//!
//! // A round ring 2″ in radius, in noise that is correlated over the beam.
//! let grid = Grid::north_up((120, 120), Arcsec(0.1))?;
//! let psf = Psf::gaussian(Beam::new(Arcsec(0.4), Arcsec(0.4), Degrees(0.0))?);
//! let mut pixels = Noise::natural(0.05).draw(&grid, &psf, &mut random_stream(0, "noise", 0));
//! for (index, value) in pixels.indexed_iter_mut() {
//!     *value += (-8.0 * (grid.offset(index).distance(SkyOffset::default()).0 - 2.0).powi(2)).exp();
//! }
//! let observation = Observation::new(pixels, grid, psf, FluxUnit::jy_per_pixel())?;
//!
//! let image = PreparedImage::new(&observation, &Default::default())?;
//! assert!(image.outline().axis_ratio > 0.9 && (2.0..3.5).contains(&image.outline().extent));
//! assert!(image.noise().is_correlated() && (image.noise().rms - 0.05).abs() < 0.005);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod image;
#[doc(hidden)]
pub mod visibilities;

mod cells;
mod dataset;
mod misfit;
mod noise;
mod significance;
mod surface;

pub use dataset::{Dataset, Nuisance};
#[doc(hidden)]
pub use misfit::{Asymmetry, Misfit};
