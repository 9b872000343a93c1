use crate::error::one_line;
use ravedisk_fit::Guess;
use std::collections::BTreeMap;

/// What the reader has to tell the user, in sentences.
#[derive(Debug, Default)]
pub(crate) struct Remarks {
    /// Choices that are sound.
    pub(crate) notes: Vec<String>,
    /// Choices that may be wrong.
    pub(crate) warnings: Vec<String>,
    /// The choices to store, by the setting that overrides each.
    pub(crate) guesses: BTreeMap<String, Guess>,
}

impl Remarks {
    pub(crate) fn note(&mut self, sentence: impl AsRef<str>) {
        self.notes.push(one_line(sentence.as_ref()));
    }

    pub(crate) fn warn(&mut self, sentence: impl AsRef<str>) {
        self.warnings.push(one_line(sentence.as_ref()));
    }

    pub(crate) fn guess(&mut self, setting: &str, value: impl ToString, source: &str) {
        let mut guess = Guess::default();
        (guess.value, guess.source) = (value.to_string(), one_line(source));
        self.guesses.insert(setting.to_owned(), guess);
    }
}

/// A value, and the keywords or the flag that gave it.
#[derive(Debug, Clone)]
pub(crate) struct Sourced<T> {
    pub(crate) value: T,
    pub(crate) source: String,
}

impl<T> Sourced<T> {
    pub(crate) fn new(value: T, source: impl Into<String>) -> Self {
        Self { value, source: source.into() }
    }
}
