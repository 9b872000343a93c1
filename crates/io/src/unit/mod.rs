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

/// The power to which `unit` raises the first symbol of `base`, over the power that it has there.
pub(crate) fn relative_power(unit: &str, base: &str) -> Option<i32> {
    let (unit, base) = (Unit::parse(unit)?, Unit::parse(base)?);
    let first = base.factors.first()?;
    let dimension = |factor: &parse::Factor| factor.symbol.as_ref().map(|symbol| symbol.dimension);
    let is_same = |factor: &&parse::Factor| match dimension(first) {
        Some(wanted) => dimension(factor) == Some(wanted),
        None => factor.word == first.word,
    };
    unit.factors.iter().find(is_same)?.power.checked_div(first.power)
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

/// `unit` for a BUNIT card: as the FITS standard spells it, or as it is if a symbol is unknown.
pub(crate) fn header_spelling(text: &str) -> String {
    let Some(mut unit) = Unit::parse(text).filter(|unit| unit.is_known() && !unit.factors.is_empty()) else {
        return text.to_owned();
    };
    let exponent = unit.scale.log10();
    let scale = match exponent.round() {
        whole if (exponent - whole).abs() > 1e-12 => format!("{:e} ", unit.scale),
        0.0 => String::new(),
        whole => format!("10**{whole} "),
    };
    // CASA and others know Jy/beam best in this form. With more factors, a slash is read in several ways.
    if let [above, below] = &mut unit.factors[..]
        && above.power > 0
        && below.power < 0
    {
        below.power = -below.power;
        return scale + &unit.spelling().replace(' ', "/");
    }
    scale + &unit.spelling()
}

fn size_of(unit: &str, dimension: Dimension) -> Option<f64> {
    Unit::parse(unit)?.size_in(dimension)
}

#[cfg(test)]
mod tests {
    use super::header_spelling;

    #[test]
    fn a_header_gets_the_standard_spelling() {
        let cases = [
            ("JY/PIX", "Jy/pixel"),
            ("JY/BEAM", "Jy/beam"),
            ("mJy/sq arcsec", "mJy/arcsec2"),
            ("MJY/SR", "MJy/sr"),
            ("µJy beam⁻¹", "uJy/beam"),
            ("1e-3 Jy/beam", "10**-3 Jy/beam"),
            ("2.5 Jy/beam", "2.5e0 Jy/beam"),
            ("JY/BEAM.KM/S", "Jy beam-1 km s-1"),
            ("COUNTS", "count"),
            ("ADU per coadd", "ADU per coadd"),
        ];
        for (typed, standard) in cases {
            assert_eq!([header_spelling(typed), header_spelling(standard)], [standard; 2]);
        }
    }
}
