//! Columns for a change of the rings times a change of something that acts on every ring.
//!
//! A wider PSF, another phase function or another vertical distribution changes the rings as they now are, and not as they
//! were at the origin. Each such *factor*, with the coefficient β, would need its own copy of every ring's columns. But the
//! data see few combinations of those, so only these are copied:
//!
//! ```text
//! A Δc ≈ Σᵣ uᵣ qᵣ,      u = L Δc,      Δ(W m) ⊃ β Σᵣ uᵣ q′ᵣ
//! ```
//!
//! The qᵣ are orthonormal sums of a few pivot columns, and q′ᵣ is the same sum of those columns as the factor changes them.
//! A factor that changes the disk less gets fewer of them, and most get none. The qᵣ then replace the rings' own columns.

use super::gram::gram;
use super::ring_columns::Column;
use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use ravedisk_fit::FitError;
use ravedisk_inference::statistics::quantile;
use ravedisk_solvers::dense;
use ravedisk_solvers::packed::Single;

/// A change counts as typical if this share of the draws have a smaller one.
const TYPICAL_SHARE: f64 = 0.85;
/// Any ring's coefficient may change by at least this share of its scale.
const LEAST_SPREAD: f64 = 0.3;
/// If no factor changes the disk by this share, there are no products.
const WEAKEST_FACTOR: f64 = 0.02;
/// The most columns, which bounds the time and the memory.
const MOST_COLUMNS: usize = 1500;

/// The coefficients uᵣ, and then the β uᵣ.
#[derive(Default)]
pub(super) struct Products {
    /// L, in units of the typical uᵣ.
    to_scores: Option<Single>,
    /// The number of the rings' columns, and of the uᵣ.
    shape: (usize, usize),
    factors: Vec<Factor>,
}

#[derive(Debug, Clone, Copy)]
struct Factor {
    /// The number of the column whose coefficient is β, and the inverse of a typical β.
    column: usize,
    per_spread: f64,
    /// How many of the uᵣ it multiplies.
    count: usize,
}

/// How the given columns change for a unit coefficient of the candidate with this number, one a row.
pub(super) type Redraw<'a> = &'a mut dyn FnMut(usize, &[&Column], usize) -> Result<Array2<f64>, FitError>;

impl Products {
    /// For the columns of the `rings`, and the `changes` of every coefficient in some draws, one draw a row.
    ///
    /// Each of the `candidates` is the number of a factor's column, and its length over that of the whole disk. A product
    /// is left out if it typically moves the data by less than `negligible`, and a ring's by less than `least_column`.
    /// `redraw` is given all pivots, and how many
    /// of them are wanted. Returns the new columns too.
    pub(super) fn new(
        (rings, changes): (&[Column], ArrayView2<f64>),
        candidates: &[(usize, f64)],
        (least_column, negligible): (f64, f64),
        redraw: Redraw,
    ) -> Result<(Self, Vec<Column>), FitError> {
        let spreads = typical(changes);
        let of_rings = spreads.slice(s![..rings.len()]).mapv(|spread| spread.clamp(LEAST_SPREAD, 1.0));
        let strength = |&(column, share): &(usize, f64)| share * spreads[column];
        let strongest = candidates.iter().map(strength).fold(0.0, f64::max);
        if rings.is_empty() || strongest < WEAKEST_FACTOR {
            return Ok(Default::default());
        }
        let scaled = gram(rings, None) * &of_rings * of_rings.view().insert_axis(Axis(1));
        let tolerances = Array1::from_elem(rings.len(), least_column.powi(2));
        let (factor, pivots) = dense::pivoted_factor(scaled.view(), tolerances.view());
        let to_scores = factor / &of_rings;
        // Draws of Laplace's approximation may be wild, so no score counts for more than its columns could give.
        let mut sizes = typical(dense::product(changes.slice(s![.., ..rings.len()]), to_scores.t()).view());
        sizes.zip_mut_with(&(&to_scores * &of_rings).powi(2).sum_axis(Axis(1)), |size, most| {
            *size = size.max(least_column).min(most.sqrt());
        });

        let factors_above = |least: f64| {
            let factor = |candidate: &(usize, f64)| {
                let count = 1 + sizes.iter().rposition(|size| size * strength(candidate) > least)?;
                Some(Factor { column: candidate.0, per_spread: spreads[candidate.0].recip(), count })
            };
            candidates.iter().filter_map(factor).collect::<Vec<_>>()
        };
        let fits = |factors: &Vec<Factor>| factors.iter().map(|factor| factor.count).sum::<usize>() <= MOST_COLUMNS;
        let factors = (1..).map(|times| factors_above(f64::from(times) * negligible)).find(fits).unwrap_or_default();
        let longest = factors.iter().map(|factor| factor.count).max().unwrap_or(0);

        let to_scores = to_scores / sizes.insert_axis(Axis(1));
        let from_pivots = lower_inverse(to_scores.select(Axis(1), &pivots).t());
        let pivots: Vec<_> = pivots.into_iter().map(|pivot| &rings[pivot]).collect();
        let length = rings[0].values.len();
        let own =
            Array2::from_shape_fn((pivots.len(), length), |(pivot, datum)| f64::from(pivots[pivot].values[datum]));
        let mut columns: Vec<_> =
            dense::product(from_pivots.view(), own.view()).outer_iter().map(Column::unnumbered).collect();
        drop(own);
        for &Factor { column, per_spread, count } in &factors {
            let candidate = candidates.partition_point(|candidate| candidate.0 < column);
            let stacks = dense::product(
                from_pivots.slice(s![..count, ..count]),
                redraw(candidate, &pivots[..longest], count)?.view(),
            );
            columns.extend((stacks / per_spread).outer_iter().map(Column::unnumbered));
        }
        let to_scores = Some(Single::new(&to_scores.mapv(|value| value as f32)));
        Ok((Self { to_scores, shape: (rings.len(), pivots.len()), factors }, columns))
    }

    /// The number of columns.
    pub(super) fn count(&self) -> usize {
        self.shape.1 + self.factors.iter().map(|factor| factor.count).sum::<usize>()
    }

    /// The number of the rings' columns that they replace.
    pub(super) fn replaced(&self) -> usize {
        self.shape.0
    }

    /// Room for the uᵣ, and for the gradient with respect to them and to the rings' coefficients.
    pub(super) fn state(&self) -> [Vec<f32>; 3] {
        [self.shape.1, self.shape.1, self.shape.0].map(|length| vec![0.0; length])
    }

    /// Write their coefficients to `own`, from the `changes` of the others.
    pub(super) fn evaluate(&self, changes: &[f64], [scores, _, rounded]: &mut [Vec<f32>; 3], mut own: &mut [f64]) {
        let Some(to_scores) = &self.to_scores else { return };
        rounded.iter_mut().zip(changes).for_each(|(to, change)| *to = *change as f32);
        to_scores.times(rounded, scores);
        own.split_off_mut(..scores.len())
            .into_iter()
            .flatten()
            .zip(&*scores)
            .for_each(|(slot, score)| *slot = f64::from(*score));
        for factor in &self.factors {
            let (weight, slots) = (changes[factor.column] * factor.per_spread, own.split_off_mut(..factor.count));
            slots.into_iter().flatten().zip(&*scores).for_each(|(slot, score)| *slot = weight * f64::from(*score));
        }
    }

    /// Add what the gradient with respect to their `own` coefficients gives to the `gradient` of the others.
    pub(super) fn backward(&self, changes: &[f64], state: &mut [Vec<f32>; 3], mut own: &[f64], gradient: &mut [f64]) {
        let (Some(to_scores), [scores, by_score, by_ring]) = (&self.to_scores, state) else { return };
        own.split_off(..scores.len())
            .into_iter()
            .flatten()
            .zip(&mut *by_score)
            .for_each(|(by, slot)| *slot = *by as f32);
        for factor in &self.factors {
            let (weight, mut by_weight) = (changes[factor.column] * factor.per_spread, 0.0);
            for ((by, score), by_score) in
                own.split_off(..factor.count).into_iter().flatten().zip(&*scores).zip(&mut *by_score)
            {
                by_weight += by * f64::from(*score);
                *by_score += (by * weight) as f32;
            }
            gradient[factor.column] += by_weight * factor.per_spread;
        }
        to_scores.combine(by_score, by_ring);
        gradient.iter_mut().zip(&*by_ring).for_each(|(slope, by)| *slope = f64::from(*by));
    }
}

/// The typical magnitude in each column.
pub(super) fn typical(table: ArrayView2<f64>) -> Array1<f64> {
    table.map_axis(Axis(0), |column| quantile(column.iter().map(|value| value.abs()), TYPICAL_SHARE))
}

/// By forward substitution. What lies above the diagonal is taken as zero.
fn lower_inverse(lower: ArrayView2<f64>) -> Array2<f64> {
    let mut inverse = Array2::eye(lower.nrows());
    for row in 0..lower.nrows() {
        let own =
            (&inverse.row(row) - &lower.slice(s![row, ..row]).dot(&inverse.slice(s![..row, ..]))) / lower[[row, row]];
        inverse.row_mut(row).assign(&own);
    }
    inverse
}
