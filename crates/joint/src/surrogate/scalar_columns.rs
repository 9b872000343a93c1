//! The columns of the single numbers, a = W ∂m/∂θ, by finite differences of the exact model.

use super::domain::SurrogateDomain;
use crate::least_squares::LeastSquares;
use ndarray::{Array1, Array2};
use ravedisk_fit::FitError;
use ravedisk_model::prior::{Distribution, FreeParameter};
use ravedisk_model::transform::DiskTransform;
use ravedisk_model::{GaussianSource, Gradient, Parameters, Quantity};
use rayon::prelude::*;

/// The step in the position angle grows as the disk nears face-on, up to this many radians.
const LARGEST_TURN: f64 = 0.5;
/// Exactly face-on, sin² i is taken as this.
const LEAST_SINE_SQUARED: f64 = 1e-6;
/// A parabola reaches at least this share of a step to either side…
const LEAST_REACH: f64 = 0.1;
/// …and is pinned on one side alone if the other has less than this share of its range.
const LOPSIDED: f64 = 0.15;

/// What multiplies a single number's column.
#[derive(Debug, Clone, Copy)]
pub(crate) enum ScalarTerm {
    /// The number itself.
    Linear(Quantity),
    /// The first or the second power of its change, for one that acts on the whole disk. Its column is the sum of the
    /// predictions at the stencil's values, each times its share.
    Power { quantity: Quantity, power: i32, stencil: [(f64, f64); 3] },
    /// The domain's variable for the inclination.
    Tilt,
    /// Turning a nearly face-on disk by Δ adds sin²i times sin 2Δ of one pattern and 1 − cos 2Δ of another. For a
    /// small turn of any disk, those are its first and second derivatives.
    Turn,
    SecondTurn,
}

impl ScalarTerm {
    pub(super) fn quantity(self) -> Quantity {
        match self {
            Self::Linear(quantity) | Self::Power { quantity, .. } => quantity,
            Self::Tilt => Quantity::CosInclination,
            Self::Turn | Self::SecondTurn => Quantity::Pa,
        }
    }

    /// The coefficient, and its derivatives with respect to its own quantity and to cos i.
    pub(super) fn evaluate(self, at: &Parameters, origin: &Parameters, domain: &SurrogateDomain) -> [f64; 3] {
        let cos_inclination = at.sky.geometry.cos_inclination;
        let turn = |shape: fn(f64, f64) -> [f64; 2]| {
            let (sin, cos) = (2.0 * (at.sky.geometry.pa - origin.sky.geometry.pa)).sin_cos();
            let [value, slope] = shape(sin, cos);
            let scale = (1.0 - origin.sky.geometry.cos_inclination.powi(2)).max(LEAST_SINE_SQUARED).recip();
            let strength = (1.0 - cos_inclination.powi(2)) * scale;
            [strength * value, strength * slope, -2.0 * cos_inclination * scale * value]
        };
        match self {
            Self::Linear(quantity) => [at[quantity], 1.0, 0.0],
            Self::Power { quantity, power, .. } => {
                let change = at[quantity] - origin[quantity];
                if power == 1 { [change, 1.0, 0.0] } else { [change * change, 2.0 * change, 0.0] }
            }
            Self::Tilt => {
                let (tilt, slope) = domain.tilt_variable(cos_inclination);
                [tilt, slope, 0.0]
            }
            Self::Turn => turn(|sin, cos| [sin, 2.0 * cos]),
            Self::SecondTurn => turn(|sin, cos| [1.0 - cos, 2.0 * sin]),
        }
    }

    /// Add to `gradient` what the derivative `by_coefficient` gives through the `slopes` of [`Self::evaluate`].
    pub(super) fn backward(self, [_, by_own, by_cos]: [f64; 3], by_coefficient: f64, gradient: &mut Gradient) {
        gradient[self.quantity()] += by_coefficient * by_own;
        gradient[Quantity::CosInclination] += by_coefficient * by_cos;
    }
}

/// The terms of the `free` parameters, and their whitened columns, one a row. `disk` is the transform at `origin`.
pub(crate) fn scalar_columns(
    least_squares: &LeastSquares,
    origin: &Parameters,
    disk: &DiskTransform,
    domain: &SurrogateDomain,
    free: &[FreeParameter],
) -> Result<(Vec<ScalarTerm>, Array2<f64>), FitError> {
    let differences = Differences { least_squares, origin, disk, middle: least_squares.prediction(origin, disk)? };
    let found = free.par_iter().map(|parameter| differences.columns(parameter, domain));
    let found = found.collect::<Result<Vec<_>, _>>()?.concat();
    let mut rows = Array2::zeros((found.len(), least_squares.terms()));
    rows.rows_mut().into_iter().zip(&found).for_each(|(mut row, (_, column))| row.assign(column));
    least_squares.whiten(&mut rows);
    Ok((found.into_iter().map(|(term, _)| term).collect(), rows))
}

struct Differences<'a> {
    least_squares: &'a LeastSquares,
    origin: &'a Parameters,
    disk: &'a DiskTransform,
    /// The prediction at the origin.
    middle: Array1<f64>,
}

impl Differences<'_> {
    fn columns(
        &self,
        free: &FreeParameter,
        domain: &SurrogateDomain,
    ) -> Result<Vec<(ScalarTerm, Array1<f64>)>, FitError> {
        let (quantity, step, value) = (free.quantity, free.step, self.origin[free.quantity]);
        let at = |value: f64| self.change(quantity, value);
        let range = domain.range(quantity).filter(|[low, high]| high > low && self.acts_on_disk(quantity));
        if let Some([low, high]) = range {
            // The parabola through the origin and two more values. A change far under the step would be lost in rounding.
            let least = LEAST_REACH * step;
            let (below, above) = ((low - value).min(-least), (high - value).max(least));
            let is_lopsided = (-below).min(above) < LOPSIDED * (above - below);
            let far = if above > -below { above } else { below };
            let [a, b] = if is_lopsided { [far / 2.0, far] } else { [below, above] };
            let changes = [at(value + a)?, at(value + b)?];
            let column = |(power, [of_a, of_b]): (i32, [f64; 2])| {
                let stencil = [(value, -of_a - of_b), (value + a, of_a), (value + b, of_b)];
                (ScalarTerm::Power { quantity, power, stencil }, &changes[0] * of_a + &changes[1] * of_b)
            };
            let shares = [(1, [b / a, -a / b]), (2, [-a.recip(), b.recip()])];
            return Ok(shares.map(|(power, shares)| column((power, shares.map(|share| share / (b - a))))).to_vec());
        }
        Ok(match (quantity, free.prior) {
            (Quantity::CosInclination, _) => {
                let ends: Vec<f64> = domain.inclination_nodes(2).collect();
                let span = domain.tilt_variable(ends[0]).0 - domain.tilt_variable(ends[1]).0;
                vec![(ScalarTerm::Tilt, (at(ends[0])? - at(ends[1])?) / span)]
            }
            (Quantity::Pa, _) => {
                let step = (step / self.origin.sky.geometry.sin_inclination().powi(2)).min(LARGEST_TURN);
                let (ahead, behind) = (at(value + step)?, at(value - step)?);
                let second = (ScalarTerm::SecondTurn, (&ahead + &behind) / (2.0 - 2.0 * (2.0 * step).cos()));
                let first = (ScalarTerm::Turn, (ahead - behind) / (2.0 * (2.0 * step).sin()));
                [first].into_iter().chain((!domain.draws.is_empty()).then_some(second)).collect()
            }
            (_, prior) => {
                let is_at_top = matches!(prior, Distribution::Uniform { high, .. } if value + step > high);
                let step = if is_at_top { -step } else { step };
                vec![(ScalarTerm::Linear(quantity), at(value + step)? / step)]
            }
        })
    }

    /// The phase function and the position angle do too, but have terms of their own.
    fn acts_on_disk(&self, quantity: Quantity) -> bool {
        match quantity {
            Quantity::Nuisance(index) => self.least_squares.likelihood.data.nuisances()[index].is_gain,
            _ => matches!(quantity, Quantity::East | Quantity::North | Quantity::Vertical(_)),
        }
    }

    /// How the prediction changes when one quantity becomes `value`.
    fn change(&self, quantity: Quantity, value: f64) -> Result<Array1<f64>, FitError> {
        let (least_squares, old, changed) = (self.least_squares, &self.origin.sky, self.origin.with(quantity, value));
        let of_source = |new: GaussianSource, old: GaussianSource| {
            let mut modes = least_squares.likelihood.source_modes(new, &changed.nuisances);
            modes
                .iter_mut()
                .zip(least_squares.likelihood.source_modes(old, &changed.nuisances))
                .for_each(|(new, old)| *new -= old);
            least_squares.project(&modes)
        };
        Ok(match quantity {
            Quantity::Star(_) => of_source(changed.sky.star_on_sky(), old.star_on_sky()),
            Quantity::Source(index, _) => of_source(changed.sky.sources[index], old.sources[index]),
            // The phase basis carries the change in the data.
            Quantity::Phase(_) => least_squares.with_penalties_of(&self.middle, &changed.sky)? - &self.middle,
            Quantity::Nuisance(index) if !least_squares.likelihood.data.nuisances()[index].is_gain => {
                least_squares.added_by(&changed.nuisances) - least_squares.added_by(&self.origin.nuisances)
            }
            Quantity::East | Quantity::North | Quantity::Nuisance(_) => {
                least_squares.prediction(&changed, self.disk)? - &self.middle
            }
            _ => least_squares.prediction(&changed, &least_squares.of_disk(&changed.sky)?)? - &self.middle,
        })
    }
}
