//! Copies of UVFITS files with a model in them, compared byte by byte.

use super::writers::{HERTZ, groups, mosaic};
use crate::support::{Scratch, dimensions, gzip, hdu};
use ravedisk_geometry::Complex64;
use ravedisk_io::{IoError, OutputFolder, write_uvfits_model};

const BLOCK: usize = 2880;

/// The two copies, for a model whose real part is u in kλ and whose imaginary part counts the `fields` from 1.
fn copies(original: &[u8], fields: &[Option<u32>]) -> [Vec<u8>; 2] {
    let scratch = Scratch::new();
    let (input, out) = (scratch.file("data", original), scratch.0.path().join("out"));
    let mut folder = OutputFolder::new(&out, &[]).unwrap();
    write_uvfits_model(&input, fields, &mut folder, ["model", "residual"], |field, rows| {
        Ok::<_, IoError>(rows.iter().map(|row| Complex64::new(row.u / 1e3, field as f64 + 1.0)).collect())
    })
    .unwrap();
    folder.commit().unwrap();
    ["model", "residual"].map(|name| std::fs::read(out.join(name)).unwrap())
}

/// The primary header, and all that follows it.
fn split(file: &[u8]) -> (String, &[u8]) {
    let cards = file.chunks(80).position(|card| card.starts_with(b"END ")).unwrap() + 1;
    let (header, rest) = file.split_at((80 * cards).next_multiple_of(BLOCK));
    (String::from_utf8(header.to_vec()).unwrap(), rest)
}

#[track_caller]
fn assert_doubles(file: &[u8], expected: &[Vec<f64>]) {
    let expected = expected.concat();
    let found: Vec<_> = split(file).1.as_chunks().0.iter().map(|bytes| f64::from_be_bytes(*bytes)).collect();
    approx::assert_relative_eq!(found[..expected.len()], expected[..], max_relative = 1e-9);
}

#[test]
fn the_model_goes_into_both_parallel_hands_and_flags_stay() {
    let axes = [("COMPLEX", 3), ("STOKES", 4), ("FREQ", 1)];
    let group = |kilo: f64, hands: [[f64; 3]; 4]| [&[kilo * 1e3 / HERTZ, 0.0], hands.as_flattened()].concat();
    let (cross, no_cross) = ([7.0, 8.0, 9.0], [0.0, 0.0, 9.0]);
    let flagged = group(40.0, [[1.0, 2.0, -3.0], [4.0, 5.0, 0.0], cross, cross]);
    let data = [group(20.0, [[1.0, 2.0, 3.0], [4.0, 5.0, -6.0], cross, cross]), flagged.clone()];
    let original = groups(&axes, &["UU", "VV"], "DATAMAX=9; CHECKSUM='hcHjjc9ghcEghc9g'; OBJECT='kept'", &data);
    for file in [original.clone(), gzip(&original)] {
        let [model, residual] = copies(&file, &[None]);
        let empty = group(40.0, [[0.0, 0.0, -3.0], [0.0; 3], no_cross, no_cross]);
        assert_doubles(&model, &[group(20.0, [[20.0, 1.0, 3.0], [20.0, 1.0, -6.0], no_cross, no_cross]), empty]);
        let subtracted = group(20.0, [[-19.0, 1.0, 3.0], [-16.0, 4.0, -6.0], cross, cross]);
        assert_doubles(&residual, &[subtracted, flagged.clone()]);
        let (header, _) = split(&residual);
        assert!(header.contains("'kept'") && header.contains("HISTORY Rave subtracted"), "{header}");
        assert!(!header.contains("DATAMAX") && !header.contains("CHECKSUM") && residual.len() % BLOCK == 0);
    }
}

#[test]
fn each_field_window_and_channel_has_its_own_value_and_the_tables_are_copied() {
    let parts = mosaic();
    let [model, _] = copies(&parts.concat(), &[Some(2), Some(1)]);
    // A baseline of 1 ns is as many wavelengths as its frequency has GHz.
    let group = |source: f64, setup: f64, gigahertz: [f64; 4]| {
        let samples = gigahertz.into_iter().flat_map(|wavelengths| [wavelengths / 1e3, 3.0 - source, 1.0]);
        [1e-9, 0.0, source, setup].into_iter().chain(samples).collect()
    };
    let expected = [
        group(1.0, 1.0, [199.0, 200.0, 211.0, 210.0]),
        group(2.0, 1.0, [199.0, 200.0, 211.1, 210.1]),
        group(2.0, 2.0, [248.0, 250.0, 258.1, 260.1]),
    ];
    assert_doubles(&model, &expected);
    assert_eq!(split(&model).1[BLOCK..], parts[1..].concat());
}

#[test]
fn scaled_integers_become_real_numbers() {
    let cards = format!(
        "SIMPLE=T; {}; GROUPS=T; PCOUNT=2; GCOUNT=1; BSCALE=0.5; BZERO=1; BLANK=-1; CTYPE2='COMPLEX'; \
         CTYPE3='STOKES'; CRVAL3=1; CTYPE4='FREQ'; CRVAL4=1E11; PTYPE1='UU'; PSCAL1=1E-11; PTYPE2='VV'",
        dimensions(16, &[0, 3, 1, 1])
    );
    let [_, residual] = copies(&hdu(&cards, [125_i16, 0, 2, 4, 6].into_iter().flat_map(i16::to_be_bytes)), &[None]);
    let (header, data) = split(&residual);
    assert_eq!(data[..20], *[125.0, 0.0, 1.875, 2.0, 4.0].map(f32::to_be_bytes).as_flattened());
    let header: String = header.split_whitespace().collect();
    assert!(["BITPIX=-32", "BSCALE=1BZERO=0CTYPE2", "PSCAL1=1E-11"].iter().all(|card| header.contains(card)));
}
