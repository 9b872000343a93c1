//! Where every reader puts its rows: they are sifted, counted and passed on in blocks.

use super::info::{DroppedVisibilities, VisibilityInfo};
use super::row::{Fault, fault};
use crate::error::{IoError, Result};
use crate::remarks::Remarks;
use ravedisk_geometry::Visibility;

/// The rows in a block. It stays within a processor's cache, and the sink is still called seldom.
const BLOCK_ROWS: usize = 4096;

/// The least and the greatest of some numbers.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Span(pub(super) Option<[f64; 2]>);

impl Span {
    pub(super) fn include(&mut self, value: f64) {
        self.0 = Some(self.0.map_or([value; 2], |[least, most]| [least.min(value), most.max(value)]));
    }
}

pub(super) struct Collector<'a> {
    /// The reader fills in what the file says. What the rows say is added here.
    pub(super) info: VisibilityInfo,
    pub(super) remarks: Remarks,
    sink: &'a mut dyn FnMut(&[Visibility]) -> Result<()>,
    block: Vec<Visibility>,
    baselines: Span,
    wavelengths: Span,
    wavelength_sum: f64,
    weight_sum: f64,
}

impl<'a> Collector<'a> {
    pub(super) fn new(sink: &'a mut dyn FnMut(&[Visibility]) -> Result<()>) -> Self {
        Self {
            info: VisibilityInfo::default(),
            remarks: Remarks::default(),
            sink,
            block: Vec::with_capacity(BLOCK_ROWS),
            baselines: Span::default(),
            wavelengths: Span::default(),
            wavelength_sum: 0.0,
            weight_sum: 0.0,
        }
    }

    /// Take a row whose u and v are in wavelengths.
    pub(super) fn push(&mut self, row: Visibility) -> Result<()> {
        match fault(&row) {
            Some(Fault::Flagged) => self.info.dropped.flagged += 1,
            Some(Fault::NotFinite) => self.info.dropped.not_finite += 1,
            Some(Fault::ZeroBaseline) => self.info.dropped.zero_baseline += 1,
            None => self.keep(row),
        }
        if self.block.len() == BLOCK_ROWS {
            (self.sink)(&self.block)?;
            self.block.clear();
        }
        Ok(())
    }

    fn keep(&mut self, row: Visibility) {
        self.info.points += 1;
        self.baselines.include(row.baseline());
        self.weight_sum += row.weight;
        if let Some(microns) = row.wavelength_um {
            self.wavelengths.include(microns);
            self.wavelength_sum += microns;
        }
        self.block.push(row);
    }

    pub(super) fn finish(mut self) -> Result<VisibilityInfo> {
        let dropped = in_words(self.info.dropped);
        let Some(baselines_lambda) = self.baselines.0 else {
            let why = dropped.unwrap_or_else(|| "the file has no rows".into());
            return Err(IoError::invalid(format!("no visibility is usable ({why}); check the export and its flags")));
        };
        if !self.block.is_empty() {
            (self.sink)(&self.block)?;
        }
        if let Some(dropped) = dropped {
            self.remarks.note(format!("Some visibilities are dropped: {dropped}."));
        }
        let mean = self.wavelength_sum / self.info.points as f64;
        Ok(VisibilityInfo {
            baselines_lambda,
            // Rounding in the sum must not move the mean of equal wavelengths off their value.
            wavelength_um: self.wavelengths.0.map(|[least, most]| mean.clamp(least, most)),
            wavelength_range_um: self.wavelengths.0,
            rms_jy: self.weight_sum.sqrt().recip(),
            guesses: self.remarks.guesses,
            notes: self.remarks.notes,
            warnings: self.remarks.warnings,
            ..self.info
        })
    }
}

fn in_words(dropped: DroppedVisibilities) -> Option<String> {
    let reasons = [
        (dropped.flagged, "flagged or with no positive weight"),
        (dropped.not_finite, "with a NaN or an infinity"),
        (dropped.zero_baseline, "at zero baseline"),
    ];
    let counted = reasons.iter().filter(|(count, _)| *count > 0).map(|(count, reason)| format!("{count} {reason}"));
    counted.reduce(|list, next| format!("{list}, {next}"))
}
