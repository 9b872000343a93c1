//! What multiplies each column of the single numbers.

use super::domain::SurrogateDomain;
use ravedisk_model::{Gradient, Parameters, Quantity};

/// Exactly face-on, sin² i is taken as this.
const LEAST_SINE_SQUARED: f64 = 1e-6;

/// Values of one number, each with the share of the prediction there that goes into a column.
pub(super) type Stencil = [(f64, f64); 3];

#[derive(Debug, Clone, Copy)]
pub(crate) enum ScalarTerm {
    /// The number's change. It has a stencil if it acts on every ring.
    Linear(Quantity, Option<Stencil>),
    /// The product of two numbers' changes, or the square of one's.
    Product([Quantity; 2], Option<Stencil>),
    /// The domain's variable for the inclination.
    Tilt,
    /// Turning a nearly face-on disk by Δ adds sin²i times sin 2Δ of one pattern and 1 − cos 2Δ of another. For a
    /// small turn of any disk, those are its first and second derivatives.
    Turn,
    SecondTurn,
}

impl ScalarTerm {
    /// The two numbers that it depends on, which may be the same.
    fn quantities(self) -> [Quantity; 2] {
        match self {
            Self::Linear(quantity, _) => [quantity; 2],
            Self::Product(quantities, _) => quantities,
            Self::Tilt => [Quantity::CosInclination; 2],
            Self::Turn | Self::SecondTurn => [Quantity::Pa, Quantity::CosInclination],
        }
    }

    /// The number that it changes and how its column was made, if it acts on every ring.
    pub(super) fn stencil(self) -> Option<(Quantity, Stencil)> {
        match self {
            Self::Linear(quantity, stencil) | Self::Product([quantity, _], stencil) => Some((quantity, stencil?)),
            _ => None,
        }
    }

    /// The coefficient, and its derivatives with respect to its two quantities, whose variables have changed by `a` and `b`.
    fn evaluate(self, [a, b]: [f64; 2], at: &Parameters, origin: &Parameters, domain: &SurrogateDomain) -> [f64; 3] {
        let cos_inclination = at.sky.geometry.cos_inclination;
        let turn = |shape: fn(f64, f64) -> [f64; 2]| {
            let (sin, cos) = (2.0 * a).sin_cos();
            let [value, slope] = shape(sin, cos);
            let scale = (1.0 - origin.sky.geometry.cos_inclination.powi(2)).max(LEAST_SINE_SQUARED).recip();
            let strength = (1.0 - cos_inclination.powi(2)) * scale;
            [strength * value, strength * slope, -2.0 * cos_inclination * scale * value]
        };
        match self {
            Self::Linear(..) => [a, 1.0, 0.0],
            Self::Product(..) => [a * b, b, a],
            Self::Tilt => {
                let (tilt, slope) = domain.tilt_variable(cos_inclination);
                [tilt, slope, 0.0]
            }
            Self::Turn => turn(|sin, cos| [sin, 2.0 * cos]),
            Self::SecondTurn => turn(|sin, cos| [1.0 - cos, 2.0 * sin]),
        }
    }
}

/// All such terms. Many share each number, so its change is found once.
pub(super) struct ScalarTerms {
    quantities: Vec<Quantity>,
    /// Each with the places of its two quantities.
    terms: Vec<(ScalarTerm, [usize; 2])>,
}

/// The terms at one point, with what their gradient needs.
pub(super) struct ScalarState {
    /// Each variable's change and its derivative, and the gradient with respect to it.
    changes: Vec<(f64, f64)>,
    by_change: Vec<f64>,
    slopes: Vec<[f64; 2]>,
}

impl ScalarTerms {
    pub(super) fn new(terms: Vec<ScalarTerm>) -> Self {
        let mut quantities = Vec::new();
        let mut place = |quantity| {
            quantities.iter().position(|own| *own == quantity).unwrap_or_else(|| {
                quantities.push(quantity);
                quantities.len() - 1
            })
        };
        let terms = terms.into_iter().map(|term| (term, term.quantities().map(&mut place))).collect();
        Self { quantities, terms }
    }

    pub(super) fn count(&self) -> usize {
        self.terms.len()
    }

    pub(super) fn term(&self, index: usize) -> ScalarTerm {
        self.terms[index].0
    }

    pub(super) fn state(&self) -> ScalarState {
        let count = self.quantities.len();
        ScalarState {
            changes: vec![(0.0, 0.0); count],
            by_change: vec![0.0; count],
            slopes: vec![[0.0; 2]; self.count()],
        }
    }

    /// Write the coefficients to `out`.
    pub(super) fn evaluate(
        &self,
        [at, origin]: [&Parameters; 2],
        domain: &SurrogateDomain,
        state: &mut ScalarState,
        out: &mut [f64],
    ) {
        state
            .changes
            .iter_mut()
            .zip(&self.quantities)
            .for_each(|(own, &quantity)| *own = domain.change(quantity, at, origin));
        for (&(term, [a, b]), (value, slopes)) in self.terms.iter().zip(out.iter_mut().zip(&mut state.slopes)) {
            [*value, slopes[0], slopes[1]] =
                term.evaluate([state.changes[a].0, state.changes[b].0], at, origin, domain);
        }
    }

    /// Set the `gradient` with respect to their quantities to zero.
    pub(super) fn clear(&self, gradient: &mut Gradient) {
        self.quantities.iter().for_each(|&quantity| gradient[quantity] = 0.0);
    }

    /// Add to `gradient` what that with respect to the coefficients gives.
    pub(super) fn backward(&self, state: &mut ScalarState, by_coefficient: &[f64], gradient: &mut Gradient) {
        state.by_change.fill(0.0);
        for (&(_, [a, b]), (by, slopes)) in self.terms.iter().zip(by_coefficient.iter().zip(&state.slopes)) {
            state.by_change[a] += by * slopes[0];
            state.by_change[b] += by * slopes[1];
        }
        for (&quantity, (by, (_, slope))) in self.quantities.iter().zip(state.by_change.iter().zip(&state.changes)) {
            gradient[quantity] += by * slope;
        }
    }
}
