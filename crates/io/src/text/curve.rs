use super::columns::{DELIMITERS, are_swapped};
use super::{decode::plain, number, read_text};
use crate::error::{IoError, Result, in_file, quoted};
use crate::limits;
use std::path::Path;

type Curve = (Vec<f64>, Vec<f64>);

/// A file of two columns of numbers, as in [`parse_curve`]. They come in the order of `names` even if the file's header
/// says that they are the other way round.
pub fn read_curve(path: &Path, names: [&str; 2]) -> Result<(Vec<f64>, Vec<f64>)> {
    in_file(path, || {
        let text = read_text(path)?;
        let text = plain(&text);
        let ((x, y), start) = parse(&text)?;
        let above: Vec<_> = text.lines().take(start).collect();
        Ok(if are_swapped(&above, names)? { (y, x) } else { (x, y) })
    })
}

/// Two columns of numbers, parted by commas, semicolons, tabs or spaces, below any title and header.
///
/// ```
/// let (angles, values) = ravedisk_io::parse_curve("Angle;Value\n0;2,5\n90;1\n")?;
/// assert_eq!((angles, values), (vec![0.0, 90.0], vec![2.5, 1.0]));
/// # Ok::<(), ravedisk_io::IoError>(())
/// ```
pub fn parse_curve(text: &str) -> Result<(Vec<f64>, Vec<f64>)> {
    Ok(parse(&plain(text))?.0)
}

/// The two columns, and the index of the line on which they start.
fn parse(text: &str) -> Result<(Curve, usize)> {
    let lines = text.lines().map(without_comment).enumerate();
    let lines: Vec<_> = lines.filter(|(_, line)| !cells(line).is_empty()).collect();
    limits::TABLE_ROWS.check(lines.len() as u64)?;
    let starts_with_number = |line: &str| {
        let [by_cells, by_delimiters] = [cells(line).first().copied(), line.split(DELIMITERS).next()];
        by_cells.into_iter().chain(by_delimiters).any(is_numeric)
    };
    let mut first = lines.iter().position(|(_, line)| starts_with_number(line)).unwrap_or(lines.len());
    // A first row whose x is missing or bad is no header, and must not be dropped as one.
    while first > 0 && lines.get(first).is_some_and(|(_, row)| is_like_row(lines[first - 1].1, row)) {
        first -= 1;
    }
    let point = |&(index, line): &(usize, &str)| {
        let remedy = "correct the line, or put # before it";
        point(line).map_err(|error| IoError::invalid(format!("line {}: {error}; {remedy}", index + 1)))
    };
    let curve: Curve = lines[first..].iter().map(point).collect::<Result<_>>()?;
    if curve.0.len() < 2 {
        return Err(IoError::invalid("there are fewer than two rows of numbers; give two columns, x and y"));
    }
    Ok((curve, lines[first].0))
}

/// A spreadsheet's errors start with `#` too, but stand for numbers that are missing.
fn without_comment(line: &str) -> &str {
    const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    let mut marks = line.match_indices('#').map(|(start, _)| start);
    &line[..marks.find(|&start| !ERRORS.iter().any(|error| line[start..].starts_with(error))).unwrap_or(line.len())]
}

/// Whether `line` has a number in a cell of its own, when it is parted as the `row` below it is.
fn is_like_row(line: &str, row: &str) -> bool {
    let is_spaced = row.trim().contains(' ') && !row.contains([';', '\t', '|', '"']) && !row.contains(", ");
    let words: Vec<_> = line.split_whitespace().collect();
    line.split(DELIMITERS).any(|cell| is_numeric(cell.trim_matches([' ', '"'])))
        || (is_spaced && words.len() <= 3 && words.into_iter().any(is_numeric))
}

/// A row's two numbers, which remarks may follow.
fn point(line: &str) -> Result<(f64, f64)> {
    let read = |cell| number::list(cell, &[1], !line.contains('"') || line.contains(';')).map(|numbers| numbers[0]);
    match &cells(line)[..] {
        &[x, y, ref remarks @ ..] if !remarks.iter().any(|cell| is_numeric(cell)) => Ok((read(x)?, read(y)?)),
        _ => Err(IoError::invalid(format!("{} is not two numbers", quoted(line.trim())))),
    }
}

fn is_numeric(cell: &str) -> bool {
    number::parse(&cell.replace(',', ".")).is_some()
}

/// The cells that are not empty. A comma parts them only where nothing else does, so elsewhere it is a decimal mark.
fn cells(line: &str) -> Vec<&str> {
    let split = |delimiters: &[char]| -> Vec<&str> {
        let cells = line.split(delimiters).map(|cell| cell.trim_matches([' ', '\t', '"', ',']));
        cells.filter(|cell| !cell.is_empty()).collect()
    };
    let delimiters: [&[char]; 4] = [&[';', '\t', '|'], &['"'], &[' '], &[',']];
    delimiters.into_iter().map(split).find(|cells| cells.len() > 1).unwrap_or_else(|| split(&[';', '\t', '|']))
}
