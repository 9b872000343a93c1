//! The telescope, and the size of its dishes.

use crate::error::{Result, one_line};
use crate::fits::Dataset;
use crate::remarks::{Remarks, Sourced};
use crate::visibilities::collector::Span;
use crate::visibilities::info::VisibilityInfo;

/// The diameters in metres of the arrays that have one size of dish, and of ALMA's main array.
const DISHES: [(&[&str], f64); 6] = [
    (&["ALMA"], 12.0),
    (&["ACA"], 7.0),
    (&["SMA"], 6.0),
    (&["NOEMA", "PDBI", "IRAM PDB", "IRAM_PDB"], 15.0),
    (&["ATCA"], 22.0),
    (&["VLA", "EVLA", "JVLA", "VLBA"], 25.0),
];

pub(super) fn describe(
    dataset: &Dataset,
    is_dish_given: bool,
    info: &mut VisibilityInfo,
    remarks: &mut Remarks,
) -> Result<()> {
    // There is one table for each subarray.
    let tables: Vec<_> = dataset.tables("AIPS AN").collect();
    let headers = || tables.iter().map(|&hdu| &dataset.extensions[hdu].header);
    let named = dataset.primary().text("TELESCOP").map(|name| (name, "TELESCOP"));
    let named = named.or_else(|| Some((headers().next()?.text("ARRNAM")?, "the AN table")));
    info.telescope = info.record("telescope", named.map(|(name, source)| Sourced::new(one_line(name), source)));

    let (mut diameters, mut references) = (Span::default(), Span::default());
    for &hdu in &tables {
        let cells = dataset.number_cells(hdu, "DIAMETER")?.into_iter().flatten();
        // AIPS writes 0 for a diameter that it does not know.
        cells.filter(|metres| metres.is_finite() && *metres > 0.0).for_each(|metres| diameters.include(metres));
    }
    headers().filter_map(|header| header.number("FREQ")).for_each(|hertz| references.include(hertz));
    if references.0.is_some_and(|[least, most]| least != most) {
        remarks.warn("The subarrays have different reference frequencies, but the header's is used for all of them.");
    }

    let dish = match diameters.0 {
        _ if is_dish_given => None,
        Some([least, most]) if least == most => Some(Sourced::new(least, "the AN table")),
        Some([least, most]) => {
            remarks.warn(format!(
                "The dishes differ, from {least:.1} to {most:.1} m, so no one diameter is taken. Give --dish."
            ));
            None
        }
        None => info.telescope.as_deref().and_then(|name| by_name(&name.to_uppercase(), remarks)),
    };
    info.dish_m = info.record("dish_m", dish);
    Ok(())
}

fn by_name(telescope: &str, remarks: &mut Remarks) -> Option<Sourced<f64>> {
    let (_, metres) = DISHES.iter().find(|(names, _)| names.contains(&telescope))?;
    if telescope == "ALMA" {
        remarks.warn("The file gives no diameter, so ALMA's 12 m is assumed. For its 7 m array give --dish 7.");
    }
    Some(Sourced::new(*metres, "the telescope's name"))
}
