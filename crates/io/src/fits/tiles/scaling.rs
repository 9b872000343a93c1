//! From the numbers in a tile to pixels: blanks, quantisation and its dither, and BSCALE.

use super::error::{undecodable, unsupported};
use crate::error::{Result, quoted};
use crate::fits::Header;
use crate::fits::layout::damaged;
use crate::fits::table::Table;
use std::sync::LazyLock;

/// The BZERO of unsigned 64-bit integers, 2⁶³. It must be added before they are rounded to doubles.
const UNSIGNED_64: f64 = -(i64::MIN as f64);
/// The BZERO of unsigned 16-bit integers. PLIO cannot hold negative numbers, so they are stored with it added.
const UNSIGNED_16: f64 = 32_768.0;
/// What stands for an exact zero in SUBTRACTIVE_DITHER_2, as cfitsio and astropy write it.
const EXACT_ZERO: i64 = -2_147_483_646;

/// How many random numbers the standard draws.
const RANDOMS: usize = 10_000;
/// A tile's dither starts at one of the first so many.
const STARTS: f32 = 500.0;

/// The standard's sequence, from Park and Miller's generator.
static RANDOM: LazyLock<Vec<f32>> = LazyLock::new(|| {
    const MULTIPLIER: u64 = 16_807;
    const MODULUS: u64 = 2_147_483_647;
    let seeds = std::iter::successors(Some(MULTIPLIER), |seed| Some(seed * MULTIPLIER % MODULUS));
    seeds.take(RANDOMS).map(|seed| (seed as f64 / MODULUS as f64) as f32).collect()
});

pub(super) struct Scaling {
    /// Whether the image is of floating-point numbers.
    pub(super) is_real: bool,
    is_quantized: bool,
    dither: Option<Dither>,
    /// BSCALE and BZERO.
    scale: f64,
    zero: f64,
    /// ZSCALE, ZZERO and ZBLANK, where no column gives them.
    defaults: (f64, f64, Option<f64>),
}

struct Dither {
    /// Where in [`RANDOM`] the first tile's seed is.
    first: usize,
    keeps_zeros: bool,
}

impl Scaling {
    pub(super) fn read(header: &Header, table: &Table) -> Result<Self> {
        let is_real = header.number("ZBITPIX").ok_or_else(|| damaged("ZBITPIX"))? < 0.0;
        let method = header.name("ZQUANTIZ");
        let is_quantized = method != "NONE" && (table.find("ZSCALE").is_some() || header.number("ZSCALE").is_some());
        let first = (header.number("ZDITHER0").unwrap_or(1.0) - 1.0).rem_euclid(RANDOMS as f64) as usize;
        let dither = match method.as_str() {
            _ if !(is_real && is_quantized) => None,
            "" | "NO_DITHER" => None,
            "SUBTRACTIVE_DITHER_1" => Some(Dither { first, keeps_zeros: false }),
            "SUBTRACTIVE_DITHER_2" => Some(Dither { first, keeps_zeros: true }),
            other => return Err(unsupported(&format!("tiles quantised by {}", quoted(other)))),
        };
        let (scale, zero) = (header.number("BSCALE").unwrap_or(1.0), header.number("BZERO").unwrap_or(0.0));
        let zero = if header.name("ZCMPTYPE") == "PLIO_1" && zero == UNSIGNED_16 { 0.0 } else { zero };
        let blank = header.number("ZBLANK").or(header.number("BLANK"));
        let defaults = (header.number("ZSCALE").unwrap_or(1.0), header.number("ZZERO").unwrap_or(0.0), blank);
        Ok(Self { is_real, is_quantized, dither, scale, zero, defaults })
    }

    /// Whether the compressed numbers are the floating-point pixels themselves.
    pub(super) fn stores_reals(&self) -> bool {
        self.is_real && !self.is_quantized
    }

    pub(super) fn of_reals(&self, reals: Vec<f64>) -> Vec<f64> {
        reals.into_iter().map(|real| real * self.scale + self.zero).collect()
    }

    /// The pixels of the tile in `row`, counted from 0.
    pub(super) fn of_integers(&self, integers: &[i64], table: &Table, row: u64) -> Result<Vec<f64>> {
        let in_row = |name: &str| -> Result<Option<f64>> {
            let Some(cell) = table.cell(name, row)? else { return Ok(None) };
            Ok(cell.numbers().ok_or_else(undecodable)?.into_reals().first().copied())
        };
        let step = in_row("ZSCALE")?.unwrap_or(self.defaults.0);
        let level = in_row("ZZERO")?.unwrap_or(self.defaults.1);
        let blank = in_row("ZBLANK")?.or(self.defaults.2).map(|blank| blank as i64);
        // In an image of integers, ZSCALE and ZZERO stand in for BSCALE and BZERO.
        let (scale, zero) = match self.is_real || (step, level) == (1.0, 0.0) {
            true => (step * self.scale, level * self.scale + self.zero),
            false => (step, level),
        };
        let keeps_zeros = self.dither.as_ref().is_some_and(|dither| dither.keeps_zeros);
        let mut randoms = self.dither.iter().flat_map(|dither| dither.sequence(row));
        let pixel = |&integer: &i64| match randoms.next() {
            _ if Some(integer) == blank => f64::NAN,
            _ if keeps_zeros && integer == EXACT_ZERO => 0.0,
            Some(random) => (integer as f64 - random + 0.5) * scale + zero,
            None if (scale, zero) == (1.0, UNSIGNED_64) => integer.abs_diff(i64::MIN) as f64,
            None => integer as f64 * scale + zero,
        };
        Ok(integers.iter().map(pixel).collect())
    }
}

impl Dither {
    /// The number that was added to each pixel of the tile in `row`.
    fn sequence(&self, row: u64) -> impl Iterator<Item = f64> {
        let seeds = RANDOM.iter().cycle().skip((self.first + row as usize) % RANDOMS);
        seeds.flat_map(|&seed| &RANDOM[(seed * STARTS) as usize..]).map(|&random| random.into())
    }
}
