//! Any text gives at least two antennas at finite places, or an error.
#![no_main]

use ravedisk_io::AntennaList;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match AntennaList::parse(text) {
        Ok(list) => {
            assert!(list.positions.len() >= 2 && list.positions.iter().flatten().all(|metres| metres.is_finite()));
            assert!([0, list.positions.len()].contains(&list.diameters.len()));
            assert!(list.diameters.iter().all(|&metres| metres > 0.0));
            assert!(list.latitude_deg.is_none_or(|degrees| degrees.abs() <= 90.0));
        }
        Err(error) => assert_eq!(error.to_string().lines().count(), 1),
    }
});
