//! Point sources that are measured on their own, before the disk, by Gauss–Newton steps on the model
//!
//! ```text
//! I(x) = F · PSF(x − x₀) + constant
//! ```

use super::data::ImageData;
use super::peaks::{Peak, STAR_ZONE};
use super::prepared::PreparedImage;
use ndarray::{Array1, Array2};
use ravedisk_fit::{CompactSource, Estimate};
use ravedisk_geometry::SkyOffset;
use ravedisk_inference::statistics::quantile;
use ravedisk_solvers::LinearFit;
use std::ops::Range;

/// A star under this significance is found by the fit from anywhere near it.
const BRIGHT_STAR_SIGMA: f64 = 20.0;
/// In this annulus, in beams, this share of the cells around a star lie below that share of its peak.
const SURROUND_BEAMS: Range<f64> = 1.5..2.5;
const SURROUND_QUANTILE: f64 = 0.9;
const MOST_SURROUND: f64 = 0.2;
/// A source is fitted within the first radius, in beams, and masked within the second.
const APERTURE_BEAMS: f64 = 1.5;
const MASK_BEAMS: f64 = 2.2;
/// The step of the finite differences, in beams.
const SHIFT_BEAMS: f64 = 0.01;
const ITERATIONS: usize = 5;

#[doc(hidden)]
impl PreparedImage {
    /// A star so bright that a fit must start on it. From a tenth of a beam away, what it leaves would pass for noise.
    ///
    /// `data` lends its PSF.
    pub fn bright_star(&self, data: &ImageData) -> Option<CompactSource> {
        let light = self.without_background();
        let central = self.cells_around(self.outline.center, 0.0..STAR_ZONE);
        let peak = central.into_iter().max_by(|&a, &b| light[a].total_cmp(&light[b]))?;
        let place = self.cells.grid.offset(peak);
        let surround = self.cells_around(place, SURROUND_BEAMS).into_iter().map(|cell| light[cell]);
        let stands_out = quantile(surround, SURROUND_QUANTILE) < MOST_SURROUND * light[peak];
        let is_bright = stands_out && self.noise.significance(&light)[peak] > BRIGHT_STAR_SIGMA;
        is_bright.then(|| self.measure_point(data, place)).flatten()
    }

    /// This image with each of the `peaks` masked, and their measurements from before that.
    pub fn without_sources(mut self, data: &ImageData, peaks: &[Peak]) -> (Self, Vec<CompactSource>) {
        let mut sources = Vec::new();
        for peak in peaks {
            sources.extend(self.measure_point(data, peak.place));
            self.cells_around(peak.place, 0.0..MASK_BEAMS).into_iter().for_each(|cell| self.values[cell] = f64::NAN);
        }
        (self, sources)
    }

    /// The point source that, with a constant, best fits the cells around `start`.
    fn measure_point(&self, data: &ImageData, start: SkyOffset) -> Option<CompactSource> {
        let (cells, beam) = (self.cells_around(start, 0.0..APERTURE_BEAMS), self.cells.resolution);
        let step = SHIFT_BEAMS * beam;
        let weighted = |value: &dyn Fn((usize, usize)) -> f64| -> Array1<f64> {
            cells.iter().map(|&cell| value(cell) / self.noise.scale[cell]).collect()
        };
        let unit_image = |east: f64, north: f64| {
            let patch = data.modes.image(&data.modes.point(SkyOffset::new(east, north)));
            weighted(&|cell| patch[data.modes.wrap(cell)])
        };
        let values = weighted(&|cell| self.values[cell]);
        let offsets: Vec<_> = cells.iter().map(|&(row, column)| [row as isize, column as isize]).collect();
        let noise = self.noise.covariance.matrix(&offsets, 0.0);
        let (SkyOffset { mut east, mut north }, mut found) = (start, CompactSource::default());
        for _ in 0..ITERATIONS {
            let own = unit_image(east, north);
            let slopes = [unit_image(east + step, north) - &own, unit_image(east, north + step) - &own];
            let columns = [&own, &slopes[0], &slopes[1], &weighted(&|_| 1.0)];
            let columns = Array2::from_shape_fn((4, cells.len()), |(row, cell)| columns[row][cell]);
            let fit = LinearFit::new(columns)?;
            let [(flux, flux_error), to_east, to_north] = [0, 1, 2].map(|which| {
                let weights = fit.weights(which);
                (weights.dot(&values), noise.dot(&weights).dot(&weights).sqrt())
            });
            (east, north) = (east + step * to_east.0 / flux, north + step * to_north.0 / flux);
            found.east_arcsec = Estimate::with_error(east, step * to_east.1 / flux);
            found.north_arcsec = Estimate::with_error(north, step * to_north.1 / flux);
            found.flux = Estimate::with_error(flux, flux_error);
        }
        (found.flux.value > 0.0 && SkyOffset::new(east, north).distance(start).0 < beam).then_some(found)
    }
}
