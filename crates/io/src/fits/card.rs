use super::CARD;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Value {
    Text(String),
    Number(f64),
    Logical(bool),
}

/// A keyword with a value.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Card {
    pub(super) key: String,
    pub(super) value: Value,
    pub(super) comment: String,
}

impl Card {
    /// `None` for a blank card, a comment, or a keyword with no value.
    pub(super) fn parse(line: &str) -> Option<Self> {
        let (key, rest) = line.split_once('=')?;
        let key = key.trim().to_ascii_uppercase();
        let key = match key.strip_prefix("HIERARCH ") {
            Some(long) => long.trim().to_owned(),
            None if key.is_empty() || key.contains(' ') || line.starts_with("        ") => return None,
            None => key,
        };
        let (value, comment) = parse_value(rest)?;
        Some(Self { key, value, comment })
    }

    /// An empty string is no value.
    pub(super) fn is_blank(&self) -> bool {
        matches!(&self.value, Value::Text(text) if text.is_empty())
    }

    /// Append the rest of a long string, which follows `CONTINUE`.
    pub(super) fn continue_with(&mut self, rest: &str) {
        if let (Value::Text(text), Some((Value::Text(more), _))) = (&mut self.value, parse_value(rest))
            && text.ends_with('&')
        {
            text.pop();
            text.push_str(&more);
        }
    }

    /// The card's 80 characters. Whatever its text holds, it stays one card with one value.
    pub(super) fn format(&self) -> String {
        let value = match &self.value {
            Value::Logical(truth) => format!("{:>20}", if *truth { 'T' } else { 'F' }),
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => format!("{number:>20}"),
            Value::Number(number) => format!("{number:>20E}"),
            Value::Text(text) => format!("'{:<8}'", escaped(text, CARD - 12)),
        };
        let slash = if self.comment.is_empty() { "" } else { " / " };
        format!("{:<CARD$.CARD$}", format!("{:<8}= {value}{slash}{}", self.key, printable(&self.comment)))
    }
}

fn parse_value(field: &str) -> Option<(Value, String)> {
    let field = field.trim_start();
    if let Some(opened) = field.strip_prefix('\'') {
        let (text, rest) = unquote(opened);
        let comment = rest.split_once('/').map_or("", |(_, comment)| comment);
        return Some((Value::Text(text.trim().to_owned()), comment.trim().to_owned()));
    }
    let (word, comment) = field.split_once('/').unwrap_or((field, ""));
    let value = match word.trim() {
        "" => return None,
        "T" => Value::Logical(true),
        "F" => Value::Logical(false),
        // A string that lacks its quotes, such as Jy/beam, has no comment before a spaced slash.
        word => parse_number(word)
            .map_or_else(|| Value::Text(field.split(" /").next().unwrap_or(word).trim().to_owned()), Value::Number),
    };
    Some((value, comment.trim().to_owned()))
}

/// A string up to its closing quote, and what follows.
fn unquote(mut rest: &str) -> (String, &str) {
    let mut text = String::new();
    while let Some((piece, after)) = rest.split_once('\'') {
        text.push_str(piece);
        let Some(after_doubled) = after.strip_prefix('\'') else { return (text, after) };
        text.push('\'');
        rest = after_doubled;
    }
    (text + rest, "")
}

/// A finite number, whose exponent may be Fortran's D.
pub(super) fn parse_number(word: &str) -> Option<f64> {
    word.replace(['D', 'd'], "E").parse().ok().filter(|number: &f64| number.is_finite())
}

/// `text` in the printable ASCII that a header allows.
pub(super) fn printable(text: &str) -> String {
    let ascii = |character| match character {
        ' '..='~' => character,
        'µ' | 'μ' => 'u',
        _ if character.is_whitespace() => ' ',
        _ => '?',
    };
    text.chars().map(ascii).collect()
}

/// As much of `text` as fits in `room` once its quotes are doubled.
fn escaped(text: &str, room: usize) -> String {
    let mut escaped = String::new();
    for character in printable(text).chars() {
        let copies = if character == '\'' { 2 } else { 1 };
        if escaped.len() + copies > room {
            break;
        }
        escaped.extend(std::iter::repeat_n(character, copies));
    }
    escaped
}
