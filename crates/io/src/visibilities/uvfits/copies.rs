//! Two copies of a UVFITS file, whose values add up to its own: a model's, and the residual.
//!
//! The model is unpolarised, so it goes into each hand that measures Stokes I. It is zero in the other polarisations,
//! in the fields that were not fitted, and wherever Stokes I is not usable. All weights and flags stay as they are.

use super::fields::{self, Field};
use super::frequencies::Frequencies;
use super::groups::{Block, Groups};
use super::stokes::Stokes;
use crate::error::Result;
use crate::fits::{Dataset, GroupCopy, Source};
use crate::output::StagedFile;
use crate::remarks::Remarks;
use crate::visibilities::row::fault;
use ravedisk_geometry::{Complex64, Visibility};
use std::path::Path;

/// Gives the model at each of some rows, of the field with this index among those that were fitted.
pub(crate) type Predictor<'a> = dyn FnMut(usize, &[Visibility]) -> Result<Vec<Complex64>> + 'a;

pub(crate) fn write_copies(
    path: &Path,
    fitted: &[Option<u32>],
    [model, residual]: [StagedFile; 2],
    predict: &mut Predictor,
) -> Result<()> {
    let dataset = Dataset::open(&Source::from(path))?;
    let groups = Groups::new(&dataset)?;
    let (stokes, present, remarks) = (Stokes::choose(&groups)?, fields::present(&groups)?, &mut Remarks::default());
    let mut fields = Vec::new();
    for &wanted in fitted {
        let field = Field::choose(&dataset, &groups, &present, wanted, remarks)?;
        fields.push((field.id, Frequencies::read(&dataset, &groups, &field.frequency_offsets, remarks)?));
    }

    let mut model_copy = GroupCopy::begin(&dataset, model, "Rave replaced the visibilities with its model.")?;
    let mut residual_copy = GroupCopy::begin(&dataset, residual, "Rave subtracted its model from the visibilities.")?;
    groups.each_block(None, |block| {
        let (mut model, mut residual) = (block.without_signal(), block.numbers());
        for (index, (id, frequencies)) in fields.iter().enumerate() {
            let (rows, samples) = usable_rows(block, *id, frequencies, &stokes)?;
            let values = if rows.is_empty() { Vec::new() } else { predict(index, &rows)? };
            for (value, [group, window, channel]) in values.into_iter().zip(samples) {
                for hand in stokes.hands() {
                    let [re, im] = block.places(group, window, channel, hand);
                    (model[re], model[im]) = (value.re, value.im);
                    (residual[re], residual[im]) = (residual[re] - value.re, residual[im] - value.im);
                }
            }
        }
        model_copy.push(&model)?;
        residual_copy.push(&residual)
    })?;
    model_copy.finish(&dataset)?;
    residual_copy.finish(&dataset)
}

/// The rows of one field that a fit is given, and the group, the window and the channel of each.
fn usable_rows(
    block: &Block,
    field: Option<u32>,
    frequencies: &Frequencies,
    stokes: &Stokes,
) -> Result<(Vec<Visibility>, Vec<[usize; 3]>)> {
    let (mut rows, mut samples) = (Vec::new(), Vec::new());
    for (index, group) in block.groups().enumerate().filter(|(_, group)| group.is_of(field)) {
        super::each_row(&group, frequencies, stokes, |row, _, [window, channel]| {
            if fault(&row).is_none() {
                rows.push(row);
                samples.push([index, window, channel]);
            }
            Ok(())
        })?;
    }
    Ok((rows, samples))
}
