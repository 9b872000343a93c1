use crate::{Complex64, Frequency};
use std::f64::consts::PI;

/// Radians in an arcsec.
pub(super) const ARCSEC: f64 = PI / 648_000.0;

/// Stokes I on one baseline at one wavelength: V(u, v) = ∫ I(l, m) exp(+2πi(ul + vm)) dl dm, with l to the east.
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
    /// 1/σ² of the real part, in Jy⁻². A fit trusts only how it changes from row to row.
    pub weight: f64,
    /// The wavelength in µm. A set gives it for all of its rows or for none.
    pub wavelength_um: Option<f64>,
}

impl Visibility {
    /// The `value` on the baseline (u, v), with no wavelength.
    pub fn new([u, v]: [f64; 2], value: Complex64, weight: f64) -> Self {
        Self { u, v, re: value.re, im: value.im, weight, wavelength_um: None }
    }

    /// The same row with another value.
    pub fn with_value(self, value: Complex64) -> Self {
        Self { re: value.re, im: value.im, ..self }
    }

    /// The value, in Jy.
    pub fn value(&self) -> Complex64 {
        Complex64::new(self.re, self.im)
    }

    /// The baseline's length, in wavelengths.
    #[inline]
    pub fn baseline(&self) -> f64 {
        (self.u * self.u + self.v * self.v).sqrt()
    }

    /// The frequency at which the sky's transform has this value. That transform has the other sign, so it is −(u, v).
    pub fn frequency(&self) -> Frequency {
        Frequency { east: -self.u * ARCSEC, north: -self.v * ARCSEC }
    }

    /// Whether it has a baseline, a positive weight and only finite numbers.
    pub(super) fn is_usable(&self) -> bool {
        let is_positive = |number: f64| number > 0.0 && number.is_finite();
        is_positive(self.baseline())
            && is_positive(self.weight)
            && (self.re + self.im).is_finite()
            && self.wavelength_um.is_none_or(is_positive)
    }
}
