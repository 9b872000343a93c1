//! Signals and useless locks, each at an exact step of the writing.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use crate::sandbox::{QUICK, RAVE, Run, Sandbox};
use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

const SIGKILL: i32 = 9;

/// A sandbox with a belt, and with `mishaps.c` built. Building Rave needs a C compiler too.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_belt();
    sandbox.write("mishaps.c", include_str!("mishaps.c"));
    let arguments = ["-shared", "-fPIC", "-o", "mishaps.so", "mishaps.c", "-ldl"];
    Run::of(Command::new("cc").args(arguments).current_dir(sandbox.path("."))).ok();
    sandbox
}

fn with_mishaps(sandbox: &Sandbox, arguments: &str) -> Command {
    let mut command = sandbox.command(arguments);
    command.env("LD_PRELOAD", sandbox.path("mishaps.so"));
    command
}

fn signalled(sandbox: &Sandbox, arguments: &str, signal: i32, rename: usize) -> Run {
    Run::of(with_mishaps(sandbox, arguments).env("SIGNAL", signal.to_string()).env("AT_RENAME", rename.to_string()))
}

/// Each file in `out` with its contents, the manifest among them.
fn files(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(sandbox.path("out")).unwrap().map(Result::unwrap);
    let file = |entry: fs::DirEntry| Some((entry.file_name().into_string().unwrap(), fs::read(entry.path()).ok()?));
    entries.filter_map(file).collect()
}

fn fit(distance: u32) -> String {
    format!("fit belt.fits --out out --distance {distance} {QUICK}")
}

/// The files of two different fits, each beside an injection's table. The first is left in `out`.
fn two_results(sandbox: &Sandbox) -> [BTreeMap<String, Vec<u8>>; 2] {
    sandbox.rave(&format!("inject belt.fits belt.toml --trials 2 --out out {QUICK}")).ok();
    let [new, earlier] = [20, 10].map(|distance| {
        sandbox.rave(&fit(distance)).ok();
        files(sandbox)
    });
    assert!(earlier != new);
    [earlier, new]
}

#[test]
fn shards_whose_locks_do_not_meet_leave_each_other_alone() {
    let sandbox = sandbox();
    sandbox.write("survey.csv", "image\nbelt.fits\nbelt.fits\n");
    fs::create_dir(sandbox.path("out")).unwrap();
    let survey = format!("batch survey.csv --out out {QUICK}");
    let mut first = with_mishaps(&sandbox, &format!("{survey} --shard 1/2"));
    first.env("FREE_LOCKS", "").env("AT_FILE", "2").env("MEANWHILE", format!("'{RAVE}' {survey} --shard 2/2"));
    Run::of(&mut first).ok();
    assert_eq!(sandbox.list("out/belt"), sandbox.list("out/belt-2"));
    assert_eq!(sandbox.read("out/summary.csv").matches(",ok,").count(), 2);
}

#[test]
fn after_a_kill_at_any_rename_the_next_run_finds_one_whole_result() {
    let sandbox = sandbox();
    let [earlier, new] = two_results(&sandbox);
    let mut mended_to_new = Vec::new();
    for rename in 1.. {
        if signalled(&sandbox, &fit(20), SIGKILL, rename).status == Some(0) {
            break;
        }
        let is_partial = ![&earlier, &new].contains(&&files(&sandbox));
        // The mending is killed too, at a step that varies, and the run that ends it has nothing to write.
        signalled(&sandbox, "fit missing.fits --out out", SIGKILL, 1 + rename % 5);
        assert!(sandbox.rave("fit missing.fits --out out").error(1).contains("missing.fits"));
        let found = files(&sandbox);
        assert!(found == earlier || found == new, "rename {rename}: {:?}", found.keys());
        mended_to_new.extend(is_partial.then_some(found == new));
        sandbox.rave(&fit(10)).ok();
        assert!(files(&sandbox) == earlier && !sandbox.path("out/.rave-turn").exists(), "rename {rename}");
    }
    assert!(mended_to_new.contains(&true) && mended_to_new.contains(&false), "{mended_to_new:?}");
}

#[test]
fn a_result_that_a_kill_left_partial_can_be_loaded() {
    let sandbox = sandbox();
    let [earlier, _] = two_results(&sandbox);
    for rename in 1.. {
        assert_eq!(signalled(&sandbox, &fit(20), SIGKILL, rename).status, None);
        if !sandbox.path("out/result.json").exists() {
            break;
        }
        sandbox.rave(&fit(10)).ok();
    }
    assert_eq!(ravedisk::load(&sandbox.path("out")).unwrap().result.distance_pc, Some(10.0));
    assert!(files(&sandbox) == earlier);
}

#[test]
fn a_request_to_stop_at_any_rename_leaves_one_whole_result_and_nothing_else() {
    const SIGHUP: i32 = 1;
    const SIGTERM: i32 = 15;
    let sandbox = sandbox();
    let [earlier, new] = two_results(&sandbox);
    assert_eq!(signalled(&sandbox, &fit(20), SIGHUP, 1).error(129), "error: interrupted");
    assert_eq!(signalled(&sandbox, &fit(20), SIGTERM, 1).error(143), "error: interrupted");
    // Each file leaves and arrives, and a few more renames take the turn and pass it on.
    for rename in 1..3 * new.len() {
        let run = signalled(&sandbox, &fit(20), SIGTERM, rename);
        assert!(matches!(run.status, Some(0 | 143)), "rename {rename}: {run:?}");
        assert!(files(&sandbox) == *if run.status == Some(0) { &new } else { &earlier }, "rename {rename}");
        assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), new.len(), "rename {rename}");
    }
    assert!(files(&sandbox) == new);
}

#[test]
fn a_hangup_that_is_ignored_stays_ignored() {
    let sandbox = sandbox();
    let script = format!("trap '' HUP; LD_PRELOAD=./mishaps.so SIGNAL=1 AT_RENAME=1 '{RAVE}' {}", fit(10));
    Run::of(Command::new("sh").args(["-c", &script]).current_dir(sandbox.path("."))).ok();
    assert_eq!(sandbox.result("out")["distance_pc"], 10.0);
}
