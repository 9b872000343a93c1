//! What is printed. A summary goes to stdout, and all else to stderr.

use ravedisk::Error;
use std::io::{ErrorKind, Write, stderr, stdout};

/// Print to stdout. A reader that has gone, as `head` does, is no failure.
pub(crate) fn show(text: &str) -> Result<(), Error> {
    let lines: String = text.lines().map(|line| printable(line) + "\n").collect();
    match stdout().write_all(lines.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::Invalid(format!("cannot print: {error}"))),
        _ => Ok(()),
    }
}

/// Print one line to stderr, after a `label` such as `warning`.
pub(crate) fn tell(label: &str, message: &str) {
    // There is nowhere left to report a failure.
    writeln!(stderr(), "{label}: {}", printable(message)).ok();
}

/// Text from a header or a table must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\t', " ")
}
