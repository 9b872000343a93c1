//! One number, rounded to its error.

use super::Unit;
use crate::escape;
use ravedisk_fit::Estimate;
use std::fmt;

/// `value` rounded to so many decimals, or to tens and beyond if they are negative, with a true minus sign.
pub(crate) fn with_decimals(value: f64, decimals: i32) -> String {
    let step = 10f64.powi(-decimals.min(0));
    let rounded = if decimals < 0 { (value / step).round() * step } else { value };
    let digits = format!("{:.*}", decimals.max(0) as usize, rounded.abs());
    let is_zero = digits.chars().all(|c| matches!(c, '0' | '.'));
    if value < 0.0 && !is_zero { format!("−{digits}") } else { digits }
}

/// The decimals that show `digits` significant figures of `value`.
fn decimals_for(value: f64, digits: i32) -> i32 {
    if value.is_normal() { (digits - 1 - value.abs().log10().floor() as i32).min(15) } else { 0 }
}

/// A number as it is printed.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Reading {
    /// `<` or `>` before a limit.
    relation: &'static str,
    value: String,
    /// Upwards and downwards.
    errors: Option<(String, String)>,
    unit: String,
}

impl Reading {
    /// An estimate, to one figure of its smaller error, or two if that figure is under 4.
    pub(crate) fn estimate(estimate: Estimate, unit: &str) -> Self {
        let (up, down) = ((estimate.hi - estimate.value).max(0.0), (estimate.value - estimate.lo).max(0.0));
        let error = up.min(down).max(up.max(down) / 10.0);
        if !error.is_normal() {
            return Self::exact(estimate.value, unit);
        }
        let decimals = decimals_for(error / 4.0, 1);
        let round = |value| with_decimals(value, decimals);
        Self { relation: "", value: round(estimate.value), errors: Some((round(up), round(down))), unit: unit.into() }
    }

    /// An estimate in whichever multiple of the `stored` unit suits it.
    pub(crate) fn scaled(estimate: Estimate, stored: &str) -> Self {
        let unit = Unit::for_values(stored, &[estimate.value, estimate.hi - estimate.lo]);
        Self::estimate(estimate.scaled(unit.factor), &unit.after_number())
    }

    /// A number with no error, to three figures.
    pub(crate) fn rough(value: f64, unit: &str) -> Self {
        Self { value: with_decimals(value, decimals_for(value, 3).max(0)), unit: unit.into(), ..Self::default() }
    }

    /// A number that was given or counted, with no padding.
    pub(crate) fn exact(value: f64, unit: &str) -> Self {
        let digits = with_decimals(value, decimals_for(value, 5).max(1));
        Self { value: digits.trim_end_matches('0').trim_end_matches('.').into(), unit: unit.into(), ..Self::default() }
    }

    /// A bound: `relation` is `<` or `>`.
    pub(crate) fn limit(relation: &'static str, value: f64, unit: &str) -> Self {
        Self { relation, ..Self::rough(value, unit) }
    }

    pub(crate) fn html(&self) -> String {
        let stacked =
            |up: &str, down: &str| format!(r#"<span class="errors"><sup>+{up}</sup><sub>−{down}</sub></span>"#);
        format!("{}{}", self.number(&escape::xml(self.relation), " ± ", stacked), escape::xml(&self.typeset_unit()))
    }

    pub(crate) fn latex(&self) -> String {
        let number = self.number(self.relation, r" \pm ", |up, down| format!("^{{+{up}}}_{{-{down}}}"));
        format!("${}${}", number.replace('−', "-"), escape::latex(&self.typeset_unit()))
    }

    fn number(&self, relation: &str, plus_or_minus: &str, unequal: impl Fn(&str, &str) -> String) -> String {
        let errors = match &self.errors {
            Some((up, down)) if up == down => format!("{plus_or_minus}{up}"),
            Some((up, down)) => unequal(up, down),
            None => String::new(),
        };
        let number = format!("{relation} {}{errors}", self.value).trim_start().to_owned();
        if self.unit.starts_with('×') && self.errors.is_some() { format!("({number})") } else { number }
    }

    /// A degree sign would be lost beside a raised error.
    fn typeset_unit(&self) -> String {
        if self.unit == "°" { " deg".into() } else { self.spaced_unit() }
    }

    fn spaced_unit(&self) -> String {
        if matches!(self.unit.as_str(), "" | "°" | "σ" | "%") { self.unit.clone() } else { format!(" {}", self.unit) }
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let number = self.number(self.relation, " ± ", |up, down| format!(" +{up} −{down}"));
        write!(formatter, "{number}{}", self.spaced_unit())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reading(value: f64, down: f64, up: f64) -> Reading {
        Reading::estimate(Estimate { value, lo: value - down, hi: value + up }, "au")
    }

    #[test]
    fn a_number_is_rounded_to_its_error() {
        assert_eq!(reading(157.73, 1.84, 2.12).to_string(), "157.7 +2.1 −1.8 au");
        assert_eq!(reading(157.73, 6.2, 5.9).to_string(), "158 ± 6 au");
        assert_eq!(reading(1577.3, 62.0, 59.0).to_string(), "1580 ± 60 au");
        assert_eq!(reading(-0.0004, 0.05, 0.05).to_string(), "0.00 ± 0.05 au");
        assert_eq!(reading(90.0, 1.23, 1e-9).to_string(), "90.00 +0.00 −1.23 au");
        assert_eq!(reading(88.5, 0.0, 0.0).to_string(), "88.5 au");
        assert_eq!(reading(100.0, 0.0, 0.0).to_string(), "100 au");
    }

    #[test]
    fn each_language_has_its_own_signs() {
        assert_eq!(reading(-1.5, 0.5, 0.7).latex(), "$-1.5^{+0.7}_{-0.5}$ au");
        assert_eq!(Reading::limit("<", 0.04321, "").html(), "&lt; 0.0432");
        let flux = Estimate { value: 2.1e-5, lo: 1.6e-5, hi: 2.6e-5 };
        assert_eq!(Reading::scaled(flux, "Jy").latex(), r"$21 \pm 5$ $\mu$Jy");
        assert_eq!(Reading::scaled(flux, "counts").to_string(), "(21 ± 5) × 10⁻⁶ counts");
    }
}
