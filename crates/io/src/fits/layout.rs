//! Walks a file's HDUs, so that every size is checked before cfitsio, which trusts them, sees the file.

use super::stream::Stream;
use super::{BLOCK, CARD, Header};
use crate::error::{IoError, Result};
use crate::limits;

/// One header and data unit. The primary one counts as an extension here.
#[derive(Debug)]
pub(crate) struct Extension {
    pub(crate) header: Header,
    pub(crate) contents: Contents,
    /// Where its data begin in the file, once that is inflated.
    pub(super) start: u64,
    /// Where they end, with their padding.
    pub(super) end: u64,
}

impl Extension {
    /// Whether this is a table that holds a compressed image.
    pub(super) fn is_tiled(&self) -> bool {
        self.header.is_true("ZIMAGE") && !matches!(self.header.name("XTENSION").as_str(), "" | "IMAGE")
    }
}

#[derive(Debug, PartialEq)]
pub(crate) enum Contents {
    Nothing,
    /// An array with these lengths, from NAXIS1 on. None is zero.
    Array(Vec<usize>),
    Table,
    Visibilities,
}

/// Every HDU, and whether the last one lacks its padding.
pub(super) fn walk(stream: &mut Stream) -> Result<(Vec<Extension>, bool)> {
    let (mut extensions, mut cards, mut lacks_padding) = (Vec::new(), 0, false);
    let mut data_bytes = 0;
    let mut block = stream.block()?;
    if !block.starts_with(b"SIMPLE  =") {
        let why = if block.is_empty() { "it is empty" } else { "it does not begin with SIMPLE" };
        return Err(IoError::invalid(format!("this is not a FITS file: {why}; give a .fits or .fits.gz image")));
    }
    while extensions.is_empty() || block.starts_with(b"XTENSION") {
        let header = read_header(stream, block, &mut cards)?;
        let (contents, bytes) = describe(&header, extensions.is_empty())?;
        if let Contents::Array(lengths) = &contents {
            limits::PIXELS.check(product(lengths.iter().filter(|&&length| length > 1).take(2).map(|&n| n as u64)))?;
        }
        let found = stream.skip(bytes)?;
        if found < bytes {
            return Err(cut_short(format!("HDU {} has {found} of its {bytes} bytes", extensions.len())));
        }
        let padding = bytes.next_multiple_of(BLOCK as u64) - bytes;
        lacks_padding = stream.skip(padding)? < padding;
        let start = cards * CARD as u64 + data_bytes;
        extensions.push(Extension { header, contents, start, end: start + bytes + padding });
        data_bytes += bytes + padding;
        block = stream.block()?;
    }
    Ok((extensions, lacks_padding))
}

fn read_header(stream: &mut Stream, mut block: Vec<u8>, cards: &mut u64) -> Result<Header> {
    let mut header = Header::default();
    while block.len() == BLOCK {
        *cards += (BLOCK / CARD) as u64;
        limits::CARDS.check(*cards)?;
        if !block.chunks(CARD).all(|card| header.read_card(card)) {
            return Ok(header);
        }
        block = stream.block()?;
    }
    Err(cut_short("it ends within a header".into()))
}

/// What an HDU holds, and in how many bytes.
fn describe(header: &Header, is_primary: bool) -> Result<(Contents, u64)> {
    let lengths = axis_lengths(header, "NAXIS")?;
    let bits = header.number("BITPIX").filter(|bits| [8.0, 16.0, 32.0, 64.0, -32.0, -64.0].contains(bits));
    let width = bits.ok_or_else(|| damaged("BITPIX"))?.abs() as u64 / 8;
    let has_groups = header.is_true("GROUPS") && lengths.first() == Some(&0);
    let values = if lengths.is_empty() { 0 } else { product(lengths.iter().skip(has_groups.into()).copied()) };
    let (heap, groups) = match is_primary && !has_groups {
        true => (0, 1),
        false => (header.count("PCOUNT").unwrap_or(0), header.count("GCOUNT").unwrap_or(1)),
    };
    let array = |lengths: Vec<u64>| Contents::Array(lengths.iter().map(|&length| length as usize).collect());
    let contents = match header.name("XTENSION").as_str() {
        _ if has_groups => Contents::Visibilities,
        _ if values == 0 => Contents::Nothing,
        "" | "IMAGE" => array(lengths),
        _ if header.is_true("ZIMAGE") => array(tiled_lengths(header)?),
        _ => Contents::Table,
    };
    Ok((contents, product([width, groups, values.saturating_add(heap)])))
}

fn axis_lengths(header: &Header, prefix: &str) -> Result<Vec<u64>> {
    let axes = header.count(prefix).filter(|&axes| axes <= 99).ok_or_else(|| damaged(prefix))?;
    let keys = (1..=axes).map(|axis| format!("{prefix}{axis}"));
    keys.map(|key| header.count(&key).ok_or_else(|| damaged(&key))).collect()
}

/// The lengths of a tile-compressed image. cfitsio divides by some of its keywords, even on the way to a later HDU.
fn tiled_lengths(header: &Header) -> Result<Vec<u64>> {
    if let Some(key) = header.conflicts(|key| key.starts_with('Z')).first() {
        return Err(damaged(key));
    }
    let lengths = axis_lengths(header, "ZNAXIS")?;
    if lengths.contains(&0) {
        return Err(damaged("ZNAXIS"));
    }
    let block = header.name("ZCMPTYPE").starts_with("RICE").then(|| "ZVAL1".to_owned());
    for key in (1..=lengths.len()).map(|axis| format!("ZTILE{axis}")).chain(block) {
        if header.keys().any(|present| present == key) {
            header.count(&key).filter(|count| (1..1 << 31).contains(count)).ok_or_else(|| damaged(&key))?;
        }
    }
    Ok(lengths)
}

fn product(factors: impl IntoIterator<Item = u64>) -> u64 {
    factors.into_iter().fold(1, u64::saturating_mul)
}

fn cut_short(detail: String) -> IoError {
    IoError::invalid(format!("the file is cut short: {detail}; copy or download it again"))
}

pub(super) fn damaged(key: &str) -> IoError {
    IoError::invalid(format!("the header is damaged: {key} is missing or impossible; save the image again"))
}
