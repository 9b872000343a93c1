//! Any settings are refused, or else can be stored and read again.
#![no_main]

use ravedisk::Settings;
use std::path::Path;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let folder = Path::new("/survey");
    if let Ok(settings) = Settings::from_toml(text, folder) {
        let stored = settings.to_toml();
        assert_eq!(Settings::from_toml(&stored, folder).unwrap().to_toml(), stored);
    }
});
