//! From a line of text to its numbers.

use crate::error::{IoError, Result, quoted};
use crate::text::number::with_points;
use crate::visibilities::table::Columns;
use ravedisk_geometry::Visibility;

/// A line with fewer numbers than this is a title, such as `AS 209`.
const FEWEST_NUMBERS: usize = 3;
/// Room for this many cells spares most rows a second allocation.
const USUAL_CELLS: usize = 8;

/// What parts the cells. The first row settles it for the whole file, so that an empty cell cannot shift the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Delimiter {
    Mark(char),
    /// Any run of spaces and tabs.
    Blanks,
}

/// The fence that is copied with a table from Markdown counts as one.
pub(super) fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%', '!', '`'])
}

impl Delimiter {
    /// The one that finds the most numbers in `line`, if it is mostly numbers. Of equals the last is taken.
    pub(super) fn of_row(line: &str) -> Option<Self> {
        if is_comment(line.trim_start()) {
            return None;
        }
        let numbers = |delimiter: Self| {
            let cells: Vec<_> = delimiter.split(line).into_iter().filter(|cell| !cell.is_empty()).collect();
            let count = cells.iter().filter(|cell| number(&cell.replace(',', "."), false).is_ok()).count();
            (count >= FEWEST_NUMBERS && 2 * count > cells.len()).then_some((count, delimiter))
        };
        let all = [Self::Blanks, Self::Mark(','), Self::Mark('|'), Self::Mark(';')];
        all.into_iter().filter_map(numbers).max_by_key(|(count, _)| *count).map(|(_, delimiter)| delimiter)
    }

    /// The cells before any comment, without their quotes.
    pub(super) fn split(self, line: &str) -> Vec<&str> {
        let is_comment = |start: usize| line[..start].ends_with([' ', '\t']) && !line[start..].starts_with("#N/A");
        let comment = line.match_indices('#').find(|&(start, _)| is_comment(start));
        let line = comment.map_or(line, |(start, _)| &line[..start]);
        let mut cells = Vec::with_capacity(USUAL_CELLS);
        match self {
            Self::Mark(mark) => cells.extend(line.split(mark).map(|cell| unquoted(cell.trim()))),
            // The same as the next arm, but far quicker.
            Self::Blanks if line.is_ascii() => cells.extend(line.split_ascii_whitespace().map(unquoted)),
            Self::Blanks => cells.extend(line.split_whitespace().map(unquoted)),
        }
        cells
    }

    /// Spreadsheets save an empty row as its delimiters.
    pub(super) fn is_blank(self, line: &str) -> bool {
        line.chars().all(|character| character.is_whitespace() || self == Self::Mark(character))
    }

    pub(super) fn row(self, line: &str, columns: &Columns) -> Result<Visibility> {
        let expected = columns.names.len();
        let cells = self.split(line);
        if cells.len() != expected {
            return Err(IoError::invalid(format!(
                "{} has {} columns, and the first row {expected}; correct it, or copy the file again if it is cut short",
                quoted(line),
                cells.len()
            )));
        }
        columns.row(|place| Ok([number(cells[place], self == Self::Mark(';'))?, 0.0]))
    }
}

fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

/// A cell's value, which may be NaN or infinite. Nearly every cell is plain, so the other spellings are tried later.
fn number(cell: &str, commas_expected: bool) -> Result<f64> {
    cell.parse().or_else(|_| match cell.to_lowercase().as_str() {
        // pandas writes NaN as nothing, and numpy a masked value as dashes.
        "" | "--" | "na" | "n/a" | "#n/a" => Ok(f64::NAN),
        "true" => Ok(1.0),
        "false" => Ok(0.0),
        // Fortran's exponent is D.
        _ => with_points(cell, commas_expected)?.replace(['D', 'd'], "e").parse().map_err(|_| {
            IoError::invalid(format!("{} is not a number; correct the line, or put # before it", quoted(cell)))
        }),
    })
}
