//! Finding compact sources, and a star that is off the disk's centre.

use super::model::{Model, has_near_side};
use super::peak::Peak;
use super::pilot::Setup;
use super::residuals::Residuals;
use super::scene::{Part, Quantity, Scene, Spot};
use ndarray::Array2;
use ravedisk_geometry::SkyOffset;
use std::f64::consts::TAU;

const MOST_SOURCES: usize = 12;
/// The least significance of a peak that is taken for a source.
const THRESHOLD: f64 = 4.7;
/// A peak within this many beams of the star is the star's own.
const STAR_ZONE: f64 = 1.2;

/// Sources that are plain before any fit, and would spoil it.
pub(crate) fn before_fit(setup: &Setup, model: &Model, scene: &Scene) -> Vec<Spot> {
    let mut spots = if setup.settings.sources { peaks(setup, model, scene, &setup.survey.without_rings(), 1.5 * THRESHOLD) } else { Vec::new() };
    spots.retain(|spot| spot.place.distance(scene.center).0 > STAR_ZONE * model.resolution);
    spots.truncate(MOST_SOURCES);
    spots
}

/// Drop what the fit does not need, and add what its residuals show. Returns whether `scene` changed.
pub(crate) fn revise(setup: &mut Setup, model: &Model, peak: &Peak, residuals: &Residuals, scene: &mut Scene) -> bool {
    let before = (scene.sources.len(), setup.star_is_free);
    let is_real = |index: &usize| peak.significance(Quantity::Source(*index, Part::Flux)) > 3.0;
    scene.sources = (0..scene.sources.len()).filter(is_real).map(|index| peak.scene.sources[index]).collect();
    let kept = scene.sources.len();
    let offset_sigma = [Part::East, Part::North].map(|part| peak.significance(Quantity::Star(part)));
    if setup.star_is_free && offset_sigma[0].hypot(offset_sigma[1]) < 3.5 {
        (setup.star_is_free, scene.star.place) = (false, SkyOffset::default());
    }
    let mut may_move_star = setup.has_star && !before.1;
    for spot in peaks(setup, model, scene, &residuals.values, THRESHOLD) {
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
        let Spot { flux, place, .. } = scene.sources.remove(index);
        let place = SkyOffset::new(place.east - scene.center.east, place.north - scene.center.north);
        (setup.star_is_free, scene.star) = (true, Spot { flux: setup.options.star_flux.value().unwrap_or(flux), place, spread: 0.0 });
    }
    (scene.sources.len(), setup.star_is_free) != before || kept != before.0
}

/// Compact peaks of `residual` among the model's cells, brightest first. One that has a twin across the disk is the
/// disk's own.
fn peaks(setup: &Setup, model: &Model, scene: &Scene, residual: &Array2<f64>, threshold: f64) -> Vec<Spot> {
    let (grid, beam, frame) = (&setup.survey.cells.grid, model.resolution, scene.orientation());
    let map = setup.survey.noise.significance(residual);
    let at = |place: SkyOffset| {
        let cell = grid.to_pixel(place);
        let index = (usize::try_from(cell.row.round() as isize).ok()?, usize::try_from(cell.column.round() as isize).ok()?);
        map.get(index).copied().filter(|value| !value.is_nan())
    };
    let around = |place: SkyOffset, radius: f64| {
        let angles = (0..16).map(|step| TAU * f64::from(step) / 16.0);
        angles.filter_map(move |angle| at(SkyOffset::new(place.east + radius * angle.sin(), place.north + radius * angle.cos())))
    };
    let is_source = |cell: &(usize, usize)| {
        let (value, place) = (map[*cell], grid.offset(*cell));
        let (along, across) = frame.to_disk(place);
        let twin = frame.to_sky(-along, if has_near_side(&setup.options) { across } else { -across });
        let stands_alone = |radius: f64| {
            around(place, radius).count() > 10 && around(place, radius).all(|other| other.abs() < 0.4 * value + 1.5)
        };
        let is_central = along.hypot(across) < STAR_ZONE * beam;
        value > threshold
            && around(place, 1.2 * grid.pixel_size().0).all(|other| other <= value)
            && (is_central || stands_alone(1.8 * beam) && stands_alone(2.5 * beam))
            && around(twin, beam / 3.0).all(|other| other < 0.6 * value)
    };
    let mut found: Vec<_> = model.whitener.cells.iter().copied().filter(|&cell| map[cell] > threshold).filter(is_source).collect();
    found.sort_by(|a, b| map[*b].total_cmp(&map[*a]));
    found.into_iter().map(|cell| Spot { flux: residual[cell] * setup.flux_per_peak(), place: grid.offset(cell), spread: 0.0 }).collect()
}
