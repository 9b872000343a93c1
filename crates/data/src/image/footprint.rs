//! The patch of sky on which a disk is compared with the data.

use crate::cells::reach_in_pixels;
use ravedisk_geometry::{Grid, Orientation, SkyOffset, fast_length};

/// A period is no less than one part in this many of the circle, so no further copy can fall within it.
const COPIES: i32 = 4;

/// The part of a circle that lies within a strip along the major axis.
#[derive(Debug, Clone, Copy)]
pub struct Footprint {
    pub(crate) frame: Orientation,
    pub(crate) radius: f64,
    pub(crate) half_width: f64,
    /// How much of either is blank sky, which no light of the disk reaches.
    pub(crate) rim: f64,
}

impl Footprint {
    /// It reaches this many beams beyond the disk, where a Gaussian beam has carried nothing.
    pub(crate) const MARGIN_BEAMS: f64 = 2.5;

    /// The orientation of the disk that it was made for.
    pub fn frame(self) -> Orientation {
        self.frame
    }

    /// The same without a rim of `margin` arcsec.
    pub fn shrunk(self, margin: f64) -> Self {
        Self { radius: self.radius - margin, half_width: self.half_width - margin, ..self }
    }

    /// The same, grown if need be until it reaches `place`.
    pub fn holding(self, place: SkyOffset) -> Self {
        let (along, across) = self.frame.to_disk(place);
        Self { radius: self.radius.max(along.hypot(across)), half_width: self.half_width.max(across.abs()), ..self }
    }

    /// A test of whether a place lies within.
    pub fn test(self) -> impl Fn(SkyOffset) -> bool {
        let (sin, cos) = self.frame.pa.radians().sin_cos();
        move |place| {
            let (east, north) = (place.east - self.frame.center.east, place.north - self.frame.center.north);
            east * east + north * north < self.radius * self.radius
                && (east * cos - north * sin).abs() < self.half_width
        }
    }

    /// The smallest quickly transformed (rows, columns) with which `grid` can repeat while no copy of the centre
    /// falls within. For a thin strip that is far less than its bounding box, since the strip may wrap round.
    pub(super) fn smallest_period(self, grid: &Grid) -> (usize, usize) {
        let (rows, columns) = reach_in_pixels(grid, self.radius);
        let widest = (fast_length(rows as usize + 1), fast_length(columns as usize + 1));
        let lengths = |most: usize| (most / COPIES as usize..=most).filter(|&length| fast_length(length) == length);
        let (is_within, middle) = (self.test(), grid.to_pixel(self.frame.center));
        let is_clear = |&(rows, columns): &(usize, usize)| {
            let mut copies = (0..=COPIES)
                .flat_map(|down| (-COPIES..=COPIES).map(move |across| (down, across)))
                .filter(|&copy| copy > (0, 0));
            !copies.any(|(down, across)| {
                let (row, column) =
                    (middle.row + f64::from(down) * rows as f64, middle.column + f64::from(across) * columns as f64);
                is_within(grid.to_sky(ravedisk_geometry::Pixel { row, column }))
            })
        };
        let shapes = lengths(widest.0).flat_map(|rows| lengths(widest.1).map(move |columns| (rows, columns)));
        shapes.filter(is_clear).min_by_key(|shape| shape.0 * shape.1).unwrap_or(widest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Degrees};
    use std::collections::HashSet;

    #[test]
    fn a_thin_strip_wraps_into_a_small_period_without_meeting_itself() {
        let grid = Grid::north_up((120, 120), Arcsec(0.1)).unwrap();
        for pa in [0.0, 20.0, 45.0, 98.0, 150.0] {
            let frame = Orientation { pa: Degrees(pa), ..Default::default() };
            let (rows, columns) = Footprint { frame, radius: 10.0, half_width: 3.0, rim: 0.0 }.smallest_period(&grid);
            let is_within = Footprint { frame, radius: 5.0, half_width: 1.5, rim: 0.0 }.test();
            let cells: Vec<_> =
                ndarray::indices(grid.shape()).into_iter().filter(|&cell| is_within(grid.offset(cell))).collect();
            let wrapped: HashSet<_> = cells.iter().map(|(row, column)| (row % rows, column % columns)).collect();
            assert_eq!(wrapped.len(), cells.len());
            assert!(rows * columns < 5000, "{rows} × {columns} at {pa}°");
        }
    }
}
