//! The MASK and DQ extensions, which flag an image's bad pixels.

use super::{Image, select};
use crate::error::Result;
use crate::fits::{Axes, Contents, Header};
use crate::remarks::Remarks;
use ndarray::{Array2, Zip};

const NAMES: &[&str] = &["MASK", "BPM", "DQ", "QUALITY", "FLAG", "FLAGS"];
/// JWST's flag for a bad pixel. Its others only say what the pipeline met and mended.
const DO_NOT_USE: u64 = 1;
/// The cards in which the Rubin pipelines number the bits of bad pixels. Another bit marks every source.
const RUBIN_BITS: &[&str] = &["MP_BAD", "MP_SAT", "MP_CR", "MP_NO_DATA"];
/// A mask that hides more than this share of the image may mark the pixels to keep.
const MOST_MASKED: f64 = 0.5;
/// Unknown flags on more than this share of the image record its processing, and not its faults.
const MOST_FLAGGED: f64 = 0.1;

impl Image {
    /// Put NaN in those of this plane's `pixels` that the file's own extensions flag as bad.
    pub(crate) fn mask_flagged(&self, pixels: &mut Array2<f64>, remarks: &mut Remarks) -> Result<()> {
        for (hdu, plane) in self.flag_planes() {
            let flags = self.dataset.plane(hdu, plane, self.axes.shape())?;
            let bits = self.bad_bits(&self.dataset.extensions[hdu].header);
            let is_bad = |flag: f64| bits.map_or(flag != 0.0, |bits| flag.is_nan() || flag as i64 as u64 & bits != 0);
            let (mut valid, mut bad, mut is_binary) = (0_usize, 0_usize, true);
            for (_, &flag) in pixels.iter().zip(&flags).filter(|(pixel, _)| pixel.is_finite()) {
                valid += 1;
                bad += usize::from(is_bad(flag));
                is_binary &= flag == 0.0 || flag == 1.0;
            }
            let (label, share) = (select::label(&self.dataset.extensions, hdu), bad as f64 / valid.max(1) as f64);
            let unused = format!("{label} is not used: it flags {:.0}% of the pixels", 100.0 * share);
            if bits.is_none() && !is_binary && share > MOST_FLAGGED {
                remarks.note(format!("{unused}, and does not say which flags are bad. Give any bad ones with --mask."));
            } else if bits.is_none() && share > MOST_MASKED {
                remarks.warn(format!("{unused}, and may mark those to keep. Give those to ignore with --mask."));
            } else if bad > 0 {
                Zip::from(&mut *pixels).and(&flags).for_each(|pixel, &flag| {
                    *pixel = if is_bad(flag) { f64::NAN } else { *pixel };
                });
                remarks
                    .note(format!("{label} flags {bad} pixels, which are masked. To fit them, give --keep-flagged."));
            }
        }
        Ok(())
    }

    /// The HDU and the plane of each map of flags. It follows its image, before the next image of the same name.
    fn flag_planes(&self) -> impl Iterator<Item = (usize, usize)> {
        let image = &self.dataset.extensions[self.hdu];
        let version = |header: &Header| header.count("EXTVER").unwrap_or(1);
        let following = self.dataset.extensions.iter().enumerate().skip(self.hdu + 1);
        following
            .filter(move |(_, other)| version(&other.header) == version(&image.header))
            .take_while(|(_, other)| {
                other.contents != image.contents || other.header.name("EXTNAME") != image.header.name("EXTNAME")
            })
            .filter(|(_, other)| NAMES.contains(&other.header.name("EXTNAME").as_str()))
            .filter_map(|(hdu, other)| {
                let Contents::Array(lengths) = &other.contents else { return None };
                match Axes::new(lengths).filter(|axes| axes.shape() == self.axes.shape())?.planes() {
                    1 => Some((hdu, 0)),
                    planes => (planes == self.axes.planes()).then_some((hdu, self.plane)),
                }
            })
    }

    /// The bits that mark a bad pixel, if the file says which.
    fn bad_bits(&self, flags: &Header) -> Option<u64> {
        let rubin = RUBIN_BITS.iter().filter_map(|key| 1_u64.checked_shl(flags.count(key)?.try_into().ok()?));
        match flags.name("EXTNAME").as_str() {
            "DQ" if self.header.name("TELESCOP") == "JWST" => Some(DO_NOT_USE),
            // HST's "serious" flags.
            "DQ" => flags.count("SDQFLAGS").or(self.header.count("SDQFLAGS")),
            _ => rubin.reduce(|bits, bit| bits | bit),
        }
    }
}
