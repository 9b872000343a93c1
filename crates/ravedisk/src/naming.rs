//! The name that results take from their image.

use std::path::Path;

/// An image's file name less its endings, made safe for a folder.
pub(crate) fn image_name(image: &Path) -> String {
    let mut name = Path::new(image.file_name().unwrap_or_default());
    let is_ending = |ending: &std::ffi::OsStr| {
        ["gz", "fz", "fits", "fit", "fts", "csv", "uvfits", "uvf", "npz", "npy", "txt", "ms"]
            .iter()
            .any(|e| ending.eq_ignore_ascii_case(e))
    };
    while name.extension().is_some_and(is_ending) {
        name = Path::new(name.file_stem().unwrap_or_default());
    }
    ravedisk_io::folder_name(&name.to_string_lossy())
}
