//! Bad files get one line that names the cause, before any memory is taken for them.

use crate::support::*;
use ndarray::Array2;
use proptest::prelude::*;
use ravedisk_geometry::Arcsec;
use ravedisk_io::{InputOptions, read_observation};
use std::io::{Seek, Write};

fn claiming(lengths: &[usize]) -> Vec<u8> {
    hdu(&format!("SIMPLE=T; {}; {}", dimensions(-64, lengths), plain_cards()), [])
}

#[test]
fn each_fault_is_named() {
    let good = image(&plain_pixels(), &plain_cards());
    let table =
        hdu(&format!("XTENSION='BINTABLE'; {}; TFIELDS=1; TFORM1='1C'; EXTNAME='UV'", dimensions(8, &[8, 1])), [0; 8]);
    let endless = [&good[..80], &vec![b' '; 41_000_000]].concat();
    let cases = [
        (Vec::new(), "it is empty"),
        (b"<html>404</html>".to_vec(), "not a FITS file"),
        (gzip(&[0; 9000]), "not a FITS file"),
        (good[..1000].to_vec(), "cut short: it ends within a header"),
        (good[..4000].to_vec(), "cut short: HDU 0 has 1120 of its 3840 bytes"),
        (gzip(&good)[..900].to_vec(), "gzip file is cut short"),
        (hdu("SIMPLE=T; BITPIX=12; NAXIS=0", []), "BITPIX is missing or impossible"),
        (hdu("SIMPLE=T; BITPIX=8; NAXIS=2; NAXIS1=-4; NAXIS2=4", []), "NAXIS1 is missing or impossible"),
        (claiming(&[1_000_000, 1_000_000]), "1000000000000 pixels in one plane exceed the limit"),
        (claiming(&[1 << 62, 1 << 62, 1 << 62]), "exceed the limit"),
        (claiming(&[10, 10, 1 << 62]), "cut short"),
        (gzip(&claiming(&[1000, 1000, 1000])), "bytes after inflating exceed the limit"),
        (endless, "header cards exceed the limit"),
        ([cube(&[], [], ""), table].concat(), "a table in HDU 1 (UV)"),
        (cube(&[3], &[1.0; 3], ""), "no image: the file holds an array of 3 in HDU 0"),
        (image(&plain_pixels(), &format!("{}; BUNIT='Jy/beam'", plain_wcs())), "no beam; give --beam"),
        (image(&plain_pixels(), &format!("{}; BMAJ=0.72", plain_wcs())), "wider than the image"),
        (image(&plain_pixels(), &format!("CDELT2=1E-12; {}", plain_cards())), "times as long as it is wide"),
        (image(&Array2::zeros((20, 24)), &plain_cards()), "every pixel is 0"),
        (image(&(plain_pixels() * f64::NAN), &plain_cards()), "every pixel is NaN"),
    ];
    for (bytes, words) in cases {
        assert_refused(read_with(&bytes, |_| {}), words);
    }
    let scratch = Scratch::new();
    assert_refused(read_observation(scratch.0.path(), &InputOptions::default()), "a folder");
    // cfitsio would look for this name with .gz added.
    let absent = scratch.file("a\n.fits.gz", gzip(&good)).with_extension("");
    assert_refused(read_observation(absent, &InputOptions::default()), "a .fits: ");
}

#[test]
fn options_that_are_not_numbers_are_refused() {
    let good = image(&plain_pixels(), &plain_cards());
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        assert_refused(read_with(&good, |options| options.pixel_scale = Some(Arcsec(bad))), "pixel scale");
        assert_refused(read_with(&good, |options| options.center = Some([bad, 3.0])), "--center");
        assert_refused(read_with(&good, |options| options.mask_radius = Some(Arcsec(bad))), "--mask-radius");
    }
}

#[test]
#[cfg(unix)]
fn one_plane_of_a_cube_of_forty_gigabytes_is_read_alone() {
    let (scratch, planes) = (Scratch::new(), 10_500_000);
    let path = scratch.file("sparse.fits", claiming(&[24, 20, planes]));
    let mut file = std::fs::OpenOptions::new().write(true).open(&path).unwrap();
    file.seek(std::io::SeekFrom::End(3840 * (planes as i64 - 1))).unwrap();
    file.write_all(&image(&plain_pixels(), "")[2880..][..3840]).unwrap();
    let mut options = InputOptions::default();
    options.plane = Some(planes);
    assert_clean(&read_observation(path, &options).unwrap());
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_header_is_read_or_refused_in_one_line(damage in prop::collection::vec((0..1500_usize, any::<u8>()), 1..6)) {
        let mut bytes = image(&plain_pixels(), &plain_cards());
        damage.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        match read_with(&bytes, |_| {}) {
            Ok(input) => prop_assert!(input.observation.unit().flux_per_pixel.is_normal()),
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }
}
