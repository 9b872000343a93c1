//! The `rave` command, run as a user runs it.

mod sandbox;
mod simulate;
