//! Parts a line of a region file into its commands.

/// DS9 writes these behind a `#`, so that other programs pass over them. They are not comments.
const HIDDEN: &[&str] = &["text", "vector", "ruler", "compass", "projection", "segment", "composite"];
const SYSTEMS: &str = "image physical detector amplifier linear fk4 fk5 b1950 j2000 icrs galactic ecliptic wcs";

/// A shape, a coordinate system or `global`, in lower case and without its strings.
pub(super) struct Command {
    pub(super) text: String,
    properties: String,
}

impl Command {
    pub(super) fn words(&self) -> Vec<&str> {
        let separator = |character: char| character.is_whitespace() || "(),|".contains(character);
        self.text.split(separator).filter(|word| !word.is_empty()).collect()
    }

    /// The property `include`, if it is given.
    pub(super) fn include(&self) -> Option<bool> {
        let spaced = format!("{} {}", self.text, self.properties).replace('=', " = ").replace(',', " ");
        let words: Vec<_> = spaced.split_whitespace().collect();
        words.windows(3).rev().find_map(|words| match words {
            ["include", "=", value] => Some(!["0", "false", "no", "off"].contains(value)),
            _ => None,
        })
    }

    /// Whether this is the rest of a remark such as `# a star; ignore it`. A shape always has numbers.
    fn is_prose(&self) -> bool {
        let is_system = matches!(self.words()[..], [word] if SYSTEMS.split(' ').any(|system| system == word));
        !is_system && !self.text.contains(|character: char| character.is_ascii_digit())
    }
}

/// A semicolon ends a command and its properties, but not a string or a comment.
pub(super) fn commands(line: &str) -> Vec<Command> {
    let (mut commands, mut follows_properties) = (Vec::new(), false);
    for piece in without_strings(&line.to_lowercase().replace('−', "-")).split(';') {
        let (text, properties) = piece.split_once('#').unwrap_or((piece, ""));
        let is_hidden = properties.split_once('(').is_some_and(|(name, _)| HIDDEN.contains(&name.trim()));
        if piece.trim_start().starts_with('#') && !is_hidden {
            break;
        }
        let command = Command { text: text.trim().to_owned(), properties: properties.to_owned() };
        if !(follows_properties && command.is_prose()) {
            commands.push(command);
            follows_properties = piece.contains('#');
        }
    }
    commands
}

/// `line` with whatever is in braces or quotes left out. A quote that follows a number or a letter opens nothing.
fn without_strings(line: &str) -> String {
    let (mut kept, mut rest) = (String::new(), line);
    // Once a closing mark is known to be absent, it is not sought again.
    let mut absent = Vec::new();
    while let Some(character) = rest.chars().next() {
        rest = &rest[character.len_utf8()..];
        let closing = match character {
            '{' => Some('}'),
            '"' | '\'' if kept.ends_with(['=', '(', ',', ' ', '\t']) => Some(character),
            _ => None,
        };
        let closing = closing.filter(|closing| !absent.contains(closing));
        if let Some((_, after)) = closing.and_then(|closing| rest.split_once(closing)) {
            rest = after;
            kept.push_str("{}");
        } else {
            absent.extend(closing);
            kept.push(character);
        }
    }
    kept
}
