//! Frozen: `ravedisk-cli` as release 0.1 has it. Never edit this file.

use ravedisk::Registry;
use ravedisk_cli::run;
use std::process::ExitCode;

fn functions() {
    let _: fn(Registry) -> ExitCode = run;
}
