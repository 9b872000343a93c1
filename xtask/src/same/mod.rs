//! `cargo xtask same`
//!
//! The last bits of a fit depend on the CPU, so two binaries are compared on one machine, and no result is stored.

mod cases;
mod compare;
mod edits;
mod extra;
mod fit;
mod inputs;
mod signs;

use crate::Outcome;
use fit::Fit;
use rayon::prelude::*;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The `rave` binary to compare against
    old: PathBuf,
    /// The `rave` binary that should give the same results
    new: PathBuf,
    /// Run only the cases whose names contain this. It may be repeated. Added cases are named extra-1, extra-2, …
    #[arg(long, value_name = "TEXT")]
    only: Vec<String>,
    /// Leave the inputs and both binaries' results in this folder, which must be new or empty
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Add a case: the arguments of `rave fit`, such as "disk.fits --inc 88". It may be repeated
    #[arg(long, value_name = "ARGUMENTS", allow_hyphen_values = true)]
    extra: Vec<String>,
    /// Add a case for each line of this file, as for --extra. Its paths start beside it, and # starts a comment line
    #[arg(long, value_name = "FILE")]
    extra_file: Vec<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let binaries = [("old", binary(&arguments.old)?), ("new", binary(&arguments.new)?)];
    let scratch = tempfile::tempdir()?;
    let folder = empty_folder(arguments.keep.as_deref().unwrap_or(scratch.path()))?;
    let fits = chosen_fits(arguments, &folder.join("inputs"))?;
    let is_same = |fit: &&Fit| {
        let start = Instant::now();
        let outcome = check(fit, &binaries, &folder);
        let verdict = outcome.as_ref().map_or_else(|problem| format!("FAILED: {problem}"), |()| "same".to_owned());
        println!("{:<28} {:>5.1} s  {verdict}", fit.name, start.elapsed().as_secs_f64());
        outcome.is_ok()
    };
    let failed = fits.len() - fits.iter().par_bridge().filter(is_same).count();
    if failed > 0 {
        return Err(format!("{failed} of {} cases failed; --keep DIR leaves their files", fits.len()).into());
    }
    println!("All {} cases are the same.", fits.len());
    Ok(())
}

/// The cases that `--only` leaves, with their images written under `inputs`.
fn chosen_fits(arguments: &Arguments, inputs: &Path) -> Outcome<Vec<Fit>> {
    let is_chosen = |name: &str| arguments.only.is_empty() || arguments.only.iter().any(|text| name.contains(text));
    let added = extra::fits(&arguments.extra, &arguments.extra_file)?;
    let built_in = cases::all().into_par_iter().filter(|case| is_chosen(case.name));
    let mut fits = built_in.map(|case| inputs::prepare(case, inputs)).collect::<Outcome<Vec<_>>>()?;
    fits.extend(added.into_iter().filter(|fit| is_chosen(&fit.name)));
    if fits.is_empty() {
        let names: Vec<_> = cases::all().iter().map(|case| case.name).collect();
        return Err(format!("--only leaves no case; the names are {}", names.join(", ")).into());
    }
    Ok(fits)
}

/// Run one case with each binary, and compare what they write.
fn check(fit: &Fit, binaries: &[(&str, PathBuf); 2], folder: &Path) -> Outcome {
    let [old, new] = binaries.each_ref().map(|(side, rave)| {
        let out = folder.join(side).join(&fit.name);
        fit.run(rave, &out).map(|()| out).map_err(|problem| format!("the {side} binary {problem}"))
    });
    let (old, new) = (old?, new?);
    let mut problems = compare::differences(&old, &new)?;
    problems.extend(signs::missing(&fit.signs, &old)?);
    if problems.is_empty() { Ok(()) } else { Err(problems.join("\n    ").into()) }
}

/// The path is made absolute, because each case runs in a folder of its own.
fn binary(path: &Path) -> Outcome<PathBuf> {
    Ok(path.canonicalize().map_err(|error| format!("{}: {error}", path.display()))?)
}

/// Files of an earlier run could pass for this one's.
fn empty_folder(path: &Path) -> Outcome<PathBuf> {
    fs::create_dir_all(path)?;
    if fs::read_dir(path)?.next().is_some() {
        return Err(format!("{} is not empty; give --keep a new folder", path.display()).into());
    }
    Ok(path.canonicalize()?)
}
