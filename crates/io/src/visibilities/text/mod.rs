//! Tables of text, as frank, uvplot, galario and the ARKS survey write them, and CSV.

mod cells;
mod header;
mod lines;

use super::options::UvUnit;
use super::table::{Claim, Columns, Layout, Table, Visitor};
use crate::error::{IoError, Result, quoted};
use crate::limits;
use crate::remarks::{Remarks, Sourced};
use cells::Delimiter;
use lines::Lines;
use std::path::{Path, PathBuf};

/// Whether a line is a row of numbers, or names the columns of visibilities.
pub(super) fn is_of_table(line: &str) -> bool {
    Delimiter::of_row(line).is_some() || header::is_full_heading(line)
}

pub(super) struct Text {
    path: PathBuf,
    layout: Layout,
    delimiter: Delimiter,
    /// The number of the first row's line.
    first_row: u64,
    /// The line that names the columns.
    heading: Option<String>,
}

impl Text {
    /// Read as far as the first row.
    pub(super) fn open(path: &Path) -> Result<Self> {
        let mut lines = Lines::open(path)?;
        let (mut heading, mut previous, mut wavelength_um, mut bytes) = (None, String::new(), None, 0);
        let mut is_below_names = false;
        while let Some((number, line)) = lines.next()? {
            if let Some(delimiter) = Delimiter::of_row(&line) {
                let count = delimiter.split(&line).len();
                let heading =
                    heading.or(Some(previous).filter(|line| header::fills_every_cell(line, delimiter, count)));
                let columns = header::columns(heading.as_deref(), delimiter, count, wavelength_um.is_some())?;
                let claim = claim(&columns, wavelength_um.is_some());
                let wavelength_um = wavelength_um.map(|microns| Sourced::new(microns, "the header"));
                let layout = Layout { format: "text", columns, claim, wavelength_um };
                return Ok(Self { path: path.to_owned(), layout, delimiter, first_row: number, heading });
            }
            // Below the names this is a damaged row or a line of units, and neither may be passed over.
            if is_below_names
                && !cells::is_comment(&line)
                && line.contains(char::is_alphanumeric)
                && !header::is_full_heading(&line)
            {
                let remedy = "write plain numbers, give a unit in its column's name as in u[m], or put # before it";
                return Err(IoError::invalid(format!("line {number}: {} is not a row; {remedy}", quoted(&line))));
            }
            is_below_names |= header::is_full_heading(&line);
            bytes += line.len() as u64 + 1;
            limits::TABLE_HEADER_BYTES.check(bytes)?;
            wavelength_um = header::wavelength_um(&line).or(wavelength_um);
            // Prose may mention u and v too, and must not displace a line that names every column.
            if header::is_heading(&line) && header::roles(&line) >= heading.as_deref().map_or(0, header::roles) {
                heading = Some(line.to_string());
            }
            previous = line.into_owned();
        }
        Err(IoError::invalid("there is no row of numbers; give a table of u, v, Re, Im and weight"))
    }

    /// Tables may have been joined end to end. Each keeps its wavelength, but they must have the same columns.
    fn read_remark(&self, line: &str, wavelength_um: &mut Option<f64>) -> Result<()> {
        let remedy = "read the joined tables one at a time";
        if header::is_full_heading(line) && self.heading.as_deref() != Some(line) {
            return Err(IoError::invalid(format!("the columns are named anew, as {}; {remedy}", quoted(line))));
        }
        match (header::wavelength_um(line), &wavelength_um) {
            (Some(_), None) => return Err(IoError::invalid(format!("the rows above have no wavelength; {remedy}"))),
            (Some(microns), Some(_)) => *wavelength_um = Some(microns),
            (None, _) => {}
        }
        Ok(())
    }
}

fn claim(columns: &Columns, has_wavelength_line: bool) -> Claim {
    let labels = columns.uv_labels();
    let is_in_metres = labels.iter().flatten().all(|label| label.parse() == Ok(UvUnit::Metres));
    match (has_wavelength_line, columns.wavelength_name()) {
        // ARKS's tables begin with uvplot's comments, which are about metres, but their rows are in wavelengths.
        (true, Some(_)) if is_in_metres => Claim::Custom(UvUnit::Wavelengths, "ARKS's layout"),
        _ if labels.iter().any(Option::is_some) => Claim::Labels(labels),
        _ => Claim::Nothing,
    }
}

impl Table for Text {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn scan(&self, visit: &mut Visitor, remarks: &mut Remarks) -> Result<()> {
        let mut lines = Lines::open(&self.path)?;
        let mut wavelength_um = self.layout.wavelength_um.as_ref().map(|stated| stated.value);
        while let Some((number, line)) = lines.next()? {
            let at_line = |error: IoError| IoError::invalid(format!("line {number}: {error}"));
            if number < self.first_row || self.delimiter.is_blank(&line) || self.heading.as_deref() == Some(&line) {
                continue;
            }
            if cells::is_comment(&line) {
                self.read_remark(&line, &mut wavelength_um).map_err(at_line)?;
                continue;
            }
            let mut row = self.delimiter.row(&line, &self.layout.columns).map_err(at_line)?;
            row.wavelength_um = row.wavelength_um.or(wavelength_um);
            if visit(row)?.is_break() {
                return Ok(());
            }
        }
        if !lines.has_last_break() {
            remarks.warn("The last line has no line break, so the file may be cut short.");
        }
        Ok(())
    }
}
