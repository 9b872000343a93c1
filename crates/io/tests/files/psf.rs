//! However a PSF was saved, a point source looks the same.

use crate::support::*;
use ndarray::{Array2, s};
use proptest::prelude::*;
use ravedisk_geometry::{Arcsec, Degrees, Noise, SkyOffset, random_stream};
use ravedisk_io::{Input, InputOptions};

/// A core of 0.52″ × 0.35″, and a faint companion that shows a rotation or a mirror. `roll` turns it east of north.
pub(crate) fn star(roll: f64) -> impl Fn(f64, f64) -> f64 {
    move |east, north| {
        let (sin, cos) = roll.to_radians().sin_cos();
        let (x, y) = (east * cos - north * sin, east * sin + north * cos);
        let gaussian = |x: f64, y: f64| (-0.5 * ((x / 0.15).powi(2) + (y / 0.22).powi(2))).exp();
        gaussian(x, y) + 0.1 * gaussian(x - 0.8, y - 0.4)
    }
}

pub(crate) fn observe(
    psf: &[u8],
    cards: &str,
    set: impl FnOnce(&mut InputOptions),
) -> Result<Input, ravedisk_io::IoError> {
    let scratch = Scratch::new();
    read_with(&image(&plain_pixels(), &format!("{cards}; {}", plain_wcs())), |options| {
        options.psf = Some(scratch.file("psf.fits", psf).into());
        set(options);
    })
}

#[track_caller]
pub(crate) fn assert_star(input: &Input, tolerance: f64) {
    let found = input.observation.psf().point_source(input.observation.grid(), SkyOffset::default());
    let peak_per_flux = 0.01 / (1.1 * std::f64::consts::TAU * 0.15 * 0.22);
    let errors = found / peak_per_flux - sample((20, 24), NORTH_UP, [12.0, 11.0], star(0.0));
    let worst = errors.fold(0.0_f64, |worst, error| worst.max(error.abs()));
    assert!(worst < tolerance, "off by {worst} of the peak: {:?}", input.notes);
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn any_size_place_scale_and_orientation_serves(
        shape in (90_usize..100, 90_usize..100),
        place in (40.0..55.0_f64, 40.0..55.0_f64),
        side in 0.05..0.11_f64,
        angle in 0.0..std::f64::consts::TAU,
        mirror in prop::sample::select(vec![-1.0_f64, 1.0]),
        exponent in -20..10,
        pedestal in -0.05..0.05_f64,
    ) {
        let (sin, cos) = (side * angle.sin(), side * angle.cos());
        let matrix = [[mirror * cos, -sin], [mirror * sin, cos]];
        let pixels = (sample(shape, matrix, place.into(), star(0.0)) + pedestal) * 10_f64.powi(exponent);
        let psf = image(&pixels, &format!("{AXES}; {}; CRPIX1=1; CRPIX2=1", cd_cards(matrix)));
        assert_star(&observe(&psf, "", |_| {}).unwrap(), 3e-3);
    }
}

#[test]
fn a_star_is_found_among_noise_holes_and_hot_pixels() {
    let mut pixels = sample((150, 120), NORTH_UP, [40.3, 97.6], star(0.0)) + 0.02;
    let grid = ravedisk_geometry::Grid::north_up(pixels.dim(), Arcsec(0.1)).unwrap();
    let psf = ravedisk_geometry::Psf::gaussian(beam());
    pixels += &Noise::white(3e-4).draw(&grid, &psf, &mut random_stream(1, "psf", 0));
    pixels.slice_mut(s![..30, ..]).fill(f64::NAN);
    pixels.slice_mut(s![88..91, 43..46]).fill(f64::NAN);
    (pixels[[97, 39]], pixels[[60, 90]]) = (f64::NAN, 50.0);
    let input = observe(&image(&pixels, ""), "", |_| {}).unwrap();
    assert_star(&input, 0.02);
    assert_mentions(&input.notes, "pixel 40.3,97.6");
    assert!(input.observation.psf().reach() < Arcsec(2.5));
}

#[test]
fn the_wings_of_a_model_are_not_taken_for_background() {
    let mut pixels = sample((31, 31), NORTH_UP, [16.0; 2], |x, y| (1.0 + (x * x + y * y) / 0.06).powf(-1.5));
    pixels[[0, 0]] = -1e-6;
    let input = observe(&image(&pixels, ""), "", |_| {}).unwrap();
    let found = input.observation.psf().point_source(input.observation.grid(), SkyOffset::default());
    assert!((found[[10, 11]] * pixels.sum() - 1.0).abs() < 1e-3);
}

#[test]
fn one_pixel_is_a_psf() {
    let mut pixels = Array2::zeros((5, 5));
    pixels[[1, 3]] = 2.0;
    assert_mentions(&observe(&image(&pixels, ""), "", |_| {}).unwrap().notes, "pixel 4.0,2.0");
    assert_refused(observe(&image(&(pixels * 0.0), ""), "", |_| {}), "psf.fits: there is no point source");
}

#[test]
fn the_roll_and_the_scale_come_from_the_headers_or_the_flags() {
    let fine = sample((81, 81), [[-0.05, 0.0], [0.0, 0.05]], [41.0; 2], star(30.0));
    assert_star(&observe(&image(&fine, "PIXELSCL=0.05; POSANGLE=80"), "POSANGLE=50", |_| {}).unwrap(), 3e-3);
    let flags = |options: &mut InputOptions| {
        (options.psf_pixel_scale, options.psf_rotation) = (Some(Arcsec(0.05)), Some(Degrees(-30.0)));
        options.psf_center = Some([41.0; 2]);
    };
    assert_star(&observe(&image(&fine, "POSANGLE=0"), "POSANGLE=50", flags).unwrap(), 3e-3);
}

#[test]
fn a_unit_per_beam_takes_the_headers_beam_or_else_the_psfs_area() {
    let psf = image(&sample((41, 41), NORTH_UP, [21.0; 2], star(0.0)), "");
    let area = |input: &Input| 0.01 / input.observation.unit().flux_per_pixel;
    assert!((area(&observe(&psf, &format!("BUNIT='Jy/beam'; {BEAM}"), |_| {}).unwrap()) - beam().area()).abs() < 1e-9);
    let bare = observe(&psf, "BUNIT='Jy/beam'", |_| {}).unwrap();
    assert!((area(&bare) - 1.1 * std::f64::consts::TAU * 0.15 * 0.22).abs() < 1e-4);
    assert_mentions(&bare.warnings, "flux over its peak");
}
