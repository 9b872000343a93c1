//! From a tile's bytes to the numbers that were compressed.

use super::error::{undecodable, unsupported};
use crate::error::{Result, quoted};
use crate::fits::layout::damaged;
use crate::fits::table::{Cell, Stored};
use crate::fits::{Header, cfitsio};
use flate2::read::GzDecoder;
use std::io::Read;

/// The standard's defaults for Rice's BLOCKSIZE and BYTEPIX.
const RICE_BLOCK: u64 = 32;
const RICE_WIDTH: u64 = 4;
/// The bytes in the widest pixel.
const WIDEST: u64 = 8;

pub(super) enum Codec {
    Plain,
    Gzip,
    /// Every pixel's first byte, then every second byte, and so on.
    ShuffledGzip,
    Rice {
        block: usize,
        width: usize,
    },
    Plio,
    Hcompress {
        smooth: bool,
    },
}

impl Codec {
    pub(super) fn read(header: &Header) -> Result<Self> {
        let parameter = |name: &str| {
            let is_named = |key: &&str| key.starts_with("ZNAME") && header.name(key) == name;
            header.keys().find(is_named).map(|key| key.replace("ZNAME", "ZVAL"))
        };
        let count = |name: &str, default: u64, least: u64| match parameter(name) {
            Some(key) => header.count(&key).filter(|&count| count >= least).ok_or_else(|| damaged(&key)),
            None => Ok(default),
        };
        Ok(match header.name("ZCMPTYPE").as_str() {
            "NOCOMPRESS" => Self::Plain,
            "GZIP_1" => Self::Gzip,
            "GZIP_2" => Self::ShuffledGzip,
            "RICE_1" | "RICE_ONE" => match count("BYTEPIX", RICE_WIDTH, 1)? {
                width @ (1 | 2 | 4) => {
                    Self::Rice { block: count("BLOCKSIZE", RICE_BLOCK, 1)? as usize, width: width as usize }
                }
                width => return Err(unsupported(&format!("Rice tiles of {width} bytes a pixel"))),
            },
            "PLIO_1" => Self::Plio,
            "HCOMPRESS_1" => {
                let is_set = |key: String| header.is_true(&key) || header.number(&key).is_some_and(|flag| flag != 0.0);
                Self::Hcompress { smooth: parameter("SMOOTH").is_some_and(is_set) }
            }
            other => return Err(unsupported(&format!("tiles of the type {}", quoted(other)))),
        })
    }

    /// The `count` numbers in `bytes`.
    pub(super) fn decode(&self, bytes: Vec<u8>, count: usize, are_reals: bool) -> Result<Stored> {
        let integers = match *self {
            Self::Plain => return big_endian(bytes, count, are_reals),
            Self::Gzip => return big_endian(inflate(&bytes, count)?, count, are_reals),
            Self::ShuffledGzip => return big_endian(unshuffle(&inflate(&bytes, count)?, count), count, are_reals),
            _ if are_reals => return Err(unsupported("floating-point tiles of this type with no ZSCALE")),
            Self::Rice { block, width } => cfitsio::rice(&bytes, count, block, width)?,
            Self::Plio => cfitsio::plio(&bytes, count)?,
            Self::Hcompress { smooth } => cfitsio::hcompress(&bytes, count, smooth)?,
        };
        integers.map(Stored::Integers).ok_or_else(undecodable)
    }
}

fn inflate(bytes: &[u8], count: usize) -> Result<Vec<u8>> {
    let mut inflated = Vec::new();
    GzDecoder::new(bytes).take(count as u64 * WIDEST + 1).read_to_end(&mut inflated).map_err(|_| undecodable())?;
    if inflated.len().is_multiple_of(count) && inflated.len() as u64 <= count as u64 * WIDEST {
        Ok(inflated)
    } else {
        Err(undecodable())
    }
}

fn unshuffle(bytes: &[u8], count: usize) -> Vec<u8> {
    (0..count).flat_map(|pixel| bytes.iter().skip(pixel).step_by(count).copied()).collect()
}

/// The width follows from the size, because some writers widen integers beyond ZBITPIX.
fn big_endian(bytes: Vec<u8>, count: usize, are_reals: bool) -> Result<Stored> {
    let kind = match (bytes.len() / count, are_reals) {
        (1, false) => 'B',
        (2, false) => 'I',
        (4, false) => 'J',
        (8, false) => 'K',
        (4, true) => 'E',
        (8, true) => 'D',
        _ => return Err(undecodable()),
    };
    Cell { bytes, kind }.numbers().ok_or_else(undecodable)
}
