use super::CARD;
use super::card::{Card, Value, parse_number, printable};

/// The cards of a FITS header.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Header {
    cards: Vec<Card>,
    history: Vec<String>,
}

impl Header {
    /// Cards of 80 characters each, as astropy's `tostring` gives them, or one on each line. A card that cannot be
    /// understood is left out.
    pub fn parse(text: &str) -> Self {
        let mut header = Self::default();
        let cards = text.lines().flat_map(|line| line.as_bytes().chunks(CARD));
        for card in cards {
            if !header.read_card(card) {
                break;
            }
        }
        header
    }

    /// Set `key` to a text. In a file, it is cut to one card and to printable ASCII.
    pub fn with_text(self, key: &str, text: &str) -> Self {
        self.with(key, Value::Text(text.to_owned()), "")
    }

    /// Set `key` to a number, unless that is NaN or infinite.
    pub fn with_number(self, key: &str, number: f64, comment: &str) -> Self {
        if number.is_finite() { self.with(key, Value::Number(number), comment) } else { self }
    }

    /// Add to the HISTORY cards.
    pub fn with_history(mut self, text: &str) -> Self {
        self.history.push(text.to_owned());
        self
    }

    pub(super) fn with(mut self, key: &str, value: Value, comment: &str) -> Self {
        let key = key.to_ascii_uppercase();
        self.cards.retain(|card| card.key != key);
        self.cards.push(Card { key, value, comment: comment.to_owned() });
        self
    }

    /// Take in one card. Returns false at the END card.
    pub(super) fn read_card(&mut self, bytes: &[u8]) -> bool {
        let line = String::from_utf8_lossy(bytes).replace('\0', " ");
        if let Some(text) = line.strip_prefix("HISTORY") {
            self.history.push(text.trim().to_owned());
        } else if let (Some(rest), Some(last)) = (line.strip_prefix("CONTINUE"), self.cards.last_mut()) {
            last.continue_with(rest);
        } else if !line.starts_with("COMMENT") {
            self.cards.extend(Card::parse(&line));
        }
        line.trim_end() != "END"
    }

    /// The cards whose keyword a file can hold and `wanted` accepts, and then the history.
    pub(super) fn format(&self, wanted: impl Fn(&str) -> bool) -> String {
        let legal = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        let writable = |key: &str| (1..=8).contains(&key.len()) && key.bytes().all(legal) && wanted(key);
        let mut text: String = self.cards.iter().filter(|card| writable(&card.key)).map(Card::format).collect();
        for entry in &self.history {
            for piece in printable(entry).as_bytes().chunks(CARD - 8) {
                text += &format!("HISTORY {:<72}", String::from_utf8_lossy(piece));
            }
        }
        text
    }

    /// Add the cards of `parent` that `wanted` accepts and this header lacks.
    pub(crate) fn inherit(&mut self, parent: &Self, wanted: impl Fn(&str) -> bool) {
        let own: std::collections::HashSet<_> = self.keys().map(str::to_owned).collect();
        self.cards.extend(parent.cards.iter().filter(|card| wanted(&card.key) && !own.contains(&card.key)).cloned());
        self.history.splice(0..0, parent.history.iter().cloned());
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.cards.iter().map(|card| card.key.as_str())
    }

    pub(crate) fn history(&self) -> &[String] {
        &self.history
    }

    /// A number, even if it was written in quotes.
    pub(crate) fn number(&self, key: &str) -> Option<f64> {
        match &self.card(key)?.value {
            Value::Number(number) => Some(*number),
            Value::Text(text) => parse_number(text),
            Value::Logical(_) => None,
        }
    }

    /// A whole number that is not negative.
    pub(crate) fn count(&self, key: &str) -> Option<u64> {
        self.number(key).filter(|number| *number >= 0.0 && number.fract() == 0.0).map(|number| number as u64)
    }

    /// A text that is not blank.
    pub(crate) fn text(&self, key: &str) -> Option<&str> {
        match &self.card(key)?.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// A text in capitals, or nothing.
    pub(crate) fn name(&self, key: &str) -> String {
        self.text(key).unwrap_or_default().to_ascii_uppercase()
    }

    pub(crate) fn is_true(&self, key: &str) -> bool {
        self.card(key).is_some_and(|card| card.value == Value::Logical(true))
    }

    /// The words of a card's comment, which is where its unit is given.
    pub(crate) fn comment_words(&self, key: &str) -> impl Iterator<Item = &str> {
        let comment = self.card(key).map_or("", |card| &card.comment);
        comment.split(|character: char| !character.is_alphabetic()).filter(|word| !word.is_empty())
    }

    /// The keywords that `wanted` accepts and that are repeated with another value.
    pub(crate) fn conflicts(&self, wanted: impl Fn(&str) -> bool) -> std::collections::BTreeSet<&str> {
        let mut first = std::collections::HashMap::new();
        let cards = self.cards.iter().filter(|card| wanted(&card.key) && !card.is_blank());
        let repeats = cards.filter(|card| *first.entry(&card.key).or_insert(&card.value) != &card.value);
        repeats.map(|card| card.key.as_str()).collect()
    }

    /// Of repeated cards the first counts, as in astropy.
    fn card(&self, key: &str) -> Option<&Card> {
        self.cards.iter().find(|card| card.key == key && !card.is_blank())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_as_programs_write_them() {
        let header = Header::parse(
            "BMAJ    =\nBMAJ    = 1.5D-4 / [deg]\nBMAJ    = 7\nCDELT1  = '0.25'\nOBJECT  = 'Barnard''s / star&'\n\
             CONTINUE  ' and more'\nBUNIT   = Jy/beam / no quotes\nHIERARCH ESO INS PIXSCALE = 0.027\n\
             COMMENT BPA = 4\n        BPA = 5\nBMIN    = NaN\nEND\nBPA     = 6",
        );
        assert_eq!(header.number("BMAJ"), Some(1.5e-4));
        assert_eq!(header.number("CDELT1"), Some(0.25));
        assert_eq!(header.text("OBJECT"), Some("Barnard's / starand more"));
        assert_eq!(header.text("BUNIT"), Some("Jy/beam"));
        assert_eq!(header.number("ESO INS PIXSCALE"), Some(0.027));
        assert_eq!((header.number("BPA"), header.number("BMIN")), (None, None));
        assert_eq!(Vec::from_iter(header.conflicts(|_| true)), ["BMAJ"]);
    }

    #[test]
    fn any_text_stays_within_its_own_card() {
        for text in ["a'\nEND", &"'".repeat(99), &format!("{}BMAJ    = 1", "é".repeat(69)), "' / x"] {
            let header =
                Header::default().with_text("OBJECT", text).with_history(text).with_number("BPA", 3e-300, text);
            let written = header.with_text("A= 'B", "x").format(|_| true);
            assert!(written.len() % CARD == 0 && written.bytes().all(|byte| (b' '..=b'~').contains(&byte)));
            let read = Header::parse(&written);
            assert_eq!(Vec::from_iter(read.keys()), ["OBJECT", "BPA"]);
            assert!(printable(text).starts_with(read.text("OBJECT").unwrap()));
            assert_eq!(read.number("BPA"), Some(3e-300));
        }
    }
}
