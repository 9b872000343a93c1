//! Command lines that a release took must still be taken.

use crate::sandbox::Sandbox;

const RELEASE_0_1: &str = include_str!("../../release-0.1/command-lines.txt");

const COMMANDS_WITH_SETTINGS: [&str; 4] =
    ["fit missing.fits", "info missing.fits", "batch missing.csv", "inject missing.fits missing.toml"];

/// Flags and plug-ins are checked before any file is read, so a command that gets as far as a missing file took them.
fn is_taken(sandbox: &Sandbox, arguments: &str) -> bool {
    let run = sandbox.rave(arguments);
    run.status == Some(0) || (run.status == Some(1) && run.stderr.contains("missing"))
}

#[test]
fn every_command_line_of_release_0_1_is_taken() {
    let sandbox = Sandbox::new();
    let lines = RELEASE_0_1.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let commands = lines.flat_map(|line| match line.strip_prefix('*') {
        Some(flags) => COMMANDS_WITH_SETTINGS.map(|command| format!("{command}{flags}")).to_vec(),
        None => vec![line.to_owned()],
    });
    let refused: Vec<_> = commands.filter(|arguments| !is_taken(&sandbox, arguments)).collect();
    assert!(refused.is_empty(), "{refused:#?}");
}

#[test]
fn an_unknown_flag_value_plug_in_or_parameter_is_not_taken() {
    let sandbox = Sandbox::new();
    for flag in ["--gone", "--pdf=1", "--inc=steep", "--vertical=gone", "--phase=spline:gone=1"] {
        assert!(!is_taken(&sandbox, &format!("fit missing.fits {flag}")), "{flag}");
    }
}
