//! The forward model: annuli and disks to images.
//!
//! Scattering is taken at the midplane's angle: cos θ = sin i cos φ, where φ is the azimuth from the near side, which
//! lies at the position angle + 90°. Dust above the midplane scatters as the dust below it does.
//!
//! ```
//! use ravedisk_annuli::{Disk, Exact, Renderer};
//! use ravedisk_geometry::{Arcsec, Beam, Degrees, Grid, Orientation, Psf};
//!
//! let orientation = Orientation { pa: Degrees(30.0), inclination: Degrees(80.0), ..Default::default() };
//! let belt = |r: Arcsec| (-(r.0 - 2.0).powi(2) / 0.1).exp();
//! let disk = Disk::from_functions(Arcsec(3.0), 60, belt, |r| Arcsec(0.05 * r.0), orientation);
//!
//! let grid = Grid::north_up((90, 90), Arcsec(0.1))?;
//! let psf = Psf::gaussian(Beam::new(Arcsec(0.5), Arcsec(0.4), Degrees(0.0))?);
//! let image = Exact.render(&disk, &grid, &psf, 0);
//! assert!((image.sum() / disk.flux() - 1.0).abs() < 1e-5);
//! # Ok::<(), ravedisk_geometry::GeometryError>(())
//! ```

mod disk;
mod exact;
mod monte_carlo;
mod renderer;
#[cfg(test)]
mod tests;

pub use disk::{Annulus, Disk};
pub use exact::Exact;
pub use monte_carlo::MonteCarlo;
pub use renderer::Renderer;
