//! Development tasks, run as `cargo xtask TASK`.

mod snapshots;

use clap::Parser;
use std::path::Path;
use std::process::{Command, ExitCode};

/// What a task returns. Its error is one line for the terminal.
type Outcome<T = ()> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Development tasks")]
enum Task {
    /// Run the snapshot tests, and store what changed for review with `git diff`
    Snapshots(snapshots::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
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
