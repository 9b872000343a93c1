//! The MASK and DQ extensions.

use crate::support::*;
use ndarray::{Array2, s};
use ravedisk_io::{Hdu, Input};

/// Each of `values` in the first pixels of the fourth row.
fn flags(values: &[f64]) -> Array2<f64> {
    Array2::from_shape_fn((20, 24), |(row, column)| values.get(column).copied().filter(|_| row == 3).unwrap_or(0.0))
}

fn with_flags(primary: &str, flags: &Array2<f64>, cards: &str) -> Vec<u8> {
    let science = extension(&plain_pixels(), &format!("EXTNAME='SCI'; {}", plain_cards()));
    [cube(&[], [], primary), science, extension(flags, cards)].concat()
}

#[track_caller]
fn assert_masks(input: &Input, columns: &[f64]) {
    assert_eq!(masked(input), flags(columns).mapv(|flag| flag != 0.0));
}

#[test]
fn only_the_flags_that_mean_bad_are_masked() {
    let cases = [
        ("", "EXTNAME='MASK'", [1.0, 1.0, 1.0, 1.0]),
        ("", "EXTNAME='DQ'", [1.0, 1.0, 1.0, 1.0]),
        ("TELESCOP='JWST'", "EXTNAME='DQ'", [1.0, 0.0, 0.0, 1.0]),
        ("TELESCOP='HST'; SDQFLAGS=36", "EXTNAME='DQ'", [0.0, 1.0, 1.0, 0.0]),
        ("", "EXTNAME='MASK'; MP_BAD=0; MP_CR=2; HIERARCH MP_DETECTED=5", [1.0, 1.0, 0.0, 1.0]),
    ];
    for (primary, cards, expected) in cases {
        let file = with_flags(primary, &flags(&[1.0, 4.0, 32.0, 2_147_483_649.0]), cards);
        let input = read(&file);
        assert_clean(&input);
        assert_masks(&input, &expected);
        assert_mentions(&input.notes, "--keep-flagged");
        assert_masks(&read_with(&file, |options| options.keep_flagged = true).unwrap(), &[]);
    }
}

#[test]
fn flags_that_may_mean_something_else_are_left_and_named() {
    let inverted = read(&with_flags("", &(1.0 - flags(&[1.0])), "EXTNAME='MASK'"));
    assert_masks(&inverted, &[]);
    assert_mentions(&inverted.warnings, "may mark those to keep");
    let mut history = flags(&[]);
    history.slice_mut(s![..5, ..]).fill(6.0);
    let unknown = read(&with_flags("", &history, "EXTNAME='DQ'"));
    assert_masks(&unknown, &[]);
    assert_mentions(&unknown.notes, "HDU 2 (DQ) is not used: it flags 25%");
}

#[test]
fn each_chip_and_plane_has_its_own_flags() {
    let chip = |version: u8, values: &[f64]| {
        let science = extension(&plain_pixels(), &format!("EXTNAME='SCI'; EXTVER={version}; {}", plain_cards()));
        [science, extension(&flags(values), &format!("EXTNAME='DQ'; EXTVER={version}"))].concat()
    };
    let expected: [&[f64]; 2] = [&[1.0], &[0.0, 1.0]];
    for versions in [[1, 2], [1, 1]] {
        let file = [cube(&[], [], ""), chip(versions[0], expected[0]), chip(versions[1], expected[1])].concat();
        for (hdu, expected) in [1, 3].into_iter().zip(expected) {
            assert_masks(&read_with(&file, |options| options.hdu = Some(Hdu::Index(hdu))).unwrap(), expected);
        }
    }
    let planes = cube(&[24, 20, 2], plain_pixels().iter().cycle().take(960), &plain_cards());
    let both = expected.into_iter().flat_map(flags).flat_map(f64::to_be_bytes);
    let each = hdu(
        &format!("XTENSION='IMAGE   '; {}; PCOUNT=0; GCOUNT=1; EXTNAME='MASK'", dimensions(-64, &[24, 20, 2])),
        both,
    );
    for mask in [each, extension(&flags(expected[1]), "EXTNAME='MASK'")] {
        assert_masks(
            &read_with(&[&planes[..], &mask].concat(), |options| options.plane = Some(2)).unwrap(),
            expected[1],
        );
    }
}
