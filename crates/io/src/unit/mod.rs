//! Units as headers spell them.

mod flux;
mod parse;
mod symbol;

pub(crate) use flux::{Sampling, flux_unit, is_per_beam};

use parse::Unit;
use symbol::{ANGLE, Dimension, FREQUENCY, LENGTH};

/// In m/s.
pub(crate) const SPEED_OF_LIGHT: f64 = 299_792_458.0;

/// The arcsec in one `unit`, if it is an angle.
pub(crate) fn arcsec_in(unit: &str) -> Option<f64> {
    size_of(unit, ANGLE)
}

/// The metres in one `unit`, if it is a length.
pub(crate) fn metres_in(unit: &str) -> Option<f64> {
    size_of(unit, LENGTH)
}

/// The hertz in one `unit`, if it is a frequency.
pub(crate) fn hertz_in(unit: &str) -> Option<f64> {
    size_of(unit, FREQUENCY)
}

/// `unit` as astropy spells it, if all its symbols are known.
pub(crate) fn standard_spelling(unit: &str) -> Option<String> {
    let unit = Unit::parse(unit)?;
    (unit.is_known() && unit.scale == 1.0 && !unit.factors.is_empty()).then(|| unit.spelling())
}

/// The same, if the FITS standard has all those symbols too.
pub(crate) fn fits_spelling(unit: &str) -> Option<String> {
    standard_spelling(unit).filter(|unit| !["electron", "DN", "earthMass"].iter().any(|word| unit.contains(word)))
}

fn size_of(unit: &str, dimension: Dimension) -> Option<f64> {
    Unit::parse(unit)?.size_in(dimension)
}
