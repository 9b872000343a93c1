//! A measurement that is linear in the sky's Fourier modes V, with Gaussian noise of covariance C.
//!
//! ```text
//! d = P (G R V) + B η + noise,      ln L = −½ |W (d − P G R V − B η)|² − ½ ln det 2πC,      Wᵀ W = C⁻¹
//! ```
//!
//! R is the response at each frequency, P the projection on to the data and W the whitening. The nuisance parameters η
//! add to the data, or set the gain G by which the true response differs from R.

use ndarray::{ArrayView1, ArrayViewMut2};
use ravedisk_geometry::{Arcsec, Complex64, Frequency, PrimaryBeam, SkyOffset};

/// One measurement of the sky, with its noise. It never changes.
pub trait Dataset: Send + Sync {
    /// The spatial frequencies on which the data depend.
    fn frequencies(&self) -> &[Frequency];

    /// The FWHM of a point source in the data.
    fn resolution(&self) -> Arcsec;

    /// The FWHM of the beam where it is narrowest, before any binning.
    fn finest_resolution(&self) -> Arcsec {
        self.resolution()
    }

    /// d, the measured numbers.
    fn values(&self) -> ArrayView1<'_, f64>;

    /// R V at each frequency, for a point source of unit flux at `place`. By default R is 1.
    fn point_response(&self, place: SkyOffset) -> Vec<Complex64> {
        self.frequencies().iter().map(|frequency| Complex64::cis(frequency.phase(place))).collect()
    }

    /// The primary beams that dim the sky, each with the number of frequencies that it applies to, in order. A fit puts
    /// them on the sky itself, so [`Self::point_response`] leaves them out. By default there are none.
    fn primary_beams(&self) -> &[(usize, PrimaryBeam)] {
        &[]
    }

    /// Write P `modes` to `out`, which is as long as the values. The modes already hold the response.
    fn project(&self, modes: &[Complex64], out: &mut [f64]);

    /// Multiply each row by W, which turns the noise into independent numbers of unit variance.
    fn whiten(&self, rows: ArrayViewMut2<f64>);

    /// −½ ln det 2πC.
    fn log_normalization(&self) -> f64;

    /// The numbers η of the instrument, which are fitted with the sky.
    fn nuisances(&self) -> Vec<Nuisance> {
        Vec::new()
    }

    /// Add B η to `out`, from one value for each of the [`Self::nuisances`].
    fn add_nuisances(&self, _values: &[f64], _out: &mut [f64]) {}

    /// Multiply the `modes` by G, from one value for each of the [`Self::nuisances`].
    fn apply_gain(&self, _values: &[f64], _modes: &mut [Complex64]) {}

    /// The radius about `center` within which the data see nothing, as behind a coronagraph.
    fn inner_working_angle(&self, _center: SkyOffset) -> Arcsec {
        Arcsec(0.0)
    }
}

/// A number of the instrument, such as an image's background or the error in its PSF's width.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Nuisance {
    /// Its name among the draws.
    pub name: String,
    /// The standard deviation of its Gaussian prior.
    pub scale: f64,
    /// That prior's mean, if anything is known. If not, it lies about wherever the fit starts.
    pub mean: Option<f64>,
    /// Whether it changes the gain, and does not add to the data.
    pub is_gain: bool,
}

impl Nuisance {
    /// The name of the sky's level, which a result reports as its `background`.
    pub const BACKGROUND: &str = "background";

    /// An additive term of which nothing is known but its `scale`, which is about the most that it could be.
    pub fn new(name: impl Into<String>, scale: f64) -> Self {
        Self { name: name.into(), scale, mean: None, is_gain: false }
    }

    /// An additive term that is known to be `mean`, to within `sigma`.
    pub fn known(name: impl Into<String>, mean: f64, sigma: f64) -> Self {
        Self { mean: Some(mean), ..Self::new(name, sigma) }
    }

    /// A term of the gain that is known to be zero to within `sigma`.
    pub fn of_gain(name: impl Into<String>, sigma: f64) -> Self {
        Self { is_gain: true, ..Self::known(name, 0.0, sigma) }
    }
}
