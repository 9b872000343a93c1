//! The `rave` command, with the built-in plug-ins.

fn main() -> std::process::ExitCode {
    ravedisk_cli::run(ravedisk::Registry::builtin())
}
