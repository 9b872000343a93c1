use super::card::Value;
use super::{BLOCK, CARD, Header};
use ndarray::ArrayView2;

const CREATOR: &str = concat!("Rave ", env!("CARGO_PKG_VERSION"));

/// A FITS file of one image in double precision. `header` cannot change how the pixels are stored.
pub fn fits_image(image: ArrayView2<f64>, header: &Header) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(8 * image.len() + 4 * BLOCK);
    push_header(&mut bytes, &primary(&[image.ncols(), image.nrows()]), header);
    push_data(&mut bytes, image.iter());
    bytes
}

/// A binary table's column: its name, its unit, and a row of numbers for each of the table's rows.
pub(crate) type Column<'a> = (&'a str, Option<String>, ArrayView2<'a, f64>);

/// A FITS file of binary tables, each with a name and with columns of one length.
pub(crate) fn fits_table(tables: &[(&str, Vec<Column>)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    push_header(&mut bytes, &primary(&[]), &Header::default());
    push_tables(&mut bytes, tables);
    bytes
}

/// A FITS file of random groups, and then `tables`. `values` holds each group's `parameters`, and then its array.
pub(crate) fn fits_groups(
    parameters: &[&str],
    array_shape: &[usize],
    header: &Header,
    values: &[f32],
    tables: &[(&str, Vec<Column>)],
) -> Vec<u8> {
    let count = values.len() / (parameters.len() + array_shape.iter().product::<usize>());
    let simple = Header::default().with("SIMPLE", Value::Logical(true), "");
    let mut structure = with_axes(simple, -32.0, &[&[0], array_shape].concat())
        .with("EXTEND", Value::Logical(true), "")
        .with("GROUPS", Value::Logical(true), "")
        .with_number("PCOUNT", parameters.len() as f64, "")
        .with_number("GCOUNT", count as f64, "")
        .with_text("CREATOR", CREATOR);
    for (number, name) in (1..).zip(parameters) {
        structure = structure.with_text(&format!("PTYPE{number}"), name);
    }
    let mut bytes = Vec::with_capacity(size_of_val(values) + 8 * BLOCK);
    push_header(&mut bytes, &structure, header);
    values.iter().for_each(|value| bytes.extend_from_slice(&value.to_be_bytes()));
    bytes.resize(bytes.len().next_multiple_of(BLOCK), 0);
    push_tables(&mut bytes, tables);
    bytes
}

fn push_tables(bytes: &mut Vec<u8>, tables: &[(&str, Vec<Column>)]) {
    for (name, columns) in tables {
        let rows = columns.iter().map(|(_, _, values)| values.nrows()).min().unwrap_or(0);
        let width = columns.iter().map(|(_, _, values)| 8 * values.ncols()).sum();
        let mut header = with_axes(Header::default().with_text("XTENSION", "BINTABLE"), 8.0, &[width, rows])
            .with_number("PCOUNT", 0.0, "")
            .with_number("GCOUNT", 1.0, "")
            .with_number("TFIELDS", columns.len() as f64, "");
        for (number, (name, unit, values)) in (1..).zip(columns) {
            header = header.with_text(&format!("TTYPE{number}"), name);
            header = header.with_text(&format!("TFORM{number}"), &format!("{}D", values.ncols()));
            if let Some(unit) = unit {
                header = header.with_text(&format!("TUNIT{number}"), unit);
            }
        }
        push_header(bytes, &header.with_text("EXTNAME", name), &Header::default());
        push_data(bytes, (0..rows).flat_map(|row| columns.iter().flat_map(move |(_, _, values)| values.row(row))));
    }
}

fn primary(lengths: &[usize]) -> Header {
    let header = with_axes(Header::default().with("SIMPLE", Value::Logical(true), ""), -64.0, lengths);
    header.with("EXTEND", Value::Logical(true), "").with_text("CREATOR", CREATOR)
}

fn with_axes(header: Header, bits: f64, lengths: &[usize]) -> Header {
    let header = header.with_number("BITPIX", bits, "").with_number("NAXIS", lengths.len() as f64, "");
    (1..).zip(lengths).fold(header, |header, (axis, &n)| header.with_number(&format!("NAXIS{axis}"), n as f64, ""))
}

fn push_header(bytes: &mut Vec<u8>, structure: &Header, rest: &Header) {
    const RESERVED: &str = "SIMPLE XTENSION BITPIX EXTEND PCOUNT GCOUNT GROUPS BSCALE BZERO BLANK CREATOR CHECKSUM \
                            DATASUM END CONTINUE COMMENT HISTORY";
    let is_free = |key: &str| !key.starts_with("NAXIS") && !RESERVED.split(' ').any(|reserved| reserved == key);
    bytes.extend(format!("{}{}{:<CARD$}", structure.format(|_| true), rest.format(is_free), "END").bytes());
    bytes.resize(bytes.len().next_multiple_of(BLOCK), b' ');
}

fn push_data<'a>(bytes: &mut Vec<u8>, values: impl Iterator<Item = &'a f64>) {
    values.for_each(|value| bytes.extend_from_slice(&value.to_be_bytes()));
    bytes.resize(bytes.len().next_multiple_of(BLOCK), 0);
}
