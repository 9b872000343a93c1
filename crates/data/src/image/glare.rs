//! A disk beside a bright star, whose wings would give it the wrong outline, and hide its inner part.

use super::cell_map::CellMap;
use super::first_look::first_look;
use super::outline::DiskOutline;
use super::prepared::PreparedImage;
use super::residuals::Residuals;
use crate::cells::smooth;
use ndarray::{Array2, Zip};
use ravedisk_fit::{CompactSource, Constraint, FitOptions};
use ravedisk_geometry::{GeometryError, SkyOffset};

/// Before any fit, the star is taken off to this share with an exact PSF, and to the second with another.
const EXACT_ERROR: f64 = 0.01;
const INEXACT_ERROR: f64 = 0.15;
/// A cell is drowned where that error is this many times the noise.
const DROWNED_NOISES: f64 = 3.0;
/// A given place that is more beams than this from a bright point is not that point's.
const MISPLACED_BEAMS: f64 = 0.25;
/// After a fit, what is left of the star could pass for a ring up to this many times its speckle.
const GLARE_SPECKLES: f64 = 3.0;

#[doc(hidden)]
impl PreparedImage {
    /// This image, with the outline and the noise of what is left when its bright `star` is taken off.
    pub fn beside_star(mut self, star: &CompactSource, options: &FitOptions) -> Result<Self, GeometryError> {
        let (observation, place) = (&self.observation, SkyOffset::new(star.east_arcsec.value, star.north_arcsec.value));
        let given = options.star_offset.value();
        if let Some(apart) =
            given.map(|given| given.distance(place).0).filter(|apart| *apart > MISPLACED_BEAMS * self.cells.resolution)
        {
            self.warnings.push(format!(
                "A bright point lies {apart:.3}″ from the place that --star-offset gives, at {:.3},{:.3}. If that is the \
                 star, it has been fitted as part of the disk; correct the flag, or leave it out.",
                place.east, place.north
            ));
        }
        let light = observation.psf().point_source(observation.grid(), place)
            * (star.flux.value / observation.unit().flux_per_pixel);
        let share = if self.psf_is_exact() { EXACT_ERROR } else { INEXACT_ERROR };
        let error = smooth(&light.abs(), 2) * (share / self.noise().rms);
        if !error.iter().any(|error| *error > DROWNED_NOISES) {
            return Ok(self);
        }
        let mut errors = self.noise_scale();
        errors.zip_mut_with(&error, |scale, error| *scale = scale.hypot(*error));
        let left = observation.with_image(&observation.image() - &light)?.with_errors(errors)?;

        // Little may be left to place the disk, so it is sought about the star.
        let mut options = options.clone();
        options.offset = Constraint::Fixed(options.offset.value().unwrap_or(place));
        let outline = DiskOutline::find(&left, &options, self.cells.stride, self.background.count() > 1)?;
        if outline.is_clear() {
            self.outline = DiskOutline { extent: options.r_max.map_or(outline.extent, |r_max| r_max.0), ..outline };
        }
        let drowned: Array2<f64> =
            self.cells.average(error.view()).mapv(|error| if error > DROWNED_NOISES { f64::NAN } else { 0.0 });
        let star = self.cells.average(light.view());
        let glare = &star + drowned;
        let left = &self.values - &glare;
        // A star that drowns nearly all of a small field leaves too little to look at again.
        if left.iter().filter(|value| !value.is_nan()).count() > left.len() / 2 {
            (self.noise, self.background) = first_look(&self.observation, &self.cells, &left, &self.outline, &options);
        }
        self.noise.add_star(&star, &self.psfs, &self.cells);
        self.glare = Some(glare);
        Ok(self)
    }
}

impl Residuals {
    /// How far from the `center` the error in the star's wings outshines all of the `disk` that is clear of it, in arcsec.
    /// It is `None` within a beam, where no fit can tell dust from the star anyway.
    pub fn glare_radius(&self, image: &PreparedImage, CellMap(disk): &CellMap, center: SkyOffset) -> Option<f64> {
        let error = self.star.as_ref()? * (GLARE_SPECKLES * image.psfs.speckle());
        let clear = Zip::from(disk).and(&error).map_collect(|&disk, &error| if disk > error { disk } else { 0.0 });
        let brightest = clear.fold(image.cell_noise(), |peak, &value| peak.max(value));
        let drowned = error.indexed_iter().filter(|(_, error)| **error > brightest);
        let radius = drowned.map(|(cell, _)| image.cells.grid.offset(cell).distance(center).0).fold(0.0, f64::max);
        Some(radius).filter(|radius| *radius > image.resolution())
    }
}
