use ndarray::{Array2, ArrayView2, s};
use ravedisk_geometry::{Grid, Pixel, SkyOffset};

/// A panel cannot show more pixels than this across, so more are averaged.
const MOST_PIXELS: usize = 400;

/// A square of sky, with its sides along north and east.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Field {
    pub(crate) center: SkyOffset,
    pub(crate) half_width: f64,
}

impl Field {
    /// The smallest field that holds all of `grid`.
    pub(crate) fn whole(grid: &Grid) -> Self {
        let (rows, columns) = (grid.shape().0 as f64, grid.shape().1 as f64);
        let reach = |[per_column, per_row]: [f64; 2]| (per_column.abs() * columns + per_row.abs() * rows) / 2.0;
        let [east, north] = grid.matrix().map(reach);
        let center = grid.to_sky(Pixel { column: (columns - 1.0) / 2.0, row: (rows - 1.0) / 2.0 });
        Self { center, half_width: east.max(north) }
    }
}

/// The pixels of an image that cover a field.
#[derive(Debug, Clone)]
pub(crate) struct Cutout {
    pub(crate) field: Field,
    pub(crate) grid: Grid,
    pub(crate) pixels: Array2<f64>,
}

impl Cutout {
    pub(crate) fn new(image: ArrayView2<f64>, grid: &Grid, field: Field) -> Self {
        let Field { center, half_width: half } = field;
        let corners = [(half, half), (half, -half), (-half, half), (-half, -half)]
            .map(|(east, north)| grid.to_pixel(SkyOffset::new(center.east + east, center.north + north)));
        let span = |positions: [f64; 4], count: usize| {
            let index = |position: f64| (position.round() as usize).min(count - 1);
            let first = index(positions.into_iter().fold(f64::INFINITY, f64::min));
            first..index(positions.into_iter().fold(0.0, f64::max)).max(first) + 1
        };
        let rows = span(corners.map(|pixel| pixel.row), image.nrows());
        let columns = span(corners.map(|pixel| pixel.column), image.ncols());
        let grid = grid.window((rows.start as isize, columns.start as isize), (rows.len(), columns.len()));
        let pixels = image.slice(s![rows, columns]);
        let block = pixels.nrows().max(pixels.ncols()).div_ceil(MOST_PIXELS);
        let pixels = block_means(pixels, block);
        Self { field, grid: coarsened(&grid, pixels.dim(), block as f64), pixels }
    }

    /// The unmasked values at the positions that `keep` accepts, in rising order.
    pub(crate) fn sorted(&self, keep: impl Fn(SkyOffset) -> bool) -> Vec<f64> {
        let kept = self.pixels.indexed_iter().filter(|(at, value)| value.is_finite() && keep(self.grid.offset(*at)));
        let mut values: Vec<f64> = kept.map(|(_, &value)| value).collect();
        values.sort_unstable_by(f64::total_cmp);
        values
    }
}

/// The mean of the unmasked pixels in each `block` × `block` square.
fn block_means(image: ArrayView2<f64>, block: usize) -> Array2<f64> {
    let shape = (image.nrows().div_ceil(block), image.ncols().div_ceil(block));
    let (mut sums, mut counts) = (Array2::<f64>::zeros(shape), Array2::<f64>::zeros(shape));
    for ((row, column), value) in image.indexed_iter().filter(|(_, value)| value.is_finite()) {
        sums[(row / block, column / block)] += value;
        counts[(row / block, column / block)] += 1.0;
    }
    sums / counts
}

fn coarsened(grid: &Grid, shape: (usize, usize), block: f64) -> Grid {
    let shrink = |position: f64| (position + 0.5) / block - 0.5;
    let origin = Pixel { column: shrink(grid.origin().column), row: shrink(grid.origin().row) };
    Grid::new(shape, grid.matrix().map(|row| row.map(|step| step * block)), origin).unwrap_or(*grid)
}
