use crate::error::one_line;

/// What the reader has to tell the user, in sentences.
#[derive(Debug, Default)]
pub(crate) struct Remarks {
    /// Choices that are sound.
    pub(crate) notes: Vec<String>,
    /// Choices that may be wrong.
    pub(crate) warnings: Vec<String>,
}

impl Remarks {
    pub(crate) fn note(&mut self, sentence: impl AsRef<str>) {
        self.notes.push(one_line(sentence.as_ref()));
    }

    pub(crate) fn warn(&mut self, sentence: impl AsRef<str>) {
        self.warnings.push(one_line(sentence.as_ref()));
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
