//! Finding compact sources, and a star that is off the disk's centre.

use super::footprint::Footprint;
use super::model::Model;
use super::peak::Peak;
use super::points;
use super::residuals::Residuals;
use super::scene::{Part, Quantity, Scene, Spot};
use super::setup::Setup;
use crate::look::sources::{STAR_ZONE, THRESHOLD};
use ravedisk_geometry::SkyOffset;

const MOST_SOURCES: usize = 12;
const MOST_FIELD_SOURCES: usize = 30;

/// The sources on the disk that are plain before any fit. Those beyond it become the `setup`'s field sources.
pub(crate) fn before_fit(setup: &mut Setup, model: &Model) -> Vec<Spot> {
    let (Footprint { frame, radius, half_width }, margin) = (model.footprint, 1.5 * model.resolution);
    // The wings of one at the edge would wrap round the canvas.
    let is_well_within = Footprint { frame, radius: radius - margin, half_width: half_width - margin }.test();
    let plain = if setup.settings.sources { setup.survey.plain_sources() } else { Vec::new() };
    let (near, far): (Vec<_>, Vec<_>) = plain.into_iter().partition(|peak| is_well_within(peak.0));
    for (place, _) in far.into_iter().take(MOST_FIELD_SOURCES) {
        setup.field_sources.extend(points::measure(&setup.survey, model, place));
        setup.survey.cells_around(place, 0.0..2.2).into_iter().for_each(|cell| setup.survey.values[cell] = f64::NAN);
    }
    as_spots(model, near).take(MOST_SOURCES).collect()
}

/// Drop what the fit does not need, and add what its residuals show. Returns whether `scene` changed.
pub(crate) fn revise(setup: &mut Setup, model: &Model, peak: &Peak, residuals: &Residuals, scene: &mut Scene) -> bool {
    let before = (scene.sources.len(), setup.star_is_free);
    let is_real = |index: &usize| peak.significance(Quantity::Source(*index, Part::Flux)) > 3.0;
    scene.sources = (0..scene.sources.len()).filter(is_real).map(|index| peak.scene.sources[index]).collect();
    let kept = scene.sources.len();
    let offset_sigma = [Part::East, Part::North].map(|part| peak.significance(Quantity::Star(part)));
    if setup.star_is_free && offset_sigma[0].hypot(offset_sigma[1]) < 3.5 {
        if setup.options.offset.value().is_none() && peak.significance(Quantity::Star(Part::Flux)) > 10.0 {
            scene.center = scene.placed_star().place;
        }
        (setup.star_is_free, scene.star.place) = (false, SkyOffset::default());
    }
    let mut may_move_star = setup.has_star && !before.1;
    for spot in as_spots(model, setup.survey.compact_peaks(&residuals.values, scene.orientation(), THRESHOLD)) {
        let is_near = |other: &Spot| other.place.distance(spot.place).0 < STAR_ZONE * model.resolution;
        if setup.has_star && is_near(&scene.placed_star()) {
            if may_move_star && peak.significance(Quantity::Star(Part::Flux)) > 3.0 {
                (setup.star_is_free, may_move_star) = (true, false);
            } else if may_move_star {
                scene.sources.push(spot);
            }
        } else if setup.settings.sources && scene.sources.len() < MOST_SOURCES && !scene.sources.iter().any(is_near) {
            scene.sources.push(spot);
        }
    }
    let reach = (0.3 * scene.enclosing(0.5)).max(STAR_ZONE * model.resolution);
    let is_the_star = |source: &Spot| {
        let center_is_dark = peak.significance(Quantity::Star(Part::Flux)) < 3.0 || scene.star.flux < 0.2 * source.flux;
        may_move_star && center_is_dark && source.place.distance(scene.center).0 < reach
    };
    if let Some(index) = scene.sources.iter().position(is_the_star) {
        let star = scene.sources.remove(index);
        setup.star_is_free = true;
        setup.put_star(scene, star);
    }
    (scene.sources.len(), setup.star_is_free) != before || kept != before.0
}

/// The `peaks` that the model's cells can see.
fn as_spots(model: &Model, peaks: Vec<(SkyOffset, f64)>) -> impl Iterator<Item = Spot> {
    let is_within = model.footprint.test();
    peaks.into_iter().filter(move |peak| is_within(peak.0)).map(|(place, flux)| Spot { flux, place, spread: 0.0 })
}
