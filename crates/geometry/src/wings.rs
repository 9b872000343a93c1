//! The parts of a sampled PSF's wings: those that its image has, and those that it may lack.

use crate::sampled::SampledTransform;
use crate::{Arcsec, Grid, Pixel, SkyOffset};
use ndarray::{Array2, s};
use std::f64::consts::{FRAC_PI_2, PI};

/// The first zone peaks this many FWHM from the centre, about where a core ends. Each next one is further by the ratio.
const FIRST_ZONE: f64 = 0.95;
const ZONE_RATIO: f64 = 1.6;
const MOST_ZONES: usize = 6;
/// A zone with less than this share of the flux is left as it is.
const LEAST_ZONE_FLUX: f64 = 1e-4;
/// A zone is a small correction, so a coarser table serves.
const ZONE_OVERSAMPLING: usize = 4;
/// Beyond an image's edge its wings fall as this power of the radius, as an Airy pattern does, out to so many times the edge's.
const TAIL_INDEX: i32 = -3;
const TAIL_REACH: f64 = 2.5;
/// What it lacks is drawn with about this many pixels to the edge. Past so many FWHM they cannot be told from a sky.
const TAIL_PIXELS: f64 = 20.0;
const FURTHEST_EDGE: f64 = 25.0;

/// The brightness per arcsec² at the edge of an `image`, and the radius of a circle as large as the part that has light.
pub(crate) fn edge(image: &Array2<f64>, grid: Grid) -> (f64, Arcsec) {
    /// The edge starts at this share of that radius.
    const RIM: f64 = 0.85;
    let lit = || image.indexed_iter().filter(|(_, value)| **value != 0.0);
    let radius = (lit().count() as f64 * grid.pixel_area() / PI).sqrt();
    let rim = lit().filter(|(index, _)| grid.offset(*index).distance(SkyOffset::default()).0 > RIM * radius);
    let (sum, count) = rim.fold((0.0, 0.0_f64), |(sum, count), (_, value)| (sum + value, count + 1.0));
    (sum.abs() / count.max(1.0) / grid.pixel_area(), Arcsec(radius))
}

/// What a normalised `image` may lack: an even level wherever it has light, and a tail beyond.
pub(crate) fn missing_wings(image: &Array2<f64>, own: Grid, fwhm: f64) -> Vec<SampledTransform> {
    let Arcsec(edge) = edge(image, own).1;
    let factor = (edge / TAIL_PIXELS / own.pixel_size().0).max(1.0);
    let half = (TAIL_REACH * edge / (factor * own.pixel_size().0)).ceil();
    let matrix = own.matrix().map(|row| row.map(|element| element * factor));
    let grid = Grid::new((2 * half as usize + 1, 2 * half as usize + 1), matrix, Pixel { row: half, column: half });
    let Some(grid) = grid.ok().filter(|_| edge < FURTHEST_EDGE * fwhm) else { return Vec::new() };
    let level = Array2::from_shape_fn(grid.shape(), |index| {
        let Pixel { row, column } = own.to_pixel(grid.offset(index));
        let value = image.get((row.round() as usize, column.round() as usize)).filter(|_| row.min(column) > -0.5);
        f64::from(value.is_some_and(|value| *value != 0.0))
    });
    let tail = Array2::from_shape_fn(grid.shape(), |index| {
        let radius = grid.offset(index).distance(SkyOffset::default()).0 / edge;
        (1.0 - level[index]) * (radius.max(1.0).powi(TAIL_INDEX) - TAIL_REACH.powi(TAIL_INDEX)).max(0.0)
    });
    [level, tail].map(|part| SampledTransform::new((&part / part.sum()).view(), grid, ZONE_OVERSAMPLING)).into()
}

/// The wings of a normalised `image`, cut into zones that overlap smoothly and add up to all of them. Each
/// comes with its share of the flux.
pub(crate) fn zones(image: &Array2<f64>, grid: Grid, fwhm: f64) -> Vec<(SampledTransform, f64)> {
    let place = |index| (grid.offset(index).distance(SkyOffset::default()).0 / (FIRST_ZONE * fwhm)).log(ZONE_RATIO);
    let places = Array2::from_shape_fn(image.dim(), |index| place(index).min(MOST_ZONES as f64 - 1.0));
    let zone = |number: usize| {
        let weight =
            |place: f64| Some(place - number as f64).filter(|x| x.abs() < 1.0).map_or(0.0, |x| (FRAC_PI_2 * x).cos());
        let light = places.mapv(|place| weight(place).powi(2)) * image;
        let (mut first, mut last) = ([usize::MAX; 2], [0; 2]);
        for ((row, column), _) in light.indexed_iter().filter(|(_, value)| **value != 0.0) {
            (first, last) = ([first[0].min(row), first[1].min(column)], [last[0].max(row), last[1].max(column)]);
        }
        (light.sum() > LEAST_ZONE_FLUX).then(|| {
            let part = light.slice(s![first[0]..=last[0], first[1]..=last[1]]);
            let window = grid.window((first[0] as isize, first[1] as isize), part.dim());
            (SampledTransform::new(part, window, ZONE_OVERSAMPLING), light.sum())
        })
    };
    (0..MOST_ZONES).filter_map(zone).collect()
}
