//! A sky that slopes and curves, as a quadratic about a centre:
//!
//! ```text
//! B = c₀ + c₁ x + c₂ y + c₃ (x² + y²) + c₄ (x² − y²) + 2 c₅ x y
//! ```
//!
//! x and y are offsets east and north, in units of the field's radius. A term may have its mean over the blank sky taken
//! off, which makes c₀ the mean level there.

use ndarray::{Array1, Array2};
use ravedisk_geometry::{Grid, SkyOffset};
use ravedisk_inference::statistics::{quantile, robust_rms};
use ravedisk_solvers::LinearFit;

pub(crate) const TERMS: usize = 6;
/// More cells than this add nothing to so smooth a shape, but for a smaller error.
const MOST_CELLS: usize = 8000;

/// A fit is repeated, without the cells that lie too far from the last one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Clipping {
    rounds: usize,
    /// How many standard deviations a cell may lie above it, and below.
    above: f64,
    below: f64,
}

impl Clipping {
    /// For a blank sky with a few sources.
    pub(crate) const SOURCES: Self = Self { rounds: 4, above: 3.0, below: 3.0 };
    /// For a sky that is half covered by a disk. The fit sinks to the darkest cells, and ends a little low.
    pub(crate) const DISK: Self = Self { rounds: 12, above: 1.5, below: 5.0 };
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Surface {
    center: SkyOffset,
    radius: f64,
    /// What is taken off each term.
    means: [f64; TERMS],
    pub(crate) coefficients: [f64; TERMS],
}

/// A surface, with what is known of its coefficients.
pub(crate) struct SurfaceFit {
    pub(crate) surface: Surface,
    /// Their standard deviations, if each cell were independent and had this fit's `scatter`.
    pub(crate) errors: [f64; TERMS],
    /// The standard deviation of the cells about it.
    pub(crate) scatter: f64,
}

impl Surface {
    /// A level of zero, about `center` in the field of `grid`.
    pub(crate) fn zero(grid: &Grid, center: SkyOffset) -> Self {
        let radius = (grid.shape().0 as f64 * grid.shape().1 as f64 * grid.pixel_area()).sqrt() / 2.0;
        Self { center, radius, means: [0.0; TERMS], coefficients: [0.0; TERMS] }
    }

    /// The same, with terms that average to zero over the cells of `map` that are not NaN.
    pub(crate) fn centered_on(self, map: &Array2<f64>, grid: &Grid) -> Self {
        let valid = map.indexed_iter().filter(|(_, value)| !value.is_nan());
        let add = |sums: [f64; TERMS], terms: [f64; TERMS]| std::array::from_fn(|term| sums[term] + terms[term]);
        let sums = valid.map(|(cell, _)| self.terms(grid.offset(cell))).fold([0.0; TERMS], add);
        Self { means: std::array::from_fn(|term| if term == 0 { 0.0 } else { sums[term] / sums[0].max(1.0) }), ..self }
    }

    /// The same with these first `coefficients`, and zero for the others.
    pub(crate) fn with(self, coefficients: &[f64]) -> Self {
        Self { coefficients: std::array::from_fn(|term| coefficients.get(term).copied().unwrap_or(0.0)), ..self }
    }

    /// What multiplies each coefficient at `place`.
    pub(crate) fn terms(&self, place: SkyOffset) -> [f64; TERMS] {
        let (x, y) = ((place.east - self.center.east) / self.radius, (place.north - self.center.north) / self.radius);
        let terms = [1.0, x, y, x * x + y * y, x * x - y * y, 2.0 * x * y];
        std::array::from_fn(|term| terms[term] - self.means[term])
    }

    pub(crate) fn on(&self, grid: &Grid) -> Array2<f64> {
        Array2::from_shape_fn(grid.shape(), |index| dot(&self.terms(grid.offset(index)), &self.coefficients))
    }

    /// The surface through the cells of `map` that are not NaN, whose noise follows `scale`.
    pub(crate) fn fit(
        self,
        map: &Array2<f64>,
        scale: &Array2<f64>,
        grid: &Grid,
        clipping: Clipping,
    ) -> Option<SurfaceFit> {
        let is_valid = |&(cell, value): &((usize, usize), &f64)| (value / scale[cell]).is_finite();
        let valid: Vec<_> = map.indexed_iter().filter(is_valid).collect();
        let weighted = |&(cell, value): &((usize, usize), &f64)| {
            (self.terms(grid.offset(cell)).map(|term| term / scale[cell]), value / scale[cell])
        };
        let cells: Vec<_> = valid.iter().step_by(valid.len().div_ceil(MOST_CELLS).max(1)).map(weighted).collect();
        let mut surface = self.with(&[quantile(valid.iter().map(|(_, value)| **value), 0.5)]);
        let mut found = None;
        for _ in 0..clipping.rounds {
            let left = |(terms, value): &([f64; TERMS], f64)| value - dot(terms, &surface.coefficients);
            // Light is positive, so only what lies below is surely noise.
            let scatter = robust_rms(cells.iter().map(left).filter(|left| *left <= 0.0));
            let allowed = -clipping.below * scatter..clipping.above * scatter;
            let kept: Vec<_> = cells.iter().filter(|cell| allowed.contains(&left(cell))).collect();
            let fit = LinearFit::new(Array2::from_shape_fn((TERMS, kept.len()), |(term, cell)| kept[cell].0[term]))?;
            let values = Array1::from_iter(kept.iter().map(|cell| cell.1));
            surface = self.with(&fit.coefficients(values.view()).to_vec());
            let errors = std::array::from_fn(|term| scatter * fit.variance(term).sqrt());
            found = Some(SurfaceFit { surface, errors, scatter });
        }
        found.filter(|fit| fit.errors.iter().chain(&fit.surface.coefficients).all(|value| value.is_finite()))
    }
}

pub(crate) fn dot(terms: &[f64], coefficients: &[f64]) -> f64 {
    terms.iter().zip(coefficients).map(|(term, coefficient)| term * coefficient).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Beam, Degrees, Noise, Psf, random_stream};

    #[test]
    fn a_curved_sky_is_recovered_within_its_errors_beside_a_bright_source() {
        let grid = Grid::north_up((90, 110), Arcsec(0.1)).unwrap();
        let psf = Psf::gaussian(Beam::new(Arcsec(0.4), Arcsec(0.4), Degrees(0.0)).unwrap());
        let truth = Surface::zero(&grid, SkyOffset::new(0.3, 0.0)).with(&[5.0, -2.0, 1.0, 3.0, 0.0, -0.5]);
        let source = psf.point_source(&grid, SkyOffset::new(2.0, -1.0)) * 1e4;
        let map = truth.on(&grid) + source + Noise::white(1.0).draw(&grid, &psf, &mut random_stream(0, "noise", 0));
        let fit = truth.with(&[]).fit(&map, &Array2::ones(map.dim()), &grid, Clipping::SOURCES).unwrap();
        for term in 0..TERMS {
            let error = fit.errors[term];
            assert!(error < 0.06 && (fit.surface.coefficients[term] - truth.coefficients[term]).abs() < 3.5 * error);
        }
    }
}
