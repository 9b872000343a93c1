//! Numbers whose commas may be decimal marks.

use crate::error::{IoError, Result, quoted};

/// A finite number with a decimal point.
pub(super) fn parse(text: &str) -> Option<f64> {
    text.trim().replace(['−', '–'], "-").parse().ok().filter(|number: &f64| number.is_finite())
}

/// `text` with its decimal commas as points. Unless they are `expected`, `1,234` might be a thousand and is refused.
pub(crate) fn with_points(text: &str, expected: bool) -> Result<String> {
    let is_grouped = |number: &str| {
        let Some((before, after)) = number.split_once(',') else { return false };
        let is_thousands = (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3;
        after.contains([',', '.']) || before.contains('.') || (is_thousands && !expected)
    };
    if text.split(|character: char| !character.is_ascii_digit() && !",.".contains(character)).any(is_grouped) {
        let problem = format!("{} is ambiguous; write a decimal point, and no thousands separator", quoted(text));
        return Err(IoError::invalid(problem));
    }
    Ok(text.replace(',', ".").replace('−', "-"))
}

/// The one reading of `text` as a list whose length is among `counts`.
pub(super) fn list(text: &str, counts: &[usize], commas_expected: bool) -> Result<Vec<f64>> {
    // A spreadsheet's (5) may mean −5, so only a list may be in round brackets.
    let inner = text.trim().trim_matches(['[', ']']);
    let inner = if counts == [1] { inner } else { inner.trim_matches(['(', ')']) };
    let read = |text: &str| {
        let words = text.split(|character: char| character.is_whitespace() || ",;x×".contains(character));
        let numbers: Option<Vec<_>> = words.filter(|word| !word.is_empty()).map(parse).collect();
        numbers.filter(|numbers| counts.contains(&numbers.len()))
    };
    if let Some(numbers) = read(inner) {
        return Ok(numbers);
    }
    read(&with_points(&inner.replace(", ", " "), commas_expected)?).ok_or_else(|| {
        let counts = counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
        let wanted = if counts == "1" { "a number".into() } else { format!("{counts} numbers") };
        IoError::invalid(format!("{} is not {wanted}", quoted(text)))
    })
}
