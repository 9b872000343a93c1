//! What text and numpy's files share: columns that have names, and u and v in a unit that has to be worked out.

mod names;
mod units;

pub(super) use names::{Columns, NAME_THEM, Name, Role};
pub(super) use units::Claim;

use super::collector::Collector;
use super::options::{UvUnit, VisibilityOptions};
use crate::error::{IoError, Result};
use crate::remarks::{Remarks, Sourced};
use ravedisk_geometry::Visibility;
use std::ops::ControlFlow;
use units::Survey;

/// A `--wavelength` within this fraction of the file's own is the same one, rounded.
const SAME_WAVELENGTH: f64 = 0.01;
/// Half of the imaginary parts are negative, and few weights are. Over this fraction, a column is not of weights.
const MOST_NEGATIVE_WEIGHTS: f64 = 0.25;

/// Several times the baselines of the largest array, so that its shortest and its longest are among them.
const SAMPLE_ROWS: u64 = 10_000;

/// Takes each row of a table, and says whether to go on.
pub(super) type Visitor<'a> = dyn FnMut(Visibility) -> Result<ControlFlow<()>> + 'a;

/// A table that can be read more than once.
pub(super) trait Table {
    fn layout(&self) -> &Layout;

    /// Visit the rows from the first on. Their u and v are in the file's own unit.
    fn scan(&self, visit: &mut Visitor, remarks: &mut Remarks) -> Result<()>;
}

/// What a table says about itself.
pub(super) struct Layout {
    pub(super) format: &'static str,
    pub(super) columns: Columns,
    pub(super) claim: Claim,
    /// One wavelength for all the rows, in µm.
    pub(super) wavelength_um: Option<Sourced<f64>>,
}

pub(super) fn read(table: &dyn Table, options: &VisibilityOptions, collector: &mut Collector) -> Result<()> {
    let layout = table.layout();
    let wavelength = choose_wavelength(layout, options, &mut collector.remarks);
    let override_um = options.wavelength_um.filter(|_| layout.columns.wavelength_name().is_none());
    let with_wavelength = |mut row: Visibility| {
        row.wavelength_um = override_um.or(row.wavelength_um);
        row
    };
    let unit = options.uv_unit.map_or_else(|| likely_unit(table, with_wavelength), Ok)?;

    let (mut survey, mut rows, mut negative_weights) = (Survey::default(), 0_u64, 0_u64);
    let mut convert = |row| {
        let mut row = with_wavelength(row);
        rows += 1;
        negative_weights += u64::from(row.weight < 0.0);
        survey.include(&row)?;
        let scale = unit.in_wavelengths(row.wavelength_um).ok_or_else(units::lacks_wavelength)?;
        (row.u, row.v) = (row.u * scale, row.v * scale);
        collector.push(row).map(ControlFlow::Continue)
    };
    let mut remarks = Remarks::default();
    table.scan(&mut convert, &mut remarks)?;
    let unit = match options.uv_unit {
        Some(_) => Sourced::new(unit, "--uv-unit"),
        None => survey.confirm(unit, &layout.claim, &mut remarks)?,
    };
    if !layout.columns.are_named && negative_weights as f64 > MOST_NEGATIVE_WEIGHTS * rows as f64 {
        return Err(IoError::invalid(format!(
            "the fifth column is negative in {negative_weights} of {rows} rows, so it may not be the weight; {}",
            NAME_THEM
        )));
    }

    let Collector { info, remarks: all, .. } = collector;
    all.warnings.append(&mut remarks.warnings);
    all.guess("uv-unit", unit.value.name(), &unit.source);
    if options.field.is_some() {
        all.warn("--field is ignored, because a table has no fields.");
    }
    layout.columns.describe(info, all);
    (info.format, info.uv_unit) = (layout.format, unit.value.name());
    info.sources.insert("uv_unit", unit.source);
    info.sources.extend(wavelength.map(|source| ("wavelength_um", source)));
    Ok(())
}

/// Where the wavelength comes from: each row's own, else the flag, else the file's one.
fn choose_wavelength(layout: &Layout, options: &VisibilityOptions, remarks: &mut Remarks) -> Option<String> {
    let own = layout.wavelength_um.as_ref();
    match (layout.columns.wavelength_name(), options.wavelength_um) {
        (Some(name), given) => {
            if given.is_some() {
                remarks.warn("--wavelength is ignored, because each row has its own.");
            }
            Some(format!("each row's {name}"))
        }
        (None, Some(given)) => {
            if let Some(own) = own.filter(|own| (own.value / given - 1.0).abs() > SAME_WAVELENGTH) {
                remarks.warn(format!("--wavelength replaces the file's {:.1} µm.", own.value));
            }
            Some("--wavelength".into())
        }
        (None, None) => own.map(|own| own.source.clone()),
    }
}

/// The unit that the first rows suggest, so that most tables are read only once. If they leave it open, all are asked.
fn likely_unit(table: &dyn Table, with_wavelength: impl Fn(Visibility) -> Visibility) -> Result<UvUnit> {
    let by_first = |count: u64| {
        let (mut survey, mut rows) = (Survey::default(), 0);
        let mut measure = |row| {
            survey.include(&with_wavelength(row))?;
            rows += 1;
            let is_enough = survey.is_beyond_metres() || (rows >= count && !survey.is_empty());
            Ok(if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        table.scan(&mut measure, &mut Remarks::default())?;
        Ok(survey.choose(&table.layout().claim, &mut Remarks::default())?.value)
    };
    by_first(SAMPLE_ROWS).or_else(|_: IoError| by_first(u64::MAX))
}
