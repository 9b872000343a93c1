//! Interpolation from the image's grid to the disk's.

use ndarray::{Array2, ArrayView2, Zip};
use ravedisk_geometry::Grid;

/// The kernel reaches so many pixels to each side.
const REACH: f64 = 3.0;

/// A new pixel is masked if masked ones hold more than this share of its kernel.
const MOST_MISSING: f64 = 0.25;

/// The surface brightness of `image` at the pixels of `to`, with NaN where too much of it is masked.
///
/// The kernel is widened where the new pixels are the larger, so that every old pixel counts. It keeps the flux and
/// the second moments, and so adds nothing to a disk's height.
pub(super) fn resample(image: ArrayView2<f64>, from: &Grid, to: &Grid) -> Array2<f64> {
    let [[a, b], [c, d]] = from.matrix();
    let stretch = |pixel: f64| (to.pixel_size().0 / pixel).max(1.0);
    let (mut rows, mut columns) = (Taps::new(stretch(b.hypot(d))), Taps::new(stretch(a.hypot(c))));
    let mut resampled = Array2::zeros(to.shape());
    Zip::indexed(&mut resampled).for_each(|index, value| {
        let position = from.to_pixel(to.offset(index));
        rows.move_to(position.row);
        columns.move_to(position.column);
        *value = weighted_mean(image, &rows, &columns);
    });
    resampled
}

fn weighted_mean(image: ArrayView2<f64>, rows: &Taps, columns: &Taps) -> f64 {
    let (mut sum, mut present, mut missing) = (0.0, 0.0, 0.0);
    for (row, row_weight) in rows.iter() {
        for (column, column_weight) in columns.iter() {
            let weight = row_weight * column_weight;
            match image.get((row, column)) {
                Some(value) if !value.is_nan() => {
                    sum += weight * value;
                    present += weight;
                }
                _ => missing += weight.abs(),
            }
        }
    }
    if missing < MOST_MISSING * present { sum / present } else { f64::NAN }
}

/// The weights of the pixels about one position on one axis.
struct Taps {
    stretch: f64,
    first: isize,
    weights: Vec<f64>,
}

impl Taps {
    fn new(stretch: f64) -> Self {
        Self { stretch, first: 0, weights: Vec::new() }
    }

    fn move_to(&mut self, position: f64) {
        let reach = REACH * self.stretch;
        self.first = (position - reach).ceil() as isize;
        let pixels = self.first..=(position + reach).floor() as isize;
        self.weights.clear();
        self.weights.extend(pixels.map(|pixel| lagrange((pixel as f64 - position).abs() / self.stretch)));
        // A widened kernel's samples are slightly off centre.
        let offset = |step: usize| self.first as f64 + step as f64 - position;
        let moments =
            self.weights.iter().enumerate().map(|(step, w)| (w * offset(step), w.abs() * offset(step).powi(2)));
        let (shift, spread) = moments.fold((0.0, f64::MIN_POSITIVE), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        self.weights.iter_mut().enumerate().for_each(|(step, w)| *w -= shift / spread * w.abs() * offset(step));
    }

    /// A negative index wraps to one that no image has.
    fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        self.weights.iter().enumerate().map(|(step, &weight)| (step.wrapping_add_signed(self.first), weight))
    }
}

/// The kernel of six-point Lagrange interpolation, at a distance `t`.
fn lagrange(t: f64) -> f64 {
    let shared = (t - 1.0) * (t - 2.0) * (t - 3.0);
    match t {
        ..1.0 => -shared * (t + 1.0) * (t + 2.0) / 12.0,
        ..2.0 => shared * (t + 1.0) * (t - 4.0) / 24.0,
        _ => -shared * (t - 4.0) * (t - 5.0) / 120.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Pixel};

    fn blob(grid: &Grid) -> Array2<f64> {
        Array2::from_shape_fn(grid.shape(), |index| {
            let offset = grid.offset(index);
            (-(offset.east - 0.13).powi(2) / 0.5 - offset.north.powi(2) / 0.18).exp()
        })
    }

    #[test]
    fn a_blob_is_unchanged_on_turned_pixels_of_any_size() {
        let from = Grid::north_up((90, 90), Arcsec(0.1)).unwrap();
        for size in [0.04, 0.1, 0.17] {
            let matrix = [[0.6 * size, 0.8 * size], [0.8 * size, -0.6 * size]];
            let to = Grid::new((24, 24), matrix, Pixel { column: 11.5, row: 11.5 }).unwrap();
            let errors = resample(blob(&from).view(), &from, &to) - blob(&to);
            assert!(errors.iter().all(|error| error.abs() < 5e-3), "on pixels of {size}");
        }
    }

    #[test]
    fn masked_pixels_and_those_off_the_image_stay_masked() {
        let from = Grid::north_up((20, 20), Arcsec(0.1)).unwrap();
        let mut image = Array2::ones((20, 20));
        image[[5, 5]] = f64::NAN;
        let resampled = resample(image.view(), &from, &from.window((-1, 0), (21, 20)));
        assert!(resampled[[6, 5]].is_nan() && resampled.row(0).iter().all(|value| value.is_nan()));
        assert_eq!(resampled.iter().filter(|value| (*value - 1.0).abs() < 1e-9).count(), 399);
    }
}
