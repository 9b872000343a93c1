//! A dish's response across the sky: the Airy pattern of an aperture of diameter D with a blockage b.
//!
//! ```text
//! A(θ) = [(D² Λ(π D θ / λ) − b² Λ(π b θ / λ)) / (D² − b²)]²,      Λ(x) = 2 J₁(x) / x
//! ```

use super::row::ARCSEC;
use crate::{Arcsec, SkyOffset};
use std::f64::consts::PI;
use std::sync::LazyLock;

/// D and b as shares of the dish. ALMA's 12 m dishes act as 10.7 m with a blockage of 0.75 m.
const APERTURE: f64 = 10.7 / 12.0;
const BLOCKAGE: f64 = 0.75 / 12.0;
/// The pattern is ended at Λ's second zero. No sidelobe beyond it reaches 0.5%, and none is known that well.
const SECOND_ZERO: f64 = 7.016;
/// So many terms of Λ's series give 9 digits out to there.
const TERMS: i32 = 16;
/// Microns in a metre.
const MICRONS: f64 = 1e6;

/// The factor by which an interferometer dims the sky away from where it points. The default dims nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PrimaryBeam {
    pointing: SkyOffset,
    /// π θ / λ times the dish, for each arcsec.
    per_arcsec: f64,
    /// The variance along each axis of the frequencies that were averaged into one row, in (cycles per arcsec)².
    smearing: f64,
}

impl PrimaryBeam {
    /// ALMA's, scaled from 12 m to a dish of `dish_m` metres. Its FWHM is 1.15 λ over the dish.
    pub fn new(pointing: SkyOffset, dish_m: f64, wavelength_um: f64) -> Self {
        Self { pointing, per_arcsec: PI * dish_m * MICRONS / wavelength_um * ARCSEC, smearing: 0.0 }
    }

    /// Averaging in the uv plane dims the sky too, by a Gaussian about the phase centre.
    pub(super) fn smeared(self, pointing: SkyOffset, smearing: f64) -> Self {
        Self { pointing, smearing, ..self }
    }

    /// The factor at `place`, which is 1 where the dishes point.
    pub fn response(&self, place: SkyOffset) -> f64 {
        let (east, north) = (place.east - self.pointing.east, place.north - self.pointing.north);
        self.at_squared_radius(east * east + north * north)
    }

    /// Where the dishes point.
    pub fn pointing(&self) -> SkyOffset {
        self.pointing
    }

    /// The radius at which the response first falls to `level`. It is infinite if nothing dims the sky.
    pub fn radius_at(&self, level: f64) -> Arcsec {
        const FIRST_ZERO: f64 = 3.8;
        const HALVINGS: usize = 30;
        let of_smearing = (-level.ln() / (2.0 * PI * PI * self.smearing)).sqrt();
        let (mut low, mut high) = (0.0, (FIRST_ZERO / (APERTURE * self.per_arcsec)).min(of_smearing));
        for _ in (0..HALVINGS).filter(|_| self.per_arcsec > 0.0) {
            let middle = f64::midpoint(low, high);
            *if self.at_squared_radius(middle * middle) > level { &mut low } else { &mut high } = middle;
        }
        Arcsec(high)
    }

    fn at_squared_radius(&self, squared: f64) -> f64 {
        let x_squared = self.per_arcsec * self.per_arcsec * squared;
        if x_squared * APERTURE * APERTURE > SECOND_ZERO * SECOND_ZERO {
            return 0.0;
        }
        let [whole, blocked] = [APERTURE, BLOCKAGE].map(|share| share * share * airy(share * share * x_squared));
        let voltage = (whole - blocked) / (APERTURE * APERTURE - BLOCKAGE * BLOCKAGE);
        voltage * voltage * if self.smearing > 0.0 { (-2.0 * PI * PI * self.smearing * squared).exp() } else { 1.0 }
    }
}

/// Λ(x) from x², by Horner's rule on its power series.
fn airy(x_squared: f64) -> f64 {
    static RATIOS: LazyLock<Vec<f64>> =
        LazyLock::new(|| (1..=TERMS).rev().map(|k| f64::from(4 * k * (k + 1)).recip()).collect());
    RATIOS.iter().fold(1.0, |sum, ratio| 1.0 - sum * (x_squared * ratio))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn alma_has_its_published_width_and_no_dish_dims_nothing() {
        let beam = PrimaryBeam::new(SkyOffset::new(1.0, 0.0), 12.0, 1300.0);
        let lambda_over_dish = 1300e-6 / 12.0 / ARCSEC;
        assert!((2.0 * beam.radius_at(0.5).0 / lambda_over_dish - 1.15).abs() < 0.005);
        assert!((beam.response(SkyOffset::new(1.0, 9.0)) - 0.72).abs() < 0.01);
        assert!((beam.response(SkyOffset::new(1.0, 0.0)) - 1.0).abs() < 1e-12);
        assert!(airy(3.831_706_f64.powi(2)).abs() < 1e-6 && airy(7.015_587_f64.powi(2)).abs() < 1e-6);
        assert!((PrimaryBeam::default().response(SkyOffset::new(1e3, 0.0)) - 1.0).abs() < 1e-12);
        assert_eq!(PrimaryBeam::default().radius_at(0.5).0, f64::INFINITY);
    }
}
