//! The `rave` command, run as a user runs it.

mod bad_input;
mod formats;
mod sandbox;
mod simulate;
