use super::{decode::plain, normal_key, read_text};
use crate::error::{IoError, Result, in_file, quoted};
use std::path::Path;
use toml::{Table, Value};

/// A TOML file: see [`parse_toml`].
pub fn read_toml(path: &Path) -> Result<Table> {
    in_file(path, || parse_toml(&read_text(path)?))
}

/// TOML whose keys, at every depth, are made [`normal_key`]s.
///
/// A line that is not TOML only because of a word processor's quotes and dashes, or of `True` for `true`, is mended.
pub fn parse_toml(text: &str) -> Result<Table> {
    // Each repair parses the text again.
    const MOST_REPAIRS: usize = 200;
    let mut lines: Vec<String> = plain(text).lines().map(str::to_owned).collect();
    let mut repairs = 0;
    loop {
        let text = lines.join("\n");
        let error = match text.parse::<Table>() {
            Ok(table) => return normalized(table),
            Err(error) => error,
        };
        let index = text.bytes().take(error.span().map_or(0, |span| span.start)).filter(|&byte| byte == b'\n').count();
        let line = lines.get(index).cloned().unwrap_or_default();
        let mended = mend(&line);
        repairs += text.len() / 10_000 + 1;
        if mended == line || repairs > MOST_REPAIRS {
            let (number, problem) = (index + 1, error.message());
            return Err(IoError::invalid(format!("line {number}, {}: {problem}{}", quoted(line.trim()), hint(&line))));
        }
        lines[index] = mended;
    }
}

fn mend(line: &str) -> String {
    let line = line.replace(['“', '”', '„'], "\"").replace(['‘', '’'], "'").replace(['−', '–'], "-");
    let Some((key, value)) = line.split_once('=') else { return line };
    let word = value.split('#').next().unwrap_or_default().trim().to_ascii_lowercase();
    if ["true", "false"].contains(&word.as_str()) { format!("{key}= {word}") } else { line }
}

fn hint(line: &str) -> &'static str {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    if value.contains('\\') {
        "; put a Windows path in 'single quotes'"
    } else if value.contains(',') && value.starts_with(|character: char| character.is_ascii_digit() || character == '-')
    {
        "; write a decimal point, or put a list in [brackets]"
    } else {
        ""
    }
}

fn normalized(table: Table) -> Result<Table> {
    let mut normal = Table::new();
    for (key, value) in table {
        if normal.insert(normal_key(&key), normalized_value(value)?).is_some() {
            return Err(IoError::invalid(format!("{} is given twice, in two spellings; keep one", quoted(&key))));
        }
    }
    Ok(normal)
}

fn normalized_value(value: Value) -> Result<Value> {
    Ok(match value {
        Value::Table(table) => Value::Table(normalized(table)?),
        Value::Array(items) => Value::Array(items.into_iter().map(normalized_value).collect::<Result<_>>()?),
        other => other,
    })
}
