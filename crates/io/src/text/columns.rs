//! Which of a curve's two columns is which.

use crate::error::{IoError, Result, quoted};

/// What may part one column from the next, besides spaces.
pub(super) const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// Words that name the same column.
const SYNONYMS: [&[&str]; 4] = [
    &["z", "height"],
    &["density", "rho", "ρ"],
    &["angle", "theta", "θ"],
    &["value", "brightness", "intensity", "spf"],
];

/// Whether the header, among the lines `above` the numbers, gives `names` in the other order.
pub(super) fn are_swapped(above: &[&str], names: [&str; 2]) -> Result<bool> {
    for line in above.iter().rev().map(|line| line.trim()) {
        let bare = without_units(line.trim_start_matches('#'));
        let is_delimited = bare.contains(DELIMITERS);
        let cells: Vec<_> = if is_delimited { bare.split(DELIMITERS).collect() } else { bare.split(' ').collect() };
        let cells: Vec<_> = cells.into_iter().filter(|cell| !cell.trim().is_empty()).collect();
        let [first, second, ..] = cells[..] else { continue };
        if !is_delimited && cells.len() > 2 {
            continue;
        }
        match [first, second].map(|cell| column(cell, names)) {
            [Some(1), Some(0)] => return Ok(true),
            [Some(0), _] | [_, Some(1)] => return Ok(false),
            // One name alone could as well be a title's, so nothing is swapped on its word.
            [Some(1), None] | [None, Some(0)] if is_delimited && !line.starts_with('#') => {
                let ([x, y], line) = (names, quoted(line));
                let problem = format!("{line} leaves the order of the columns in doubt; name them {x} and {y}");
                return Err(IoError::invalid(problem));
            }
            _ => {}
        }
    }
    Ok(false)
}

/// The one of `names` that a header's cell stands for.
fn column(cell: &str, names: [&str; 2]) -> Option<usize> {
    let (cell, names) = (cell.to_lowercase(), names.map(str::to_lowercase));
    let words: Vec<_> = cell.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_named = |index: usize| {
        let stem = names[index].split('_').next().unwrap_or_default();
        let is_same =
            |word: &&str| *word == stem || SYNONYMS.iter().any(|all| all.contains(word) && all.contains(&stem));
        words.len() <= 3 && words.iter().any(is_same)
    };
    let exact = |names: [&str; 2]| names.iter().position(|name| *name == words.join("_"));
    let loose = (is_named(0) != is_named(1)).then(|| usize::from(is_named(1)));
    exact([&names[0], &names[1]]).or(loose).or(exact(["x", "y"]))
}

fn without_units(line: &str) -> String {
    line.split(['(', ')', '[', ']']).step_by(2).collect()
}
