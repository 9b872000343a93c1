//! An image's nuisance parameters: first those of its sky, and then those of its PSF.

use super::model_error::ModelError;
use super::prepared::PreparedImage;
use crate::dataset::Nuisance;
use ndarray::Array2;
use ravedisk_geometry::{GeometryError, Grid, Psf};

/// None of a PSF's ten or so parameters reaches this many standard deviations by chance.
const MOST_PSF_PULL: f64 = 4.0;
/// A dome that holds less of the disk's light than this is within a flux's usual error.
const LEAST_DOME: f64 = 0.03;

#[doc(hidden)]
impl PreparedImage {
    /// What its datasets fit beside the sky's light.
    pub fn nuisances(&self) -> Vec<Nuisance> {
        let of_psf = self.psfs.parameters().into_iter().map(|(name, sigma)| Nuisance::of_gain(name, sigma));
        self.background.nuisances().chain(of_psf).collect()
    }

    /// Their values before any fit.
    pub fn starting_nuisances(&self) -> Vec<f64> {
        let mut values = self.background.start.coefficients[..self.background.count()].to_vec();
        values.resize(values.len() + self.psfs.parameters().len(), 0.0);
        values
    }

    /// The sky's mean level around the disk under these `nuisances`, if it is fitted.
    pub fn background_level(&self, nuisances: &[f64]) -> Option<f64> {
        nuisances.first().copied().filter(|_| self.background.count() > 0)
    }

    /// The sky under these `nuisances`, on the pixels of `grid` and in the image's unit.
    pub fn background_on(&self, nuisances: &[f64], grid: &Grid) -> Array2<f64> {
        self.background.start.with(&nuisances[..self.background.count()]).on(grid)
    }

    /// The PSF under these `nuisances`, and the light that it shows of a point of unit flux.
    pub fn psf_under(&self, nuisances: &[f64]) -> Result<(Psf, f64), GeometryError> {
        self.psfs.member(&nuisances[self.background.count()..], self.observation.grid())
    }

    /// What to tell the user of these fitted `nuisances`.
    pub fn nuisance_warnings(&self, nuisances: &[f64]) -> impl Iterator<Item = String> {
        self.psf_warning(nuisances).into_iter().chain(self.dome_warning(nuisances))
    }

    /// If the sky rises towards the disk by enough to matter, should that light be the disk's.
    fn dome_warning(&self, nuisances: &[f64]) -> Option<String> {
        let (grid, sky) = (&self.cells.grid, self.background_on(nuisances, &self.cells.grid));
        let cells = || ndarray::indices(grid.shape()).into_iter().filter(|&cell| self.is_valid(cell));
        let from_center = |cell: &(usize, usize)| grid.offset(*cell).distance(self.outline.center).0;
        let rim = cells().max_by(|a, b| from_center(a).total_cmp(&from_center(b)))?;
        let dome = self.background.dome(&nuisances[..self.background.count()], grid.offset(rim))?;
        let on_disk = || cells().filter(|&cell| self.outline.holds(grid.offset(cell)));
        let light: f64 = on_disk().map(|cell| self.values[cell] - sky[cell]).sum();
        let share = on_disk().map(|cell| dome(grid.offset(cell))).sum::<f64>() / light;
        (self.background.is_plainly_domed && self.outline.is_clear() && share > LEAST_DOME).then(|| {
            format!(
                "The fitted sky rises towards the disk. If that light is the disk's own, its flux is about {:.0}% higher, \
                 and it is wider. If the image's sky is known to be zero, give --sky none.",
                100.0 * share
            )
        })
    }

    /// If the PSF is far outside its prior.
    fn psf_warning(&self, nuisances: &[f64]) -> Option<String> {
        let values = &nuisances[self.background.count()..];
        let pulls = self.psfs.parameters().into_iter().zip(values).map(|((_, sigma), value)| value.abs() / sigma);
        let pull = pulls.fold(0.0, f64::max);
        (pull > MOST_PSF_PULL).then(|| {
            format!(
                "The fit pulls the PSF {pull:.1}σ from the one given, so either that is wrong or the model is. Widths, \
                 heights and the inner profile may be off; give a better --psf, or a larger --psf-error."
            )
        })
    }

    /// The share of a star's light in each pixel that a fit may leave.
    pub fn star_error(&self) -> f64 {
        self.psfs.speckle().max(ModelError::LEAST) * self.resolution() / self.observation.grid().pixel_size().0
    }

    /// Whether the PSF has nothing to fit.
    pub fn psf_is_exact(&self) -> bool {
        self.psfs.parameters().is_empty()
    }
}
