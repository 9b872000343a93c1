//! Files that are hostile, damaged or of another kind.

use super::numpy::FRANK;
use super::writers::{arrays, doubles, lines, mosaic, npy, npz};
use super::{ROWS, read, read_with};
use crate::support::{Scratch, assert_refused, gzip, image, plain_cards, plain_pixels, seeded};
use proptest::prelude::*;
use ravedisk_io::{VisibilityOptions, holds_visibilities, inspect_visibilities};
use zip::CompressionMethod::{Deflated, Stored};

fn samples() -> Vec<Vec<u8>> {
    let text = format!("# wavelength[m] = 1e-3\n# u[m] v[m] Re(V) Im(V) weight\n{}", lines(&ROWS, 1e-3, " ", ""));
    let [stored, deflated] = [Stored, Deflated].map(|method| npz(&arrays(&ROWS, FRANK), method));
    let array = npy("'<f8'", "True", "(5, 3)", doubles(ROWS.concat()));
    vec![gzip(text.as_bytes()), stored, deflated, array, mosaic().concat(), text.into()]
}

#[test]
fn a_binary_file_that_is_cut_short_is_refused() {
    for sample in &samples()[..4] {
        for length in 0..sample.len() {
            assert!(read(&sample[..length]).is_err(), "{length} of {} bytes", sample.len());
        }
    }
}

#[test]
fn bombs_are_refused() {
    // gzip's members may be joined, so a gigabyte costs little to make.
    let repeated = |piece: &str| gzip(piece.repeat(1_000_000 / piece.len()).as_bytes()).repeat(1000);
    let long_comment = format!("#{}\n", " ".repeat(50_000));
    assert_refused(read([gzip(b"1e5 0 1 0 1\n"), repeated(&long_comment)].concat()), "bytes after inflating exceed");
    assert_refused(read(repeated("\n")), "bytes of text before any row of numbers exceed");
    assert_refused(read(repeated("1 ")), "bytes in one line exceed");
    let zeros = npy("'<f8'", "False", "(5000000,)", vec![0; 40_000_000]);
    let mut arrays = arrays(&ROWS, FRANK);
    arrays[0].1 = zeros;
    assert_refused(read(npz(&arrays, Deflated)), "bytes after inflating exceed");
}

#[test]
fn other_kinds_of_file_are_named() {
    let scratch = Scratch::new();
    std::fs::create_dir_all(scratch.0.path().join("disk/ANTENNA")).unwrap();
    let folder = scratch.file("disk/table.dat", "").with_file_name("");
    assert_refused(inspect_visibilities(&folder, &VisibilityOptions::default()), "exportuvfits");
    assert_refused(read(gzip(&[&[0; 257][..], b"ustar"].concat())), "tar archive");
    assert_refused(read(b"\xff\xfeu\0 \0v\0"), "save it as UTF-8");

    assert!(holds_visibilities(&folder));
    assert!(samples().iter().all(|sample| holds_visibilities(&scratch.file("sample", sample))));
    let others = [image(&plain_pixels(), &plain_cards()), b"<html>404</html>".to_vec(), Vec::new()];
    assert!(!others.iter().any(|other| holds_visibilities(&scratch.file("other", other))));
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_damage_gives_sound_rows_or_one_line(
        sample in prop::sample::select(samples()),
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), prop_oneof![any::<u8>(), prop::sample::select(&b"0123456789-.e ,(\n"[..])]),
            1..4,
        ),
    ) {
        let mut bytes = sample;
        // Most of a FITS file is padding.
        let places: Vec<_> = (0..bytes.len()).filter(|&place| bytes[place.saturating_sub(1)..=place] != *b"  " && bytes[place] != 0).collect();
        for (place, byte) in edits {
            bytes[*place.get(&places)] = byte;
        }
        match read_with(bytes, |options| options.field = Some(2)) {
            Ok((rows, info)) => {
                prop_assert_eq!(rows.len() as u64, info.points);
                let is_sound = |row: &ravedisk_geometry::Visibility| {
                    row.weight > 0.0 && [row.u, row.v, row.re, row.im, row.weight].iter().all(|part| part.is_finite())
                };
                prop_assert!(rows.iter().all(is_sound));
            }
            Err(error) => prop_assert_eq!(error.to_string().lines().count(), 1),
        }
    }
}
