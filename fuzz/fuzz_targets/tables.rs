//! Any text gives finite numbers or an error, and a cell that is written is read back as one cell.
#![no_main]

use ravedisk_io::{Table, TextTable, parse_curve};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok((x, y)) = parse_curve(text) {
        assert!(x.len() == y.len() && x.iter().chain(&y).all(|number| number.is_finite()));
    }
    if let Ok(table) = TextTable::parse(text, "image") {
        for (column, cell) in table.rows().iter().flat_map(|row| &row.cells) {
            assert!(table.columns().contains(column));
            assert!(table.numbers(cell, &[1, 3]).unwrap_or_default().iter().all(|number| number.is_finite()));
        }
    }
    let written = Table::default().texts("image", "", ["a"]).texts("text", "", [text]).to_csv();
    let read = TextTable::parse(&written, "image").unwrap();
    assert!(matches!(read.rows(), [row] if row.problem.is_none()));
});
