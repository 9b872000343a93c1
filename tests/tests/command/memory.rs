//! Too little memory is an error, and never an abort.
#![cfg(target_os = "linux")]

use crate::sandbox::{BELT, QUICK, RAVE, Run, Sandbox};
use std::process::Command;

/// The command starts in less than this, and the limits then rise by half a plane of [`sandbox`]'s image.
const LEAST_MEGABYTES: usize = 70;
const STEP_MEGABYTES: usize = 9;
const MOST_MEGABYTES: usize = 2000;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.simulate("wide", &BELT.replace("size = 64", "size = 1500"));
    sandbox
}

fn limited(sandbox: &Sandbox, megabytes: usize, arguments: &str) -> Run {
    let script = format!("ulimit -v {} && exec '{RAVE}' {arguments}", megabytes * 1000);
    Run::of(Command::new("sh").args(["-c", &script]).env("RAYON_NUM_THREADS", "2").current_dir(sandbox.path(".")))
}

/// The least limit under which the command works. Under each lower one it must say why it does not.
fn least_memory(sandbox: &Sandbox, arguments: &str) -> usize {
    let works = |&megabytes: &usize| {
        let run = limited(sandbox, megabytes, arguments);
        run.status == Some(0) || {
            let error = run.error(1);
            assert!(error.contains("1500 × 1500 pixels") && error.ends_with("allow more memory"), "{error}");
            false
        }
    };
    let least = (LEAST_MEGABYTES..MOST_MEGABYTES).step_by(STEP_MEGABYTES).find(works).unwrap();
    assert!(least > LEAST_MEGABYTES, "{arguments} was never short of memory");
    least
}

#[test]
fn each_command_is_refused_until_it_has_enough() {
    let sandbox = sandbox();
    let inject = format!("inject wide.fits wide.toml --trials 2 {QUICK}");
    for arguments in ["simulate wide.toml --out again.fits", "fit wide.fits --out out", "report out", &inject] {
        least_memory(&sandbox, arguments);
    }
    assert_eq!(sandbox.result("out")["detected"], true);
}

#[test]
fn fits_that_have_no_room_side_by_side_take_turns() {
    const FOR_MORE_THREADS: usize = 40;
    let sandbox = sandbox();
    let for_one = least_memory(&sandbox, &format!("fit wide.fits {QUICK}"));
    sandbox.write("survey.csv", format!("image\n{}", "wide.fits\n".repeat(4)));
    limited(&sandbox, for_one + FOR_MORE_THREADS, &format!("batch survey.csv --out out --threads 4 {QUICK}")).ok();
    assert_eq!(sandbox.read("out/summary.csv").matches(",ok,").count(), 4);
}
