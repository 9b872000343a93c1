use super::{decode::plain, normal_key, number, read_text};
use crate::error::{IoError, Result, in_file, quoted};
use crate::limits;
use std::collections::HashSet;
use std::path::Path;

/// A table of named columns, as a spreadsheet saves it or a person types it.
///
/// ```
/// let table = ravedisk_io::TextTable::parse("My survey\n\nImage;Distance\na.fits;57,81\n", "image")?;
/// let distance = table.rows()[0].get("distance").unwrap();
/// assert_eq!(table.numbers(distance, &[1])?, [57.81]);
/// # Ok::<(), ravedisk_io::IoError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct TextTable {
    columns: Vec<String>,
    rows: Vec<TextRow>,
    has_decimal_commas: bool,
}

/// One row of a [`TextTable`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TextRow {
    /// Its line in the file, from 1.
    pub line: usize,
    /// The column and the text of each cell that is not empty.
    pub cells: Vec<(String, String)>,
    /// Why the cells cannot be trusted, if they do not line up with the header.
    pub problem: Option<String>,
}

impl TextRow {
    /// The cell in `column`, unless it is empty.
    pub fn get(&self, column: &str) -> Option<&str> {
        self.cells.iter().find(|(name, _)| name == column).map(|(_, text)| text.as_str())
    }
}

impl TextTable {
    /// A file: see [`Self::parse`].
    pub fn read(path: &Path, key_column: &str) -> Result<Self> {
        in_file(path, || Self::parse(&read_text(path)?, key_column))
    }

    /// The header is the first row that names `key_column`, and it shows whether commas, semicolons, tabs or bars
    /// part the cells. Whatever is above it, empty rows and lines that start with `#` are passed over.
    pub fn parse(text: &str, key_column: &str) -> Result<Self> {
        let text = plain(text);
        let mut lines =
            text.split_inclusive('\n').scan(0, |end, line| Some((std::mem::replace(end, *end + line.len()), line)));
        let found = lines
            .by_ref()
            .take(LONGEST_TITLE)
            .enumerate()
            .find_map(|(index, (start, line))| Some((index + 1, start + line.len(), header(line, key_column)?)));
        let Some((header_line, start, (delimiter, names))) = found else {
            return Err(IoError::invalid(format!(
                "there is no column named {key_column}; add a header row that names it"
            )));
        };
        let columns: Vec<_> = names.iter().filter(|name| !name.is_empty()).cloned().collect();
        let mut seen = HashSet::new();
        if let Some(twice) = columns.iter().find(|name| !seen.insert(*name)) {
            return Err(IoError::invalid(format!("line {header_line} names {} twice; keep one", quoted(twice))));
        }
        let mut rows = Vec::new();
        for (line, cells) in records(&text[start..], delimiter) {
            let is_repeated_header = cells.iter().map(|cell| normal_key(cell)).eq(names.iter().cloned());
            if !cells.iter().all(String::is_empty) && !is_repeated_header {
                limits::TABLE_ROWS.check(rows.len() as u64 + 1)?;
                rows.push(row(header_line + line, &names, cells));
            }
        }
        Ok(Self { columns, rows, has_decimal_commas: delimiter == b';' })
    }

    /// The names of the columns, as [`normal_key`]s.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The rows below the header.
    pub fn rows(&self) -> &[TextRow] {
        &self.rows
    }

    /// The numbers in `cell`. `counts` lists how many there may be, which tells a decimal comma from a separator.
    pub fn numbers(&self, cell: &str, counts: &[usize]) -> Result<Vec<f64>> {
        number::list(cell, counts, self.has_decimal_commas)
    }

    /// `cell`, which holds no list, with its decimal commas as points: `88,5+-0,3` is `88.5+-0.3`.
    pub fn decimal(&self, cell: &str) -> Result<String> {
        number::with_points(cell, self.has_decimal_commas)
    }
}

/// The header is sought in this many lines.
const LONGEST_TITLE: usize = 1000;
/// Longer names are cut, because each cell carries its column's name.
const LONGEST_NAME: usize = 64;

/// The delimiter and the columns' names, if `line` is the header.
fn header(line: &str, key_column: &str) -> Option<(u8, Vec<String>)> {
    let line = Some(line.trim_start_matches('#')).filter(|line| normal_key(line).contains(key_column))?;
    let readings = [b'|', b'\t', b';', b','].into_iter().filter_map(|delimiter| {
        let (_, cells) = records(line, delimiter).next()?;
        let names: Vec<String> =
            cells.iter().map(|cell| normal_key(cell).chars().take(LONGEST_NAME).collect()).collect();
        names.iter().any(|name| name == key_column).then_some((delimiter, names))
    });
    readings.max_by_key(|(_, names)| names.len())
}

/// Each record's line within `text`, from 1, and its trimmed cells.
fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    // The csv crate sees a quote only at the very start of a cell, and people type a space first.
    let delimiter_char = char::from(delimiter);
    let text = text.replace(&format!("{delimiter_char} \""), &format!("{delimiter_char}\"")) + "\n";
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).comment(Some(b'#'));
    let mut reader = builder.from_reader(std::io::Cursor::new(text));
    let mut record = csv::StringRecord::new();
    std::iter::from_fn(move || {
        reader.read_record(&mut record).ok().filter(|&found| found)?;
        // The position before a record is that of any blank lines above it, so count back from its end.
        let inner_lines: usize = record.iter().map(|cell| cell.matches('\n').count()).sum();
        let line = (reader.position().line() as usize).saturating_sub(1 + inner_lines).max(1);
        Some((line, record.iter().map(|cell| cell.trim().to_owned()).collect()))
    })
}

fn row(line: usize, names: &[String], texts: Vec<String>) -> TextRow {
    let mut row = TextRow { line, cells: Vec::new(), problem: None };
    for (index, text) in texts.into_iter().enumerate().filter(|(_, text)| !text.is_empty()) {
        match names.get(index) {
            // A first column with no name is the row number that pandas and R write.
            Some(name) if name.is_empty() && index == 0 => {}
            Some(_) if text.contains('\n') => {
                row.problem =
                    Some(format!("line {line} has a cell of several lines; check that its quotes are closed"));
            }
            Some(name) if !name.is_empty() => row.cells.push((name.clone(), text)),
            _ => {
                let stray = quoted(&text);
                row.problem =
                    Some(format!("line {line} has {stray} under no column; quote any cell that holds a comma"));
            }
        }
    }
    row
}
