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
    let mut curve = (Vec::new(), Vec::new());
    for (line_number, line) in (1..).zip(plain(text).lines()) {
        let content = line.split('#').next().unwrap_or_default();
        let cells = cells(content);
        let at_line = |problem: String| IoError::invalid(format!("line {line_number}: {problem}"));
        // A first row with one bad number is no title, and must not be dropped as one.
        let is_numeric = |cell: &&str| number::parse(&cell.replace(',', ".")).is_some();
        let is_title = curve.0.is_empty() && !(cells.len() > 1 && cells.first().is_some_and(is_numeric));
        match cells[..] {
            [] => {}
            _ if is_title => {}
            [x, y] => {
                let read = |cell| number::list(cell, &[1], !content.contains('"') || content.contains(';'));
                let [x, y] = [x, y].map(|cell| read(cell).map_err(|error| at_line(error.to_string())));
                curve.0.extend(x?);
                curve.1.extend(y?);
                limits::TABLE_ROWS.check(curve.0.len() as u64)?;
            }
            _ => return Err(at_line(format!("{} is not two numbers; keep only two columns", quoted(line.trim())))),
        }
    }
    if curve.0.len() < 2 {
        return Err(IoError::invalid("there are fewer than two rows of numbers; give two columns, x and y"));
    }
    Ok(curve)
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
