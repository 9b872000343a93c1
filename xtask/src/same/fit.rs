//! One run of `rave fit`.

use super::signs::{REFUSAL, Sign};
use crate::Outcome;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Figures hold no number that the other files lack, and the cases already share out the cores.
const COMMON_FLAGS: [&str; 3] = ["--no-plots", "--threads", "1"];

/// A case whose inputs exist.
pub(super) struct Fit {
    pub name: String,
    /// Where the relative paths among the arguments start.
    pub folder: PathBuf,
    pub arguments: Vec<String>,
    pub signs: Vec<Sign>,
}

impl Fit {
    /// Fit with the binary `rave`, into the folder `out`. A refusal that the case expects is written there as a file.
    pub(super) fn run(&self, rave: &Path, out: &Path) -> Outcome {
        fs::create_dir_all(out)?;
        let mut command = Command::new(rave);
        command.current_dir(&self.folder).arg("fit").args(COMMON_FLAGS).args(&self.arguments).arg("--out").arg(out);
        let output = command.output().map_err(|error| format!("did not start: {error}"))?;
        let should_refuse = self.signs.iter().any(|sign| matches!(sign, Sign::Refuses(_)));
        let messages = String::from_utf8_lossy(&output.stderr);
        match (output.status.success(), should_refuse) {
            (true, false) if out.join("result.json").is_file() => Ok(()),
            (true, false) => Err("wrote no result.json".into()),
            (true, true) => Err("did not refuse the fit".into()),
            (false, true) => Ok(fs::write(out.join(REFUSAL), format!("{}\n{messages}", output.status))?),
            (false, false) => Err(format!("failed ({}): {}", output.status, messages.trim()).into()),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_fit_that_fails_or_writes_nothing_is_an_error_unless_a_refusal_is_expected() {
        let folder = tempfile::tempdir().unwrap();
        let run = |program: &str, signs: &[Sign]| {
            let fit = Fit { name: "case".into(), folder: ".".into(), arguments: Vec::new(), signs: signs.to_vec() };
            fit.run(program.as_ref(), folder.path()).map_err(|error| error.to_string())
        };
        assert!(run("false", &[]).unwrap_err().starts_with("failed"));
        assert_eq!(run("true", &[]).unwrap_err(), "wrote no result.json");
        assert_eq!(run("true", &[Sign::Refuses("no")]).unwrap_err(), "did not refuse the fit");
        assert_eq!(run("false", &[Sign::Refuses("no")]), Ok(()));
        assert!(folder.path().join(REFUSAL).is_file());
    }
}
