//! Development tasks, run as `cargo xtask TASK`.

mod bench;
mod calibrate;
mod cases;
mod markdown;
mod paper;
mod same;
mod snapshots;

use clap::Parser;
use std::path::Path;
use std::process::{Command, ExitCode};

/// What a task returns. Its error is one line for the terminal.
type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Development tasks")]
enum Task {
    /// Time whole commands and their stages, with their peak memory
    Bench(bench::Arguments),
    /// Fit random disks, and count how often the intervals hold the truth
    Calibrate(calibrate::Arguments),
    /// Make the synthetic cases and the bundled data from their disk models
    Cases(cases::Arguments),
    /// Redo the paper's experiments, check their claims, and draw their figures
    Paper(paper::Arguments),
    /// Check that two `rave` binaries write the same bytes, on cases that take each path of both methods
    Same(same::Arguments),
    /// Run the snapshot tests, and store what changed for review with `git diff`
    Snapshots(snapshots::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Calibrate(arguments) => calibrate::run(&arguments),
        Task::Cases(arguments) => cases::run(&arguments),
        Task::Paper(arguments) => paper::run(&arguments),
        Task::Same(arguments) => same::run(&arguments),
        Task::Snapshots(arguments) => snapshots::run(&arguments),
    };
    outcome.inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

/// The workspace's folder.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

/// The cargo that runs this, in the workspace's folder.
fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}
