//! How two folders of results differ.

use crate::Outcome;
use serde_json::Value;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::Path;

/// A line for each file that is not the same, byte for byte, in both folders.
pub(super) fn differences(old: &Path, new: &Path) -> Outcome<Vec<String>> {
    let (in_old, in_new) = (file_names(old)?, file_names(new)?);
    let mut lines = Vec::new();
    for name in in_old.union(&in_new) {
        let difference = match (in_old.contains(name), in_new.contains(name)) {
            (true, true) => first_difference(&fs::read(old.join(name))?, &fs::read(new.join(name))?),
            (true, false) => Some("is not written by the new binary".to_owned()),
            (false, _) => Some("is not written by the old binary".to_owned()),
        };
        lines.extend(difference.map(|difference| format!("{} {difference}", name.display())));
    }
    Ok(lines)
}

/// Hidden files are left out: they are the folder's record of which files are Rave's.
fn file_names(folder: &Path) -> Outcome<BTreeSet<OsString>> {
    let mut names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<Outcome<BTreeSet<_>>>()?;
    names.retain(|name| !name.as_encoded_bytes().starts_with(b"."));
    Ok(names)
}

fn first_difference(old: &[u8], new: &[u8]) -> Option<String> {
    if old == new {
        return None;
    }
    let [old_json, new_json] = [old, new].map(|bytes| serde_json::from_slice::<Value>(bytes).ok());
    let key = old_json.zip(new_json).and_then(|(old, new)| first_key("", Some(&old), Some(&new)));
    let byte = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    Some(format!("differs at {}", key.unwrap_or_else(|| format!("byte {byte}"))))
}

/// The JSON pointer of the first value below `pointer` that differs, with both values.
fn first_key(pointer: &str, old: Option<&Value>, new: Option<&Value>) -> Option<String> {
    match (old, new) {
        (Some(Value::Object(old)), Some(Value::Object(new))) => {
            let mut keys = old.keys().chain(new.keys());
            keys.find_map(|key| first_key(&format!("{pointer}/{key}"), old.get(key), new.get(key)))
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) => (0..old.len().max(new.len()))
            .find_map(|index| first_key(&format!("{pointer}/{index}"), old.get(index), new.get(index))),
        _ => (old != new).then(|| format!("{pointer}: {} became {}", shown(old), shown(new))),
    }
}

fn shown(value: Option<&Value>) -> String {
    match value {
        None => "nothing".to_owned(),
        Some(Value::Object(_)) => "{…}".to_owned(),
        Some(Value::Array(_)) => "[…]".to_owned(),
        Some(value) => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare(old: &[(&str, &str)], new: &[(&str, &str)]) -> Vec<String> {
        let [old, new] = [old, new].map(|files| {
            let folder = tempfile::tempdir().unwrap();
            files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
            folder
        });
        differences(old.path(), new.path()).unwrap()
    }

    #[test]
    fn one_changed_or_added_byte_is_reported_with_its_file() {
        let old = [("draws.fits", "abcd"), ("model.fits", "abcd")];
        assert!(compare(&old, &old).is_empty());
        assert_eq!(compare(&old, &[old[0], ("model.fits", "abed")]), ["model.fits differs at byte 2"]);
        assert_eq!(compare(&old, &[("draws.fits", "abcd\0"), old[1]]), ["draws.fits differs at byte 4"]);
    }

    #[test]
    fn a_file_that_only_one_binary_writes_is_reported() {
        let lines = compare(&[("a", "")], &[("b", "")]);
        assert_eq!(lines, ["a is not written by the new binary", "b is not written by the old binary"]);
    }

    #[test]
    fn json_is_reported_by_its_first_differing_key_or_else_by_its_byte() {
        let against = |new| compare(&[("r.json", r#"{"a":{"b":[1,0.0]},"c":3}"#)], &[("r.json", new)]).concat();
        assert_eq!(against(r#"{"a":{"b":[1,0.1]},"c":4}"#), "r.json differs at /a/b/1: 0.0 became 0.1");
        assert_eq!(against(r#"{"a":{"b":[1,0.0]},"c":3,"d":[]}"#), "r.json differs at /d: nothing became […]");
        assert_eq!(against(r#"{"a":{"b":[1,-0.0]},"c":3}"#), "r.json differs at byte 13");
    }
}
