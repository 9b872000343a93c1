//! Any file gives sound visibilities or an error. Its first bytes choose the parser: UVFITS, text, .npz, .npy or gzip.
#![no_main]

use ravedisk_geometry::{Averager, Visibility};
use ravedisk_io::{
    IoError, OutputFolder, UvUnit, VisibilityOptions, read_visibilities, visibility_fields, write_uvfits_model,
};
use std::path::Path;

/// So few that a small file is averaged too.
const MOST_ROWS: usize = 16;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut options = VisibilityOptions::default();
    read(file.path(), &options);

    // A table with no unit, or UVFITS with several fields, is read to its end only with these.
    (options.wavelength_um, options.uv_unit) = (Some(1300.0), Some(UvUnit::Metres));
    options.field = visibility_fields(file.path()).ok().and_then(|fields| fields.last().copied());
    read(file.path(), &options);
});

fn read(path: &Path, options: &VisibilityOptions) {
    let mut averager = Averager::new(MOST_ROWS);
    let outcome = read_visibilities(path, options, |block| {
        for row in block {
            assert!([row.u, row.v, row.re, row.im, row.weight].iter().all(|number| number.is_finite()));
            assert!(row.weight > 0.0 && row.wavelength_um.is_none_or(|microns| microns > 0.0));
        }
        averager.push(block);
        Ok::<(), IoError>(())
    });
    match outcome {
        Ok(info) => {
            assert!(!info.to_string().contains('\u{1b}'));
            assert!(info.dish_m.is_none_or(|metres| metres.is_finite() && metres > 0.0));
            assert!(info.phase_center_deg.is_none_or(|[ra, dec]| ra.is_finite() && dec.abs() <= 90.0));
            // Weights whose sum overflows are refused here.
            if let Ok(set) = averager.finish("fuzzed") {
                assert_eq!(set.points(), info.points);
            }
            if info.format == "UVFITS" {
                copy(path, options.field, info.points);
            }
        }
        Err(error) => assert_eq!(error.to_string().lines().count(), 1),
    }
}

/// The copies that hold a model ask for it at as many rows as were read.
fn copy(path: &Path, field: Option<u32>, points: u64) {
    let (scratch, mut asked) = (tempfile::tempdir().unwrap(), 0);
    let mut folder = OutputFolder::new(scratch.path(), &[]).unwrap();
    let outcome = write_uvfits_model(path, &[field], &mut folder, ["model.uvfits", "residual.uvfits"], |_, rows| {
        asked += rows.len() as u64;
        Ok::<_, IoError>(rows.iter().map(Visibility::value).collect())
    });
    match outcome {
        Ok(()) => assert_eq!(asked, points),
        Err(error) => assert_eq!(error.to_string().lines().count(), 1),
    }
}
