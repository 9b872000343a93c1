//! The `rave` command again, because cargo builds for a test only the binaries of the test's own package.

fn main() -> std::process::ExitCode {
    ravedisk_cli::run(ravedisk::Registry::builtin())
}
