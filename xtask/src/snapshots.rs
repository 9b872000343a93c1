//! `cargo xtask snapshots`

use crate::{Outcome, cargo, root};
use std::process::Command;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Change nothing, and fail if a snapshot differs
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let mut tests = cargo();
    tests.args(["test", "--package", "ravedisk-tests", "snapshot"]);
    if !tests.env("INSTA_UPDATE", if arguments.check { "no" } else { "always" }).status()?.success() {
        return Err("a snapshot test failed; if the change is meant, run `cargo xtask snapshots` and review it".into());
    }
    if !arguments.check {
        println!("Snapshots to review:");
        Command::new("git").current_dir(root()).args(["status", "--short", "--", "*.snap"]).status()?;
    }
    Ok(())
}
