//! The list of the files in a folder that Rave wrote, and so may replace.

use std::collections::BTreeSet;
use std::path::Path;

pub(super) const MANIFEST: &str = ".rave-files";
const HEADING: &str = "format 1";

/// The names that are listed in `folder`.
pub(super) fn read(folder: &Path) -> BTreeSet<String> {
    let text = crate::read_text(&folder.join(MANIFEST)).unwrap_or_default();
    let names = text.strip_prefix(HEADING).and_then(|rest| rest.strip_prefix('\n')).unwrap_or_default();
    names.lines().filter(|name| is_plain(name)).map(str::to_owned).collect()
}

pub(super) fn text(names: &BTreeSet<String>) -> String {
    names.iter().fold(format!("{HEADING}\n"), |text, name| text + name + "\n")
}

/// Whether `name` can be listed: it is that of a file in the folder itself.
pub(super) fn is_plain(name: &str) -> bool {
    let is_special = |character: char| character.is_control() || "/\\:".contains(character);
    !["", ".", "..", MANIFEST].contains(&name) && !name.contains(is_special)
}
