/// Stokes I on one baseline at one wavelength: V(u, v) = ∫ I(l, m) exp(+2πi(ul + vm)) dl dm, with l to the east.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Visibility {
    /// The baseline towards the east, in wavelengths.
    pub u: f64,
    /// The baseline towards the north, in wavelengths.
    pub v: f64,
    /// The real part, in Jy.
    pub re: f64,
    /// The imaginary part, in Jy.
    pub im: f64,
    /// 1/σ² of the real part, in Jy⁻², as the file gives it.
    pub weight: f64,
    /// The wavelength in µm. A file gives it for all of its rows or for none.
    pub wavelength_um: Option<f64>,
}

/// Why a row is of no use.
#[derive(Debug, Clone, Copy)]
pub(super) enum Fault {
    Flagged,
    NotFinite,
    ZeroBaseline,
}

impl Visibility {
    /// The baseline's length, in the unit of u and v.
    pub(super) fn baseline(&self) -> f64 {
        (self.u * self.u + self.v * self.v).sqrt()
    }

    /// A flag is looked at first, since a flagged row may hold anything.
    pub(super) fn fault(&self) -> Option<Fault> {
        let baseline = self.baseline();
        let numbers = [baseline, self.re, self.im, self.weight, self.wavelength_um.unwrap_or_default()];
        if self.weight <= 0.0 {
            Some(Fault::Flagged)
        } else if !numbers.iter().all(|number| number.is_finite()) {
            Some(Fault::NotFinite)
        } else {
            (baseline == 0.0).then_some(Fault::ZeroBaseline)
        }
    }
}
