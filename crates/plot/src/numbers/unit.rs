//! Units as they are printed, with a prefix that suits the size of the numbers.

use crate::escape::superscript;

const PREFIXES: [(&str, i32); 6] = [("n", -9), ("µ", -6), ("m", -3), ("", 0), ("k", 3), ("M", 6)];

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Unit {
    text: String,
    /// Whether `text` starts with a power of ten.
    is_multiple: bool,
    /// What turns a stored number into one in this unit.
    pub(crate) factor: f64,
}

impl Unit {
    /// The `stored` unit, scaled for numbers of about `size`.
    pub(crate) fn new(stored: &str, size: f64) -> Self {
        let text = stored.trim().replace("arcsec2", "arcsec²").replace("au2", "au²").replace("Mearth", "M⊕");
        let size = if size.is_normal() { size.abs() } else { 1.0 };
        // The numbers come to lie between 0.5 and 500.
        let exponent = (3 * ((2.0 * size).log10() / 3.0).floor() as i32).clamp(-300, 300);
        let factor = 10f64.powi(-exponent);
        match with_prefix(&text, exponent) {
            Some(text) => Self { text, is_multiple: false, factor },
            None if (0.01..1e4).contains(&size) => Self { text, is_multiple: false, factor: 1.0 },
            None => Self {
                text: format!("10{} {text}", superscript(exponent)).trim_end().to_owned(),
                is_multiple: true,
                factor,
            },
        }
    }

    /// The `stored` unit, scaled for the largest of `values`.
    pub(crate) fn for_values(stored: &str, values: &[f64]) -> Self {
        let finite = values.iter().filter(|value| value.is_finite());
        Self::new(stored, finite.fold(0.0, |most, value| value.abs().max(most)))
    }

    pub(crate) fn convert(&self, values: &[f64]) -> Vec<f64> {
        values.iter().map(|value| value * self.factor).collect()
    }

    /// The unit as it is written after a number.
    pub(crate) fn after_number(&self) -> String {
        if self.is_multiple { format!("× {}", self.text) } else { self.text.clone() }
    }

    /// The label of an axis that shows `quantity` in this unit.
    pub(crate) fn label(&self, quantity: &str) -> String {
        if self.text.is_empty() { quantity.to_owned() } else { format!("{quantity} ({})", self.text) }
    }
}

/// A unit that starts with janskys, made 10^`exponent` times as large.
fn with_prefix(unit: &str, exponent: i32) -> Option<String> {
    // Old headers are all capitals, in which a prefix M could be milli or mega.
    let unit = if unit.starts_with("JY") { unit.to_lowercase().replacen("jy", "Jy", 1) } else { unit.to_owned() };
    let (prefix, rest) = unit.split_once("Jy")?;
    let (_, stored) = PREFIXES.into_iter().find(|&(name, _)| name == prefix.replace('u', "µ"))?;
    let (prefix, _) = PREFIXES.into_iter().find(|&(_, power)| power == stored + exponent)?;
    Some(format!("{prefix}Jy{rest}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_or_a_power_of_ten_keeps_the_numbers_short() {
        for (stored, size, text, shown) in [
            ("Jy/arcsec2", 2e-4, "µJy/arcsec²", 200.0),
            ("Jy", 9e-4, "mJy", 0.9),
            ("JY/BEAM", 0.02, "mJy/beam", 20.0),
            ("mJy/beam", 0.02, "µJy/beam", 20.0),
            ("MJy/sr", 3.0, "MJy/sr", 3.0),
            ("MJy/sr", 3e5, "10³ MJy/sr", 300.0),
            ("MJY/SR", 3.0, "MJY/SR", 3.0),
            ("Mearth/au2", 4e-7, "10⁻⁹ M⊕/au²", 400.0),
            ("counts", 2500.0, "counts", 2500.0),
            ("Jy", 0.0, "Jy", 0.0),
        ] {
            let unit = Unit::new(stored, size);
            assert_eq!(unit.text, text);
            assert!((size * unit.factor - shown).abs() < 1e-9, "{stored}");
        }
    }
}
