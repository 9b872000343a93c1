use crate::Complex64;
use serde::{Deserialize, Serialize};

/// A length on the sky, in seconds of arc.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Arcsec(pub f64);

/// An angle in degrees.
#[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Degrees(pub f64);

impl Degrees {
    /// The angle of so many radians.
    pub fn from_radians(radians: f64) -> Self {
        Self(radians.to_degrees())
    }

    /// The angle in radians.
    pub fn radians(self) -> f64 {
        self.0.to_radians()
    }
}

/// An offset on the sky, in arcsec.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct SkyOffset {
    /// Towards the east.
    pub east: f64,
    /// Towards the north.
    pub north: f64,
}

impl SkyOffset {
    /// An offset of `east` and `north` arcsec.
    pub const fn new(east: f64, north: f64) -> Self {
        Self { east, north }
    }

    /// The separation from `other`.
    pub fn distance(self, other: Self) -> Arcsec {
        Arcsec((self.east - other.east).hypot(self.north - other.north))
    }
}

/// A spatial frequency on the sky, in cycles per arcsec.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Frequency {
    /// Towards the east.
    pub east: f64,
    /// Towards the north.
    pub north: f64,
}

impl Frequency {
    /// The phase, in radians, that the transform of a source gains when the source moves by `offset`.
    pub fn phase(self, offset: SkyOffset) -> f64 {
        -std::f64::consts::TAU * (self.east * offset.east + self.north * offset.north)
    }

    /// The factor that goes with that phase, to 10⁻¹². It is several times as quick as the library's sine and cosine.
    #[doc(hidden)]
    #[inline]
    pub fn wave(self, offset: SkyOffset) -> Complex64 {
        /// Adding this and taking it off again rounds to a whole number.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        /// The Taylor series of cos x and of sin x / x, in x², from the last term.
        const COSINE: [f64; 8] = [
            -1.0 / 87_178_291_200.0,
            1.0 / 479_001_600.0,
            -1.0 / 3_628_800.0,
            1.0 / 40_320.0,
            -1.0 / 720.0,
            1.0 / 24.0,
            -0.5,
            1.0,
        ];
        const SINE: [f64; 7] =
            [1.0 / 6_227_020_800.0, -1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5_040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
        let cycles = self.east * offset.east + self.north * offset.north;
        let quarter = ((cycles + ROUNDER) - ROUNDER - cycles) * std::f64::consts::FRAC_PI_2;
        let series = |terms: &[f64]| terms.iter().fold(0.0, |sum, term| sum * (quarter * quarter) + term);
        let root = Complex64::new(series(&COSINE), quarter * series(&SINE));
        (root * root) * (root * root)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wave_is_the_exponential_of_its_phase() {
        for step in -2000..2000 {
            let (frequency, offset) =
                (Frequency { east: f64::from(step) * 0.0125, north: 0.7 }, SkyOffset::new(1.0, -2.5));
            assert!((frequency.wave(offset) - Complex64::cis(frequency.phase(offset))).norm() < 1e-12);
        }
    }
}
