//! Text as people type it, and as editors and spreadsheets save it.

mod antennas;
mod columns;
mod curve;
mod decode;
pub(crate) mod number;
mod settings;
mod table;

pub use antennas::AntennaList;
pub use curve::{parse_curve, read_curve};
pub use decode::read_text;
pub use settings::{parse_toml, read_toml};
pub use table::{TextRow, TextTable};

/// A key or a column's name in `lower_snake_case`, whether it was typed as `R-Max`, `r max` or `--r-max`.
pub fn normal_key(key: &str) -> String {
    let words = key.split(|character: char| character.is_whitespace() || "-_–".contains(character));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

/// The candidate that `word` was most likely meant to be, if any is near enough.
///
/// ```
/// let keys = ["distance", "inc", "pa"];
/// assert_eq!(ravedisk_io::nearest("Distnace", keys), Some("distance"));
/// assert_eq!(ravedisk_io::nearest("inclination", keys), Some("inc"));
/// assert_eq!(ravedisk_io::nearest("colour", keys), None);
/// ```
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = normal_key(word).chars().take(64).collect();
    let similarity = |candidate: &str| {
        let candidate = normal_key(candidate);
        let is_abbreviation = word.len() > 1 && (word.starts_with(&candidate) || candidate.starts_with(&word));
        let by_edits = strsim::normalized_damerau_levenshtein(&word, &candidate);
        if is_abbreviation { 0.5 + by_edits / 2.0 } else { by_edits }
    };
    let scored = candidates.into_iter().map(|candidate| (similarity(candidate), candidate));
    scored.filter(|(score, _)| *score >= 0.5).min_by(|one, other| other.0.total_cmp(&one.0)).map(|(_, best)| best)
}
