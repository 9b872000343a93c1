use super::staging::Staging;
use crate::error::{Cause, IoError, Result, in_file, quoted};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Lists the files in a folder that Rave wrote, and so may replace.
const MANIFEST: &str = ".rave-files";
const MANIFEST_HEADING: &str = "format 1";

/// What `inject` and `batch` write. These may share a folder with a fit, but are no part of it.
const NOT_OF_A_FIT: [&str; 4] = ["injection.ecsv", "summary.csv", "summary.ecsv", "index.html"];

/// A folder of results, which changes all at once or not at all.
///
/// Files are completed in a hidden folder and then renamed into place. Dropping this without [`Self::commit`] leaves
/// the folder as it was. Inputs, and files that Rave did not write, are never replaced or removed.
///
/// ```
/// # let parent = tempfile::tempdir()?;
/// # let path = parent.path().join("fit");
/// let mut folder = ravedisk_io::OutputFolder::new(&path, &[])?;
/// folder.write("result.json", "{}")?;
/// assert!(!path.exists());
/// folder.commit()?;
/// assert!(path.join("result.json").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct OutputFolder {
    path: PathBuf,
    inputs: Vec<PathBuf>,
    written: BTreeSet<String>,
    staging: Option<Staging>,
}

impl OutputFolder {
    /// The folder at `path`, which need not exist. Nothing is changed yet.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self> {
        in_file(path, || {
            let path = std::path::absolute(path)?;
            if !nearest_existing(&path).is_dir() {
                return Err(Cause::Occupied("a file is in the way of this folder").into());
            }
            let inputs = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
            Ok(Self { path, inputs, written: BTreeSet::new(), staging: None })
        })
    }

    /// Fail now, before any long work, if files of these names could not be written.
    pub fn check(&self, names: &[&str]) -> Result<()> {
        self.check_in_turn(names)?;
        in_file(self.path.as_path(), || Staging::new(nearest_existing(&self.path)).map(drop))
    }

    /// Whether every file of the fit that was written here is still here.
    pub fn is_whole(&self) -> bool {
        self.listed().iter().all(|name| NOT_OF_A_FIT.contains(&name.as_str()) || self.path.join(name).is_file())
    }

    /// Stage a file. `name` has no folder in it.
    pub fn write(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.check_in_turn(&[name])?;
        let staging = self.take_staging()?;
        let outcome = in_file(self.path.join(name).as_path(), || staging.write(name, bytes.as_ref()));
        self.staging = Some(staging);
        outcome?;
        self.written.insert(name.to_owned());
        Ok(())
    }

    /// Put the staged files in place, and remove the rest of an earlier fit. An injection's or a survey's files stay.
    pub fn commit(self) -> Result<()> {
        self.finish(|folder, name| !folder.is_input(name) && !NOT_OF_A_FIT.contains(&name))
    }

    /// Put the staged files in place, and keep the others that Rave wrote here before.
    pub fn update(self) -> Result<()> {
        self.finish(|_, _| false)
    }

    fn finish(mut self, is_stale: fn(&Self, &str) -> bool) -> Result<()> {
        let staging = self.take_staging()?;
        in_file(self.path.as_path(), || {
            if !self.path.exists() {
                staging.write(MANIFEST, manifest(&self.written).as_bytes())?;
                fs::create_dir_all(self.path.parent().unwrap_or(&self.path))?;
                // Another process may have made the folder meanwhile.
                if fs::rename(staging.complete(), &self.path).is_ok() {
                    return Ok(());
                }
                fs::create_dir_all(&self.path)?;
            }
            let _turn = self.wait_for_turn();
            self.check_names(self.written.iter().map(String::as_str))?;
            let (stale, kept) = self.listed().into_iter().partition(|name| is_stale(&self, name));
            staging.write(MANIFEST, manifest(&(&self.written | &kept)).as_bytes())?;
            self.swap(staging, &stale)
        })
    }

    /// The shards of a survey share a folder, and must not see it half swapped. Not every file system has locks.
    fn wait_for_turn(&self) -> Option<fs::File> {
        fs::File::open(self.path.join(".")).ok().filter(|folder| folder.lock().is_ok())
    }

    /// The folder itself stays, since it may hold other files, or be someone's working directory. All the earlier
    /// files leave before a new one arrives, so that the two are never mixed.
    fn swap(&self, staging: Staging, stale: &BTreeSet<String>) -> Result<()> {
        let leaving = stale.union(&self.written).map(String::as_str).chain([MANIFEST]);
        let leaving = leaving.filter(|name| self.path.join(name).symlink_metadata().is_ok_and(|file| !file.is_dir()));
        let arriving = [MANIFEST].into_iter().chain(self.written.iter().map(String::as_str));
        let moves: Vec<_> = (leaving.map(|name| (self.path.join(name), staging.earlier().join(name))))
            .chain(arriving.map(|name| (staging.complete().join(name), self.path.join(name))))
            .collect();
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                if moves[..done].iter().rev().any(|(from, to)| fs::rename(to, from).is_err()) {
                    staging.keep();
                }
                return Err(error.into());
            }
        }
        Ok(())
    }

    fn take_staging(&mut self) -> Result<Staging> {
        let create = || in_file(self.path.as_path(), || Staging::new(nearest_existing(&self.path)));
        self.staging.take().map_or_else(create, Ok)
    }

    fn check_in_turn(&self, names: &[&str]) -> Result<()> {
        let check = || {
            let _turn = self.wait_for_turn();
            self.check_names(names.iter().copied())
        };
        // The folder may have appeared during the first look, when there was nothing to lock.
        check().or_else(|_| check())
    }

    fn check_names<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let ours = self.listed();
        names.into_iter().try_for_each(|name| self.check_name(name, &ours))
    }

    fn check_name(&self, name: &str, ours: &BTreeSet<String>) -> Result<()> {
        let target = self.path.join(name);
        in_file(target.as_path(), || match target.symlink_metadata() {
            _ if !is_plain(name) => Err(IoError::invalid(format!("{} is not the name of a file", quoted(name)))),
            Ok(_) if self.is_input(name) => Err(Cause::Occupied("this file is an input").into()),
            Ok(found) if found.is_dir() || !ours.contains(name) => {
                Err(Cause::Occupied("Rave has no record of writing this here").into())
            }
            _ => Ok(()),
        })
    }

    fn is_input(&self, name: &str) -> bool {
        self.path.join(name).canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    fn listed(&self) -> BTreeSet<String> {
        let text = crate::read_text(&self.path.join(MANIFEST)).unwrap_or_default();
        let names = text.strip_prefix(MANIFEST_HEADING).and_then(|rest| rest.strip_prefix('\n')).unwrap_or_default();
        names.lines().filter(|name| is_plain(name)).map(str::to_owned).collect()
    }
}

fn manifest(names: &BTreeSet<String>) -> String {
    names.iter().fold(format!("{MANIFEST_HEADING}\n"), |text, name| text + name + "\n")
}

fn is_plain(name: &str) -> bool {
    let is_special = |character: char| character.is_control() || "/\\:".contains(character);
    !["", ".", "..", MANIFEST].contains(&name) && !name.contains(is_special)
}

fn nearest_existing(path: &Path) -> &Path {
    path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok()).unwrap_or(path)
}
