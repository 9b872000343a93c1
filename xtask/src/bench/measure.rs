//! One command, timed from outside.

use crate::Outcome;
use serde_json::Value;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

/// What a fit cost, and what it found.
pub(super) struct Measure {
    /// Seconds from the start of the process to its end.
    pub wall: f64,
    /// Seconds of CPU, in the program and in the kernel.
    pub cpu: f64,
    /// The peak resident memory.
    pub megabytes: f64,
    /// The seconds that the command says each stage took.
    pub stages: Vec<(String, f64)>,
    /// Its `result.json`.
    pub result: Value,
}

/// Runs a `rave` binary in a scratch folder.
#[derive(Clone)]
pub(super) struct Runner {
    pub rave: PathBuf,
    pub scratch: PathBuf,
    pub repeats: u8,
}

impl Runner {
    /// A disk model, observed as the file `name`. It is made by the command, because on Linux a child's peak memory
    /// starts from its parent's.
    pub(super) fn simulate(&self, name: &str, model: &str) -> Outcome<PathBuf> {
        let (source, image) = (self.scratch.join("model.toml"), self.scratch.join(name));
        std::fs::write(&source, model)?;
        let output = Command::new(&self.rave).arg("simulate").arg(&source).arg("--out").arg(&image).output()?;
        if output.status.success() { Ok(image) } else { Err(failure(&String::from_utf8_lossy(&output.stderr))) }
    }

    /// For each image and its flags, the run of median wall time. They take turns, so a slow spell slows all alike.
    pub(super) fn fit<const N: usize>(&self, fits: [(&Path, String); N]) -> Outcome<[Measure; N]> {
        let mut runs = [(); N].map(|()| Vec::new());
        for _ in 0..self.repeats {
            for ((image, flags), runs) in fits.iter().zip(&mut runs) {
                runs.push(self.fit_once(image, flags)?);
            }
        }
        Ok(runs.map(|mut runs| {
            runs.sort_by(|a, b| a.wall.total_cmp(&b.wall));
            runs.swap_remove(runs.len() / 2)
        }))
    }

    fn fit_once(&self, image: &Path, flags: &str) -> Outcome<Measure> {
        let folder = tempfile::tempdir_in(&self.scratch)?;
        let out = folder.path().join("out");
        let mut command = Command::new(&self.rave);
        command.arg("fit").arg(image).arg("--out").arg(&out).arg("--timings").args(flags.split_whitespace());
        let start = Instant::now();
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let mut messages = String::new();
        child.stderr.take().ok_or("the command has no stderr")?.read_to_string(&mut messages)?;
        let ended = child.wait4()?;
        let wall = start.elapsed().as_secs_f64();
        if !ended.status.success() {
            return Err(failure(&messages));
        }
        let result: Value = serde_json::from_slice(&std::fs::read(out.join("result.json"))?)?;
        if result["detected"] != true {
            return Err(format!("no disk was found in {}, so its time means nothing", image.display()).into());
        }
        let cpu = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
        Ok(Measure { wall, cpu, megabytes: ended.rusage.maxrss as f64 / 1e6, stages: stages(&messages), result })
    }
}

pub(super) fn read_json(path: &Path) -> Outcome<Value> {
    let blame = |error: &dyn std::error::Error| format!("{}: {error}", path.display());
    Ok(serde_json::from_slice(&std::fs::read(path).map_err(|error| blame(&error))?).map_err(|error| blame(&error))?)
}

fn failure(messages: &str) -> Box<dyn std::error::Error + Send + Sync> {
    format!("rave failed: {}", messages.lines().last().unwrap_or("it gave no reason")).into()
}

fn stages(messages: &str) -> Vec<(String, f64)> {
    let parse = |line: &str| {
        let (stage, seconds) = line.strip_prefix("timing: ")?.rsplit_once(' ')?;
        Some((stage.to_owned(), seconds.parse().ok()?))
    };
    messages.lines().filter_map(parse).collect()
}
