//! The only unsafe code: cfitsio decodes pixels, random groups, table columns and compressed tiles, into owned vectors.
//!
//! fitsio's safe interface is avoided because it reads `[…]`, `(…)`, `!` and `-` in a path as instructions, and turns
//! BLANK pixels into numbers.
#![allow(unsafe_code)]

use crate::error::{IoError, Result};
use crate::limits::buffer;
use fitsio::sys;
use std::ffi::{CStr, CString, c_int, c_long, c_short};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// cfitsio keeps its error messages and the state of its decoders in globals. A read is brief, so threads take turns.
static TURN: Mutex<()> = Mutex::new(());

/// A file that is open at one HDU.
pub(super) struct Reader {
    file: *mut sys::fitsfile,
    _turn: MutexGuard<'static, ()>,
}

impl Reader {
    pub(super) fn open(path: &Path, hdu: usize) -> Result<Self> {
        const READ_ONLY: c_int = 0;
        // Even the literal opener expands a leading ~ and drops leading spaces. An absolute path has neither.
        let name = c_string(std::path::absolute(path)?.as_os_str().as_encoded_bytes())?;
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let mut file = std::ptr::null_mut();
        // SAFETY: `name` is a C string, and `file` may be written.
        checked(|status| unsafe { sys::ffdkopn(&mut file, name.as_ptr(), READ_ONLY, status) })?;
        let reader = Self { file, _turn: turn };
        // SAFETY: the file is open, and the HDU's type may be null.
        checked(|status| unsafe { sys::ffmahd(reader.file, hdu as c_int + 1, std::ptr::null_mut(), status) })?;
        Ok(reader)
    }

    /// `count` pixels from the one at index `first`, scaled, with NaN where they are undefined.
    pub(super) fn pixels(&self, first: usize, count: usize) -> Result<Vec<f64>> {
        self.group_values(0, first, count)
    }

    /// The same of a random group's array, running on into the later groups. An image is its only group.
    pub(super) fn group_values(&self, group: usize, first: usize, count: usize) -> Result<Vec<f64>> {
        let mut values = buffer(count, f64::NAN)?;
        let (group, first, count, into) = (group as c_long + 1, first as i64 + 1, count as i64, values.as_mut_ptr());
        // SAFETY: the file is open, and `values` holds `count` numbers.
        checked(|status| unsafe { sys::ffgpvd(self.file, group, first, count, f64::NAN, into, &mut 0, status) })?;
        Ok(values)
    }

    /// `count` parameters of the random groups from the one at index `group`, without their PSCAL and PZERO.
    pub(super) fn group_parameters(&self, group: usize, count: usize) -> Result<Vec<f64>> {
        let mut values = buffer(count, f64::NAN)?;
        let (group, count, into) = (group as c_long + 1, count as c_long, values.as_mut_ptr());
        // SAFETY: the file is open, and `values` holds `count` numbers.
        checked(|status| unsafe { sys::ffggpd(self.file, group, 1, count, into, status) })?;
        Ok(values)
    }

    /// The first `rows` values of a table's column, which counts from 1.
    pub(super) fn column(&self, column: usize, rows: usize) -> Result<Vec<f64>> {
        let mut values = buffer(rows, f64::NAN)?;
        let (column, rows, into) = (column as c_int, rows as i64, values.as_mut_ptr());
        // SAFETY: the file is open, `values` holds `rows` numbers, and the caller's column is of real scalars.
        checked(|status| unsafe { sys::ffgcvd(self.file, column, 1, 1, rows, f64::NAN, into, &mut 0, status) })?;
        Ok(values)
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        // SAFETY: the file is open, and is not used again.
        unsafe { sys::ffclos(self.file, &mut 0) };
    }
}

// The library has these, but fitsio does not declare them.
unsafe extern "C" {
    fn fits_rdecomp(from: *mut u8, bytes: c_int, into: *mut i32, count: c_int, block: c_int) -> c_int;
    fn fits_rdecomp_short(from: *mut u8, bytes: c_int, into: *mut i16, count: c_int, block: c_int) -> c_int;
    fn fits_rdecomp_byte(from: *mut u8, bytes: c_int, into: *mut u8, count: c_int, block: c_int) -> c_int;
    fn pl_l2pi(from: *mut c_short, first: c_int, into: *mut c_int, count: c_int) -> c_int;
}

/// The `count` integers of `width` bytes in a Rice tile, or `None` if it is damaged.
pub(super) fn rice(bytes: &[u8], count: usize, block: usize, width: usize) -> Result<Option<Vec<i64>>> {
    match width {
        1 => rice_with(fits_rdecomp_byte, bytes, count, block),
        2 => rice_with(fits_rdecomp_short, bytes, count, block),
        _ => rice_with(fits_rdecomp, bytes, count, block),
    }
}

fn rice_with<T: Copy + Default + Into<i64>>(
    decode: unsafe extern "C" fn(*mut u8, c_int, *mut T, c_int, c_int) -> c_int,
    bytes: &[u8],
    count: usize,
    block: usize,
) -> Result<Option<Vec<i64>>> {
    /// The most that a pixel, the first value or a block's own code takes of a run of set bits.
    const MOST_BYTES: usize = 5;
    let block = block.min(count);
    let (Ok(length), Ok(pixels), 1..) = (bytes.len().try_into(), count.try_into(), block) else { return Ok(None) };
    let mut from = padded(bytes, (block + 2) * MOST_BYTES, u8::MAX)?;
    let mut values = buffer(count, T::default())?;
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: `values` holds `count` numbers. The decoder checks for the end after each block, and the padding is
    // enough for one more.
    let status = unsafe { decode(from.as_mut_ptr(), length, values.as_mut_ptr(), pixels, block as c_int) };
    Ok((status == 0).then(|| values.into_iter().map(Into::into).collect()))
}

/// The `count` integers in an IRAF line list, or `None` if it is damaged.
pub(super) fn plio(bytes: &[u8], count: usize) -> Result<Option<Vec<i64>>> {
    /// A list's length is kept in two words of so many bits.
    const WORD_BITS: u32 = 15;
    let mut words: Vec<_> = bytes.as_chunks().0.iter().copied().map(i16::from_be_bytes).collect();
    let length = match words[..] {
        [_, _, length, ..] if length > 0 => length as usize,
        [_, start, _, low, high, ..] if start.min(low).min(high) >= 0 => ((high as usize) << WORD_BITS) + low as usize,
        _ => return Ok(None),
    };
    let (Ok(pixels), true) = (count.try_into(), (1..=words.len()).contains(&length)) else { return Ok(None) };
    words.push(0);
    let mut values = buffer(count, 0)?;
    // SAFETY: `values` holds `count` numbers, and `words` the list's whole length and the one word that may follow.
    unsafe { pl_l2pi(words.as_mut_ptr(), 1, values.as_mut_ptr(), pixels) };
    Ok(Some(values.into_iter().map(i64::from).collect()))
}

/// The `count` integers in an H-compressed tile, or `None` if it is damaged.
pub(super) fn hcompress(bytes: &[u8], count: usize, smooth: bool) -> Result<Option<Vec<i64>>> {
    /// Where the stream gives its two sides, and the bit planes in each of three kinds of quadrant.
    const SIDES: [usize; 2] = [2, 6];
    const PLANES: std::ops::Range<usize> = 22..25;
    /// More than the four quadrants of a bit plane take for their own codes.
    const SPARE_BYTES: usize = 128;
    let Some(planes) = bytes.get(PLANES).and_then(|planes| planes.iter().max()) else { return Ok(None) };
    let [rows, columns] =
        SIDES.map(|place| bytes[place..].first_chunk().map_or(0, |&side| u32::from_be_bytes(side) as usize));
    let has_quadrants = rows.min(columns) > 1 && rows.checked_mul(columns) == Some(count);
    if !has_quadrants || u32::from(*planes) > i64::BITS || count > c_int::MAX as usize {
        return Ok(None);
    }
    // A plane's quadtrees have a node for every three pixels, and more along odd sides. A node takes at most 6 bits.
    let plane_bytes = count / 4 + 2 * (rows + columns) + SPARE_BYTES;
    let mut from = padded(bytes, (usize::from(*planes) + 1) * plane_bytes, 0)?;
    let mut values = buffer(count, 0_i64)?;
    let (from, into, mut status) = (from.as_mut_ptr(), values.as_mut_ptr(), 0);
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: `values` holds as many numbers as the stream's sides say. The decoder never checks for the end, so the
    // padding is enough for every bit plane and the signs.
    unsafe { sys::fits_hdecompress64(from, smooth.into(), into, &mut 0, &mut 0, &mut 0, &mut status) };
    // The result is packed as 32-bit integers.
    let bytes: Vec<u8> = values[..count.div_ceil(2)].iter().flat_map(|pair| pair.to_ne_bytes()).collect();
    let unpacked = bytes.as_chunks().0.iter().take(count).map(|&bytes| i32::from_ne_bytes(bytes).into());
    Ok((status == 0).then(|| unpacked.collect()))
}

fn padded(bytes: &[u8], more: usize, fill: u8) -> Result<Vec<u8>> {
    let mut padded = buffer(bytes.len() + more, fill)?;
    padded[..bytes.len()].copy_from_slice(bytes);
    Ok(padded)
}

fn c_string(bytes: &[u8]) -> Result<CString> {
    CString::new(bytes).map_err(|_| IoError::invalid("the path holds a NUL character"))
}

fn checked(call: impl FnOnce(&mut c_int) -> c_int) -> Result<()> {
    let mut status = 0;
    call(&mut status);
    if status <= 0 {
        return Ok(());
    }
    let mut text = [0_u8; 81];
    // SAFETY: a status text has at most 30 characters.
    unsafe { sys::ffgerr(status, text.as_mut_ptr().cast()) };
    let text = CStr::from_bytes_until_nul(&text).unwrap_or_default().to_string_lossy();
    Err(IoError::invalid(format!("the data cannot be decoded ({text}); save or download the file again")))
}
