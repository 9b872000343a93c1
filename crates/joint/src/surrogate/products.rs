//! Columns for a change of the rings times a change of something that acts on every ring.
//!
//! A wider PSF, another phase function or another vertical distribution changes the rings as they now are, and not as they
//! were at the origin. Each such *factor*, with the coefficient β, would need its own copy of every ring's columns. But
//! those change in [a few patterns](super::ring_changes) qᵣ, with the coefficients uᵣ, so only these are copied:
//!
//! ```text
//! Δ(W m) ⊃ β Σᵣ uᵣ q′ᵣ
//! ```
//!
//! q′ᵣ is the pattern as the factor changes it. A factor that changes the disk less gets fewer of them, and most get none.
//! The qᵣ then replace the rings' own columns.

use super::ring_changes::RingChanges;
use super::ring_columns::Column;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, s};
use ravedisk_fit::FitError;
use ravedisk_solvers::packed::Single;

/// If no factor changes the disk by this share, there are no products.
const WEAKEST_FACTOR: f64 = 0.02;
/// A factor may change a fine pattern so many times as much as it does the whole disk, as a shift does.
pub(super) const FINER: f64 = 4.0;
/// The products that a factor leaves out add up to this many negligible ones.
const LEFT_OUT: f64 = 4.0;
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

/// How the patterns of these templates change for a unit coefficient of the candidate with this number, one a row.
pub(super) type Redraw<'a> = &'a mut dyn FnMut(usize, ArrayView2<f64>) -> Result<Array2<f64>, FitError>;

impl Products {
    /// For the columns of the `rings`, the origin's `residual`, and the `changes` of every coefficient in some draws, one
    /// draw a row, with their typical `spreads`. Returns the new columns too.
    ///
    /// Each of the `candidates` is the number of a factor's column, and its length over that of the whole disk. A product
    /// is left out if it typically moves the data by less than `negligible`, and a ring's by less than `least_column`.
    pub(super) fn new(
        (rings, residual): (&[Column], &Array1<f64>),
        (changes, spreads): (ArrayView2<f64>, &Array1<f64>),
        candidates: &[(usize, f64)],
        (least_column, negligible): (f64, f64),
        redraw: Redraw,
    ) -> Result<(Self, Vec<Column>), FitError> {
        let strengths: Vec<f64> = candidates.iter().map(|&(column, share)| share * spreads[column]).collect();
        if rings.is_empty() || strengths.iter().all(|&strength| strength < WEAKEST_FACTOR) {
            return Ok(Default::default());
        }
        let of_rings = (changes.slice(s![.., ..rings.len()]), spreads.slice(s![..rings.len()]));
        let mut patterns = RingChanges::new(rings, of_rings, residual, least_column);
        let needed = |strength: f64, least: f64| {
            patterns.sizes.iter().rposition(|size| FINER * strength * size > least).map_or(0, |last| last + 1)
        };
        let fits = |least: &f64| strengths.iter().map(|&own| needed(own, *least)).sum::<usize>() <= MOST_COLUMNS;
        let least = (1..).map(|times| f64::from(times) * negligible).find(fits).unwrap_or(negligible);

        let whole = patterns.sizes.dot(&patterns.sizes).sqrt();
        let (mut columns, mut factors) = (std::mem::take(&mut patterns.columns), Vec::new());
        for (candidate, (&(column, _), &strength)) in candidates.iter().zip(&strengths).enumerate() {
            let count = needed(strength, least);
            if count == 0 || strength * whole < LEFT_OUT * negligible {
                continue;
            }
            let stacks = redraw(candidate, patterns.templates.slice(s![..count, ..]))? * spreads[column];
            let mut left_out = 0.0;
            let is_negligible = |stack: &ArrayView1<f64>| {
                left_out += stack.dot(stack);
                left_out < (LEFT_OUT * negligible).powi(2)
            };
            let count = count - stacks.outer_iter().rev().take_while(is_negligible).count();
            columns.extend(stacks.outer_iter().take(count).map(Column::unnumbered));
            factors.push(Factor { column, per_spread: spreads[column].recip(), count });
        }
        let shape = (rings.len(), patterns.to_scores.nrows());
        Ok((
            Self { to_scores: Some(Single::new(&patterns.to_scores.mapv(|value| value as f32))), shape, factors },
            columns,
        ))
    }

    /// The number of columns.
    pub(super) fn count(&self) -> usize {
        self.shape.1 + self.factors.iter().map(|factor| factor.count).sum::<usize>()
    }

    /// Which of their columns is for this `pattern` and the factor that has this `column`, if any is.
    pub(super) fn position(&self, column: usize, pattern: usize) -> Option<usize> {
        let place = self.factors.iter().position(|factor| factor.column == column && pattern < factor.count)?;
        Some(self.shape.1 + self.factors[..place].iter().map(|factor| factor.count).sum::<usize>() + pattern)
    }

    /// The elements of L.
    pub(super) fn work(&self) -> usize {
        self.shape.0 * self.shape.1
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
