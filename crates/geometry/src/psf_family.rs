//! The PSFs that a telescope may really have had, as small changes to the one that was given.
//!
//! ```text
//! T'(u) = T(u) + Σⱼ cⱼ ΔTⱼ(u)
//! ```
//!
//! The changes stretch the PSF, squeeze it along an axis, and move flux between its core and its wings. They also add the
//! wings that an image of it lacks. Each cⱼ follows from parameters that have Gaussian priors about zero.

use crate::sampled::SampledTransform;
use crate::smoothness::white_noise;
use crate::{Arcsec, Complex64, Frequency, GeometryError, Grid, Pixel, Psf, SkyOffset, wings};
use std::f64::consts::SQRT_2;

/// The PSF's elongation is known this many times better than its width, as seeing and focus act alike on both axes.
const ELONGATION_PARTS: f64 = 3.0;
/// Each zone of the wings may differ from the others by this share of what they all may.
const ZONE_SHARE: f64 = 0.5;
/// What no smooth change can mend is this share of the wings' error.
const SPECKLE_SHARE: f64 = 0.15;
/// A Gaussian has no wings, so it is lent halos that are this many times as wide. The widest ends at its own FWHM.
const HALOS: [f64; 2] = [2.0, 4.5];
/// An image's wings go on beyond its edge, and may have been taken for its background. Each of those two missing parts
/// holds a share of the flux whose error is this share of the wings'.
const MISSING_SHARE: f64 = 0.4;
/// The elongation over which the transform's derivative is taken, and the least spacing of the widths' nodes.
const STEP: f64 = 0.02;
/// The width follows Lagrange's polynomial through the given PSF and those at these multiples of its error.
const NODES: [f64; 6] = [-3.0, -2.0, -1.0, 1.0, 2.0, 3.0];
/// The changes that come before those of the wings: those of the width, and two for the elongation.
const OF_SHAPE: usize = NODES.len() + 2;

/// How far the true PSF may be from the given one, as the standard deviations of Gaussian priors.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PsfError {
    /// Of its width, as a share of it.
    pub width: f64,
    /// Of its wings' brightness, as a share of it. For a Gaussian, of the share of the flux that lies in wings.
    pub wings: f64,
}

impl PsfError {
    /// An exact PSF, such as an interferometer's restoring beam.
    pub const NONE: Self = Self::new(0.0, 0.0);

    /// See the fields.
    pub const fn new(width: f64, wings: f64) -> Self {
        Self { width, wings }
    }

    /// What is usual for a direct image. A reference star or a model follows the focus and the colour only so well,
    /// and a Gaussian's width is seldom known to two digits.
    pub fn usual_for(psf: &Psf) -> Self {
        Self::new(if psf.is_gaussian() { 0.05 } else { 0.03 }, 0.1)
    }
}

/// One part of the wings.
#[derive(Debug)]
enum Zone {
    /// The PSF's own light in a range of radii, and the share of the flux that it holds.
    Own(SampledTransform, f64),
    /// A Gaussian that is this many times as wide as the PSF.
    Halo(f64),
}

/// A PSF, and the ways in which it may be wrong.
#[derive(Debug)]
pub struct PsfFamily {
    psf: Psf,
    error: PsfError,
    zones: Vec<Zone>,
    /// What an image of the PSF may lack within its edge and beyond, each of unit flux.
    missing: Vec<SampledTransform>,
}

impl PsfFamily {
    /// The name of the parameter that stretches the PSF.
    pub const WIDTH: &str = "psf_width";
    /// The name of the one that strengthens all of its wings.
    pub const WINGS: &str = "psf_wings";

    /// The PSFs within this `error` of `psf`.
    pub fn new(psf: &Psf, error: PsfError) -> Self {
        let zones = match psf.samples() {
            _ if error.wings == 0.0 => Vec::new(),
            Some(samples) => wings::zones(&samples.image, samples.grid, psf.fwhm().0)
                .into_iter()
                .map(|(transform, share)| Zone::Own(transform, share))
                .collect(),
            None => HALOS.into_iter().map(Zone::Halo).collect(),
        };
        let samples = psf.samples().filter(|_| error.wings > 0.0);
        let missing =
            samples.map_or(Vec::new(), |samples| wings::missing_wings(&samples.image, samples.grid, psf.fwhm().0));
        Self { psf: psf.clone(), error, zones, missing }
    }

    /// The PSF that was given.
    pub fn given(&self) -> &Psf {
        &self.psf
    }

    /// The name of each parameter, and the standard deviation of its prior. An exact PSF has none.
    pub fn parameters(&self) -> Vec<(String, f64)> {
        let (PsfError { width, wings }, mut all) = (self.error, Vec::new());
        if width > 0.0 {
            all.push((Self::WIDTH.to_owned(), width));
            all.extend([1, 2].map(|axis| (format!("psf_elongation_{axis}"), width / ELONGATION_PARTS)));
        }
        if !self.zones.is_empty() {
            all.push((Self::WINGS.to_owned(), wings));
            all.extend((1..=self.zones.len()).map(|zone| (format!("{}_{zone}", Self::WINGS), ZONE_SHARE * wings)));
        }
        let missing = ["psf_pedestal", "psf_tail"].into_iter().take(self.missing.len());
        all.extend(missing.map(|name| (name.to_owned(), MISSING_SHARE * wings)));
        all
    }

    /// The share by which each beam of any member may still be off. A fit counts that as noise where a star shines.
    pub fn speckle(&self) -> f64 {
        SPECKLE_SHARE * self.error.wings
    }

    /// The noise that an image of the PSF has itself: its standard deviation in the mean over an `area`, per arcsec² and
    /// for a point of unit flux, and the radius out to which it reaches.
    pub fn own_noise(&self, area: f64) -> Option<(f64, Arcsec)> {
        let samples = self.psf.samples().filter(|_| self.error.wings > 0.0)?;
        let pixel = samples.grid.pixel_area();
        Some((white_noise(samples.image.view()) / (pixel * area.max(pixel)).sqrt(), self.psf.reach()))
    }

    /// The brightness of an image of the PSF at its edge, per arcsec² for a point of unit flux, and that edge's radius.
    pub fn edge(&self) -> Option<(f64, Arcsec)> {
        let samples = self.psf.samples().filter(|_| self.error.wings > 0.0)?;
        Some(wings::edge(&samples.image, samples.grid))
    }

    /// The cⱼ, from a value for each of the [`Self::parameters`].
    pub fn weights(&self, values: &[f64]) -> Vec<f64> {
        let (values, of_missing) = values.split_at(values.len() - self.missing.len());
        let (mut weights, mut of_wings) = (vec![0.0; OF_SHAPE], values);
        if let (true, [width, first, second, rest @ ..]) = (self.error.width > 0.0, values) {
            let place = width / self.spacing();
            let lagrange = |node: f64| {
                let others = NODES.into_iter().chain([0.0]).filter(|other| *other != node);
                others.map(|other| (place - other) / (node - other)).product::<f64>()
            };
            (weights, of_wings) = (NODES.map(lagrange).into_iter().chain([*first, *second]).collect(), rest);
        }
        if let [all, own @ ..] = of_wings {
            weights.extend(own.iter().map(|own| all + own));
        }
        weights.extend(of_missing);
        weights
    }

    fn spacing(&self) -> f64 {
        self.error.width.max(STEP)
    }

    /// Each ΔTⱼ / T at a frequency where T is not zero.
    pub fn relative_changes(&self, frequency: Frequency) -> impl Iterator<Item = Complex64> {
        let (Frequency { east, north }, own) = (frequency, self.psf.transfer(frequency));
        let moved = move |by: f64, to: Frequency| {
            let moved = Frequency { east: east + by * to.east, north: north + by * to.north };
            self.psf.samples().map_or_else(|| self.psf.transfer(moved), |samples| samples.transform.continued(moved))
                / own
        };
        let squeezes = [Frequency { east: -east, north }, Frequency { east: north, north: east }];
        let of_width = NODES.map(|node| moved(node * self.spacing(), frequency) - 1.0);
        let of_elongation = squeezes.map(|direction| (moved(STEP, direction) - moved(-STEP, direction)) / (2.0 * STEP));
        let of_zones = self.zones.iter().map(move |zone| match zone {
            Zone::Own(transform, share) => transform.at(frequency) / own - share,
            Zone::Halo(factor) => (moved(factor - 1.0, frequency) - 1.0) / HALOS.len() as f64,
        });
        of_width
            .into_iter()
            .chain(of_elongation)
            .chain(of_zones)
            .chain(self.missing.iter().map(move |transform| transform.at(frequency) / own))
    }

    /// How far any member spreads flux, as [`Psf::reach`] has it.
    pub fn reach(&self) -> Arcsec {
        let of_zone = |zone: &Zone| if let Zone::Halo(factor) = zone { factor * self.psf.beam().major.0 } else { 0.0 };
        let radii = self.zones.iter().map(of_zone).chain(self.missing.iter().map(|transform| transform.reach));
        // A reach is that of a frame's corner.
        Arcsec(radii.map(|radius| SQRT_2 * radius).fold(self.psf.reach().0, f64::max))
    }

    /// The PSF that has these `values`, for images with the pixels of `grid`, and its flux. That differs from 1 by
    /// the wings that the given PSF lacks.
    pub fn member(&self, values: &[f64], grid: &Grid) -> Result<(Psf, f64), GeometryError> {
        if values.iter().all(|value| *value == 0.0) {
            return Ok((self.psf.clone(), 1.0));
        }
        let (weights, half) = (self.weights(values), (self.reach().0 / grid.pixel_size().0).ceil());
        let side = 2 * half as usize + 1;
        let grid = Grid::new((side, side), grid.matrix(), Pixel { row: half, column: half })?;
        let gain =
            |frequency| self.relative_changes(frequency).zip(&weights).map(|(k, c)| k * c).sum::<Complex64>() + 1.0;
        let image = self.psf.observe(&grid, SkyOffset::default(), Arcsec(self.reach().0 - self.psf.reach().0), gain);
        Ok((Psf::sampled(image.view(), grid)?, image.sum()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Beam, Degrees};
    use ndarray::Array2;

    fn gaussian(major: f64, minor: f64, pa: f64) -> Psf {
        Psf::gaussian(Beam::new(Arcsec(major), Arcsec(minor), Degrees(pa)).unwrap())
    }

    fn grid() -> Grid {
        Grid::north_up((61, 61), Arcsec(0.1)).unwrap()
    }

    fn image(psf: &Psf) -> Array2<f64> {
        psf.point_source(&grid(), SkyOffset::default())
    }

    fn member(family: &PsfFamily, given: &[(&str, f64)]) -> Array2<f64> {
        let value = |name: &str| given.iter().find(|given| given.0 == name).map_or(0.0, |given| given.1);
        let values: Vec<f64> = family.parameters().iter().map(|(name, _)| value(name)).collect();
        let (psf, flux) = family.member(&values, &grid()).unwrap();
        image(&psf) * flux
    }

    fn worst(found: &Array2<f64>, expected: &Array2<f64>) -> f64 {
        (found - expected).fold(0.0_f64, |worst, error| worst.max(error.abs())) / expected[[30, 30]]
    }

    #[test]
    fn a_gaussian_is_stretched_squeezed_and_given_halos() {
        let family = PsfFamily::new(&gaussian(0.4, 0.4, 0.0), PsfError::new(0.05, 0.1));
        assert!(worst(&member(&family, &[("psf_width", 0.04)]), &image(&gaussian(0.416, 0.416, 0.0))) < 4e-4);
        assert!(worst(&member(&family, &[("psf_elongation_1", 0.01)]), &image(&gaussian(0.404, 0.396, 0.0))) < 4e-4);
        assert!(worst(&member(&family, &[("psf_elongation_2", 0.01)]), &image(&gaussian(0.404, 0.396, 45.0))) < 4e-4);
        let [core, near, far] = [0.4, 0.8, 1.8].map(|fwhm| image(&gaussian(fwhm, fwhm, 0.0)));
        assert!(worst(&member(&family, &[("psf_wings", 0.2)]), &(core * 0.8 + near * 0.1 + far * 0.1)) < 1e-4);
    }

    #[test]
    fn stronger_wings_of_an_image_take_their_flux_from_its_core() {
        let given = image(&gaussian(0.35, 0.35, 0.0)) * 0.75 + image(&gaussian(1.2, 1.2, 0.0)) * 0.25;
        let family = PsfFamily::new(&Psf::sampled(given.view(), grid()).unwrap(), PsfError::new(0.0, 0.1));
        let changed = member(&family, &[("psf_wings", 0.2)]);
        let of_core = changed[[30, 30]] / given[[30, 30]];
        let wings = |image: &Array2<f64>| {
            let is_far = |index| grid().offset(index).distance(SkyOffset::default()).0 > 0.5;
            image.indexed_iter().filter(|(index, _)| is_far(*index)).map(|(_, value)| value).sum::<f64>()
        };
        assert!(of_core < 0.97 && (changed.sum() - 1.0).abs() < 1e-4);
        assert!((wings(&changed) / wings(&given) - of_core - 0.2).abs() < 0.01);
        assert!(PsfFamily::new(&gaussian(0.4, 0.4, 0.0), PsfError::NONE).parameters().is_empty());
    }
}
