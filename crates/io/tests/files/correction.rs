//! The primary beam is divided out exactly once.

use crate::support::*;
use ndarray::Array2;
use ravedisk_geometry::{Arcsec, Grid, Noise, Psf, random_stream};
use ravedisk_io::{Input, InputOptions, read_observation};

const SIDE: usize = 140;

/// A function of the distance from the middle, in half-widths of the field.
fn radial(function: impl Fn(f64) -> f64) -> Array2<f64> {
    sample((SIDE, SIDE), NORTH_UP, [70.0; 2], |east, north| function(east.hypot(north) / 7.0))
}

/// A belt that fills the field, seen through a response that falls to `edge`.
#[derive(Clone, Copy)]
struct Scene {
    snr: f64,
    edge: f64,
    is_corrected: bool,
}

/// The response hardly falls, so the noise cannot tell.
const NARROW: Scene = Scene { snr: 10.0, edge: 0.97, is_corrected: true };
const WIDE: Scene = Scene { edge: 0.4, ..NARROW };

impl Scene {
    fn read(self, name: &str, history: &str, flag: Option<bool>) -> Input {
        let grid = Grid::north_up((SIDE, SIDE), Arcsec(0.1)).unwrap();
        let noise = Noise::natural(1.0).draw(&grid, &Psf::gaussian(beam()), &mut random_stream(3, "noise", 0));
        let response = radial(|r| self.edge.powf(r * r));
        let seen = radial(|r| self.snr * (-((r - 0.6) / 0.2).powi(2) / 2.0).exp()) * &response + noise;
        let pixels = if self.is_corrected { seen / &response } else { seen };
        let scratch = Scratch::new();
        let mut options = InputOptions::default();
        options.primary_beam = Some(scratch.file("response.fits", image(&response, "")).into());
        options.pb_corrected = flag;
        let cards = format!("{AXES}; {SCALE}; CRPIX1=70; CRPIX2=70; {BEAM}; BUNIT='Jy/beam'; {history}");
        read_observation(scratch.file(name, image(&pixels, &cards)), &options).unwrap()
    }
}

#[track_caller]
fn assert_taken(input: &Input, is_corrected: bool, source: &str) {
    let guess = &input.guesses["pb-corrected"];
    assert_eq!((guess.value.parse(), guess.source.as_str()), (Ok(is_corrected), source));
    assert_eq!(input.observation.is_attenuated(), !is_corrected);
}

#[test]
fn the_noise_tells_even_under_a_bright_belt_that_fills_the_field() {
    for (snr, is_corrected) in [3.0, 100.0, 1000.0].into_iter().flat_map(|snr| [(snr, true), (snr, false)]) {
        let input = Scene { snr, is_corrected, ..WIDE }.read("disk.fits", "", None);
        assert_taken(&input, is_corrected, "its noise");
        assert_mentions(&input.notes, "corrected for its primary beam");
        assert_eq!(input.warnings, [""; 0]);
    }
}

#[test]
fn noise_that_cannot_tell_is_warned_of() {
    for scene in [NARROW, Scene { snr: 1e12, ..WIDE }] {
        let input = scene.read("disk.fits", "HISTORY pbcor = True", None);
        assert_eq!(input.guesses["pb-corrected"].source, "no clear evidence");
        assert_mentions(&input.warnings, "cannot tell");
    }
}

#[test]
fn the_name_tells() {
    for name in ["uid.cont.I.pbcor.fits", "disk_PBcorr.fits", "disk-pb-corrected.fits", "flatnoise.pbcor.fits"] {
        assert_taken(&NARROW.read(name, "", None), true, "its name");
    }
    for name in ["disk_nopbcor.fits", "disk.non-pbcor.fits", "disk_pbcor_False.fits", "disk.pbcor.uncorrected.fits"] {
        assert_taken(&NARROW.read(name, "", None), false, "its name");
    }
}

#[test]
fn the_last_task_in_the_history_tells() {
    let tclean = "HISTORY taskname=tclean; HISTORY pbcor       = False";
    let impbcor = format!("{tclean}; HISTORY taskname=impbcor");
    let cases = [
        (tclean.to_owned(), false),
        (format!("{impbcor}; HISTORY mode        = \"divide\""), true),
        (format!("{impbcor}; HISTORY mode        = \"multiply\""), false),
        (format!("{impbcor}; HISTORY taskname=imregrid; HISTORY mode        = \"mean\""), true),
    ];
    for (history, is_corrected) in cases {
        assert_taken(&NARROW.read("disk.fits", &history, None), is_corrected, "its history");
    }
}

#[test]
fn the_flag_wins_and_evidence_that_disagrees_is_warned_of() {
    let stale = WIDE.read("disk.fits", "HISTORY pbcor       = False", None);
    assert_taken(&stale, true, "its noise");
    assert_mentions(&stale.warnings, "against its history");
    let overruled = WIDE.read("disk.pbcor.fits", "", Some(false));
    assert_taken(&overruled, false, "--no-pb-corrected");
    assert_mentions(&overruled.warnings, "against its noise");
    assert_eq!(NARROW.read("disk.fits", "", Some(true)).warnings, [""; 0]);
    let alone = read_with(&image(&plain_pixels(), &plain_cards()), |options| options.pb_corrected = Some(false));
    assert_refused(alone, "give --primary-beam");
}
