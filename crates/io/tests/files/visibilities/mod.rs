//! Visibilities in each format, written here and read back.

mod copies;
mod damage;
mod numpy;
mod text;
mod uvfits;
mod writers;

use crate::support::Scratch;
use ravedisk_geometry::Visibility;
use ravedisk_io::{IoError, VisibilityInfo, VisibilityOptions, read_visibilities};

/// u and v in wavelengths, Re, Im and weight.
type Row = [f64; 5];

/// They are exact in single precision, and at 1 mm they are baselines of 50 to 500 m.
const ROWS: [Row; 3] = [
    [30_000.0, -40_000.0, 0.5, -0.25, 4.0],
    [-120_000.0, 50_000.0, -0.125, 0.75, 2.0],
    [0.0, 500_000.0, 1.5, 0.0, 10.0],
];

type Outcome = Result<(Vec<Visibility>, VisibilityInfo), IoError>;

/// The file's name has no ending, so only its contents can tell its format.
fn read_with(bytes: impl AsRef<[u8]>, set: impl FnOnce(&mut VisibilityOptions)) -> Outcome {
    let (mut options, mut rows) = (VisibilityOptions::default(), Vec::new());
    set(&mut options);
    let info = read_visibilities(Scratch::new().file("data", bytes), &options, |block| {
        rows.extend_from_slice(block);
        Ok::<(), IoError>(())
    })?;
    Ok((rows, info))
}

fn read(bytes: impl AsRef<[u8]>) -> Outcome {
    read_with(bytes, |_| {})
}

#[track_caller]
fn assert_rows(outcome: Outcome, expected: &[Row]) -> VisibilityInfo {
    let (rows, info) = outcome.unwrap();
    assert_eq!((rows.len(), info.points), (expected.len(), expected.len() as u64));
    for (row, expected) in rows.iter().zip(expected) {
        let found = [row.u, row.v, row.re, row.im, row.weight];
        approx::assert_relative_eq!(found[..], expected[..], max_relative = 1e-6);
    }
    info
}

fn dropped(info: &VisibilityInfo) -> [u64; 3] {
    [info.dropped.flagged, info.dropped.not_finite, info.dropped.zero_baseline]
}
