//! Any header is read or refused, and what is read can be written and read again.
#![no_main]

use ndarray::{ArrayD, Dimension};
use ravedisk_io::{Header, InputOptions, Source, fits_image, inspect, read_observation};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let header = Header::parse(text);
    let pixels = ArrayD::from_shape_fn(vec![2, 5, 6], |index| index.slice().iter().sum::<usize>() as f64);
    let source = Source::memory(pixels, header);
    let mut options = InputOptions::default();
    (options.plane, options.polarized) = (Some(1), true);
    if let Ok(info) = inspect(source.clone(), &options) {
        assert!(info.pixel_arcsec.is_none_or(f64::is_normal) && !info.to_string().contains('\u{1b}'));
    }
    let Ok(input) = read_observation(source, &options) else { return };
    let observation = &input.observation;
    assert!(observation.unit().flux_per_pixel.is_normal() && observation.grid().pixel_area().is_normal());

    let written = fits_image(observation.image(), &input.header);
    let cards = std::str::from_utf8(&written[..written.len() - 2880]).unwrap();
    let again = Source::memory(observation.image().to_owned().into_dyn(), Header::parse(cards));
    inspect(again, &InputOptions::default()).unwrap();
});
