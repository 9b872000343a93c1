//! Any file gives sound visibilities or an error. Its first bytes choose the parser: UVFITS, text, .npz or .npy.
#![no_main]

use ravedisk_io::{IoError, VisibilityOptions, read_visibilities};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut count = 0;
    let outcome = read_visibilities(&file, &VisibilityOptions::default(), |block| {
        for row in block {
            assert!([row.u, row.v, row.re, row.im, row.weight].iter().all(|number| number.is_finite()));
            assert!(row.weight > 0.0 && row.wavelength_um.is_none_or(|microns| microns > 0.0));
        }
        count += block.len() as u64;
        Ok::<(), IoError>(())
    });
    match outcome {
        Ok(info) => assert!(info.points == count && !info.to_string().contains('\u{1b}')),
        Err(error) => assert_eq!(error.to_string().lines().count(), 1),
    }
});
