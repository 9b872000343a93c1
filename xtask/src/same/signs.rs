//! What shows that a case took the path that it is there for.

use crate::Outcome;
use serde_json::Value;
use std::fs;
use std::path::Path;

/// The file that holds the exit status and the message of a refused fit.
pub(super) const REFUSAL: &str = "refusal.txt";

/// A fact about a fit's output. Places in `result.json` are JSON pointers, such as `/disk_flux/value`.
#[derive(Debug, Clone, Copy)]
pub(super) enum Sign {
    /// A warning has these words.
    Warns(&'static str),
    /// There is a value here that is not null.
    Has(&'static str),
    /// There is no value here, or it is null.
    Lacks(&'static str),
    /// The value here is this text.
    Is(&'static str, &'static str),
    /// The list here has this many items.
    Count(&'static str, usize),
    /// The number here lies between these two.
    Between(&'static str, f64, f64),
    /// `settings.toml` has these words. This is for a choice that leaves no mark of its own in the result.
    Records(&'static str),
    /// The fit is refused, in a message with these words.
    Refuses(&'static str),
}

/// A line for each of the `signs` that the results in `folder` do not show.
pub(super) fn missing(signs: &[Sign], folder: &Path) -> Outcome<Vec<String>> {
    // A refused fit has no result, and any other has no refusal.
    let read = |name: &str| fs::read_to_string(folder.join(name));
    let result: Value = read("result.json").map_or(Ok(Value::Null), |text| serde_json::from_str(&text))?;
    let at = |pointer: &str| result.pointer(pointer).unwrap_or(&Value::Null);
    let is_shown = |sign: &Sign| match *sign {
        Sign::Warns(words) => {
            at("/warnings").as_array().into_iter().flatten().filter_map(Value::as_str).any(|text| text.contains(words))
        }
        Sign::Has(pointer) => !at(pointer).is_null(),
        Sign::Lacks(pointer) => at(pointer).is_null(),
        Sign::Is(pointer, text) => at(pointer) == text,
        Sign::Count(pointer, count) => at(pointer).as_array().is_some_and(|items| items.len() == count),
        Sign::Between(pointer, low, high) => at(pointer).as_f64().is_some_and(|value| (low..=high).contains(&value)),
        Sign::Records(words) => read("settings.toml").is_ok_and(|text| text.contains(words)),
        Sign::Refuses(words) => read(REFUSAL).is_ok_and(|text| text.contains(words)),
    };
    let absent = signs.iter().filter(|sign| !is_shown(sign));
    Ok(absent.map(|sign| format!("the case misses its path: the old binary's results do not show {sign:?}")).collect())
}

#[cfg(test)]
mod tests {
    use super::Sign::*;
    use super::*;

    #[test]
    fn each_kind_of_sign_can_be_shown_and_can_be_missing() {
        let folder = tempfile::tempdir().unwrap();
        let result = r#"{"warnings": ["It is blurred."], "method": "joint", "flux": 2.0, "height": null}"#;
        for (name, text) in [("result.json", result), ("settings.toml", "solver = nnls"), (REFUSAL, "too small")] {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let pairs = [
            (Warns("blurred"), Warns("joint")),
            (Has("/flux"), Has("/height")),
            (Lacks("/height"), Lacks("/flux")),
            (Is("/method", "joint"), Is("/method", "annuli")),
            (Count("/warnings", 1), Count("/warnings", 0)),
            (Between("/flux", 1.0, 3.0), Between("/flux", 3.0, 4.0)),
            (Records("nnls"), Records("telesco")),
            (Refuses("small"), Refuses("large")),
        ];
        for (shown, absent) in pairs {
            let lines = missing(&[shown, absent], folder.path()).unwrap();
            assert!(matches!(&lines[..], [line] if line.ends_with(&format!("{absent:?}"))), "{shown:?}: {lines:?}");
        }
    }
}
