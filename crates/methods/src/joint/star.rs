//! A star so bright that the fit must start on it. From a tenth of a beam away, what it leaves would pass for noise.

use super::model::Model;
use super::scene::Spot;
use super::setup::Setup;
use crate::look::sources::STAR_ZONE;
use crate::stats::quantile;
use ndarray::{Array1, Array2, Axis};
use ravedisk_geometry::SkyOffset;
use ravedisk_solvers::dense::{self, Cholesky};

/// A fainter peak is found from anywhere near it.
const LEAST_SIGNIFICANCE: f64 = 20.0;
/// Two beams away, the image is typically below this share of a star's peak.
const MOST_SURROUND: f64 = 0.2;

/// The flux and the place on the sky of a bright point source at the middle of the outline, if there is one.
pub(crate) fn bright_star(setup: &Setup, model: &Model) -> Option<Spot> {
    let (survey, cells, beam) = (&setup.survey, &model.whitener.cells, model.resolution);
    let light = &survey.values - survey.noise.background.unwrap_or(0.0);
    let beams_from = |place: SkyOffset, cell: (usize, usize)| survey.cells.grid.offset(cell).distance(place).0 / beam;
    let central = cells.iter().copied().filter(|&cell| beams_from(survey.outline.center, cell) < STAR_ZONE);
    let peak = central.max_by(|&a, &b| light[a].total_cmp(&light[b])).filter(|_| setup.has_star)?;
    let mut star = Spot { flux: 1.0, place: survey.cells.grid.offset(peak), spread: 0.0 };
    let surround = cells.iter().filter(|&&cell| (1.5..2.5).contains(&beams_from(star.place, cell)));
    let stands_out = quantile(surround.map(|&cell| light[cell]), 0.9) < MOST_SURROUND * light[peak];
    if !(stands_out && survey.noise.significance(&light)[peak] > LEAST_SIGNIFICANCE) {
        return None;
    }

    let core: Vec<usize> = (0..cells.len()).filter(|&used| beams_from(star.place, cells[used]) < 1.5).collect();
    let data: Array1<f64> = core.iter().map(|&used| light[cells[used]]).collect();
    let unit_image = |place: SkyOffset| {
        let image = model.canvas.draw(model.canvas.spot(&Spot { flux: 1.0, place, spread: 0.0 }).into_iter());
        model.used(&image).collect::<Array1<f64>>().select(Axis(0), &core)
    };
    let (first, step) = (star.place, 0.01 * beam);
    for _ in 0..5 {
        let SkyOffset { east, north } = star.place;
        let own = unit_image(star.place);
        let mut columns = Array2::ones((4, core.len()));
        columns.row_mut(0).assign(&own);
        columns.row_mut(1).assign(&(unit_image(SkyOffset::new(east + step, north)) - &own));
        columns.row_mut(2).assign(&(unit_image(SkyOffset::new(east, north + step)) - &own));
        let fit = Cholesky::new(dense::gram(columns.view()).view())?.solve(columns.dot(&data).view());
        (star.flux, star.place) =
            (fit[0], SkyOffset::new(east + step * fit[1] / fit[0], north + step * fit[2] / fit[0]));
    }
    (star.flux > 0.0 && star.place.distance(first).0 < beam).then_some(star)
}
