//! The only unsafe code: cfitsio decodes pixels and table columns, into owned vectors.
//!
//! fitsio's safe interface is avoided because it reads `[…]`, `(…)`, `!` and `-` in a path as instructions, and turns
//! BLANK pixels into numbers.
#![allow(unsafe_code)]

use crate::error::{IoError, Result};
use fitsio::sys;
use std::ffi::{CStr, CString, c_int};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// cfitsio keeps its error messages and its dithering table in globals. A read is brief, so threads take turns.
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
        let mut values = buffer(count)?;
        let (first, count, into) = (first as i64 + 1, count as i64, values.as_mut_ptr());
        // SAFETY: the file is open, and `values` holds `count` numbers.
        checked(|status| unsafe { sys::ffgpvd(self.file, 1, first, count, f64::NAN, into, &mut 0, status) })?;
        Ok(values)
    }

    /// The first `rows` values of a table's column, which counts from 1.
    pub(super) fn column(&self, column: usize, rows: usize) -> Result<Vec<f64>> {
        let mut values = buffer(rows)?;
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

fn c_string(bytes: &[u8]) -> Result<CString> {
    CString::new(bytes).map_err(|_| IoError::invalid("the path holds a NUL character"))
}

/// A lack of memory is an error here, where `vec!` would abort.
fn buffer(count: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    let refusal = |_| IoError::invalid(format!("there is no memory for {count} pixels; crop the image"));
    values.try_reserve_exact(count).map_err(refusal)?;
    values.resize(count, f64::NAN);
    Ok(values)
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
