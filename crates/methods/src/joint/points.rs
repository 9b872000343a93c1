//! Point sources that are measured on their own, before the disk.

use super::model::Model;
use super::scene::Spot;
use crate::look::Survey;
use crate::look::sources::STAR_ZONE;
use crate::stats::quantile;
use crate::{CompactSource, Estimate};
use ndarray::{Array1, Array2};
use ravedisk_geometry::SkyOffset;
use ravedisk_solvers::dense::{self, Cholesky};

/// A fainter star is found from anywhere near it.
const LEAST_SIGNIFICANCE: f64 = 20.0;
/// Two beams away, the image is typically below this share of a star's peak.
const MOST_SURROUND: f64 = 0.2;

/// A star so bright that the fit must start on it. From a tenth of a beam away, what it leaves would pass for noise.
pub(crate) fn bright_star(survey: &Survey, model: &Model) -> Option<Spot> {
    let light = &survey.values - survey.noise.background.unwrap_or(0.0);
    let central = survey.cells_around(survey.outline.center, 0.0..STAR_ZONE);
    let peak = central.into_iter().max_by(|&a, &b| light[a].total_cmp(&light[b]))?;
    let place = survey.cells.grid.offset(peak);
    let surround = quantile(survey.cells_around(place, 1.5..2.5).into_iter().map(|cell| light[cell]), 0.9);
    let stands_out = surround < MOST_SURROUND * light[peak];
    let is_bright = stands_out && survey.noise.significance(&light)[peak] > LEAST_SIGNIFICANCE;
    is_bright.then(|| measure(survey, model, place)).flatten().as_ref().map(Spot::from)
}

/// The point source that, with a constant, best fits the cells around `start`.
pub(crate) fn measure(survey: &Survey, model: &Model, start: SkyOffset) -> Option<CompactSource> {
    let (cells, step) = (survey.cells_around(start, 0.0..1.5), 0.01 * model.resolution);
    let weighted = |value: &dyn Fn((usize, usize)) -> f64| -> Array1<f64> {
        cells.iter().map(|&cell| value(cell) / survey.noise.scale[cell]).collect()
    };
    let unit_image = |east: f64, north: f64| {
        let spot = Spot { flux: 1.0, place: SkyOffset::new(east, north), spread: 0.0 };
        let image = model.canvas.draw(model.canvas.spot(&spot).into_iter());
        weighted(&|cell| image[model.canvas.place(cell)])
    };
    let data = weighted(&|cell| survey.values[cell]);
    let offsets: Vec<_> = cells.iter().map(|&(row, column)| [row as isize, column as isize]).collect();
    let noise = survey.noise.covariance.matrix(&offsets, 0.0);
    let (SkyOffset { mut east, mut north }, mut found) = (start, None);
    for _ in 0..5 {
        let own = unit_image(east, north);
        let slopes = [unit_image(east + step, north) - &own, unit_image(east, north + step) - &own];
        let columns = [&own, &slopes[0], &slopes[1], &weighted(&|_| 1.0)];
        let columns = Array2::from_shape_fn((4, cells.len()), |(row, cell)| columns[row][cell]);
        let normal = Cholesky::new(dense::gram(columns.view()).view())?;
        let [(flux, flux_error), to_east, to_north] = [0, 1, 2].map(|which| {
            let weights = normal.solve(Array1::from_shape_fn(4, |row| f64::from(row == which)).view()).dot(&columns);
            (weights.dot(&data), noise.dot(&weights).dot(&weights).sqrt())
        });
        (east, north) = (east + step * to_east.0 / flux, north + step * to_north.0 / flux);
        found = Some(CompactSource {
            east_arcsec: Estimate::with_error(east, step * to_east.1 / flux),
            north_arcsec: Estimate::with_error(north, step * to_north.1 / flux),
            flux: Estimate::with_error(flux, flux_error),
        });
    }
    found.filter(|found| found.flux.value > 0.0 && SkyOffset::new(east, north).distance(start).0 < model.resolution)
}

impl From<&CompactSource> for Spot {
    fn from(source: &CompactSource) -> Self {
        let place = SkyOffset::new(source.east_arcsec.value, source.north_arcsec.value);
        Self { flux: source.flux.value, place, spread: 0.0 }
    }
}
