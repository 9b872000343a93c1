//! The name that results take from their image.

use std::path::Path;

/// An image's file name less its endings, made safe for a folder.
pub(crate) fn image_name(image: &Path) -> String {
    ravedisk_io::folder_name(&without_endings(image))
}

/// A file's name less the endings that only tell its format.
pub(crate) fn without_endings(file: &Path) -> String {
    let mut name = Path::new(file.file_name().unwrap_or_default());
    let is_ending = |ending: &std::ffi::OsStr| {
        ["gz", "fz", "fits", "fit", "fts", "csv", "uvfits", "uvf", "npz", "npy", "txt", "ms"]
            .iter()
            .any(|e| ending.eq_ignore_ascii_case(e))
    };
    while name.extension().is_some_and(is_ending) {
        name = Path::new(name.file_stem().unwrap_or_default());
    }
    name.to_string_lossy().into_owned()
}
