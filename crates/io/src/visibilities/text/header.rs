//! What the lines above a table say: the names of its columns, and its wavelength.

use super::cells::{Delimiter, is_comment};
use crate::error::{IoError, Result, quoted};
use crate::unit::metres_in;
use crate::visibilities::options::MICRONS;
use crate::visibilities::table::{Columns, NAME_THEM, Name, Role};

/// u, v, Re, Im and weight.
const ROLES_NEEDED: usize = 5;

/// The wavelength in a line such as uvplot's `# wavelength[m] = 0.0013`.
pub(super) fn wavelength_um(line: &str) -> Option<f64> {
    let (name, value) = uncommented(line).split_once('=')?;
    let name = Name::new(name);
    let metres = metres_in(&name.unit.filter(|_| name.role == Some(Role::Wavelength))?)?;
    Some(value.trim_matches([' ', '\t', ',', ';']).parse::<f64>().ok()? * metres * MICRONS)
}

/// Whether a line may name the columns. If only some of its names are known, the table is refused and not guessed at.
pub(super) fn is_heading(line: &str) -> bool {
    let names = words(line);
    let has = |role| names.iter().any(|name| name.role == Some(role));
    (has(Role::U) && has(Role::V)) || (has(Role::Re) && has(Role::Im))
}

/// Whether a line has a text for each of the `count` columns of a CSV file, whatever they say.
pub(super) fn fills_every_cell(line: &str, delimiter: Delimiter, count: usize) -> bool {
    delimiter != Delimiter::Blanks
        && !is_comment(line)
        && delimiter.split(line).iter().filter(|cell| !cell.is_empty()).count() == count
}

/// Whether a line has enough names for a whole row.
pub(super) fn is_full_heading(line: &str) -> bool {
    is_heading(line) && roles(line) >= ROLES_NEEDED
}

/// How many of a line's words are the names of columns.
pub(super) fn roles(line: &str) -> usize {
    words(line).iter().filter(|name| name.role.is_some()).count()
}

/// The `count` columns of a table, from its heading if it has one.
pub(super) fn columns(
    heading: Option<&str>,
    delimiter: Delimiter,
    count: usize,
    has_wavelength: bool,
) -> Result<Columns> {
    let Some(heading) = heading else {
        // Six columns are u v Re Im weight lambda to ARKS, and u v w Re Im weight to others.
        return match count == ROLES_NEEDED || (count == ROLES_NEEDED + 1 && has_wavelength) {
            true => Ok(Columns::in_usual_order(count)),
            false => Err(IoError::invalid(format!("there are {count} columns with no names; {NAME_THEM}"))),
        };
    };
    let cells: Vec<_> = delimiter.split(uncommented(heading)).into_iter().map(Name::new).collect();
    let words = words(heading);
    // Prose may come before the names and after them.
    let from_first_role = &words[words.iter().take_while(|name| name.role.is_none()).count()..];
    let readings = [
        Some(&cells[..]).filter(|cells| cells.len() == count && delimiter != Delimiter::Blanks),
        Some(&words[..]).filter(|words| words.len() == count),
        from_first_role.split_at_checked(count).filter(|(_, rest)| is_prose(rest)).map(|(names, _)| names),
    ];
    let mut first_error = None;
    for names in readings.into_iter().flatten() {
        match Columns::named(names.to_vec()) {
            Ok(columns) => return Ok(columns),
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
    Err(first_error.unwrap_or_else(|| {
        IoError::invalid(format!("{} does not name the {count} columns one by one; {NAME_THEM}", quoted(heading)))
    }))
}

/// Whether the words after the last column's name leave out nothing that a row needs.
fn is_prose(words: &[Name]) -> bool {
    words.iter().all(|name| matches!(name.role, None | Some(Role::Wavelength | Role::Frequency)))
}

fn uncommented(line: &str) -> &str {
    line.trim_start_matches(['#', '%', '!', ' ', '\t'])
}

/// The words after any opening such as `Columns:`, each with the brackets that follow it.
fn words(line: &str) -> Vec<Name> {
    let mut words: Vec<String> = Vec::new();
    let (mut depth, mut is_after_gap) = (0_usize, true);
    for character in uncommented(line).chars() {
        let opens = matches!(character, '[' | '(');
        if depth == 0 && (character.is_whitespace() || ",;|\"'".contains(character)) {
            is_after_gap = true;
            continue;
        }
        match words.last_mut() {
            Some(word) if opens || !is_after_gap => word.push(character),
            _ => words.push(character.into()),
        }
        is_after_gap = false;
        depth = (depth + usize::from(opens)).saturating_sub(matches!(character, ']' | ')').into());
    }
    let names: Vec<_> = words.iter().map(|word| Name::new(word)).collect();
    let is_opening = |name: &Name| name.text.ends_with([':', '.']) || name.text.eq_ignore_ascii_case("columns");
    let before_names = names.iter().take_while(|name| name.role.is_none()).count();
    names[names[..before_names].iter().rposition(is_opening).map_or(0, |last| last + 1)..].to_vec()
}
