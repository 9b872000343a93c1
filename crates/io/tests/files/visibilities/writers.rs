//! Writers of each format that share no code with the readers, but for the zip container.

use super::Row;
use crate::support::{dimensions, hdu};
use std::io::{Cursor, Write};

/// The frequency of a wavelength of 1 mm.
pub(super) const HERTZ: f64 = 299_792_458e3;

/// Each row as a line, with its u and v times `scale`, and with `more` at its end.
pub(super) fn lines(rows: &[Row], scale: f64, delimiter: &str, more: &str) -> String {
    let cells = |&[u, v, re, im, weight]: &Row| [u * scale, v * scale, re, im, weight].map(|cell| cell.to_string());
    rows.iter().map(|row| format!("{}{more}\n", cells(row).join(delimiter))).collect()
}

/// `order` is the header's `fortran_order`.
pub(super) fn npy(kind: &str, order: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': {kind}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    let opening = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    opening.into_iter().chain(data).collect()
}

pub(super) fn doubles(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_le_bytes).collect()
}

/// One column as a real array, or two as a complex one.
pub(super) fn column(rows: &[Row], places: &[usize]) -> Vec<u8> {
    let values = rows.iter().flat_map(|row| places.iter().map(|&place| row[place]));
    npy(if places.len() == 1 { "'<f8'" } else { "'<c16'" }, "False", &format!("({},)", rows.len()), doubles(values))
}

/// u, v, the complex visibility and the weight, under these names.
pub(super) fn arrays(rows: &[Row], names: [&'static str; 4]) -> Vec<(&'static str, Vec<u8>)> {
    let places: [&[usize]; 4] = [&[0], &[1], &[2, 3], &[4]];
    names.into_iter().zip(places.map(|places| column(rows, places))).collect()
}

pub(super) fn npz(arrays: &[(&str, Vec<u8>)], method: zip::CompressionMethod) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in arrays {
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        archive.start_file(format!("{name}.npy"), options).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Random groups of doubles. `cards` come first, so they win over the usual ones.
pub(super) fn groups(axes: &[(&str, usize)], parameters: &[&str], cards: &str, groups: &[Vec<f64>]) -> Vec<u8> {
    let lengths: Vec<_> = [0].into_iter().chain(axes.iter().map(|axis| axis.1)).collect();
    let kinds: String = (2..).zip(axes).map(|(number, axis)| format!("; CTYPE{number}='{}'", axis.0)).collect();
    let names: String = (1..).zip(parameters).map(|(number, name)| format!("; PTYPE{number}='{name}'")).collect();
    let counts = format!("GROUPS=T; PCOUNT={}; GCOUNT={}", parameters.len(), groups.len());
    let usual = format!("CRVAL3=-5; CDELT3=-1; CRVAL4={HERTZ}; BUNIT='JY'");
    let header = format!("SIMPLE=T; {}; {counts}{kinds}{names}; {cards}; {usual}", dimensions(-64, &lengths));
    hdu(&header, groups.iter().flatten().flat_map(|value| value.to_be_bytes()))
}

/// One of AIPS's tables. Each column is a name and a count of doubles, and `names` fill a first column of text.
pub(super) fn table(name: &str, columns: &[(&str, usize)], rows: &[&[f64]], names: &[&[u8; 8]]) -> Vec<u8> {
    let text = (!names.is_empty()).then(|| ("SOURCE", "8A".to_owned()));
    let forms: Vec<_> =
        text.into_iter().chain(columns.iter().map(|(name, count)| (*name, format!("{count}D")))).collect();
    let cards =
        (1..).zip(&forms).map(|(number, (name, form))| format!("; TTYPE{number}='{name}'; TFORM{number}='{form}'"));
    let mut data = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        data.extend(names.get(index).into_iter().copied().flatten());
        data.extend(row.iter().flat_map(|value| value.to_be_bytes()));
    }
    let size = dimensions(8, &[data.len() / rows.len(), rows.len()]);
    let fields = format!("TFIELDS={}{}", forms.len(), cards.collect::<String>());
    hdu(&format!("XTENSION='BINTABLE'; {size}; PCOUNT=0; GCOUNT=1; EXTNAME='AIPS {name}'; {fields}"), data)
}

/// One polarisation and one channel at 1 mm, with no IF axis, as MIRIAD writes.
pub(super) fn plain_uvfits(rows: &[Row], cards: &str) -> Vec<u8> {
    let axes = [("COMPLEX", 3), ("STOKES", 1), ("FREQ", 1), ("RA", 1), ("DEC", 1)];
    let data: Vec<_> = rows.iter().map(|&[u, v, re, im, weight]| vec![u / HERTZ, v / HERTZ, re, im, weight]).collect();
    groups(&axes, &["UU", "VV"], &format!("{cards}; CRVAL5=114; CRVAL6=-32"), &data)
}

/// Two fields, each with one baseline of 1 ns, seen in two setups of two IFs of two channels. Re counts the samples.
pub(super) fn mosaic() -> [Vec<u8>; 3] {
    let axes = [("COMPLEX", 3), ("STOKES", 1), ("FREQ", 2), ("IF", 2), ("RA", 1), ("DEC", 1)];
    let samples = (0..4).flat_map(|count| [count.into(), 0.0, 1.0]);
    let group = |[source, setup]: [f64; 2]| [1e-9, 0.0, source, setup].into_iter().chain(samples.clone()).collect();
    let cards = "CRVAL4=3E11; CRPIX4=2; CDELT4=5E8; CRVAL6=0; CRVAL7=0; OBJECT='MULTI'";
    let data = [[1.0, 1.0], [2.0, 1.0], [2.0, 2.0]].map(group);
    let setups: [&[f64]; 2] = [&[2.0, -5e10, -4e10, 2e9, 2e9], &[1.0, -1e11, -9e10, 1e9, -1e9]];
    let sources: [&[f64]; 2] = [&[1.0, 10.0, 20.0, 0.0, 0.0], &[2.0, -116.5, -45.0, 0.0, 1e8]];
    [
        groups(&axes, &["UU", "VV", "SOURCE", "FREQSEL"], cards, &data),
        table("FQ", &[("FRQSEL", 1), ("IF FREQ", 2), ("CH WIDTH", 2)], &setups, &[]),
        table(
            "SU",
            &[("ID. NO.", 1), ("RAEPO", 1), ("DECEPO", 1), ("FREQOFF", 2)],
            &sources,
            &[b"quasar  ", b"disk \0\xb1@"],
        ),
    ]
}
