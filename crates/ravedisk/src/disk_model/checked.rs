//! Numbers whose range is checked as they are read.

use serde::Deserialize;

macro_rules! checked {
    ($name:ident, $range:expr, $expected:literal) => {
        #[derive(Debug, Clone, Copy, Deserialize)]
        #[serde(try_from = "f64")]
        pub(super) struct $name(pub(super) f64);

        impl TryFrom<f64> for $name {
            type Error = String;

            fn try_from(value: f64) -> Result<Self, String> {
                if $range.contains(&value) { Ok(Self(value)) } else { Err(format!("{value} is not {}", $expected)) }
            }
        }

        impl From<$name> for f64 {
            fn from(number: $name) -> Self {
                number.0
            }
        }
    };
}

checked!(Positive, f64::MIN_POSITIVE..=f64::MAX, "a positive number");
checked!(NotNegative, 0.0..=f64::MAX, "a number from 0 up");
checked!(Fraction, 0.0..=1.0, "between 0 and 1");
checked!(Inclination, 0.0..=90.0, "between 0 (face-on) and 90 (edge-on)");
checked!(Latitude, -90.0..=90.0, "between -90 and 90");
checked!(Longitude, 0.0..=360.0, "between 0 and 360");
checked!(Wavelength, 100.0..=250_000.0, "between 100 and 250000 µm");
checked!(SpectralIndex, -10.0..=10.0, "between -10 and 10");
