//! Pixels averaged into cells about half a beam wide, which hold the same information in far fewer numbers.

use ndarray::{Array2, ArrayView2, Axis, Zip, s};
use ravedisk_geometry::{Frequency, GeometryError, Grid, Observation, Pixel, SkyOffset};
use ravedisk_inference::statistics::robust_rms;
use std::f64::consts::{LN_2, TAU};
use std::ops::Range;

/// A coarse grid, and the weights that average pixels into it.
#[derive(Debug, Clone)]
pub(crate) struct Cells {
    pub(crate) grid: Grid,
    pub(crate) pixels: Grid,
    pub(crate) stride: usize,
    /// The FWHM in arcsec of a point source on these cells.
    pub(crate) resolution: f64,
    /// Weights along either axis.
    taps: Vec<f64>,
    /// The (row, column) of the pixel under the first cell's first weight.
    corner: [isize; 2],
}

impl Cells {
    /// The width in pixels of the widest cells of which `per_beam` span the beam's minor axis.
    pub(crate) fn stride_for(observation: &Observation, per_beam: f64) -> usize {
        let (beam, grid) = (observation.psf().beam(), observation.grid());
        let [[a, b], [c, d]] = grid.matrix();
        let stride = beam.minor.0.min(beam.major.0) / a.hypot(c).max(b.hypot(d)) / per_beam;
        (stride as usize).clamp(1, (grid.shape().0.min(grid.shape().1) / 8).max(1))
    }

    /// Cells of `stride` pixels a side that cover the image within `radius` of `center`.
    ///
    /// With `blur` they overlap, which lowers the resolution until the cells sample it well.
    pub(crate) fn new(
        observation: &Observation,
        center: SkyOffset,
        radius: f64,
        stride: usize,
        blur: bool,
    ) -> Result<Self, GeometryError> {
        let pixels = *observation.grid();
        let taps = repeated_box(stride, if blur { 6 } else { 1 });
        let middle = (taps.len() as f64 - 1.0) / 2.0;
        let (first, end) = pixel_bounds(&pixels, center, radius);
        let origin = [pixels.origin().row, pixels.origin().column];
        // Cells are tied to the origin, so that cropping an image does not move them.
        let start = |axis: usize| {
            let anchor = (origin[axis] - middle + 0.25).round() as isize;
            first[axis] as isize - (first[axis] as isize - anchor).rem_euclid(stride as isize)
        };
        let corner = [start(0), start(1)];
        let count = |axis: usize| ((end[axis] as isize - corner[axis]) as usize).div_ceil(stride);
        let place = |axis: usize| (origin[axis] - corner[axis] as f64 - middle) / stride as f64;
        let matrix = pixels.matrix().map(|row| row.map(|element| element * stride as f64));
        let grid = Grid::new((count(0), count(1)), matrix, Pixel { row: place(0), column: place(1) })?;
        let variance: f64 = taps.iter().enumerate().map(|(k, tap)| tap * (k as f64 - middle).powi(2)).sum();
        let resolution = (observation.psf().fwhm().0.powi(2) + 8.0 * LN_2 * variance * pixels.pixel_area()).sqrt();
        Ok(Self { grid, pixels, stride, resolution: resolution.max(grid.pixel_size().0), taps, corner })
    }

    /// The mean of `image` in each cell, or NaN where much of a cell is masked.
    pub(crate) fn average(&self, image: ArrayView2<f64>) -> Array2<f64> {
        let (rows, columns) = self.grid.shape();
        let weights = |axis: usize, cell: usize| {
            let first = self.corner[axis] + (cell * self.stride) as isize;
            let length = image.len_of(Axis(axis));
            (first..).zip(&self.taps).filter_map(move |(index, &tap)| {
                usize::try_from(index).ok().filter(|&index| index < length).map(|index| (index, tap))
            })
        };
        let least_share = if self.taps.len() > self.stride { 0.95 } else { 0.7 };
        let first = self.corner[1].max(0) as usize;
        let end = image.ncols().min((self.corner[1] + (columns * self.stride + self.taps.len()) as isize) as usize);
        let mut line = vec![(0.0, 0.0); end - first];
        let mut means = Array2::zeros((rows, columns));
        for (row, mut out) in means.rows_mut().into_iter().enumerate() {
            line.fill((0.0, 0.0));
            for (index, tap) in weights(0, row) {
                Zip::from(&mut line).and(image.slice(s![index, first..end])).for_each(|sums, &value| {
                    if !value.is_nan() {
                        *sums = (sums.0 + tap * value, sums.1 + tap);
                    }
                });
            }
            for (column, mean) in out.iter_mut().enumerate() {
                let (sum, share) = weights(1, column).fold((0.0, 0.0), |(sum, share), (index, tap)| {
                    (sum + tap * line[index - first].0, share + tap * line[index - first].1)
                });
                *mean = if share >= least_share { sum / share } else { f64::NAN };
            }
        }
        means
    }

    /// What averaging does to a wave of this frequency.
    pub(crate) fn transfer(&self, frequency: Frequency) -> f64 {
        let (per_column, per_row) = self.pixels.cycles_per_pixel(frequency);
        let width = self.stride as f64;
        let one_box = |cycles: f64| match (TAU / 2.0 * cycles).sin() {
            sine if sine.abs() < 1e-9 => 1.0,
            sine => (TAU / 2.0 * cycles * width).sin() / (width * sine),
        };
        let boxes = (self.taps.len() - 1).checked_div(self.stride - 1).unwrap_or(0);
        (one_box(per_column) * one_box(per_row)).powi(boxes as i32)
    }

    /// The number of cells across the resolution.
    pub(crate) fn per_beam(&self) -> f64 {
        self.resolution / self.grid.pixel_size().0
    }
}

/// The first and past-the-end (row, column) of the pixels around a circle. There is always one.
pub(crate) fn pixel_bounds(grid: &Grid, center: SkyOffset, radius: f64) -> ([usize; 2], [usize; 2]) {
    let (middle, (rows, columns)) = (grid.to_pixel(center), reach_in_pixels(grid, radius));
    let span = |middle: f64, reach: f64, length: usize| {
        let first = ((middle - reach).floor() as usize).min(length - 1);
        (first, ((middle + reach + 1.0).ceil() as usize).clamp(first + 1, length))
    };
    let (rows, columns) = (span(middle.row, rows, grid.shape().0), span(middle.column, columns, grid.shape().1));
    ([rows.0, columns.0], [rows.1, columns.1])
}

/// The pixels whose distance from `center`, in units of `beam`, is within `beams`.
pub(crate) fn pixels_around(
    grid: Grid,
    center: SkyOffset,
    beam: f64,
    beams: Range<f64>,
) -> impl Iterator<Item = (usize, usize)> {
    let (first, end) = pixel_bounds(&grid, center, beams.end * beam);
    let pixels = (first[0]..end[0]).flat_map(move |row| (first[1]..end[1]).map(move |column| (row, column)));
    pixels.filter(move |&pixel| beams.contains(&(grid.offset(pixel).distance(center).0 / beam)))
}

/// How many rows and columns a circle reaches from its middle.
pub(crate) fn reach_in_pixels(grid: &Grid, radius: f64) -> (f64, f64) {
    let [[a, b], [c, d]] = grid.matrix();
    (radius * a.hypot(c) / grid.pixel_area(), radius * b.hypot(d) / grid.pixel_area())
}

/// `map` smoothed `passes` times with the weights ¼, ½, ¼ along each axis. NaN stays, and does not spread.
pub(crate) fn smooth(map: &Array2<f64>, passes: usize) -> Array2<f64> {
    let mut map = map.clone();
    for axis in [0, 1].repeat(passes) {
        for mut lane in map.lanes_mut(Axis(axis)) {
            let mut before = f64::NAN;
            for index in 0..lane.len() {
                let own = lane[index];
                let or_own = |value: f64| if value.is_nan() { own } else { value };
                lane[index] = (or_own(before) + 2.0 * own + or_own(lane.get(index + 1).copied().unwrap_or(own))) / 4.0;
                before = own;
            }
        }
    }
    map
}

/// Mask each value that dwarfs all of its neighbours, as nothing seen through a beam can. Returns their number.
pub(crate) fn mask_spikes(map: &mut Array2<f64>) -> usize {
    const CONTRAST: f64 = 30.0;
    let (least, (rows, columns)) = (10.0 * robust_rms(map.iter().step_by(7).copied()), map.dim());
    let is_spike = |&((row, column), own): &((usize, usize), &f64)| {
        let around = || {
            map.slice(s![row.saturating_sub(1)..rows.min(row + 2), column.saturating_sub(1)..columns.min(column + 2)])
        };
        own.abs() > least && around().iter().filter(|value| CONTRAST * value.abs() > own.abs()).count() == 1
    };
    let spikes: Vec<_> = map.indexed_iter().filter(is_spike).map(|(index, _)| index).collect();
    spikes.iter().for_each(|&index| map[index] = f64::NAN);
    spikes.len()
}

fn repeated_box(width: usize, times: usize) -> Vec<f64> {
    (0..times).fold(vec![1.0], |taps, _| {
        let sum = |end: usize| taps[(end + 1).saturating_sub(width)..taps.len().min(end + 1)].iter().sum::<f64>();
        (0..taps.len() + width - 1).map(|end| sum(end) / width as f64).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Beam, Degrees, FluxUnit, Psf};

    #[test]
    fn averaging_a_wave_scales_it_by_the_transfer_and_keeps_its_place() {
        let grid = Grid::new((60, 71), [[-0.09, 0.04], [0.04, 0.09]], Pixel { column: 30.4, row: 27.0 }).unwrap();
        let frequency = Frequency { east: 0.7, north: -0.4 };
        let wave = |grid: &Grid| Array2::from_shape_fn(grid.shape(), |i| (frequency.phase(grid.offset(i)) + 1.0).cos());
        let psf = Psf::gaussian(Beam::new(Arcsec(0.6), Arcsec(0.6), Degrees(0.0)).unwrap());
        let observation = Observation::new(wave(&grid), grid, psf, FluxUnit::jy_per_pixel()).unwrap();
        for (stride, blur) in [(1, false), (2, false), (3, false), (2, true)] {
            let cells = Cells::new(&observation, SkyOffset::new(0.2, 0.1), 1.5, stride, blur).unwrap();
            let error = cells.average(observation.image()) - wave(&cells.grid) * cells.transfer(frequency);
            assert!(error.iter().all(|error| error.abs() < 1e-12), "stride {stride}");
        }
    }
}
