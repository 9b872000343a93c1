//! Tile compression of every type, BITPIX and number of axes.

use crate::support::*;
use fitsio::FitsFile;
use fitsio::images::{ImageDescription, ImageType};
use ndarray::{Array2, ArrayD, Axis, IxDyn, Slice};
use proptest::prelude::*;
use ravedisk_geometry::Arcsec;
use ravedisk_io::{InputOptions, IoError, read_image};

fn plane(file: &[u8], number: usize) -> Result<Array2<f64>, IoError> {
    let mut options = InputOptions::default();
    (options.plane, options.pixel_scale) = (Some(number), Some(Arcsec(0.1)));
    Ok(read_image(Scratch::new().file("image.fits.fz", file), &options)?.0)
}

fn all_planes(file: &[u8], planes: usize) -> Vec<f64> {
    (1..=planes).flat_map(|number| plane(file, number).unwrap()).collect()
}

/// A file with one row for each of `tiles`, in the column `name` of the form `form`.
fn table(name: &str, form: &str, tiles: &[Vec<u8>], cards: &str) -> Vec<u8> {
    let half = if form.contains('Q') { 8 } else { 4 };
    let width = if form.ends_with('E') { 4 } else { 1 };
    let (mut rows, mut heap) = (Vec::new(), Vec::new());
    for tile in tiles {
        for number in [tile.len() / width, heap.len()] {
            rows.extend(&(number as u64).to_be_bytes()[8 - half..]);
        }
        heap.extend(tile);
    }
    let header = format!(
        "XTENSION='BINTABLE'; {}; PCOUNT={}; GCOUNT=1; TFIELDS=1; TTYPE1='{name}'; TFORM1='{form}'; ZIMAGE=T; {cards}",
        dimensions(8, &[2 * half, tiles.len()]),
        heap.len()
    );
    [cube(&[], [], ""), hdu(&header, [rows, heap].concat())].concat()
}

fn size_cards(bits: i32, lengths: &[usize], tile: &[usize]) -> String {
    let sides: String = (1..).zip(tile).map(|(axis, side)| format!("; ZTILE{axis}={side}")).collect();
    dimensions(bits, lengths).replace("BITPIX", "ZBITPIX").replace("NAXIS", "ZNAXIS") + &sides
}

/// The values of each tile of an array with these `lengths`, from NAXIS1 on.
fn cut(values: &[f64], lengths: &[usize], tile: &[usize]) -> Vec<Vec<f64>> {
    let shape: Vec<_> = lengths.iter().rev().copied().collect();
    let mut pieces = vec![ArrayD::from_shape_vec(IxDyn(&shape), values.to_vec()).unwrap()];
    for (axis, (&length, &side)) in shape.iter().zip(tile.iter().rev()).enumerate() {
        let slices = || (0..length).step_by(side).map(|start| Slice::from(start..length.min(start + side)));
        let split = |piece: &ArrayD<f64>| -> Vec<_> {
            slices().map(|slice| piece.slice_axis(Axis(axis), slice).to_owned()).collect()
        };
        pieces = pieces.iter().flat_map(split).collect();
    }
    pieces.iter().map(|piece| piece.iter().copied().collect()).collect()
}

fn encode(values: &[f64], bits: i32, kind: &str) -> Vec<u8> {
    let width = bits.unsigned_abs() as usize / 8;
    let bytes = |&value: &f64| match bits {
        -32 => (value as f32).to_be_bytes().to_vec(),
        -64 => value.to_be_bytes().to_vec(),
        _ => (value as i64).to_be_bytes()[8 - width..].to_vec(),
    };
    let pixels: Vec<_> = values.iter().map(bytes).collect();
    match kind {
        "GZIP_1" => gzip(&pixels.concat()),
        "GZIP_2" => gzip(&(0..width).flat_map(|byte| pixels.iter().map(move |pixel| pixel[byte])).collect::<Vec<_>>()),
        _ => pixels.concat(),
    }
}

#[test]
fn lossless_tiles_of_any_bitpix_shape_and_axes_give_each_plane() {
    let layouts: [(&[usize], &[usize], usize); 5] = [
        (&[7, 5], &[3, 2], 1),
        (&[7, 5, 1, 1], &[7, 1, 1, 1], 1),
        (&[1, 7, 5, 2], &[1, 4, 9, 1], 2),
        (&[4, 3, 3, 3], &[3, 2, 2, 2], 9),
        (&[4, 3, 1, 2, 1, 1, 3], &[4, 2, 1, 2, 1, 1, 2], 6),
    ];
    for (lengths, tile, planes) in layouts {
        for (bits, step) in [(8, 1.0), (16, -99.0), (32, -1e7), (64, -1e13), (-32, -0.25), (-64, 1e-200)] {
            let values: Vec<_> =
                (0..lengths.iter().product()).map(|index: usize| (index + 100) as f64 * step).collect();
            for (kind, form) in [("GZIP_1", "1PB"), ("GZIP_2", "1QB(99)"), ("NOCOMPRESS", "PB")] {
                let tiles: Vec<_> = cut(&values, lengths, tile).iter().map(|tile| encode(tile, bits, kind)).collect();
                let cards = format!("ZCMPTYPE='{kind}'; {}", size_cards(bits, lengths, tile));
                assert_eq!(all_planes(&table("COMPRESSED_DATA", form, &tiles, &cards), planes), values, "{cards}");
            }
        }
    }
}

#[test]
fn wide_integers_keep_their_offset_and_their_blanks() {
    let stored = [i64::MIN, i64::MIN + 1, i64::MIN + 2, i64::MIN + 1000].map(i64::to_be_bytes).concat();
    let scaling = "BZERO=9223372036854775808; BLANK=-9223372036854775808";
    let cards = format!("ZCMPTYPE='GZIP_1'; {}; {scaling}", size_cards(64, &[2, 2], &[2, 2]));
    let plain = hdu(&format!("SIMPLE=T; {}; {scaling}", dimensions(64, &[2, 2])), stored.clone());
    for file in [table("COMPRESSED_DATA", "1PB", &[gzip(&stored)], &cards), plain] {
        let values = all_planes(&file, 1);
        assert!(values[0].is_nan() && values[1..] == [1.0, 2.0, 1000.0], "{values:?}");
    }
}

#[test]
fn a_tile_that_was_not_quantised_is_read_from_its_own_column() {
    let cards = format!("ZCMPTYPE='RICE_1'; ZSCALE=7; {}", size_cards(-32, &[2, 2], &[2, 2]));
    for (name, form, kind) in [("GZIP_COMPRESSED_DATA", "1PB", "GZIP_1"), ("UNCOMPRESSED_DATA", "1PE", "")] {
        let values = all_planes(&table(name, form, &[encode(&[f64::NAN, 0.5, 0.0, -3.0], -32, kind)], &cards), 1);
        assert!(values[0].is_nan() && values[1..] == [0.5, 0.0, -3.0], "{values:?}");
    }
}

/// Two planes of 120 × 100 pixels as cfitsio compresses them, and as it reads them back.
fn packed(how: &str, data_type: ImageType, values: &[f64]) -> (Vec<u8>, Vec<f64>) {
    let scratch = Scratch::new();
    let path = scratch.0.path().join("packed.fits");
    let mut file = FitsFile::create(format!("{}[compress {how}]", path.display())).open().unwrap();
    let hdu = file.create_image("SCI", &ImageDescription { data_type, dimensions: &[2, 100, 120] }).unwrap();
    match data_type {
        ImageType::UnsignedByte => hdu.write_image(&mut file, &Vec::from_iter(values.iter().map(|&x| x as u8))),
        ImageType::Short => hdu.write_image(&mut file, &Vec::from_iter(values.iter().map(|&x| x as i16))),
        ImageType::UnsignedShort => hdu.write_image(&mut file, &Vec::from_iter(values.iter().map(|&x| x as u16))),
        ImageType::Long => hdu.write_image(&mut file, &Vec::from_iter(values.iter().map(|&x| x as i32))),
        ImageType::Float => hdu.write_image(&mut file, &Vec::from_iter(values.iter().map(|&x| x as f32))),
        _ => hdu.write_image(&mut file, values),
    }
    .unwrap_or_else(|error| panic!("{how}, {data_type:?}: {error}"));
    drop(file);
    let mut file = FitsFile::open(&path).unwrap();
    let unpacked = file.hdu("SCI").unwrap().read_image(&mut file).unwrap();
    (std::fs::read(path).unwrap(), unpacked)
}

/// Whole numbers from 0 to 250 in no order.
fn counts() -> Vec<f64> {
    (0..24_000_u64).map(|index| (index.pow(3) % 65_521 % 251) as f64).collect()
}

#[test]
fn integers_that_cfitsio_packs_come_back_exactly() {
    let types = [
        (ImageType::UnsignedByte, 1.0),
        (ImageType::Short, 99.0),
        (ImageType::UnsignedShort, 250.0),
        (ImageType::Long, 6e4),
    ];
    for how in ["R", "R 50,30,2", "G 50,30,1", "H 50,30,1", "P", "P 50,30,2"] {
        for (data_type, step) in types {
            let step = if step == 99.0 && !how.starts_with('P') { -step } else { step };
            // In runs, as PLIO expects: cfitsio leaves too little room for tiles that do not shrink.
            let values: Vec<_> = counts()[..8000].iter().flat_map(|count| [count * step; 3]).collect();
            assert!(all_planes(&packed(how, data_type, &values).0, 2) == values, "{how}, {data_type:?}");
        }
    }
}

#[test]
fn quantised_and_lossy_tiles_are_read_as_cfitsio_reads_them() {
    // A tile of over 10 000 pixels runs off the end of the dither's sequence.
    for how in [
        "R; q 16",
        "R 120,100,2; qz 16",
        "G 50,30,1; q0 16",
        "H 50,30,1; q 16",
        "H 50,30,1; q 64, s -4",
        "HS; q 64, s -4",
    ] {
        for data_type in [ImageType::Float, ImageType::Double] {
            let (file, unpacked) = packed(how, data_type, &counts());
            for ((found, unpacked), original) in all_planes(&file, 2).into_iter().zip(unpacked).zip(counts()) {
                assert!(
                    (found - unpacked).abs() < 1e-9 && (found - original).abs() < 15.0,
                    "{how}: {found}, {unpacked}"
                );
                assert!(!how.contains("qz") || original != 0.0 || found == 0.0);
            }
        }
    }
}

#[test]
fn tiles_that_cannot_be_read_are_refused() {
    let tile = [encode(&[1.0; 4], 32, "GZIP_1")];
    let cases = [
        ("ZCMPTYPE='BZIP2_1'", 32, 2, "'BZIP2_1' cannot be read; save the image uncompressed"),
        ("ZCMPTYPE='RICE_1'; ZNAME1='BYTEPIX'; ZVAL1=8", 64, 2, "8 bytes a pixel"),
        ("ZCMPTYPE='RICE_1'", -32, 2, "no ZSCALE"),
        ("ZCMPTYPE='GZIP_1'; ZSCALE=1; ZQUANTIZ='NEW'", -32, 2, "quantised by 'NEW'"),
        ("ZCMPTYPE='GZIP_1'", 32, 3, "cannot be decoded"),
        ("ZCMPTYPE='HCOMPRESS_1'", 32, 2, "cannot be decoded"),
    ];
    for (cards, bits, side, words) in cases {
        let cards = format!("{cards}; {}", size_cards(bits, &[side, 2], &[side, 2]));
        assert_refused(plane(&table("COMPRESSED_DATA", "1PB", &tile, &cards), 1), words);
    }
    let cards = format!("ZCMPTYPE='GZIP_1'; {}", size_cards(32, &[2, 4], &[2, 2]));
    assert_refused(plane(&table("COMPRESSED_DATA", "1PB", &tile, &cards), 1), "ZTILE or NAXIS2");
}

#[test]
fn a_damaged_tile_is_read_or_refused_in_one_line() {
    for how in ["R 50,30,1", "G 50,30,1", "H 50,30,1", "P 50,30,1"] {
        let (file, _) = packed(how, ImageType::Long, &counts());
        // The descriptors and the first tile follow two blocks of headers.
        let damage = prop::collection::vec((5760..6400_usize, any::<u8>()), 1..6);
        proptest!(seeded(60), |(damage in damage)| {
            let mut file = file.clone();
            damage.into_iter().for_each(|(place, byte)| file[place] = byte);
            match plane(&file, 1) {
                Ok(pixels) => prop_assert_eq!(pixels.dim(), (100, 120)),
                Err(error) => prop_assert!(error.to_string().ends_with("save or download the file again")),
            }
        });
    }
}
