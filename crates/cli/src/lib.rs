//! The `rave` command as a library, so that another crate can offer it with plug-ins of its own.
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     // Add plug-ins here, with `.with_vertical(…)` and its like.
//!     ravedisk_cli::run(ravedisk::Registry::builtin())
//! }
//! ```

mod allocator;
mod arguments;
mod commands;
mod flags;
mod signals;
mod simulate;
mod streams;
mod text;
mod watcher;

use arguments::Arguments;
use clap::FromArgMatches;
use clap::error::ErrorKind;
use ravedisk::Registry;
use std::process::ExitCode;

const FAILED_STATUS: u8 = 1;
const USAGE_STATUS: u8 = 2;

/// Run the command that the process's arguments ask for, with the plug-ins of `registry`.
///
/// The status is 0 when done, 1 when the input or the fit failed, 2 for wrong usage, 130 after Ctrl-C, 143 after
/// SIGTERM and 129 after SIGHUP.
pub fn run(registry: Registry) -> ExitCode {
    allocator::tune();
    let parsed = arguments::command(&registry).try_get_matches().and_then(|found| Arguments::from_arg_matches(&found));
    match parsed.map(|arguments| commands::execute(arguments, &registry)) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) if error.is_cancelled() => fail("interrupted", signals::status()),
        Ok(Err(error)) => fail(&error.to_string(), if error.is_usage() { USAGE_STATUS } else { FAILED_STATUS }),
        Err(help) if !help.use_stderr() || help.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            help.print().ok();
            if help.use_stderr() { USAGE_STATUS.into() } else { ExitCode::SUCCESS }
        }
        Err(error) => fail(&usage_line(&error), USAGE_STATUS),
    }
}

fn fail(message: &str, status: u8) -> ExitCode {
    streams::tell("error", message);
    status.into()
}

/// clap's complaint and its tips, less the usage that follows them.
fn usage_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraphs = text.trim_start_matches("error: ").split("\n\n");
    let kept =
        paragraphs.take_while(|paragraph| !paragraph.starts_with("Usage:") && !paragraph.starts_with("For more"));
    let kept: Vec<_> = kept.map(|paragraph| paragraph.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    format!("{}; see --help", kept.join("; "))
}
