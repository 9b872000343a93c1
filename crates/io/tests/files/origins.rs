//! The star's place wins over a reference pixel that is only the middle of the image.

use crate::support::*;

const MIDDLE: [f64; 2] = [41.0, 40.0];
const ASIDE: [f64; 2] = [25.0, 30.0];
const STAR: [f64; 2] = [60.0, 52.0];

/// The cards that put the target at `pixel`, for a reference pixel at right ascension 10° on the equator.
fn target([ra, dec]: [&str; 2], pixel: [f64; 2], reference: [f64; 2]) -> String {
    let [x, y] = [0, 1].map(|axis| (pixel[axis] - reference[axis]) / 36000.0);
    format!("{ra}={}; {dec}={y}", 10.0 - x)
}

#[track_caller]
fn assert_origin([x, y]: [f64; 2], cards: &str, expected: [f64; 2], source: &str, is_warned: bool) {
    let wcs = format!("CTYPE1='RA---TAN'; CTYPE2='DEC--TAN'; CRVAL1=10; CRVAL2=0; {SCALE}; CRPIX1={x}; CRPIX2={y}");
    let pixels = sample((80, 80), NORTH_UP, expected, sky);
    let file = image(&pixels, &format!("{wcs}; {BEAM}; BUNIT='Jy/arcsec2'; {cards}"));
    let input = read_with(&file, |options| options.keep_zeros = true).unwrap();
    assert_sky(&input.observation, 1e-5);
    let guess = &input.guesses["center"];
    assert_eq!(guess.value, format!("{:.3},{:.3}", expected[0], expected[1]));
    assert!(guess.source.starts_with(source), "{guess:?}");
    let place = format!("put the star at {:.1},{:.1}", STAR[0], STAR[1]);
    assert_eq!(input.warnings.iter().any(|warning| warning.contains(&place)), is_warned, "{:?}", input.warnings);
}

#[test]
fn a_target_wins_over_the_middle_alone() {
    for keys in [["TARG_RA", "TARG_DEC"], ["RA_TARG", "DEC_TARG"], ["RA_NOM", "DEC_NOM"]] {
        assert_origin(MIDDLE, &target(keys, STAR, MIDDLE), STAR, keys[0], false);
        assert_origin(MIDDLE, &target(keys, [78.0, 5.0], MIDDLE), [78.0, 5.0], keys[0], false);
        assert_origin(MIDDLE, &target(keys, [300.0, 5.0], MIDDLE), MIDDLE, "CRPIX", false);
        assert_origin(ASIDE, &target(keys, STAR, ASIDE), ASIDE, "CRPIX", true);
    }
    assert_origin(MIDDLE, &target(["OBSRA", "OBSDEC"], STAR, MIDDLE), MIDDLE, "CRPIX", false);
}

#[test]
fn a_stars_pixel_wins_unless_it_may_be_stale() {
    let (star, keys) = ("STARCENX=60; STARCENY=52", ["TARG_RA", "TARG_DEC"]);
    assert_origin(MIDDLE, star, STAR, "STARCENX", true);
    assert_origin([58.5, 52.5], star, STAR, "STARCENX", false);
    assert_origin(ASIDE, "STAR_X=60; STAR_Y=52", ASIDE, "CRPIX", true);
    assert_origin(ASIDE, &format!("{star}; {}", target(keys, [61.0, 52.0], ASIDE)), STAR, "STARCENX", false);
    assert_origin(MIDDLE, &format!("{star}; {}", target(keys, MIDDLE, MIDDLE)), MIDDLE, "CRPIX", true);
}
