//! A PSF that is oversampled, in the detector's axes, or damaged in its core.

use crate::psf::{assert_star, observe, star};
use crate::support::*;
use ndarray::Array2;
use ravedisk_geometry::{Arcsec, Degrees, Grid, Noise, Psf, random_stream};
use ravedisk_io::{Input, InputOptions, inspect};

/// The star, turned east of north by `roll`, on 90 × 90 pixels of this side.
fn model(side: f64, roll: f64, cards: &str) -> Vec<u8> {
    image(&sample((90, 90), [[-side, 0.0], [0.0, side]], [45.5; 2], star(roll)), cards)
}

fn seen(psf: &[u8], cards: &str) -> Input {
    observe(psf, &format!("BUNIT='Jy/pixel'; {cards}"), |_| {}).unwrap()
}

#[test]
fn oversampling_sets_the_scale_where_none_is_stated() {
    let cases = [
        (0.05, "OVERSAMP=2"),
        (0.05, "OVERSAMP=4; DET_SAMP=2"),
        (0.1, "OVERSAMP=1; DET_SAMP=4"),
        (0.04, "OVERSAMP=2; PIXELSCL=0.04"),
        (0.04, "OVERSAMP=2; FOVPIXEL=45; FOV=3.6"),
        (0.05, "OVERSAMP=2; FOVPIXEL=101; FOV=10.1"),
    ];
    for (side, cards) in cases {
        let input = seen(&model(side, 0.0, cards), "");
        assert_star(&input, 3e-3);
        assert_eq!(input.guesses["psf-pixel-scale"].value.parse(), Ok(side), "{cards}");
        assert_eq!(input.warnings, [""; 0]);
    }
    let impossible = model(0.05, 0.0, "OVERSAMP=0");
    assert_refused(observe(&impossible, "", |_| {}), "give --psf-pixel-scale");
    assert_star(&observe(&impossible, "", |options| options.psf_pixel_scale = Some(Arcsec(0.05))).unwrap(), 3e-3);
    assert_mentions(&seen(&model(0.05, 0.0, "EXTNAME='OVERSAMP'; OVERSAMP=2"), "").warnings, "lacks the blur");
}

#[test]
fn a_model_is_turned_from_the_detectors_axes() {
    // The detector's y axis points 50° east of north, so on the detector the sky is turned the other way.
    let psf = model(0.05, -50.0, "PIXELSCL=0.05");
    for cards in ["PA_APER=50; PA_V3=45", "ROLL_REF=45.2; V3I_YANG=4.8", "PA_APER=-310"] {
        let input = seen(&psf, cards);
        assert_star(&input, 3e-3);
        assert_mentions(&input.notes, "turned by 50.0°");
        assert_eq!((input.guesses["psf-rotation"].value.as_str(), input.warnings.len()), ("50.000", 0));
    }
    let upright = model(0.05, 0.0, "PIXELSCL=0.05");
    assert_star(&observe(&upright, "PA_APER=50", |options| options.psf_rotation = Some(Degrees(0.0))).unwrap(), 3e-3);
}

#[test]
fn a_model_lands_on_the_same_sky_whatever_the_images_axes() {
    let scratch = Scratch::new();
    let psf = scratch.file("psf.fits", model(0.05, -50.0, "PIXELSCL=0.05"));
    let north_up = Grid::north_up((31, 31), Arcsec(0.1)).unwrap();
    let expected = sample((31, 31), NORTH_UP, [16.0; 2], star(0.0));
    // The first is the detector's own, and the last is mirrored.
    for (up, parity) in [(50.0_f64, 1.0), (-100.0, 1.0), (0.0, -1.0)] {
        let (sin, cos) = (0.1 * up.to_radians().sin(), 0.1 * up.to_radians().cos());
        let matrix = cd_cards([[-parity * cos, sin], [parity * sin, cos]]);
        let file = image(&plain_pixels(), &format!("{AXES}; {matrix}; CRPIX1=12; CRPIX2=11; PA_APER=50"));
        let input = read_with(&file, |options| options.psf = Some(psf.clone().into())).unwrap();
        let found = input.observation.psf().point_source(&north_up, Default::default());
        assert!((&found / found[[15, 15]] - &expected).iter().all(|error| error.abs() < 3e-3), "up is {up}");
    }
}

#[test]
fn a_roll_on_one_side_alone_is_warned_of() {
    let oriented = format!("{AXES}; {SCALE}; CRPIX1=45.5; CRPIX2=45.5");
    let cases = [
        (oriented.clone(), "ROLL_REF=45", "Only the image has a roll"),
        (format!("{oriented}; POSANGLE=80"), "", "Only the PSF has a roll"),
        ("PIXELSCL=0.1".to_owned(), "POSANGLE=50", "Only the image has a roll"),
        (String::new(), "PA_APER=50", "if it has the detector's give 50.0"),
    ];
    for (own, cards, warning) in cases {
        let input = seen(&model(0.1, 0.0, &own), cards);
        assert_star(&input, 3e-3);
        assert_mentions(&input.warnings, warning);
    }
}

#[test]
fn info_tells_how_the_psf_is_read() {
    let scratch = Scratch::new();
    let path = scratch.file("image.fits", image(&plain_pixels(), &format!("{}; PA_APER=50", plain_wcs())));
    let mut options = InputOptions::default();
    options.psf = Some(scratch.file("psf.fits", model(0.05, -50.0, "PIXELSCL=0.05")).into());
    assert_mentions(&inspect(&path, &options).unwrap().notes, "turned by 50.0°");
    options.psf = Some(scratch.file("psf.fits", "no image").into());
    assert_mentions(&inspect(&path, &options).unwrap().warnings, "A fit would stop");
}

/// A round star with wings, whose peak of 1 lies at `place`.
fn round(fwhm: f64, place: [f64; 2]) -> Array2<f64> {
    let profile = |x: f64, y: f64| (1.0 + 1.04 * (x * x + y * y) / (fwhm * fwhm)).powi(-3);
    let grid = Grid::north_up((81, 81), Arcsec(0.1)).unwrap();
    let noise = Noise::white(2e-3).draw(&grid, &Psf::gaussian(beam()), &mut random_stream(2, "psf", 0));
    sample((81, 81), NORTH_UP, place, profile) + noise
}

#[test]
fn a_saturated_or_missing_core_is_warned_of_and_still_centred() {
    for (fwhm, level) in [(0.3, 0.65), (0.3, 0.3), (0.6, 0.6), (0.4, 0.1)] {
        for (fill, symptom) in [(level, "flat top"), (0.0, "dips"), (level / 2.0, "dips"), (f64::NAN, "missing")] {
            let psf = image(&round(fwhm, [38.0, 43.0]).mapv(|value| if value > level { fill } else { value }), "");
            for center in [None, Some([38.0, 43.0])] {
                let input = observe(&psf, "", |options| options.psf_center = center).unwrap();
                assert_mentions(&input.warnings, "The PSF looks saturated");
                assert_mentions(&input.warnings, symptom);
                let place = input.guesses["psf-center"].value.split(',').map(|part| part.parse::<f64>().unwrap());
                assert!(place.zip([38.0, 43.0]).all(|(found, truth)| (found - truth).abs() < 0.3));
            }
        }
    }
}

#[test]
fn a_sound_core_is_not_warned_of_at_any_sampling() {
    for fwhm in [0.11, 0.15, 0.2, 0.3, 0.5, 0.8, 1.2] {
        for place in [[41.0, 41.0], [41.5, 41.0], [41.5, 41.5], [41.3, 40.8]] {
            let warnings = seen(&image(&round(fwhm, place), ""), "").warnings;
            assert!(!warnings.iter().any(|warning| warning.contains("core")), "{fwhm} at {place:?}: {warnings:?}");
        }
    }
}
