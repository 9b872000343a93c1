//! Sky and disk frames, pixel grids, beams, noise, observations and visibilities.
//!
//! ```
//! use ravedisk_geometry::{Arcsec, Beam, Degrees, Grid, Psf};
//!
//! let grid = Grid::north_up((65, 65), Arcsec(0.1))?;
//! let psf = Psf::gaussian(Beam::new(Arcsec(0.6), Arcsec(0.4), Degrees(30.0))?);
//! let star = psf.point_source(&grid, Default::default());
//! assert!((star.sum() - 1.0).abs() < 1e-9);
//! # Ok::<(), ravedisk_geometry::GeometryError>(())
//! ```

mod coloring;
mod correction;
mod error;
mod fft;
mod frame;
mod grid;
mod noise;
mod observation;
mod psf;
mod psf_family;
mod quantity;
mod random;
mod sampled;
mod smoothness;
mod visibilities;
mod wings;

// Shared with Rave's other crates, and not promised to anyone else.
#[doc(hidden)]
pub use coloring::{ColoredNoise, WhiteNoise};
#[doc(hidden)]
pub use correction::NoiseVerdict;
pub use error::GeometryError;
pub use fft::{Fft2, fast_length};
pub use frame::Orientation;
pub use grid::{Grid, Pixel};
pub use noise::Noise;
pub use observation::{FluxUnit, Observation};
pub use psf::{Beam, Psf};
pub use psf_family::PsfError;
#[doc(hidden)]
pub use psf_family::PsfFamily;
pub use quantity::{Arcsec, Degrees, Frequency, SkyOffset};
pub use random::{RandomStream, random_stream};
pub use rustfft::num_complex::Complex64;
pub use visibilities::{Averager, PrimaryBeam, Visibilities, Visibility, VisibilitySet};
#[doc(hidden)]
pub use visibilities::{Gridder, Spectrum};
