//! An error map gives standard deviations, whatever its form, and is never the image.

use crate::support::*;
use ndarray::Array2;
use ravedisk_io::{ErrorForm, Input, IoError};

fn sigma() -> Array2<f64> {
    sample((20, 24), NORTH_UP, [12.0, 11.0], |east, north| 2.0 + east + north * north)
}

fn science() -> Vec<u8> {
    image(&plain_pixels(), &plain_cards())
}

fn with_errors(name: &str, map: &[u8], form: Option<ErrorForm>) -> Result<Input, IoError> {
    let scratch = Scratch::new();
    read_with(&science(), |options| {
        (options.error_map, options.error_form) = (Some(scratch.file(name, map).into()), form);
    })
}

#[track_caller]
fn assert_sigma(input: Result<Input, IoError>, form: &str) {
    let input = input.unwrap();
    assert!((&input.observation.errors().unwrap() - sigma()).abs().sum() < 1e-9, "{:?}", input.notes);
    assert_eq!(input.guesses["error-form"].value, form);
    assert_mentions(&input.notes, &format!("read as {form}"));
}

#[test]
fn an_extension_of_any_known_name_is_read_and_not_the_image_before_it() {
    let cases = [
        ("EXTNAME='SIGMA'", 1, "sigma"),
        ("EXTNAME='stDev'", 1, "sigma"),
        ("EXTNAME='VARIANCE'; BUNIT='Jy/arcsec2'", 2, "variance"),
        ("EXTNAME='IVAR'", -2, "weight"),
        ("EXTNAME='WHT'", -2, "weight"),
        ("EXTNAME='UNCERT'; UTYPE='VarianceUncertainty'", 2, "variance"),
    ];
    for (cards, power, form) in cases {
        let file = [science(), extension(&sigma().powi(power), cards)].concat();
        assert_sigma(with_errors("map.fits", &file, None), form);
    }
    let (weight, errors) = (extension(&plain_pixels(), "EXTNAME='WHT'"), extension(&sigma(), "EXTNAME='ERR'"));
    let other = extension(&plain_pixels(), "EXTNAME='ERR'; EXTVER=2");
    assert_sigma(with_errors("map.fits", &[science(), other, weight, errors].concat(), None), "sigma");
}

#[test]
fn a_map_alone_is_known_by_its_unit_its_name_or_the_flag() {
    let map = |power, cards| image(&sigma().powi(power), cards);
    assert_sigma(with_errors("map.fits", &map(1, "BUNIT='mJy/arcsec2'"), None), "sigma");
    assert_sigma(with_errors("map.fits", &map(2, "BUNIT='Jy2 arcsec-4'"), None), "variance");
    assert_sigma(with_errors("map.fits", &map(-2, "BUNIT='arcsec4 Jy-2'"), None), "weight");
    assert_sigma(with_errors("disk_drz_wht.fits", &map(-2, "EXTNAME='SCI'"), None), "weight");
    assert_sigma(with_errors("disk_var.fits", &map(1, ""), Some(ErrorForm::Sigma)), "sigma");
    let own = [science(), extension(&sigma().pow2(), "EXTNAME='ERR'")].concat();
    assert_sigma(read_with(&own, |options| options.error_form = "Variance".parse().ok()), "variance");
}

#[test]
fn an_image_of_the_sky_is_refused() {
    let noisy = image(&plain_pixels().mapv(|value| (1e3 * value).sin()), "");
    for file in [science(), noisy] {
        assert_refused(with_errors("map.fits", &file, None), "map.fits: HDU 0 holds an image of the sky");
    }
    let bare = [cube(&[], [], ""), extension(&sigma(), "EXTNAME='SCI'"), extension(&sigma(), "EXTNAME='DQ'")];
    assert_refused(with_errors("map.fits", &bare.concat(), None), "no HDU is named as its errors");

    let filled = sigma().mapv(|value| if value > 3.0 { -999.0 } else { value });
    let input = with_errors("map.fits", &image(&filled, ""), None).unwrap();
    assert_eq!(masked(&input), filled.mapv(|value| value < 0.0));
}
