//! What a surrogate does for a warp, so that it stays close to linear.

use ravedisk_geometry::Arcsec;
use ravedisk_model::{Gradient, Parameters, Quantity, SkyModel};
use ravedisk_shape::Element;

/// Exactly face-on, sin i is taken as this.
const LEAST_SINE: f64 = 1e-3;

/// The freedoms that tilt rings. Each ring's own inclination is a variable of its polynomial, so they need no columns.
#[derive(Debug, Clone, Default)]
pub(super) struct Tilts(Vec<(Quantity, Vec<f64>)>);

impl Tilts {
    pub(super) fn new(SkyModel { shape, rings, .. }: &SkyModel) -> Self {
        let tilting = shape.freedoms.iter().enumerate().filter(|(_, own)| own.element() == Element::Tilt);
        let radii = || (0..rings.count()).map(|ring| Arcsec(rings.radius(ring)));
        Self(tilting.map(|(index, own)| (Quantity::Shape(index), radii().map(|r| own.at(r)).collect())).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn has(&self, quantity: Quantity) -> bool {
        self.0.iter().any(|own| own.0 == quantity)
    }

    /// The cosine of one ring's inclination, and its derivative with respect to that of the mean plane.
    pub(super) fn cosine(&self, at: &Parameters, ring: usize) -> (f64, f64) {
        let cos = at.sky.geometry.cos_inclination;
        if self.is_empty() {
            return (cos, 1.0);
        }
        let (sin_tilt, cos_tilt) = self.0.iter().map(|(own, curve)| at[*own] * curve[ring]).sum::<f64>().sin_cos();
        let sin = at.sky.geometry.sin_inclination().max(LEAST_SINE);
        (cos * cos_tilt - sin * sin_tilt, cos_tilt + cos / sin * sin_tilt)
    }

    /// Write their gradient, from what each ring adds to that with respect to cos i.
    pub(super) fn backward(&self, at: &Parameters, by_cos: &[f64], gradient: &mut Gradient) {
        for (quantity, curve) in &self.0 {
            let sum: f64 = curve.iter().zip(by_cos).map(|(curve, by_cos)| curve * by_cos).sum();
            gradient[*quantity] = -at.sky.geometry.sin_inclination().max(LEAST_SINE) * sum;
        }
    }
}
