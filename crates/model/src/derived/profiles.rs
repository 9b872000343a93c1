//! Draws of the two profiles.

use super::intervals::estimate;
use ndarray::{Array2, ArrayView1, ArrayView2, Axis, s};
use ravedisk_fit::Estimate;
use ravedisk_inference::statistics::Sorted;
use ravedisk_solvers::dense;

/// Smoothing weights below this are dropped, as subnormal numbers would slow the product.
const LEAST_WEIGHT: f64 = 1e-9;

/// Draws of a disk's profiles, one a row, at evenly spaced radii.
#[derive(Debug, Clone, Copy)]
pub struct Profiles<'a> {
    /// The radii, in arcsec.
    pub radii: &'a [f64],
    /// The face-on surface brightness.
    pub brightness: ArrayView2<'a, f64>,
    /// The same with less noise where that could pose as a belt's peak. If given, rings and gaps are measured on it,
    /// though `brightness` still decides which there are.
    pub subdued: Option<ArrayView2<'a, f64>>,
    /// The FWHM of the beam. The image does not vouch for finer structure in the draws.
    pub beam: f64,
    /// The least FWHM that the method can tell from none. A ring that may be narrower gets an upper limit.
    pub narrowest: f64,
    /// The radius within which a star's glare hides the disk, so that no ring is sought there.
    pub glare: f64,
    /// The scale height, or NaN where there is none. Its rows need not be as many as those of `brightness`.
    pub height: Option<ArrayView2<'a, f64>>,
}

impl Profiles<'_> {
    /// The brightness from the radius with this index outwards.
    pub(super) fn outwards_from(self, first: usize) -> Self {
        let brightness = self.brightness.slice_move(s![.., first..]);
        let subdued = self.subdued.map(|draws| draws.slice_move(s![.., first..]));
        Self { radii: &self.radii[first..], brightness, subdued, height: None, ..self }
    }

    pub(super) fn step(&self) -> f64 {
        self.radii[1] - self.radii[0]
    }

    /// Whether the radii start at the edge of a mask, and not at the centre.
    pub(super) fn is_masked(&self) -> bool {
        self.radii[0] > self.step().max(self.beam / 2.0)
    }

    /// The draws, each smoothed by a Gaussian of this FWHM.
    pub(super) fn blurred(&self, fwhm: f64) -> Array2<f64> {
        let count = self.radii.len();
        let weight =
            |(from, to): (usize, usize)| 0.5_f64.powf((2.0 * (self.radii[from] - self.radii[to]) / fwhm).powi(2));
        let weights = Array2::from_shape_fn((count, count), weight)
            .mapv(|weight| if weight > LEAST_WEIGHT { weight } else { 0.0 });
        dense::product(self.brightness, (&weights / weights.sum_axis(Axis(0))).view())
    }

    pub(super) fn estimate(&self, measure: impl Fn(ArrayView1<f64>) -> f64) -> Option<Estimate> {
        estimate(&Sorted::new(self.brightness.rows().into_iter().map(measure)))
    }
}
