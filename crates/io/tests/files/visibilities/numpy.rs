use super::writers::{HERTZ, arrays, column, doubles, npy, npz};
use super::{ROWS, assert_rows, read, read_with};
use crate::support::{assert_mentions, assert_refused, gzip};
use ravedisk_io::UvUnit;
use zip::CompressionMethod::{Deflated, Stored};

pub(super) const FRANK: [&str; 4] = ["u", "v", "V", "weights"];

/// frank's archive with one array added, or put in the place of its namesake.
fn frank_with(name: &'static str, bytes: Vec<u8>) -> Vec<u8> {
    let mut arrays = arrays(&ROWS, FRANK);
    arrays.retain(|array| array.0 != name);
    arrays.insert(0, (name, bytes));
    npz(&arrays, Stored)
}

fn pickled() -> Vec<u8> {
    npy("'|O'", "False", "(7,)", *b"\x80\x04N.")
}

#[test]
fn each_tools_archive_is_read() {
    for names in [FRANK, ["u", "v", "Vis", "Wgt"], ["u_obs", "v_obs", "vis_obs", "wgt_obs"]] {
        for method in [Stored, Deflated] {
            let info = assert_rows(read(npz(&arrays(&ROWS, names), method)), &ROWS);
            assert_eq!((info.format, info.wavelength_um), ("npz", None));
        }
    }
    let each = npy("'<f8'", "False", "(3,)", doubles([HERTZ, HERTZ / 2.0, HERTZ]));
    let one = npy("'<f8'", "False", "()", doubles([HERTZ]));
    for (frequencies, longest) in [(each, 2000.0), (one, 1000.0)] {
        let info = assert_rows(read(frank_with("freq_obs", frequencies)), &ROWS);
        assert_eq!(info.wavelength_range_um, Some([1000.0, longest]));
    }
    assert_mentions(&assert_rows(read(frank_with("notes", pickled())), &ROWS).notes, "not read: 'notes'");
    assert_rows(read(frank_with("flag", npy("'|b1'", "False", "(3,)", [1, 0, 0]))), &ROWS[1..]);
}

#[test]
fn single_precision_and_either_byte_order_are_read() {
    let parts = || ROWS.iter().flat_map(|row| [row[2] as f32, row[3] as f32]);
    assert_rows(read(frank_with("V", npy("'<c8'", "False", "(3,)", parts().flat_map(f32::to_le_bytes)))), &ROWS);
    assert_rows(read(frank_with("V", npy("'>c8'", "False", "(3,)", parts().flat_map(f32::to_be_bytes)))), &ROWS);
}

#[test]
fn one_array_is_read_in_either_shape_and_order() {
    let by_rows = doubles(ROWS.concat());
    let by_columns = doubles((0..5).flat_map(|place| ROWS.map(|row| row[place])));
    let forms = [
        ("False", "(5, 3)", &by_columns),
        ("True", "(5, 3)", &by_rows),
        ("False", "(3, 5)", &by_rows),
        ("True", "(3, 5)", &by_columns),
    ];
    for (order, shape, data) in forms {
        let file = npy("'<f8'", order, shape, data.clone());
        assert_rows(read(gzip(&file)), &ROWS);
        assert_rows(read(file), &ROWS);
    }
}

#[test]
fn an_archive_in_metres_is_not_taken_for_wavelengths() {
    let file = npz(&arrays(&ROWS.map(|[u, v, re, im, weight]| [u / 1e3, v / 1e3, re, im, weight]), FRANK), Stored);
    assert_refused(read(&file), "give --uv-unit");
    let told = read_with(&file, |options| (options.uv_unit, options.wavelength_um) = (Some(UvUnit::Metres), Some(1e3)));
    assert_rows(told, &ROWS);
}

#[test]
fn what_would_be_misread_is_refused() {
    let good = npz(&arrays(&ROWS, FRANK), Stored);
    let mut altered = good.clone();
    altered[good.windows(8).position(|bytes| bytes == 1.5_f64.to_le_bytes()).unwrap()] = 1;
    let cases = [
        (pickled(), "pickle"),
        (b"\x80\x04\x95\x02N.".to_vec(), "pickle"),
        (frank_with("V", pickled()), "pickle"),
        (frank_with("V", column(&ROWS, &[2])), "'V' is not complex"),
        (frank_with("weights", column(&ROWS[1..], &[4])), "'weights', of shape [2], does not line up"),
        (frank_with("Wgt", column(&ROWS, &[4])), "more than one weight"),
        (frank_with("u", npy("'<U2'", "False", "(3,)", [0; 24])), "an array holds '<U2'"),
        (npz(&arrays(&ROWS, FRANK)[1..], Stored), "no u among the names ('v', 'V', 'weights')"),
        (npz(&arrays(&[], FRANK), Stored), "has no rows"),
        (good[..good.len() / 2].to_vec(), "cut short or damaged"),
        (altered, "cut short or damaged"),
        (npy("'<f8'", "False", "(4, 4)", [0; 128]), "of shape [4, 4]"),
        (npy("[('u', '<f8')]", "False", "(1,)", [0; 8]), "holds records"),
        (npy("'<f8'", "False", "(5, 1000000000000)", [0; 80]), "cut short"),
        (npy("'<f8'", "False", "(5, 4294967296, 4294967296)", []), "shape is impossible"),
        (npy("'<f8'", "False", &"(".repeat(5000), []), "shape is impossible"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(), "does not begin as numpy's do"),
    ];
    for (bytes, words) in cases {
        assert_refused(read(bytes), words);
    }
}
