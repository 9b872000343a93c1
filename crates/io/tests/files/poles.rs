//! LONPOLE, and the PV cards that stand for it.

use crate::support::*;
use ravedisk_io::fits_image;

/// The sky on pixels that are turned by `angle`, under a header that says so only in `cards`.
fn turned(angle: f64, code: &str, cards: &str) -> Vec<u8> {
    let (sin, cos) = angle.to_radians().sin_cos();
    let pixels = sample((20, 24), [[-0.1 * cos, -0.1 * sin], [-0.1 * sin, 0.1 * cos]], [12.0, 11.0], sky);
    image(&pixels, &format!("{}; {cards}", plain_cards().replace("SIN", code)))
}

#[test]
fn the_pole_turns_any_zenithal_projection_however_it_is_given() {
    for code in ["TAN", "SIN", "AZP", "NCP"] {
        for cards in
            ["LONPOLE=150", "PV1_3=150", "PV1_3=150; LONPOLE=170; PV1_2=90; PV2_1=0", "PV1_1=-30", "PV01_03=150"]
        {
            let input = read(&turned(30.0, code, cards));
            assert_clean(&input);
            assert_clean(&read(&fits_image(input.observation.image(), &input.header)));
        }
        assert_clean(&read(&turned(0.0, code, "PV1_1=30; LONPOLE=180")));
    }
}

#[test]
fn the_pole_is_a_parameter_of_whichever_axis_is_the_longitude() {
    let (sin, cos) = 30_f64.to_radians().sin_cos();
    let pixels = sample((20, 24), [[-0.1 * cos, -0.1 * sin], [-0.1 * sin, 0.1 * cos]], [12.0, 11.0], sky);
    let cards = format!(
        "CTYPE2='DEC--TAN'; CTYPE3='RA---TAN'; CRVAL2=-30; CRVAL3=150; CRPIX2=12; CRPIX3=11; CD2_3={step:E}; \
         CD3_2=-{step:E}; PV3_3=150; {BEAM}; BUNIT='Jy/arcsec2'",
        step = 0.1 / 3600.0
    );
    let input = read(&cube(&[1, 24, 20], &pixels, &cards));
    assert_clean(&input);
    assert_clean(&read(&fits_image(pixels.view(), &input.header)));
}

#[test]
fn the_terms_of_a_distortion_are_no_pole() {
    for code in ["TAN", "TPV"] {
        let input = read(&turned(0.0, code, "PV1_1=1; PV1_2=0; PV1_3=0; PV1_4=0; PV2_1=1"));
        assert_sky(&input.observation, 1e-5);
        assert_mentions(&input.warnings, "PV cards is ignored");
    }
}

#[test]
fn an_oblique_projection_is_refused() {
    for (code, cards) in [("TAN", "PV1_2=80"), ("CAR", "LONPOLE=150"), ("CAR", "PV1_3=150"), ("SFL", "PV1_1=30")] {
        assert_refused(read_with(&turned(0.0, code, cards), |_| {}), "reproject the image to TAN");
    }
    for cards in ["LONPOLE=180", "PV1_0=1; PV1_1=0; PV1_2=-30"] {
        assert_clean(&read(&turned(0.0, "SFL", cards)));
    }
}
