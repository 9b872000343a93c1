//! The covariance of nearby cells, and the fit of a noise spectrum to it.
//!
//! ```text
//! P(u) ∝ (1 − s) + s |T(u)|^p / ⟨|T|^p⟩
//! ```
//!
//! T is the PSF's transform. The share s and the power p maximise the likelihood of each cell given its neighbours.

use crate::cells::Cells;
use ndarray::{Array2, ArrayView2, Zip, s};
use ravedisk_geometry::{Fft2, Noise, Psf, fast_length};
use ravedisk_inference::golden_section;
use ravedisk_solvers::dense::Cholesky;

/// The furthest, in cells, that a cell's neighbours lie along an axis.
const REACH: isize = 4;
const LAGS: isize = 2 * REACH;

/// Offsets (rows, columns) of the neighbours that come before a cell in reading order and lie within a distance.
pub(crate) fn earlier_neighbours(distance_squared: isize) -> Vec<[isize; 2]> {
    let all = (-REACH..=0).flat_map(|row| (-REACH..=REACH).map(move |column| [row, column]));
    all.filter(|&[row, column]| [row, column] < [0, 0] && row * row + column * column <= distance_squared).collect()
}

/// The covariance of stationary noise between cells a few apart.
#[derive(Debug, Clone)]
pub(crate) struct Covariance {
    lags: Array2<f64>,
    /// The power at zero frequency: the sum over all lags.
    pub(crate) total: f64,
}

impl Covariance {
    /// The covariance of `noise` once it is averaged into `cells`.
    pub(crate) fn of(noise: Noise, cells: &Cells, psf: &Psf) -> Self {
        let side = fast_length(cells.stride * 3 * LAGS as usize);
        let grid = cells.pixels.window((0, 0), (side, side));
        let mut power = noise.power(&grid, psf);
        power.indexed_iter_mut().for_each(|(index, power)| *power *= cells.transfer(grid.frequency(index)).powi(2));
        let by_pixel = Fft2::new(grid.shape()).inverse(power.mapv(Into::into));
        let wrap = |lag: isize| (lag * cells.stride as isize).rem_euclid(side as isize) as usize;
        let total = power[[0, 0]] / cells.stride.pow(2) as f64;
        Self { lags: tabulate(|row, column| by_pixel[[wrap(row), wrap(column)]]), total }
    }

    pub(crate) fn variance(&self) -> f64 {
        self.lags[[0, LAGS as usize]]
    }

    /// The covariance matrix of cells at these offsets, with independent noise of variance `floor` added.
    pub(crate) fn matrix(&self, offsets: &[[isize; 2]], floor: f64) -> Array2<f64> {
        Array2::from_shape_fn((offsets.len(), offsets.len()), |(a, b)| {
            let (later, earlier) = (offsets[a].max(offsets[b]), offsets[a].min(offsets[b]));
            let lag = [(later[0] - earlier[0]) as usize, (later[1] - earlier[1] + LAGS) as usize];
            self.lags.get(lag).copied().unwrap_or(0.0) + if a == b { floor } else { 0.0 }
        })
    }

    /// The covariance of the values that are not NaN, about zero.
    fn measure(noise: &Array2<f64>) -> Self {
        let (values, valid) =
            (noise.mapv(|v| if v.is_nan() { 0.0 } else { v }), noise.mapv(|v| f64::from(!v.is_nan())));
        let lagged = |map: ArrayView2<f64>, row: isize, column: isize| {
            let (rows, columns) = (map.nrows() as isize - row, map.ncols() as isize - column.abs());
            if rows <= 0 || columns <= 0 {
                return 0.0;
            }
            let (left, right) = ((-column).max(0), column.max(0));
            let (first, second) =
                (map.slice(s![..rows, left..left + columns]), map.slice(s![row.., right..right + columns]));
            Zip::from(first.rows()).and(second.rows()).fold(0.0, |sum, a, b| sum + a.dot(&b))
        };
        let lags =
            tabulate(|row, column| lagged(values.view(), row, column) / lagged(valid.view(), row, column).max(1.0));
        Self { total: f64::NAN, lags }
    }

    fn mix(white: &Self, correlated: &Self, share: f64) -> Self {
        let total = white.total * (1.0 - share) + correlated.total * share;
        Self { lags: &white.lags * (1.0 - share) + &correlated.lags * share, total }
    }
}

fn tabulate(value: impl Fn(isize, isize) -> f64) -> Array2<f64> {
    let shape = (REACH as usize + 1, 2 * LAGS as usize + 1);
    Array2::from_shape_fn(shape, |(row, column)| value(row as isize, column as isize - LAGS))
}

/// The noise of single pixels that best explains `noise` on `cells`, which is NaN where it cannot be measured.
pub(crate) fn fit_spectrum(noise: &Array2<f64>, cells: &Cells, psf: &Psf) -> Noise {
    let measured = Covariance::measure(noise);
    let mut offsets = earlier_neighbours(5);
    offsets.push([0, 0]);
    // The same floor under data and model keeps modes that the beam has all but removed from deciding the fit.
    let floor = 0.05 * measured.variance();
    let scatter = measured.matrix(&offsets, floor);
    let white = Covariance::of(Noise::white(1.0), cells, psf);
    let misfit = |model: &Covariance| {
        let matrix = model.matrix(&offsets, 0.0) * (measured.variance() / model.variance());
        let Some(factor) = Cholesky::new((matrix + Array2::<f64>::eye(offsets.len()) * floor).view()) else {
            return f64::INFINITY;
        };
        let filter = factor.last_innovation();
        filter.dot(&scatter.dot(&filter)) - 2.0 * filter[offsets.len() - 1].ln()
    };
    let best_share = |power: f64| {
        let correlated = Covariance::of(Noise::mixed(1.0, 1.0, power), cells, psf);
        let share = golden_section(|share| misfit(&Covariance::mix(&white, &correlated, share)), 0.0, 1.0, 14);
        (share, Covariance::mix(&white, &correlated, share))
    };
    let power = golden_section(|log_power| misfit(&best_share(log_power.exp()).1), -1.5, 2.0, 9).exp();
    let (share, model) = best_share(power);
    let count = noise.iter().filter(|value| !value.is_nan()).count() as f64;
    // Two more parameters must earn their place.
    if count * (misfit(&white) - misfit(&model)) > 12.0 {
        Noise::mixed((measured.variance() / model.variance()).sqrt(), share, power)
    } else {
        Noise::white((measured.variance() / white.variance()).sqrt())
    }
}
