use crate::support::*;
use ndarray::{Array2, s};
use ravedisk_geometry::Arcsec;
use ravedisk_io::{Header, Input, IoError, region_mask};

/// Mirrored and turned, so that the sky's angles are not the image's.
const TURNED: Matrix = [[0.08, -0.06], [0.06, 0.08]];

fn with_mask(file: &[u8], mask: impl AsRef<[u8]>) -> Result<Input, IoError> {
    let scratch = Scratch::new();
    read_with(file, |options| options.mask = Some(scratch.file("mask", mask).into()))
}

fn plain() -> Vec<u8> {
    image(&plain_pixels(), &plain_cards())
}

/// The pixels whose two coordinates satisfy `inside`.
fn wherever(matrix: Matrix, reference: [f64; 2], inside: &dyn Fn(f64, f64) -> bool) -> Array2<bool> {
    sample((20, 24), matrix, reference, |x, y| inside(x, y).into()).mapv(|value| value > 0.0)
}

type Case<'a> = (&'a str, &'a dyn Fn(f64, f64) -> bool);

#[test]
fn regions_in_image_coordinates_count_from_one() {
    let cases: [Case; 8] = [
        ("circle(5,7,3.1)", &|x, y| (x - 5.0).hypot(y - 7.0) < 3.1),
        ("IMAGE\r\nCircle 5 7 0.31\" # color=red text={a;b}", &|x, y| (x - 5.0).hypot(y - 7.0) < 3.1),
        ("global color=green\nimage; box(0,10,7,4.5)\npoint(3,3)", &|x, y| x < 3.5 && (y - 10.0).abs() < 2.25),
        ("box(12,10,40,1,45)", &|x, y| x - 12.0 == y - 10.0),
        ("ellipse(9,9,6.1,2.1,90)", &|x, y| ((x - 9.0) / 2.1).hypot((y - 9.0) / 6.1) < 1.0),
        ("polygon(1.5,1.5,11,1.5,1.5,11)", &|x, y| x > 1.5 && y > 1.5 && x + y < 12.5),
        ("-circle(9,9,2.1)\ncircle(9,9,4.1)", &|x, y| (2.1..4.1).contains(&(x - 9.0).hypot(y - 9.0))),
        ("-annulus(9,9,2.1,4.1)", &|x, y| (2.1..4.1).contains(&(x - 9.0).hypot(y - 9.0))),
    ];
    for (text, inside) in cases {
        let expected = wherever([[1.0, 0.0], [0.0, 1.0]], [0.0; 2], inside);
        assert_eq!(masked(&with_mask(&plain(), text).unwrap()), expected, "{text}");
    }
    let cropped = region_mask("physical; circle(103,52,0.5)", (4, 5), &Header::parse("LTV1 = -100\nLTV2 = -50"));
    assert!(cropped.unwrap()[[1, 2]]);
}

#[test]
fn regions_on_the_sky_follow_the_wcs() {
    let cards = format!("{AXES}; {}; CRPIX1=12; CRPIX2=11; {BEAM}", cd_cards(TURNED));
    // At Dec −30°, 0.04 s of right ascension is 0.5196″. DS9's angles run from west through north.
    let cases: [Case; 5] = [
        ("fk5; circle(10:00:00.04,-29:59:59.7,0.43\")", &|east, north| (east - 0.5196).hypot(north - 0.3) < 0.43),
        ("icrs; circle(10h00m00s,-30d00m00.3s,0.007')", &|east, north| east.hypot(north + 0.3) < 0.42),
        ("j2000; box(150,-30,0.01,0.000103,0)", &|_, north| north.abs() < 0.1854),
        ("fk5; ellipse(150d,-30d,0.9\",0.25\",45)", &|e, n| ((n - e) / 0.9).hypot((n + e) / 0.25) < 2_f64.sqrt()),
        ("fk5; polygon(150.00001,-30.1,150.1,-30,150.00001,-29.9)", &|east, _| east > 0.031),
    ];
    for (text, inside) in cases {
        let found = masked(&with_mask(&image(&plain_pixels(), &cards), text).unwrap());
        assert_eq!(found, wherever(TURNED, [12.0, 11.0], inside), "{text}");
    }
}

#[test]
fn a_region_that_is_not_understood_is_never_skipped() {
    let cases = [
        ("image\ncircle(1,2)", "line 2, 'circle(1,2)'"),
        ("panda(1,2,0,360,4,1,2,1)", "circle, annulus, ellipse, box and polygon"),
        ("circle(1,2,nan)", "not a usable number"),
        ("circle(1,2,-3)", "negative"),
        ("galactic; circle(1,2,3)", "no WCS in these coordinates"),
        ("fk5; circle(330,30,3\")", "nowhere near"),
        ("#CRTFv0\ncircle[[1pix,2pix],3pix]", "CASA"),
        ("# Region file format: DS9", "no region"),
        ("circle(12,11,99)", "every pixel is NaN or masked"),
    ];
    for (text, words) in cases {
        assert_refused(with_mask(&plain(), text), words);
    }
    assert_mentions(&with_mask(&plain(), "circle(500,500,3)").unwrap().warnings, "covers none");
    assert_refused(region_mask(&"circle(1,1,9e3)\n".repeat(99), (4000, 4000), &Header::default()), "exceed the limit");
}

#[test]
fn a_fits_mask_is_matched_by_its_shape_or_else_by_its_wcs() {
    let is_hidden = |east: f64, north: f64| (0.15..0.55).contains(&east) && (-0.25..0.65).contains(&north);
    let expected = wherever(NORTH_UP, [12.0, 11.0], &is_hidden);
    let same = expected.mapv(|hidden| if hidden { 4.0 } else { 0.0 });
    let mirrored = [[0.1, 0.0], [0.0, 0.1]];
    let other = sample((17, 16), mirrored, [5.0, 6.0], |east, north| is_hidden(east, north).into());
    let other_cards = format!("{AXES}; {}; CRPIX1=5; CRPIX2=6", cd_cards(mirrored));
    for mask in [image(&same, ""), gzip(&image(&same, &plain_wcs())), image(&other, &other_cards)] {
        assert_eq!(masked(&with_mask(&plain(), mask).unwrap()), expected);
    }
    assert_refused(with_mask(&plain(), image(&other, "")), "mask: the mask has (17, 16) pixels");
    assert_refused(with_mask(&plain(), image(&other, &other_cards.replace("150", "151"))), "elsewhere on the sky");
    assert_mentions(&with_mask(&plain(), image(&(4.0 - same), "")).unwrap().warnings, "invert it");
}

#[test]
fn the_central_hole_is_round_on_the_sky() {
    let input = read_with(&plain(), |options| options.mask_radius = Some(Arcsec(0.33))).unwrap();
    assert_eq!(masked(&input), wherever(NORTH_UP, [12.0, 11.0], &|east, north| east.hypot(north) < 0.33));
}

#[test]
fn a_primary_beam_must_be_a_response() {
    let scratch = Scratch::new();
    let with_response = |response: &Array2<f64>| {
        read_with(&plain(), |options| options.primary_beam = Some(scratch.file("pb", image(response, "")).into()))
    };
    let mut response = sample((20, 24), NORTH_UP, [12.0, 11.0], |x, y| (-x * x - y * y).exp());
    response.slice_mut(s![..2, ..]).fill(0.0);
    let input = with_response(&response).unwrap();
    assert_eq!(
        (input.observation.primary_beam(), masked(&input)),
        (Some(response.view()), response.mapv(|x| x == 0.0))
    );
    assert_refused(with_response(&(response * 1e-4)), "between 0 and 1");
}
