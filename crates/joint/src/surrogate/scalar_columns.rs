//! The columns of the single numbers, by finite differences of the exact model.
//!
//! For a descent the model is taken as linear in each. Over a posterior it is a parabola through the ends of each one's
//! range, with the products of those that act on the same light.

use super::domain::SurrogateDomain;
use super::scalar_terms::ScalarTerm;
use crate::least_squares::LeastSquares;
use ndarray::{Array1, Array2};
use ravedisk_fit::FitError;
use ravedisk_model::prior::FreeParameter;
use ravedisk_model::transform::DiskTransform;
use ravedisk_model::{GaussianSource, Parameters, Quantity};
use rayon::prelude::*;

/// The step in the position angle grows as the disk nears face-on, up to this many radians.
const LARGEST_TURN: f64 = 0.5;
/// A parabola reaches at least this share of a step to either side…
const LEAST_REACH: f64 = 0.1;
/// …and is pinned on one side alone if the other has less than this share of its range.
const LOPSIDED: f64 = 0.15;
/// A product is measured this share of the way to the further end of each range, where it typically is.
const PRODUCT_REACH: f64 = 0.4;

type Found = Vec<(ScalarTerm, Array1<f64>)>;

/// The terms of the `free` parameters, and their whitened columns, one a row. `disk` is the transform at `origin`.
pub(crate) fn scalar_columns(
    least_squares: &LeastSquares,
    origin: &Parameters,
    disk: &DiskTransform,
    domain: &SurrogateDomain,
    free: &[FreeParameter],
) -> Result<(Vec<ScalarTerm>, Array2<f64>), FitError> {
    let differences =
        Differences { least_squares, origin, disk, domain, middle: least_squares.prediction(origin, disk)? };
    let free = &free.iter().filter(|free| !domain.is_in_rings(free.quantity)).cloned().collect::<Vec<_>>();
    let found = free.par_iter().map(|parameter| differences.columns(parameter));
    let mut found = found.collect::<Result<Vec<_>, _>>()?.concat();
    if !domain.draws.is_empty() {
        found.extend(differences.products(free)?);
    }
    let mut rows = Array2::zeros((found.len(), least_squares.terms()));
    rows.rows_mut().into_iter().zip(&found).for_each(|(mut row, (_, column))| row.assign(column));
    least_squares.whiten(&mut rows);
    Ok((found.into_iter().map(|(term, _)| term).collect(), rows))
}

/// The light that a single number acts on.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Light {
    /// Every ring, and the star too.
    Disk,
    Star,
    Source(usize),
}

struct Differences<'a> {
    least_squares: &'a LeastSquares,
    origin: &'a Parameters,
    disk: &'a DiskTransform,
    domain: &'a SurrogateDomain,
    /// The prediction at the origin.
    middle: Array1<f64>,
}

impl Differences<'_> {
    fn columns(&self, free: &FreeParameter) -> Result<Found, FitError> {
        let (quantity, step, value, domain) = (free.quantity, free.step, self.origin[free.quantity], self.domain);
        let at = |value: f64| self.change(&[(quantity, value)]);
        let moved = |change: f64| domain.moved(quantity, self.origin, change);
        if let Some([a, b]) = self.reach(free).filter(|_| !quantity.is_flux()) {
            let changes = [at(moved(a))?, at(moved(b))?];
            let [linear, square] = [[b / a, -a / b], [-a.recip(), b.recip()]].map(|shares| {
                let [of_a, of_b] = shares.map(|share| share / (b - a));
                let stencil = [(value, -of_a - of_b), (moved(a), of_a), (moved(b), of_b)];
                (
                    (self.light(quantity) == Some(Light::Disk)).then_some(stencil),
                    &changes[0] * of_a + &changes[1] * of_b,
                )
            });
            return Ok(vec![
                (ScalarTerm::Linear(quantity, linear.0), linear.1),
                (ScalarTerm::Product([quantity; 2], square.0), square.1),
            ]);
        }
        Ok(match quantity {
            Quantity::CosInclination => {
                let ends = domain.tilt_step(&self.origin.sky);
                let span = domain.tilt_variable(ends[0]).0 - domain.tilt_variable(ends[1]).0;
                vec![(ScalarTerm::Tilt, (at(ends[0])? - at(ends[1])?) / span)]
            }
            Quantity::Pa => {
                let step = (step / self.origin.sky.geometry.sin_inclination().powi(2)).min(LARGEST_TURN);
                let (ahead, behind) = (at(value + step)?, at(value - step)?);
                let second = (ScalarTerm::SecondTurn, (&ahead + &behind) / (2.0 - 2.0 * (2.0 * step).cos()));
                let first = (ScalarTerm::Turn, (ahead - behind) / (2.0 * (2.0 * step).sin()));
                [first].into_iter().chain((!domain.draws.is_empty()).then_some(second)).collect()
            }
            _ => {
                let step = if free.prior.allows(value + step) { step } else { -step };
                vec![(ScalarTerm::Linear(quantity, None), at(moved(step))? / step)]
            }
        })
    }

    /// The product of each two of the `free` numbers that act on the same light.
    fn products(&self, free: &[FreeParameter]) -> Result<Found, FitError> {
        let alone = |free: &FreeParameter| {
            let [a, b] = self.reach(free)?;
            let (quantity, change) = (free.quantity, PRODUCT_REACH * if a.abs() > b.abs() { a } else { b });
            let moved = (quantity, self.domain.moved(quantity, self.origin, change));
            Some(self.change(&[moved]).map(|stack| (moved, change, stack)))
        };
        let each = free.par_iter().filter_map(alone).collect::<Result<Vec<_>, _>>()?;
        let pairs = (0..each.len()).into_par_iter().flat_map_iter(|a| (0..a).map(move |b| (a, b)));
        let product = |(a, b): (usize, usize)| {
            let [(a, change_a, of_a), (b, change_b, of_b)] = [&each[a], &each[b]];
            let is_central = |light| matches!(light, Some(Light::Disk | Light::Star));
            let (own, other) = (self.light(a.0), self.light(b.0));
            (own == other || (is_central(own) && is_central(other))).then(|| {
                let stack = (self.change(&[*a, *b])? - of_a - of_b) / (change_a * change_b);
                Ok((ScalarTerm::Product([a.0, b.0], None), stack))
            })
        };
        pairs.filter_map(product).collect()
    }

    /// Two changes that span the range of a number that acts on some light, if the domain has one.
    fn reach(&self, free: &FreeParameter) -> Option<[f64; 2]> {
        let [low, high] = self
            .light(free.quantity)
            .and(self.domain.range(free.quantity, self.origin))
            .filter(|[low, high]| high > low)?;
        // A change far under the step would be lost in rounding.
        let (value, least) = (self.origin[free.quantity], LEAST_REACH * free.step);
        let (below, above) = (low.min(-least), high.max(least));
        let is_lopsided = (-below).min(above) < LOPSIDED * (above - below)
            || !free.prior.allows(value + below)
            || !free.prior.allows(value + above);
        let far = if above > -below { above } else { below };
        Some(if is_lopsided { [far / 2.0, far] } else { [below, above] })
    }

    /// `None` if it adds to the data, or has terms of its own as the phase function and the angles do.
    fn light(&self, quantity: Quantity) -> Option<Light> {
        match quantity {
            Quantity::Star(_) => Some(Light::Star),
            Quantity::Source(index, _) => Some(Light::Source(index)),
            Quantity::Nuisance(index) => {
                self.least_squares.likelihood.data.nuisances()[index].is_gain.then_some(Light::Disk)
            }
            Quantity::Pa | Quantity::CosInclination | Quantity::Phase(_) => None,
            _ => Some(Light::Disk),
        }
    }

    /// How the prediction changes when some quantities take these `values`.
    fn change(&self, values: &[(Quantity, f64)]) -> Result<Array1<f64>, FitError> {
        let (least_squares, old) = (self.least_squares, &self.origin.sky);
        let changed = self.domain.slides.moved(self.origin, values);
        let of_source = |new: GaussianSource, old: GaussianSource| {
            let [mut modes, old] =
                [new, old].map(|source| least_squares.likelihood.source_modes(source, &changed.nuisances));
            modes.iter_mut().zip(old).for_each(|(new, old)| *new -= old);
            least_squares.project(&modes)
        };
        let all = |holds: &dyn Fn(Quantity) -> bool| values.iter().all(|&(quantity, _)| holds(quantity));
        Ok(match values[0].0 {
            Quantity::Source(index, _) => of_source(changed.sky.sources[index], old.sources[index]),
            _ if all(&|own| matches!(own, Quantity::Star(_))) => {
                of_source(changed.sky.star_on_sky(), old.star_on_sky())
            }
            // The phase basis carries the change in the data.
            Quantity::Phase(_) => least_squares.with_penalties_of(&self.middle, &changed.sky)? - &self.middle,
            quantity @ Quantity::Nuisance(_) if self.light(quantity).is_none() => {
                least_squares.added_by(&changed.nuisances) - least_squares.added_by(&self.origin.nuisances)
            }
            _ if all(&|own| !own.changes_transform()) => least_squares.prediction(&changed, self.disk)? - &self.middle,
            _ => least_squares.prediction(&changed, &least_squares.of_disk(&changed.sky)?)? - &self.middle,
        })
    }
}
