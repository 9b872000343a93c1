//! Which field is read, and where it is. Rows with different phase centres must never be mixed.

use super::groups::Groups;
use crate::error::{IoError, Result, one_line, quoted};
use crate::fits::Dataset;
use crate::limits;
use crate::remarks::{Remarks, Sourced};
use std::collections::BTreeSet;

/// An error lists no more fields than this.
const MOST_LISTED: usize = 12;
/// The equinox of J2000, which agrees with ICRS.
const J2000: f64 = 2000.0;

#[derive(Default)]
pub(super) struct Field {
    /// The SOURCE of its groups, if the groups have one.
    pub(super) id: Option<u32>,
    pub(super) name: Option<Sourced<String>>,
    /// The phase centre's right ascension and declination, in degrees.
    pub(super) centre: Option<Sourced<[f64; 2]>>,
    /// What is added to the frequency of each window, in Hz.
    pub(super) frequency_offsets: Vec<f64>,
    /// Once the field is chosen, this is `None` for J2000.
    pub(super) equinox: Option<f64>,
}

impl Field {
    pub(super) fn choose(
        dataset: &Dataset,
        groups: &Groups,
        present: &BTreeSet<u32>,
        wanted: Option<u32>,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let mut listed = read_table(dataset)?;
        let id = match (wanted, present.len()) {
            (Some(id), _) if present.contains(&id) => Some(id),
            (None, 1) => present.first().copied(),
            (None | Some(1), 0) => None,
            (Some(id), 0) => return Err(IoError::invalid(format!("there is no field {id}; leave out --field"))),
            _ => {
                let problem = format!("the file's fields are {}", list(present, &listed));
                return Err(IoError::needs(problem, "--field with the number of one, or for a mosaic several or all"));
            }
        };
        if let (Some(id), 2..) = (id, present.len()) {
            remarks.note(format!("This is field {id}, of the file's {}.", present.len()));
        }

        let header = Self::of_header(dataset, groups);
        // Groups that name no source are the header's, unless it has no position and the table only one.
        let is_only = id.is_none() && header.centre.is_none() && listed.len() == 1;
        let mut field = match listed.iter().position(|field| field.id == id || is_only) {
            Some(row) => Self { id, ..listed.swap_remove(row) },
            None if present.len() > 1 => Self { id, ..Self::default() },
            None => Self { id, ..header },
        };
        if field.centre.is_none() {
            remarks.warn("The file gives no phase centre. It may be cut short before its SU table.");
        }
        field.equinox = field.equinox.filter(|&equinox| equinox > 0.0 && equinox != J2000);
        if let Some(equinox) = field.equinox {
            remarks.warn(format!("The phase centre, and the north of u and v, are of {equinox} and not of J2000."));
        }
        Ok(field)
    }

    fn of_header(dataset: &Dataset, groups: &Groups) -> Self {
        let header = dataset.primary();
        Self {
            name: header.text("OBJECT").map(|name| Sourced::new(one_line(name), "OBJECT")),
            // A file of several sources has zeros here.
            centre: position(groups.coordinate("RA"), groups.coordinate("DEC"), "the RA and DEC axes")
                .filter(|centre| centre.value != [0.0; 2]),
            equinox: header.number("EQUINOX").or(header.number("EPOCH")),
            ..Self::default()
        }
    }
}

/// The fields that have any rows.
pub(super) fn present(groups: &Groups) -> Result<BTreeSet<u32>> {
    let mut present = BTreeSet::new();
    groups.each_source(|id| {
        present.insert(id);
        limits::TABLE_ROWS.check(present.len() as u64)
    })?;
    Ok(present)
}

fn read_table(dataset: &Dataset) -> Result<Vec<Field>> {
    const SOURCE: &str = "the SU table";
    let Some(hdu) = dataset.tables("AIPS SU").next() else { return Ok(Vec::new()) };
    let [ids, ras, decs, equinoxes, offsets] =
        ["ID. NO.", "RAEPO", "DECEPO", "EPOCH", "FREQOFF"].map(|name| dataset.number_cells(hdu, name));
    let (ids, ras, decs, equinoxes) = (ids?, ras?, decs?, equinoxes?);
    let rows = dataset.text_cells(hdu, "SOURCE")?.into_iter().zip(offsets?).enumerate();
    let fields = rows.map(|(row, (name, frequency_offsets))| {
        let at = |cells: &[Vec<f64>]| cells[row].first().copied();
        Field {
            id: at(&ids).map(|id| id as u32),
            name: (!name.is_empty()).then(|| Sourced::new(name, SOURCE)),
            centre: position(at(&ras), at(&decs), SOURCE),
            frequency_offsets,
            equinox: at(&equinoxes),
        }
    });
    Ok(fields.filter(|field| field.id.is_some()).collect())
}

/// CASA writes a right ascension over 180° as a negative one.
fn position(ra: Option<f64>, dec: Option<f64>, source: &str) -> Option<Sourced<[f64; 2]>> {
    let (ra, dec) = ra.zip(dec).filter(|(ra, dec)| ra.is_finite() && dec.abs() <= 90.0)?;
    Some(Sourced::new([ra.rem_euclid(360.0), dec], source))
}

fn list(present: &BTreeSet<u32>, listed: &[Field]) -> String {
    let describe = |&id: &u32| {
        let name = listed.iter().find(|field| field.id == Some(id)).and_then(|field| field.name.as_ref());
        name.map_or(id.to_string(), |name| format!("{id} ({})", quoted(&name.value)))
    };
    let first: Vec<_> = present.iter().take(MOST_LISTED).map(describe).collect();
    first.join(", ") + if present.len() > MOST_LISTED { ", and more" } else { "" }
}
