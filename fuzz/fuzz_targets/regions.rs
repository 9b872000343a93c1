//! Any region file is drawn, or refused in one line.
#![no_main]

use ravedisk_io::{Header, region_mask};

const WCS: &str = "CTYPE1  = 'RA---TAN'\nCTYPE2  = 'DEC--TAN'\nCRVAL1  = 150\nCRVAL2  = -30\nCRPIX1  = 4\nCRPIX2  = 4\n\
                   CDELT1  = -1E-4\nCDELT2  = 1E-4\nCROTA2  = 20";

libfuzzer_sys::fuzz_target!(|text: &str| {
    match region_mask(text, (7, 9), &Header::parse(WCS)) {
        Ok(mask) => assert_eq!(mask.dim(), (7, 9)),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});
