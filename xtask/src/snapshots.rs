//! `cargo xtask snapshots`

use crate::{Outcome, cargo, root};
use std::process::Command;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Change nothing, and fail if a snapshot differs
    #[arg(long)]
    check: bool,
    /// What `cargo test` should build, to share an earlier build
    #[arg(last = true, default_value = "--package=ravedisk-tests")]
    targets: Vec<String>,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let mut tests = cargo();
    tests.args(["test", "snapshot"]).args(&arguments.targets);
    if !tests.env("INSTA_UPDATE", if arguments.check { "no" } else { "always" }).status()?.success() {
        return Err("a snapshot test failed; if the change is meant, run `cargo xtask snapshots` and review it".into());
    }
    if !arguments.check {
        println!("Snapshots and generated docs to review:");
        Command::new("git").current_dir(root()).args(["status", "--short", "--", "*.snap", "docs"]).status()?;
    }
    Ok(())
}
