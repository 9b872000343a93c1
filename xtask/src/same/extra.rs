//! Cases that the user adds, such as real images.

use super::fit::Fit;
use crate::Outcome;
use std::fs;
use std::path::{Path, PathBuf};

/// A case for each of the `lines`, and for each line of the `files`.
pub(super) fn fits(lines: &[String], files: &[PathBuf]) -> Outcome<Vec<Fit>> {
    let mut given: Vec<_> = lines.iter().map(|line| (PathBuf::from("."), line.clone())).collect();
    for file in files {
        let text = fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
        let folder = file.canonicalize()?.parent().map(Path::to_owned).unwrap_or_default();
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        given.extend(lines.map(|line| (folder.clone(), line.to_owned())));
    }
    let fit = |(number, (folder, line)): (usize, (PathBuf, String))| Fit {
        name: format!("extra-{number}"),
        folder,
        arguments: line.split_whitespace().map(str::to_owned).collect(),
        signs: Vec::new(),
    };
    Ok((1..).zip(given).map(fit).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_adds_a_case_for_each_line_with_paths_that_start_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("cases.txt");
        fs::write(&file, "# Real images\n\nb.fits  --inc 88\n").unwrap();
        let [typed, listed] = &fits(&["a.fits".to_owned()], &[file]).unwrap()[..] else { panic!("not two cases") };
        assert_eq!((typed.name.as_str(), listed.name.as_str()), ("extra-1", "extra-2"));
        assert_eq!(listed.arguments, ["b.fits", "--inc", "88"]);
        assert_eq!(listed.folder, folder.path().canonicalize().unwrap());
    }
}
