//! Why a row is of no use.

use ravedisk_geometry::Visibility;

#[derive(Debug, Clone, Copy)]
pub(super) enum Fault {
    Flagged,
    NotFinite,
    ZeroBaseline,
}

/// A flag is looked at first, since a flagged row may hold anything.
pub(super) fn fault(row: &Visibility) -> Option<Fault> {
    let baseline = row.baseline();
    let numbers = [baseline, row.re, row.im, row.weight, row.wavelength_um.unwrap_or_default()];
    if row.weight <= 0.0 {
        Some(Fault::Flagged)
    } else if !numbers.iter().all(|number| number.is_finite()) {
        Some(Fault::NotFinite)
    } else {
        (baseline == 0.0).then_some(Fault::ZeroBaseline)
    }
}
