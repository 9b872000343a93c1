//! Where a file is ambiguous, the choice is sound and is reported, or the error names the flag.

use crate::support::*;
use ndarray::{Array2, s};
use ravedisk_geometry::{Arcsec, Pixel};
use ravedisk_io::{InputOptions, fits_image, inspect};

fn with_cards(cards: &str) -> Vec<u8> {
    image(&plain_pixels(), &format!("{cards}; {BEAM}; BUNIT='Jy/arcsec2'"))
}

#[test]
fn a_cube_needs_a_plane_and_a_polarized_one_shows_its_noise_in_the_next() {
    let (signal, other) = (plain_pixels(), plain_pixels().mapv(f64::sin));
    let values = [&other, &signal, &-&other, &other].map(Array2::clone);
    let file = cube(&[24, 20, 4], values.iter().flatten(), &format!("{}; CTYPE3='STOKES'", plain_cards()));
    let plane = |plane, polarized| read_with(&file, |options| (options.plane, options.polarized) = (plane, polarized));
    assert_refused(plane(None, false), "4 planes (4 STOKES); give --plane");
    assert_refused(plane(Some(0), false), "from 1 to 4");
    assert_refused(plane(Some(5), false), "from 1 to 4");
    assert_clean(&plane(Some(2), false).unwrap());
    assert_eq!(plane(Some(2), false).unwrap().observation.noise_plane(), None);
    assert_eq!(plane(Some(2), true).unwrap().observation.noise_plane(), Some(values[2].view()));
    assert_mentions(&plane(Some(1), true).unwrap().notes, "--noise-plane");
}

#[test]
fn each_science_image_has_its_own_errors() {
    let errors = |level: f64| plain_pixels() * level;
    let file = [
        cube(&[], [], "OBJECT='Vega'"),
        extension(&errors(9.0), "EXTNAME='DQ'"),
        extension(&plain_pixels(), &format!("EXTNAME='SCI'; EXTVER=1; {}", plain_cards())),
        extension(&errors(2.0), "EXTNAME='ERR'; EXTVER=1"),
        extension(&errors(5.0), &format!("EXTNAME='SCI'; EXTVER=2; {}", plain_cards())),
        extension(&errors(3.0).pow2(), "EXTNAME='VAR'; EXTVER=2"),
    ]
    .concat();
    let first = read(&file);
    assert_sky(&first.observation, 1e-6);
    assert_mentions(&first.warnings, "HDU 2 (SCI) is read, and not HDU 4 (SCI)");
    assert_eq!((first.object.as_deref(), first.observation.errors()), (Some("Vega"), Some(errors(2.0).view())));
    let hdu = |name: &str| read_with(&file, |options| options.hdu = name.parse().ok());
    for second in ["4", "sci,2"].map(|name| hdu(name).unwrap()) {
        assert!((&second.observation.errors().unwrap() - errors(3.0)).abs().sum() < 1e-9);
        assert_eq!(second.warnings, [""; 0]);
    }
    assert_refused(hdu("0"), "--hdu");
    assert_refused(hdu("WHT"), "24 × 20 in HDU 2 (SCI)");
    assert_eq!(read_with(&file, |options| options.no_error_map = true).unwrap().observation.errors(), None);

    let empty = read(&[with_cards(&plain_wcs()), extension(&errors(0.0), "EXTNAME='ERR'")].concat());
    assert_mentions(&empty.warnings, "are ignored");
    assert!(!masked(&empty).iter().any(|&masked| masked));
}

#[test]
fn cards_that_disagree_are_reported() {
    let center = format!("{AXES}; CRPIX1=12; CRPIX2=11");
    let cases = [
        (format!("{}; CDELT1=0.0014; CDELT2=0.0014; PC3_3=1", cd_cards(NORTH_UP)), "CD and CDELT disagree"),
        (format!("{SCALE}; PC1_1=1; CROTA2=20"), "CROTA disagree"),
        (format!("{SCALE}; CROTA1=20"), "CROTA1 is ignored"),
        (format!("{SCALE}; CDELT1=0.5"), "CDELT1 is given more than once"),
    ];
    for (cards, warning) in cases {
        let input = read(&with_cards(&format!("{center}; {cards}")));
        assert_sky(&input.observation, 1e-6);
        assert_mentions(&input.warnings, warning);
    }
}

#[test]
fn an_image_with_no_wcs_has_north_up_and_its_middle_as_origin() {
    let pixels = sample((20, 24), NORTH_UP, [12.5, 10.5], sky);
    let file = |cards: &str| image(&pixels, &format!("{cards}; {BEAM}; BUNIT='Jy/arcsec2'"));
    for cards in ["", "CDELT1=1; CDELT2=1", "CDELT1=0.1; CDELT2=0.1", "CDELT1=0; CDELT2=0", "CD1_1=1E-5"] {
        assert_refused(read_with(&file(cards), |_| {}), "--pixel-scale");
        let input = read_with(&file(cards), |options| options.pixel_scale = Some(Arcsec(0.1))).unwrap();
        assert_sky(&input.observation, 1e-9);
        assert_mentions(&input.warnings, "north is taken as up");
        assert_clean(&read(&fits_image(pixels.view(), &input.header)));
    }
    for cards in ["PIXSCALE=0.1", "PIXSCALE=100 / [mas/pixel]", "CDELT1=0.1; CDELT2=0.1; CUNIT1='arcsec'"] {
        assert_sky(&read(&file(cards)).observation, 1e-9);
    }
}

#[test]
fn a_given_scale_keeps_the_rotation() {
    let matrix = [[0.06, 0.08], [0.08, -0.06]];
    let wrong = cd_cards(matrix.map(|row| row.map(|element| 7.0 * element)));
    let cards = format!("{AXES}; {wrong}; CRPIX1=9; CRPIX2=9; {BEAM}; BUNIT='Jy/arcsec2'");
    let file = image(&sample((20, 20), matrix, [9.0; 2], sky), &cards);
    assert_clean(&read_with(&file, |options| options.pixel_scale = Some(Arcsec(0.1))).unwrap());
}

#[test]
fn a_reference_pixel_at_the_edge_gives_way() {
    let corner = format!("CTYPE1='RA---TAN'; CTYPE2='DEC--TAN'; CRVAL1=10; {SCALE}; CRPIX1=1; CRPIX2=-19");
    let target = format!("RA_NOM={}; DEC_NOM={}", 10.0 - 1.1 / 3600.0, 3.0 / 3600.0);
    for hint in ["STAR_X=12; STAR_Y=11", "PSFCENTX=11; PSFCENTY=10", &target] {
        let input = read(&with_cards(&format!("{corner}; {hint}")));
        assert_clean(&input);
        assert!(input.observation.origin_is_known());
    }
    let file = with_cards(&corner);
    let lost = read(&file).observation;
    assert_eq!((lost.origin_is_known(), lost.grid().origin()), (false, Pixel { column: 11.5, row: 9.5 }));
    assert_clean(&read_with(&file, |options| options.center = Some([12.0, 11.0])).unwrap());
    assert_refused(read_with(&file, |options| options.center = Some([12.0, 21.0])), "outside the image of 24 × 20");
    assert_refused(read_with(&file, |options| options.mask_radius = Some(Arcsec(0.2))), "--center");
}

#[test]
fn regions_of_zeros_are_masked_unless_they_are_data() {
    let count = |pixels: &Array2<f64>, keep| {
        let input = read_with(&image(pixels, &plain_cards()), |options| options.keep_zeros = keep).unwrap();
        masked(&input).iter().filter(|&&masked| masked).count()
    };
    let mut holed = plain_pixels();
    holed[[1, 1]] = 0.0;
    assert_eq!(count(&holed, false), 0);
    holed.slice_mut(s![8..12, 9..14]).fill(0.0);
    assert_eq!((count(&holed, false), count(&holed, true)), (21, 0));

    let model = sample((20, 24), NORTH_UP, [12.0, 11.0], |x, y| ((-20.0 * (x * x + y * y)).exp() - 1e-7).max(0.0));
    let photons = plain_pixels().mapv(|value| (value - 1.0).floor());
    assert_eq!((count(&model, false), count(&photons, false)), (0, 0));
}

#[test]
fn info_names_its_sources_and_what_a_fit_would_lack() {
    let scratch = Scratch::new();
    let values = [1.0, 2.0, f64::NAN, 4.0, 5.0, 6.0];
    let cards = format!("{AXES}; {}; TARGNAME='AU Mic'; WAVELNTH=70", cd_cards([[0.0, 0.2], [0.2, 0.0]]));
    let path = scratch.file("cube.fits", cube(&[3, 2, 2], values.iter().chain(&[9.0; 6]), &cards));
    let info = inspect(path, &InputOptions::default()).unwrap();
    assert_eq!((info.shape, info.planes, info.finite_pixels, info.sum), ((2, 3), 2, 5, 18.0));
    assert!((info.pixel_arcsec.unwrap() - 0.2).abs() + (info.up_pa_deg.unwrap() - 90.0).abs() < 1e-3);
    assert_eq!((info.mirrored, info.beam), (Some(false), None));
    assert_eq!(
        ["pixel_arcsec", "object", "wavelength_um"].map(|key| &info.sources[key]),
        ["CD", "TARGNAME", "WAVELNTH"]
    );
    assert_mentions(&info.warnings, "A fit needs --plane");
    assert_mentions(&info.warnings, "A fit needs --beam or --psf");
}
