//! Compact peaks in a map of signal over noise.

use ndarray::ArrayView2;
use ravedisk_geometry::{Grid, SkyOffset};
use std::f64::consts::TAU;

/// A circle is sampled at so many points, of which more than the second number must be unmasked.
const CIRCLE_POINTS: i32 = 16;
const FEWEST_POINTS: usize = 10;
/// A peak is the highest point within this many cells.
const NEIGHBOUR_CELLS: f64 = 1.2;
/// It is compact if on circles of these radii, in beams, the map is under this share of it plus so much noise.
const ISOLATION_BEAMS: [f64; 2] = [1.8, 2.5];
const ISOLATION_SHARE: f64 = 0.4;
const ISOLATION_SIGMA: f64 = 1.5;
/// It has a twin if the map reaches this share of it within one part in so many of a beam of the opposite place.
const TWIN_SHARE: f64 = 0.6;
const TWIN_BEAM_PARTS: f64 = 3.0;

/// Signal over noise, which is NaN where it is masked.
pub(crate) struct SignificanceMap<'a> {
    pub(crate) values: ArrayView2<'a, f64>,
    pub(crate) grid: &'a Grid,
    /// The FWHM of a point source, in arcsec.
    pub(crate) beam: f64,
}

impl SignificanceMap<'_> {
    /// The cells of the peaks above `threshold` whose place and height are wanted. The highest is first.
    pub(crate) fn peaks_above(
        &self,
        threshold: f64,
        is_wanted: impl Fn(SkyOffset, f64) -> bool,
    ) -> Vec<(usize, usize)> {
        let is_peak = |&(cell, &value): &((usize, usize), &f64)| {
            let place = self.grid.offset(cell);
            self.around(place, NEIGHBOUR_CELLS * self.grid.pixel_size().0).all(|other| other <= value)
                && is_wanted(place, value)
        };
        let mut found: Vec<_> =
            self.values.indexed_iter().filter(|(_, value)| **value > threshold).filter(is_peak).collect();
        found.sort_by(|a, b| b.1.total_cmp(a.1));
        found.into_iter().map(|(cell, _)| cell).collect()
    }

    /// Whether a peak of this `height` is compact.
    pub(crate) fn stands_alone(&self, place: SkyOffset, height: f64) -> bool {
        ISOLATION_BEAMS.into_iter().map(|beams| beams * self.beam).all(|radius| {
            self.around(place, radius).count() > FEWEST_POINTS
                && self.around(place, radius).all(|other| other.abs() < ISOLATION_SHARE * height + ISOLATION_SIGMA)
        })
    }

    /// Whether the map nearly reaches a peak's `height` at the `opposite` place.
    pub(crate) fn has_twin(&self, opposite: SkyOffset, height: f64) -> bool {
        self.around(opposite, self.beam / TWIN_BEAM_PARTS).any(|other| other >= TWIN_SHARE * height)
    }

    /// The value in the nearest cell, unless that is masked.
    pub(crate) fn at(&self, place: SkyOffset) -> Option<f64> {
        let cell = self.grid.to_pixel(place);
        let [row, column] = [cell.row, cell.column].map(|index| usize::try_from(index.round() as isize).ok());
        self.values.get((row?, column?)).copied().filter(|value| !value.is_nan())
    }

    /// The unmasked values on a circle.
    fn around(&self, place: SkyOffset, radius: f64) -> impl Iterator<Item = f64> {
        let angles = (0..CIRCLE_POINTS).map(|step| (TAU * f64::from(step) / f64::from(CIRCLE_POINTS)).sin_cos());
        angles.filter_map(move |(sin, cos)| {
            self.at(SkyOffset::new(place.east + radius * sin, place.north + radius * cos))
        })
    }
}
