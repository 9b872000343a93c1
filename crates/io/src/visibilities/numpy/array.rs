//! One array in numpy's format, read a value at a time.

use crate::error::{IoError, Result};
use npyz::num_complex::Complex;
use npyz::{DType, Deserialize, NpyFile, NpyHeader, Order, TypeChar};
use std::fmt::Display;
use std::io::{self, BufReader, ErrorKind, Read};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// numpy itself refuses a longer header.
const MOST_HEADER_BYTES: u64 = 10_000;
/// With no more digits than this in a header, no product of its numbers overflows 64 bits.
const MOST_DIGITS: usize = 19;

/// An array's values in the file's order, each as a real and an imaginary part.
pub(super) type Values<'a> = Box<dyn Iterator<Item = io::Result<[f64; 2]>> + 'a>;

/// What an array's header says. The file is known to be long enough for it.
pub(super) struct Array {
    header: NpyHeader,
    kind: TypeChar,
    /// The bytes in a value, and before the first one.
    pub(super) width: u64,
    pub(super) start: u64,
}

impl Array {
    /// Read the header of an array of `length` bytes in all.
    pub(super) fn read(reader: &mut impl Read, length: u64) -> Result<Self> {
        let bytes = header_bytes(reader)?;
        let header = NpyHeader::from_reader(&bytes[..]).map_err(|_| damaged("its header cannot be understood"))?;
        if header.uses_pickled_array() {
            return Err(pickled());
        }
        let DType::Plain(plain) = header.dtype() else { return Err(not_numbers("records")) };
        let array = Self { kind: plain.type_char(), width: plain.size_field(), start: bytes.len() as u64, header };
        let needed = array.len().saturating_mul(array.width).saturating_add(array.start);
        if length < needed {
            return Err(damaged(format!("an array has {length} of its {needed} bytes")));
        }
        Ok(array)
    }

    pub(super) fn shape(&self) -> &[u64] {
        self.header.shape()
    }

    pub(super) fn len(&self) -> u64 {
        self.header.len()
    }

    pub(super) fn is_complex(&self) -> bool {
        self.kind == TypeChar::Complex
    }

    /// Whether the first index changes fastest. That makes no difference to an array with one long axis.
    pub(super) fn is_column_major(&self) -> bool {
        self.header.order() == Order::Fortran && self.shape().iter().filter(|&&length| length > 1).count() > 1
    }

    /// The text that follows in `reader`, if that is what the array holds.
    pub(super) fn text(&self, reader: impl Read) -> Option<String> {
        NpyFile::with_header(self.header.clone(), reader).data().ok()?.next()?.ok()
    }

    /// The values that follow in `reader`.
    pub(super) fn values<'a>(&self, reader: impl Read + 'a) -> Result<Values<'a>> {
        let file = NpyFile::with_header(self.header.clone(), BufReader::new(reader));
        let values = match (self.kind, self.width) {
            (TypeChar::Float, 4) => each(file, |value: f32| [value.into(), 0.0]),
            (TypeChar::Float, 8) => each(file, |value: f64| [value, 0.0]),
            (TypeChar::Complex, 8) => each(file, |value: Complex<f32>| [value.re.into(), value.im.into()]),
            (TypeChar::Complex, 16) => each(file, |value: Complex<f64>| [value.re, value.im]),
            (TypeChar::Int, 4) => each(file, |value: i32| [value.into(), 0.0]),
            (TypeChar::Int, 8) => each(file, |value: i64| [value as f64, 0.0]),
            (TypeChar::Bool, 1) => each(file, |value: bool| [value.into(), 0.0]),
            _ => None,
        };
        values.ok_or_else(|| not_numbers(&self.header.dtype().descr()))
    }
}

fn each<'a, T: Deserialize + 'a>(file: NpyFile<impl Read + 'a>, parts: fn(T) -> [f64; 2]) -> Option<Values<'a>> {
    Some(Box::new(file.data().ok()?.map(move |value| value.map(parts))))
}

/// The next value, which the header promised.
pub(super) fn next(values: &mut Values) -> Result<[f64; 2]> {
    values.next().unwrap_or_else(|| Err(ErrorKind::UnexpectedEof.into())).map_err(damaged)
}

/// The bytes before the data. npyz trusts their count and their numbers, and parses any Python literal, so only the
/// header of a plain array is let through to it.
fn header_bytes(reader: &mut impl Read) -> Result<Vec<u8>> {
    let mut take = |count: u64| {
        let mut bytes = vec![0; count as usize];
        reader.read_exact(&mut bytes).map(|()| bytes).map_err(damaged)
    };
    // The major and the minor version follow the mark. From version 2 on, the header's length has four bytes.
    let opening = take(MAGIC.len() as u64 + 2)?;
    let length_bytes = take(if opening[MAGIC.len()] == 1 { 2 } else { 4 })?;
    let length = length_bytes.iter().rev().fold(0, |length, &byte| length << 8 | u64::from(byte));
    if !opening.starts_with(MAGIC) || length > MOST_HEADER_BYTES {
        return Err(damaged("an array does not begin as numpy's do"));
    }
    let text = take(length)?;
    if text.contains(&b'[') {
        return Err(not_numbers("records"));
    }
    let count = |wanted: fn(&u8) -> bool| text.iter().filter(|byte| wanted(byte)).count();
    let mut shape = text.iter().skip_while(|&&byte| byte != b'(').skip(1).take_while(|&&byte| byte != b')');
    let is_plain = count(|byte| b"({".contains(byte)) == 2
        && count(u8::is_ascii_digit) <= MOST_DIGITS
        && shape.all(|byte| byte.is_ascii_digit() || b", ".contains(byte));
    if is_plain { Ok([opening, length_bytes, text].concat()) } else { Err(damaged("an array's shape is impossible")) }
}

pub(super) fn damaged(detail: impl Display) -> IoError {
    IoError::invalid(format!("the file is cut short or damaged: {detail}; copy or download it again"))
}

pub(crate) fn pickled() -> IoError {
    IoError::invalid(
        "this holds a Python pickle, which could run any code and is never loaded; if you trust it, load it in Python \
         and save plain arrays with numpy.savez(FILE, u=u, v=v, V=V, weights=weights)",
    )
}

fn not_numbers(kind: &str) -> IoError {
    IoError::invalid(format!("an array holds {kind}; save plain arrays of float64 or complex128"))
}
