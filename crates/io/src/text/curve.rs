use super::{decode::plain, number, read_text};
use crate::error::{IoError, Result, in_file, quoted};
use crate::limits;
use std::path::Path;

/// A file of two columns of numbers: see [`parse_curve`].
pub fn read_curve(path: &Path) -> Result<(Vec<f64>, Vec<f64>)> {
    in_file(path, || parse_curve(&read_text(path)?))
}

/// Two columns of numbers, parted by commas, semicolons, tabs or spaces, below any title and header.
///
/// ```
/// let (angles, values) = ravedisk_io::parse_curve("Angle;Value\n0;2,5\n90;1\n")?;
/// assert_eq!((angles, values), (vec![0.0, 90.0], vec![2.5, 1.0]));
/// # Ok::<(), ravedisk_io::IoError>(())
/// ```
pub fn parse_curve(text: &str) -> Result<(Vec<f64>, Vec<f64>)> {
    let text = plain(text);
    let lines = (1..).zip(text.lines()).map(|(number, line)| (number, line.split('#').next().unwrap_or_default()));
    let lines: Vec<_> = lines.filter(|(_, line)| !cells(line).is_empty()).collect();
    limits::TABLE_ROWS.check(lines.len() as u64)?;
    let is_data = |(_, line): &(usize, &str)| matches!(cells(line)[..], [x, _, ..] if is_numeric(x));
    let mut first = lines.iter().position(is_data).unwrap_or(lines.len());
    // A first row whose x is missing or bad is no header, and must not be dropped as one.
    if first > 0 && lines[first - 1].1.rsplit_once([',', ';', '\t']).is_some_and(|(_, y)| is_numeric(y)) {
        first -= 1;
    }
    let point = |&(number, line): &(usize, &str)| {
        point(line).map_err(|error| IoError::invalid(format!("line {number}: {error}")))
    };
    let curve: (Vec<_>, Vec<_>) = lines[first..].iter().map(point).collect::<Result<_>>()?;
    if curve.0.len() < 2 {
        return Err(IoError::invalid("there are fewer than two rows of numbers; give two columns, x and y"));
    }
    Ok(curve)
}

/// A row's two numbers, which remarks may follow.
fn point(line: &str) -> Result<(f64, f64)> {
    let read = |cell| number::list(cell, &[1], !line.contains('"') || line.contains(';')).map(|numbers| numbers[0]);
    match &cells(line)[..] {
        &[x, y, ref remarks @ ..] if !remarks.iter().any(|cell| is_numeric(cell)) => Ok((read(x)?, read(y)?)),
        _ => Err(IoError::invalid(format!("{} is not two numbers; give only x and y", quoted(line.trim())))),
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
