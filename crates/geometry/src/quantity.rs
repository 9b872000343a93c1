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
}
