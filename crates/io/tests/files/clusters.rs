//! Folders that are shared with runs on other nodes, whose locks cannot be seen.

use crate::support::*;
use ravedisk_io::OutputFolder;
use std::fs::{self, File};
use std::path::Path;
use std::time::SystemTime;

const ELSEWHERE: &str = ".rave-staging-elsewhere@x";

fn staged(path: &Path, names: &[&str]) -> OutputFolder {
    let mut folder = OutputFolder::new(path, &[]).unwrap();
    names.iter().for_each(|name| folder.write(name, "ours").unwrap());
    folder
}

fn put(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn make_old(folder: &Path) {
    File::open(folder).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
}

#[test]
fn another_nodes_staging_stays_until_it_is_old() {
    let scratch = Scratch::new();
    let (out, theirs) = (scratch.0.path(), scratch.0.path().join(ELSEWHERE));
    ["lock", "new/a"].iter().for_each(|name| put(&theirs.join(name), ""));
    staged(out, &["b"]).commit().unwrap();
    assert!(theirs.join("new/a").exists());
    make_old(&theirs);
    staged(out, &["b"]).commit().unwrap();
    assert!(!theirs.exists());
}

#[test]
fn results_that_the_first_release_set_aside_are_kept() {
    let scratch = Scratch::new();
    let (out, theirs) = (scratch.0.path(), scratch.0.path().join(".rave-staging-x"));
    ["lock", "new/a", "earlier/a"].iter().for_each(|name| put(&theirs.join(name), ""));
    make_old(&theirs);
    staged(out, &["a"]).commit().unwrap();
    assert!(theirs.join("earlier/a").exists());
}

#[test]
fn a_new_folder_that_lost_a_staged_file_is_not_committed() {
    let scratch = Scratch::new();
    let out = scratch.0.path().join("out");
    let folder = staged(&out, &["a", "b"]);
    let staging = fs::read_dir(scratch.0.path()).unwrap().next().unwrap().unwrap().path();
    fs::remove_file(staging.join("new/a")).unwrap();
    assert_refused(folder.commit(), "run the command again");
    assert!(!out.exists());
}

#[test]
fn a_swap_that_another_node_left_is_finished_and_replaces_nothing() {
    let scratch = Scratch::new();
    let (out, turn) = (scratch.0.path(), scratch.0.path().join(".rave-turn"));
    let opened_before = OutputFolder::new(out, &[]).unwrap();
    for (name, text) in [("new/a", "new"), ("new/b", "new"), ("earlier/a", "earlier"), ("earlier/c", "earlier")] {
        put(&turn.join(ELSEWHERE).join(name), text);
    }
    put(&out.join("b"), "mine");
    make_old(&turn);
    assert!(!opened_before.is_whole());
    assert!(OutputFolder::new(out, &[]).unwrap().is_whole());
    assert_eq!(["a", "b"].map(|name| fs::read_to_string(out.join(name)).unwrap()), ["new", "mine"]);
    assert_eq!(fs::read_dir(out).unwrap().count(), 2);
}

#[test]
#[cfg(unix)]
fn mending_follows_no_link_out_of_the_folder() {
    let scratch = Scratch::new();
    let (out, private) = (scratch.0.path().join("out"), scratch.0.path().join("private"));
    put(&private.join("notes"), "mine");
    let holder = out.join(".rave-turn").join(ELSEWHERE);
    fs::create_dir_all(&holder).unwrap();
    std::os::unix::fs::symlink(&private, holder.join("new")).unwrap();
    make_old(&out.join(".rave-turn"));
    staged(&out, &["a"]).commit().unwrap();
    assert_eq!((private.join("notes").exists(), out.join("notes").exists()), (true, false));
}

#[test]
fn a_file_in_the_place_of_the_turn_is_refused() {
    let scratch = Scratch::new();
    scratch.file(".rave-turn", "mine");
    assert_refused(staged(scratch.0.path(), &["a"]).commit(), "move it away");
}
