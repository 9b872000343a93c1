//! One sky, saved in every way, is read as that sky.

use crate::support::*;
use ndarray::{Array2, s};
use proptest::prelude::*;
use ravedisk_io::{Header, InputOptions, Source, fits_image, read_observation};

/// The ways to write a rotation by `angle` of pixels whose signed sides are `x` and `y` arcsec.
fn spellings(angle: f64, x: f64, y: f64) -> (Matrix, Vec<String>) {
    let (sin, cos) = angle.to_radians().sin_cos();
    let matrix @ [[a, b], [c, d]] = [[x * cos, -y * sin], [x * sin, y * cos]];
    let steps = format!("CDELT1={:E}; CDELT2={:E}", x / 3600.0, y / 3600.0);
    let pc = format!("PC1_1={:E}; PC1_2={:E}; PC2_1={:E}; PC2_2={:E}; {steps}", a / x, b / x, c / y, d / y);
    let forms = [
        cd_cards(matrix),
        format!("{}; {steps}; CROTA2={angle:E}", cd_cards(matrix)),
        format!("{}; CDELT1=1; CDELT2=1", cd_cards(matrix).replace("CD", "PC")),
        format!("{steps}; CROTA2={angle:E}; CUNIT1='DEGREE'; CUNIT2='deg'"),
        pc.replace("PC1_", "PC01_0").replace("PC2_", "PC02_0"),
        pc.replace("PC1_", "PC00100").replace("PC2_", "PC00200"),
        pc,
    ];
    let mut forms: Vec<_> = forms.iter().map(|form| format!("{AXES}; {form}")).collect();
    forms.push(format!("CUNIT1='arcsec'; CUNIT2='arcsec'; CDELT1={x:E}; CDELT2={y:E}; CROTA2={angle:E}; {AXES}"));
    forms.push(format!("CTYPE1='DEC--TAN'; CTYPE2='RA---TAN'; CRVAL1=-30; CRVAL2=150; {}", cd_cards([[c, d], [a, b]])));
    let unrotated = cd_cards([[x, 0.0], [0.0, y]]);
    forms.push(format!("{AXES}; {unrotated}; LONPOLE={:E}", 180.0 - angle));
    (matrix, forms)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn any_rotation_mirror_crop_and_scale_shows_the_same_sky(
        angle in -180.0..180.0,
        is_mirrored: bool,
        sides in (0.06..0.2, 0.06..0.2),
        shape in (15_usize..30, 15_usize..30),
        place in (0.2..0.8, 0.2..0.8),
        exponent in -20..10,
    ) {
        let (matrix, forms) = spellings(angle, if is_mirrored { sides.0 } else { -sides.0 }, sides.1);
        let [x, y] = [place.0 * shape.1 as f64, place.1 * shape.0 as f64];
        let pixels = sample(shape, matrix, [x, y], sky) * 10_f64.powi(exponent);
        for form in forms {
            let cards = format!("{form}; CRPIX1={x}; CRPIX2={y}; {BEAM}; BUNIT='1e{} Jy/arcsec2'", -exponent);
            let input = read(&image(&pixels, &cards));
            assert_clean(&input);
            assert_clean(&read(&fits_image(pixels.view(), &input.header)));
        }
    }
}

#[test]
fn north_is_that_of_the_star_and_not_of_a_distant_reference_pixel() {
    // The star is 1° east of a tangent point at Dec 60°, so its meridian leans by about 1° × tan 60°.
    let cards = format!("CTYPE1='RA---TAN'; CTYPE2='DEC--TAN'; CRVAL2=60; CRPIX1=36012; CRPIX2=11; {SCALE}; {BEAM}");
    let input = read_with(&image(&plain_pixels(), &cards), |options| options.center = Some([12.0, 11.0])).unwrap();
    let up = input.observation.grid().offset((11, 11));
    assert!((up.east.atan2(up.north).to_degrees() - 1.731).abs() < 0.002, "{up:?}");
}

#[test]
fn a_sip_distortion_sets_the_scale_at_the_star() {
    let cards = plain_cards().replace("-SIN", "-TAN-SIP") + "; A_ORDER=2; B_ORDER=2; A_2_0=0.01";
    let input = read_with(&image(&plain_pixels(), &cards), |options| options.center = Some([17.0, 11.0])).unwrap();
    assert!((input.observation.grid().matrix()[0][0] + 0.11).abs() < 1e-6);
}

#[test]
fn axes_of_length_one_and_stray_cards_change_nothing() {
    let pixels = plain_pixels();
    let stray = "CTYPE3='FREQ'; CRVAL3=2.3E11; CTYPE5='STOKES'; CDELT5=1; PC3_3=1; CD4_4=1; ; BMAJ=; BUNIT=''";
    for lengths in [&[24, 20][..], &[24, 20, 1], &[24, 20, 1, 1]] {
        assert_clean(&read(&cube(lengths, &pixels, &format!("{stray}; {0}; {0}", plain_cards()))));
    }
    let moved = ["CTYPE", "CRVAL", "CDELT", "CRPIX"].iter().fold(plain_cards(), |cards, key| {
        cards.replace(&format!("{key}2"), &format!("{key}3")).replace(&format!("{key}1"), &format!("{key}2"))
    });
    assert_clean(&read(&cube(&[1, 24, 20], &pixels, &format!("CTYPE1='STOKES'; {moved}"))));
}

#[test]
fn the_beam_is_found_wherever_it_is_kept() {
    let pixels = plain_pixels() * beam().area();
    let cards = |beam: &str| format!("{}; BUNIT='JY/BEAM'; {beam}", plain_wcs());
    let aips = "HISTORY AIPS CLEAN BMAJ= 9E-4 BMIN= 9E-4 BPA= 0.0; HISTORY AIPS CLEAN BMAJ=2E-4 BMIN= 1E-4 BPA= 30.0";
    for beam in [BEAM, aips, "BMAJ=0.72 / [arcsec]; BMIN=0.36; BPA=30", &format!("BMAJ=0; BMIN=0; {aips}")] {
        assert_clean(&read(&image(&pixels, &cards(beam))));
    }
    assert_clean(&read_with(&image(&pixels, &cards("")), |options| options.beam = Some(beam())).unwrap());

    // Plane 3 of 2 Stokes × 2 channels is channel 1 and polarisation 0, which CASA lists second.
    let axes = cards("CASAMBM=T; BMAJ=9E-4; CTYPE3='STOKES'; CTYPE4='FREQ'");
    let planes = cube(&[24, 20, 2, 2], pixels.iter().cycle().take(4 * 480), &axes);
    for (unit, arcsec) in [("arcsec", 1.0), ("deg", 3600.0)] {
        let columns = (1..)
            .zip(["BMAJ", "BMIN", "BPA", "CHAN", "POL"])
            .map(|(n, name)| format!("TTYPE{n}='{name}'; TFORM{n}='1D'; "));
        let header = format!(
            "XTENSION='BINTABLE'; {}; PCOUNT=0; GCOUNT=1; TFIELDS=5; {}TUNIT1='{unit}'; TUNIT2='{unit}'; EXTNAME='BEAMS'",
            dimensions(8, &[40, 4]),
            columns.collect::<String>()
        );
        let rows = [(0.5, 0.0, 0.0), (0.72, 1.0, 0.0), (0.6, 0.0, 1.0), (0.9, 1.0, 1.0)];
        let values = rows.into_iter().flat_map(|(major, chan, pol)| [major / arcsec, 0.36 / arcsec, 30.0, chan, pol]);
        let file = [planes.clone(), hdu(&header, values.flat_map(f64::to_be_bytes))].concat();
        let input = read_with(&file, |options| options.plane = Some(3)).unwrap();
        assert_sky(&input.observation, 1e-6);
    }
}

#[test]
fn every_unit_gives_the_same_flux() {
    // 1.222e6 K is 1 Jy in a beam of 1″ at 1 GHz.
    let kelvin = 1.222e6 / 230.0_f64.powi(2) * 1.1331;
    let units = [("mJy/beam", 1e3 * beam().area()), ("Jy/pixel", 0.01), ("MJy/sr", 42_545.17), ("K", kelvin)];
    for (unit, factor) in units {
        let cards =
            format!("BUNIT='{unit}'; {}; {BEAM}; CTYPE3='FREQ'; CRVAL3=230; CUNIT3='GHz'; RESTFRQ=1E9", plain_wcs());
        assert_sky(&read(&image(&(plain_pixels() * factor), &cards)).observation, 2e-4);
    }
}

#[test]
fn every_storage_gives_the_same_pixels_and_blanks_are_masked() {
    for (bits, step) in [(8, 0.02), (16, 2e-4), (32, 1e-8), (64, 1e-12)] {
        let mut stored = plain_pixels().mapv(|value| ((value - 0.5) / step).round() as i64);
        stored[[3, 4]] = 7;
        let data = stored.iter().flat_map(|value| value.to_be_bytes().into_iter().skip(8 - bits as usize / 8));
        let size = dimensions(bits, &[24, 20]);
        let input =
            read(&hdu(&format!("SIMPLE=T; {size}; BSCALE={step:E}; BZERO=0.5; BLANK=7; {}", plain_cards()), data));
        assert_sky(&input.observation, step.max(1e-6));
        assert_eq!(masked(&input), stored.mapv(|value| value == 7));
    }
    let mut pixels = plain_pixels();
    pixels.row_mut(0).fill(f64::NAN);
    pixels.slice_mut(s![5..8, 5..8]).fill(f64::NEG_INFINITY);
    let data = pixels.iter().flat_map(|&value| (value as f32).to_be_bytes());
    let single = hdu(&format!("SIMPLE=T; {}; {}", dimensions(-32, &[24, 20]), plain_cards()), data);
    let unpadded = single[..2880 + 4 * 480].to_vec();
    let inherited = [cube(&[], [], &plain_cards()), extension(&pixels, "EXTNAME='SCI'")].concat();
    for file in [gzip(&single), gzip(&unpadded), unpadded, [&single, &b"junk"[..]].concat(), inherited] {
        let input = read(&file);
        assert_clean(&input);
        assert_eq!(masked(&input), pixels.mapv(|value| !value.is_finite()));
    }
}

#[test]
fn a_tile_compressed_image_keeps_its_nan() {
    let mut pixels = plain_pixels();
    pixels[[3, 4]] = f64::NAN;
    let quantized = pixels.mapv(|value| if value.is_nan() { -9 } else { (value * 1e7).round() as i32 });
    let tile = gzip(&quantized.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>());
    let header = format!(
        "XTENSION='BINTABLE'; {}; PCOUNT={}; GCOUNT=1; TFIELDS=3; TTYPE1='COMPRESSED_DATA'; TFORM1='1PB'; ZIMAGE=T; \
         TTYPE2='ZSCALE'; TFORM2='1D'; TTYPE3='ZZERO'; TFORM3='1D'; \
         ZCMPTYPE='GZIP_1'; ZBITPIX=-32; ZNAXIS=2; ZNAXIS1=24; ZNAXIS2=20; ZTILE1=24; ZTILE2=20; \
         ZBLANK=-9; ZQUANTIZ='NO_DITHER'; {}",
        dimensions(8, &[24, 1]),
        tile.len(),
        plain_cards()
    );
    let file = |header: &str| {
        let data = [&(tile.len() as u32).to_be_bytes()[..], &[0; 4], &1e-7_f64.to_be_bytes(), &[0; 8], &tile].concat();
        [cube(&[], [], ""), hdu(header, data)].concat()
    };
    let input = read(&file(&header));
    assert_clean(&input);
    assert_eq!(masked(&input), pixels.mapv(f64::is_nan));
    assert_refused(read_with(&file(&header.replace("ZTILE1=24", "ZTILE1=0")), |_| {}), "ZTILE1");
    assert_clean(&read(&file(&header.replace("TTYPE2='ZSCALE'", "ZSCALE=1E-7"))));
}

#[test]
fn a_path_is_only_a_path() {
    let (scratch, bytes) = (Scratch::new(), image(&plain_pixels(), &plain_cards()));
    let names =
        ["a b.fits", "a[1].fits", "a.fits(b.fits)", "a.fits+1", "é β.fits", "-", "!a.fits", " a", "~a", "a.Z.fits"];
    let mut names: Vec<std::ffi::OsString> = names.map(Into::into).into();
    #[cfg(target_os = "linux")]
    names.push(std::os::unix::ffi::OsStringExt::from_vec(b"latin\xe9.fits".to_vec()));
    for (name, bytes) in names.iter().flat_map(|name| [(name, bytes.clone()), (name, gzip(&bytes))]) {
        assert_clean(&read_observation(scratch.file(name, bytes), &InputOptions::default()).unwrap());
    }
    assert_eq!(scratch.0.path().read_dir().unwrap().count(), names.len());
}

#[test]
fn an_array_in_any_memory_order_is_read_as_its_file_is() {
    let header = Header::parse(std::str::from_utf8(&hdu(&plain_cards(), [])).unwrap());
    let by_columns = Array2::from_shape_vec((24, 20), plain_pixels().t().iter().copied().collect()).unwrap();
    let source = Source::memory(by_columns.reversed_axes().into_dyn(), header);
    assert_clean(&read_observation(source, &InputOptions::default()).unwrap());
}

#[test]
fn threads_can_read_one_file_at_once() {
    let scratch = Scratch::new();
    let path = scratch.file("shared.fits", image(&plain_pixels(), &plain_cards()));
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| (0..20).for_each(|_| assert_clean(&read_observation(&path, &Default::default()).unwrap())));
        }
    });
}
