//! Tile-compressed images, after section 10 of the FITS standard 4.0.
//!
//! Only the codecs are cfitsio's. Its own reader fails on four axes, and takes 64-bit integers for doubles.

mod codec;
mod error;
mod scaling;

use super::layout::damaged;
use super::table::{Cell, Stored, Table};
use super::{Axes, Header};
use crate::error::Result;
use crate::limits::{self, buffer};
use codec::Codec;
use error::{undecodable, unsupported};
use scaling::Scaling;

/// How the tiles divide one axis.
struct Division {
    length: usize,
    tile: usize,
}

/// One plane, counted from 0, of the image with these `lengths`. Only the tiles that it crosses are read.
pub(super) fn plane(table: &Table, header: &Header, lengths: &[usize], plane: usize) -> Result<Vec<f64>> {
    let axes = Axes::new(lengths).ok_or_else(|| damaged("ZNAXIS"))?;
    let divisions = divisions(header, lengths)?;
    if divisions.iter().map(|division| division.count() as u64).fold(1, u64::saturating_mul) != table.rows {
        return Err(damaged("ZTILE or NAXIS2"));
    }
    let (codec, scaling) = (Codec::read(header)?, Scaling::read(header, table)?);

    // The image's axes are the first that are longer than 1, so a tile holds whole planes, one after another.
    let (mut layer, mut layers, mut plane_in_tile, mut planes_in_tile) = (0, 1, 0, 1);
    for (axis, division) in (1..).zip(&divisions).filter(|(axis, _)| !axes.image.contains(axis)) {
        let index = axes.index(axis, plane);
        layer += layers * (index / division.tile);
        layers *= division.count();
        plane_in_tile += planes_in_tile * (index % division.tile);
        planes_in_tile *= division.size(index / division.tile);
    }

    let [across, up] = axes.image.map(|axis| &divisions[axis - 1]);
    let mut pixels = buffer(across.length * up.length, f64::NAN)?;
    for (y, x) in (0..up.count()).flat_map(|y| (0..across.count()).map(move |x| (y, x))) {
        let row = ((layer * up.count() + y) * across.count() + x) as u64;
        let (width, area) = (across.size(x), across.size(x) * up.size(y));
        let values = tile(table, row, area * planes_in_tile, &codec, &scaling)?;
        for (line, values) in (y * up.tile..).zip(values[plane_in_tile * area..][..area].chunks(width)) {
            pixels[line * across.length + x * across.tile..][..width].copy_from_slice(values);
        }
    }
    Ok(pixels)
}

/// The `count` pixels in a row of the table.
fn tile(table: &Table, row: u64, count: usize, codec: &Codec, scaling: &Scaling) -> Result<Vec<f64>> {
    if table.cell("NULL_PIXEL_MASK", row)?.is_some() {
        return Err(unsupported("tiles with a NULL_PIXEL_MASK"));
    }
    // A tile that could not be quantised is kept whole, in one of two other columns.
    let stored = if let Some(cell) = table.cell("COMPRESSED_DATA", row)? {
        codec.decode(cell.bytes, count, scaling.stores_reals())?
    } else if let Some(cell) = table.cell("GZIP_COMPRESSED_DATA", row)? {
        Codec::Gzip.decode(cell.bytes, count, scaling.is_real)?
    } else {
        table.cell("UNCOMPRESSED_DATA", row)?.as_ref().and_then(Cell::numbers).ok_or_else(undecodable)?
    };
    let values = match stored {
        Stored::Integers(integers) => scaling.of_integers(&integers, table, row)?,
        Stored::Reals(reals) => scaling.of_reals(reals),
    };
    if values.len() == count { Ok(values) } else { Err(undecodable()) }
}

fn divisions(header: &Header, lengths: &[usize]) -> Result<Vec<Division>> {
    let division = |(axis, &length): (usize, &usize)| {
        let tile =
            header.count(&format!("ZTILE{axis}")).map_or(if axis == 1 { length } else { 1 }, |tile| tile as usize);
        Division { length, tile: tile.clamp(1, length) }
    };
    let divisions: Vec<_> = (1..).zip(lengths).map(division).collect();
    limits::TILE_PIXELS.check(divisions.iter().map(|division| division.tile as u64).fold(1, u64::saturating_mul))?;
    Ok(divisions)
}

impl Division {
    fn count(&self) -> usize {
        self.length.div_ceil(self.tile)
    }

    /// The last tile may be short.
    fn size(&self, index: usize) -> usize {
        self.tile.min(self.length - index * self.tile)
    }
}
