//! Sizes that are refused before memory is taken. `docs/inputs.md` and `docs/visibilities.md` list them.

use crate::error::{Cause, Result};
use std::fs::File;
use std::path::Path;

pub(crate) struct Limit {
    pub(crate) most: u64,
    what: &'static str,
    remedy: &'static str,
}

pub(crate) const PIXELS: Limit = Limit { most: 100_000_000, what: "pixels in one plane", remedy: "crop the image" };
pub(crate) const TILE_PIXELS: Limit =
    Limit { most: PIXELS.most, what: "pixels in one tile", remedy: "save the image uncompressed" };
pub(crate) const CARDS: Limit =
    Limit { most: 500_000, what: "header cards", remedy: "save the image alone, without its history" };
pub(crate) const TABLE_ROWS: Limit = Limit { most: 1_000_000, what: "table rows", remedy: "shorten the table" };
pub(crate) const TEXT_BYTES: Limit =
    Limit { most: 16_000_000, what: "bytes of text", remedy: "check that this is the right file" };
pub(crate) const REGION_TESTS: Limit =
    Limit { most: 500_000_000, what: "tests of pixels against regions", remedy: "give the mask as a FITS image" };
pub(crate) const GROUP_VALUES: Limit =
    Limit { most: 10_000_000, what: "values on one baseline at one time", remedy: "average the channels" };
pub(crate) const COLUMN_BYTES: Limit =
    Limit { most: 16_000_000, what: "bytes in one column of a table", remedy: "export fewer fields or windows" };
pub(crate) const LINE_BYTES: Limit = Limit { most: 65_536, what: "bytes in one line", remedy: TEXT_BYTES.remedy };
pub(crate) const TABLE_HEADER_BYTES: Limit =
    Limit { most: 1_000_000, what: "bytes of text before any row of numbers", remedy: TEXT_BYTES.remedy };
pub(crate) const ARRAYS: Limit = Limit { most: 1_000, what: "arrays in one archive", remedy: TEXT_BYTES.remedy };

impl Limit {
    /// Real images shrink a few times under gzip. Masks and models shrink far more, but one plane of them is enough.
    pub(crate) fn inflated(compressed_bytes: u64) -> Self {
        let most = compressed_bytes.saturating_mul(100).max(600_000_000);
        Self { most, what: "bytes after inflating", remedy: "if the file is sound, gunzip it first" }
    }

    /// Measured visibilities are noise, which hardly shrinks, so only a small table may be mostly repeats.
    pub(crate) fn inflated_table(compressed_bytes: u64) -> Self {
        let most = compressed_bytes.saturating_mul(100).max(32_000_000);
        Self { most, what: "bytes after inflating", remedy: "if the file is sound, save it uncompressed" }
    }

    pub(crate) fn check(&self, found: u64) -> Result<()> {
        let Self { most: limit, what, remedy } = *self;
        if found <= limit { Ok(()) } else { Err(Cause::TooLarge { what, found, limit, remedy }.into()) }
    }
}

/// `count` copies of `fill`. A lack of memory is an error here, where `vec!` would abort.
pub(crate) fn buffer<T: Clone>(count: usize, fill: T) -> Result<Vec<T>> {
    let mut values = Vec::new();
    let refusal = |_| Cause::Invalid(format!("there is no memory for {count} pixels; crop the image"));
    values.try_reserve_exact(count).map_err(refusal)?;
    values.resize(count, fill);
    Ok(values)
}

/// Open a file, and give its length. A pipe or a device is refused, because it might never end.
pub(crate) fn open_regular(path: &Path) -> Result<(File, u64)> {
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        let what = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
        return Err(Cause::Invalid(format!("this is {what}; name a file")).into());
    }
    Ok((File::open(path)?, metadata.len()))
}
