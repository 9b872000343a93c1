//! What was chosen for each of several files, told once.

use super::AveragedSet;
use ravedisk_methods::Guess;
use std::collections::BTreeMap;

/// Each different sentence, after the names of the sets that it is about unless that is all of them.
pub(super) fn merge(parts: &[AveragedSet], sentences: fn(&AveragedSet) -> &Vec<String>) -> Vec<String> {
    let with_names = |sentence: &String| {
        let about = parts.iter().filter(|part| sentences(part).contains(sentence));
        let names: Vec<_> = about.map(|part| part.set.name()).collect();
        if names.len() == parts.len() { sentence.clone() } else { format!("{}: {sentence}", names.join(", ")) }
    };
    distinct(parts.iter().flat_map(sentences)).into_iter().map(with_names).collect()
}

/// One guess for each setting. Where the sets differ, it lists their values in order.
pub(super) fn merge_guesses(parts: &[AveragedSet]) -> BTreeMap<String, Guess> {
    let merged = |setting: &String| {
        let guesses = || parts.iter().filter_map(|part| part.guesses.get(setting));
        let mut values: Vec<_> = guesses().map(|guess| guess.value.as_str()).collect();
        if distinct(values.iter()).len() == 1 {
            values.truncate(1);
        }
        let mut guess = Guess::default();
        guess.value = values.join(",");
        guess.source = distinct(guesses().map(|guess| guess.source.as_str())).join("; ");
        (setting.clone(), guess)
    };
    parts.iter().flat_map(|part| part.guesses.keys()).map(merged).collect()
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
