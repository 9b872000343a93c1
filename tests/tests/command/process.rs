//! How the command behaves among other programs.

use crate::sandbox::{QUICK, Run, Sandbox};
use std::time::Duration;

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::with_belt();
    for arguments in ["plugins", "completions bash", "fit --help", &format!("fit belt.fits {QUICK}")] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Run::of(sandbox.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer)).ok();
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_stops_a_survey_and_keeps_its_finished_rows() {
    let sandbox = Sandbox::with_belt();
    sandbox.write("survey.csv", format!("image\n{}", "belt.fits\n".repeat(2000)));
    let mut command = sandbox.command(&format!("batch survey.csv --out out --threads 1 {QUICK}"));
    let mut child = command.stderr(std::process::Stdio::null()).spawn().unwrap();
    while !sandbox.path("out/belt-2/result.json").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    Run::of(std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).ok();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(sandbox.result("out/belt")["detected"], true);
    assert!(std::fs::read_dir(sandbox.path("out")).unwrap().count() < 2000);
}

#[test]
fn completions_know_every_flag() {
    let script = Sandbox::new().rave("completions bash").ok().stdout;
    for setting in ravedisk::Settings::list().iter().filter(|setting| setting.name != "image") {
        assert!(script.contains(&format!("--{} ", setting.name)), "{}", setting.name);
    }
}
