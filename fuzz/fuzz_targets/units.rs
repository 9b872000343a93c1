//! Any unit gives a usable factor, and a table whose header stays on its own lines.
#![no_main]

use ndarray::array;
use ravedisk_io::{Header, InputOptions, Source, Table, read_observation};

libfuzzer_sys::fuzz_target!(|unit: &str| {
    let header = Header::parse("PIXSCALE= 0.1\nBMAJ    = 4E-5\nRESTFRQ = 2.3E11");
    let mut options = InputOptions::default();
    options.unit = Some(unit.to_owned());
    let input = read_observation(Source::memory(array![[1.0, 2.0], [3.0, 4.0]].into_dyn(), header), &options).unwrap();
    let factor = input.observation.unit().flux_per_pixel;
    assert!(factor.is_normal() && factor > 0.0);
    assert_eq!(Table::default().numbers("x", unit, "", [1.0]).to_ecsv().lines().count(), 7);
});
