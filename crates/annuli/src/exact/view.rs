use crate::Disk;
use ndarray::{Array2, ArrayViewMut2, s};
use ravedisk_geometry::{Grid, Orientation, Psf, fast_length};
use ravedisk_vertical::VerticalDistribution;

/// Dust is followed this many pixels off the grid, or one field if that is more.
const MARGIN_PIXELS: usize = 512;

/// A closed interval.
#[derive(Debug, Clone, Copy)]
pub(super) struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    fn around(middle: f64, half_width: f64) -> Self {
        Self { low: middle - half_width, high: middle + half_width }
    }

    fn holding(values: [f64; 4]) -> Self {
        Self { low: values.into_iter().fold(f64::MAX, f64::min), high: values.into_iter().fold(f64::MIN, f64::max) }
    }

    fn grown(self, margin: f64) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    fn within(self, other: Self) -> Option<Self> {
        let common = Self { low: self.low.max(other.low), high: self.high.min(other.high) };
        (common.low <= common.high).then_some(common)
    }

    /// The greatest distance from a point of this to a point of `other`.
    fn farthest_from(self, other: Self) -> f64 {
        (self.high - other.low).max(other.high - self.low)
    }

    /// A ring touches the ends of its own span, so rounding must not push it out.
    pub(super) fn contains(self, value: f64) -> bool {
        let slack = 1e-9 * (self.high - self.low);
        (self.low - slack..=self.high + slack).contains(&value)
    }

    /// The least and the greatest magnitude.
    pub(super) fn magnitudes(self) -> (f64, f64) {
        (self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }
}

/// The map from a disk's frame to one axis of a grid.
#[derive(Debug, Clone, Copy)]
pub(super) struct Axis {
    center: f64,
    per_along: f64,
    per_across: f64,
}

impl Axis {
    /// The rows and the columns of `grid`.
    pub(super) fn both(grid: &Grid, orientation: &Orientation) -> [Self; 2] {
        let [center, along, across] = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)]
            .map(|(along, across)| grid.to_pixel(orientation.to_sky(along, across)))
            .map(|pixel| [pixel.row, pixel.column]);
        [0, 1].map(|i| Self { center: center[i], per_along: along[i] - center[i], per_across: across[i] - center[i] })
    }

    pub(super) fn pixel(&self, along: f64, across: f64) -> f64 {
        self.center + along * self.per_along + across * self.per_across
    }

    /// How many pixels an ellipse with these semi-axes reaches from its centre.
    fn reach(&self, along: f64, across: f64) -> f64 {
        (along * self.per_along).hypot(across * self.per_across)
    }
}

/// The part of a disk that can light a grid, and a window on which it does not wrap round into the pixels wanted.
pub(super) struct View {
    /// The midplane that counts, in arcsec along the major axis.
    pub along: Span,
    /// The same across it.
    pub across: Span,
    /// No dust need be followed farther than this from the midplane, in arcsec on the sky.
    pub cut: f64,
    /// The `z` beyond which the vertical distribution is negligible.
    pub tail: f64,
    pub window: Grid,
    /// The first row and column of the grid that are lit, where the window starts, and how many are.
    lit: [(usize, usize); 2],
}

impl View {
    /// `None` if the grid stays dark.
    pub(super) fn new(disk: &Disk, grid: &Grid, psf: &Psf) -> Option<Self> {
        let (sin, cos) = disk.orientation.inclination.radians().sin_cos();
        let bright = || disk.annuli.iter().filter(|annulus| annulus.flux != 0.0);
        let radius = bright().map(|annulus| annulus.outer.0).reduce(f64::max)?;
        let tail = tail(&*disk.vertical);
        let thickness = tail * sin.abs() * bright().map(|annulus| annulus.height.0.abs()).fold(0.0, f64::max);

        let (rows, columns) = grid.shape();
        let corners = [(0, 0), (0, columns - 1), (rows - 1, 0), (rows - 1, columns - 1)]
            .map(|corner| disk.orientation.to_disk(grid.offset(corner)));
        let margin = grid.pixel_size().0 * MARGIN_PIXELS.max(rows).max(columns) as f64;
        let blur = psf.reach().0.min(margin);
        let field_along = Span::holding(corners.map(|corner| corner.0)).grown(blur);
        let field_across = Span::holding(corners.map(|corner| corner.1)).grown(blur);
        let along = Span::around(0.0, radius).within(field_along)?;
        let across = Span::around(0.0, radius * cos.abs()).within(field_across.grown(thickness.min(margin)))?;
        let cut = thickness.min(across.farthest_from(field_across));

        // For one axis: the first pixel that is lit, how many are, and the window's length.
        let extent = |axis: Axis, length: usize| {
            let ends = [
                [along.low, across.low],
                [along.low, across.high],
                [along.high, across.low],
                [along.high, across.high],
            ];
            let midplane = Span::holding(ends.map(|[along, across]| axis.pixel(along, across)));
            let ellipse = Span::around(axis.center, axis.reach(radius, radius * cos) + 1.0);
            let light = midplane.within(ellipse)?.grown(axis.reach(0.0, cut) + axis.reach(blur, blur) + 1.0);
            let lit = light.within(Span { low: 0.0, high: length as f64 - 1.0 })?;
            let first = lit.low as usize;
            Some(((first, lit.high as usize + 1 - first), fast_length(light.farthest_from(lit) as usize + 2)))
        };
        let [row_axis, column_axis] = Axis::both(grid, &disk.orientation);
        let ((lit_rows, height), (lit_columns, width)) = (extent(row_axis, rows)?, extent(column_axis, columns)?);
        let window = grid.window((lit_rows.0 as isize, lit_columns.0 as isize), (height, width));
        Some(Self { along, across, cut, tail, window, lit: [lit_rows, lit_columns] })
    }

    /// Copy the good pixels of `drawn`, which is on the window, to `image`, which is on the grid.
    pub(super) fn paste(&self, drawn: &Array2<f64>, mut image: ArrayViewMut2<f64>) {
        let [(row, rows), (column, columns)] = self.lit;
        image.slice_mut(s![row..row + rows, column..column + columns]).assign(&drawn.slice(s![..rows, ..columns]));
    }
}

/// The `z` beyond which the density stays under a ten-millionth of its peak.
fn tail(vertical: &dyn VerticalDistribution) -> f64 {
    let z = |rung: usize| (rung as f64 / 8.0 - 4.0).exp2();
    let densities: Vec<f64> = (0..160).map(|rung| vertical.density(z(rung))).collect();
    let faint = 1e-7 * densities.iter().fold(0.0_f64, |peak, &density| peak.max(density));
    z(densities.iter().rposition(|&density| density > faint).map_or(0, |last| last + 1))
}
