//! Nothing is lost in writing.

use crate::support::*;
use proptest::prelude::*;
use ravedisk_io::{Header, OutputFolder, fits_image, folder_name, write_fits};
use std::fs;
use std::path::{Component, Path};

fn staged(path: &Path, inputs: &[&Path], names: &[&str], text: &str) -> OutputFolder {
    let mut folder = OutputFolder::new(path, inputs).unwrap();
    names.iter().for_each(|name| folder.write(name, text).unwrap());
    folder
}

/// Each name and its contents, but for the list of our files.
fn contents(path: &Path) -> Vec<String> {
    let entries = fs::read_dir(path).unwrap().map(Result::unwrap).filter(|entry| entry.file_name() != ".rave-files");
    let describe = |entry: fs::DirEntry| {
        format!("{}={}", entry.file_name().display(), fs::read_to_string(entry.path()).unwrap_or_default())
    };
    let mut contents: Vec<_> = entries.map(describe).collect();
    contents.sort();
    contents
}

#[test]
fn a_rerun_replaces_all_of_ours_and_nothing_else() {
    let scratch = Scratch::new();
    let out = scratch.0.path().join("fits/out");
    drop(staged(&out, &[], &["a"], "0"));
    assert_eq!(contents(scratch.0.path()), [""; 0]);

    staged(&out, &[], &["a", "b", "input"], "1").commit().unwrap();
    fs::write(out.join("notes"), "mine").unwrap();
    drop(staged(&out, &[], &["a", "c"], "2"));
    assert_eq!(contents(&out), ["a=1", "b=1", "input=1", "notes=mine"]);

    staged(&out, &[], &["a", "c"], "3").update().unwrap();
    assert_eq!(contents(&out), ["a=3", "b=1", "c=3", "input=1", "notes=mine"]);
    staged(&out, &[&out.join("../out/input")], &["a"], "4").commit().unwrap();
    assert_eq!(contents(&out), ["a=4", "input=1", "notes=mine"]);
    assert_eq!(contents(scratch.0.path()), ["fits="]);
}

#[test]
fn inputs_and_other_peoples_files_are_refused() {
    let scratch = Scratch::new();
    let out = scratch.0.path().join("out");
    staged(&out, &[], &["model.fits"], "1").commit().unwrap();
    fs::write(out.join("result.json"), "mine").unwrap();
    let mut folder = OutputFolder::new(&out, &[&out.join("model.fits")]).unwrap();
    assert_refused(folder.check(&["new", "result.json"]), "result.json: Rave has no record of writing this here");
    assert_refused(folder.write("result.json", "2"), "Rave has no record of writing this here");
    assert_refused(folder.write("model.fits", "2"), "is an input");
    assert_refused(folder.write("../escape", "2"), "not the name of a file");
    assert_refused(OutputFolder::new(&out.join("result.json/below"), &[]), "a file is in the way");

    // A file may appear while the fit runs.
    folder.write("late", "2").unwrap();
    fs::write(out.join("late"), "mine").unwrap();
    assert_refused(folder.commit(), "late: Rave has no record of writing this here");
    assert_eq!(contents(&out), ["late=mine", "model.fits=1", "result.json=mine"]);
}

#[test]
fn a_list_of_our_files_cannot_reach_outside_its_folder() {
    let scratch = Scratch::new();
    let (out, outside) = (scratch.0.path().join("out"), scratch.file("outside", "mine"));
    fs::create_dir(&out).unwrap();
    scratch.file("out/stale", "0");
    scratch.file("out/.rave-files", format!("format 1\nstale\n../outside\n{}\n", outside.display()));
    staged(&out, &[], &["a"], "1").commit().unwrap();
    assert_eq!((contents(&out), outside.exists()), (vec!["a=1".into()], true));
}

#[test]
fn a_failure_half_way_through_puts_the_earlier_files_back() {
    let scratch = Scratch::new();
    let out = scratch.0.path();
    staged(out, &[], &["a", "b", "c"], "1").commit().unwrap();
    let folder = staged(out, &[], &["a", "b"], "2");
    let staging = fs::read_dir(out).unwrap().map(|entry| entry.unwrap().path()).find(|path| path.is_dir()).unwrap();
    fs::remove_file(staging.join("new/b")).unwrap();
    assert!(folder.commit().is_err());
    assert_eq!(contents(out), ["a=1", "b=1", "c=1"]);
}

#[test]
fn what_a_killed_run_left_is_cleared_but_a_running_one_is_left_alone() {
    let scratch = Scratch::new();
    let out = scratch.0.path();
    let running = staged(out, &[], &["a"], "1");
    ["new", "earlier"].iter().for_each(|name| fs::create_dir_all(out.join(".rave-staging-x").join(name)).unwrap());
    scratch.file(".rave-staging-x/lock", "");
    staged(out, &[], &["b"], "2").update().unwrap();
    running.update().unwrap();
    assert_eq!(contents(out), ["a=1", "b=2"]);
}

#[test]
fn writers_that_share_a_folder_take_turns() {
    let scratch = Scratch::new();
    let out = &scratch.0.path().join("out");
    std::thread::scope(|scope| {
        for own in ["a", "b", "c", "d"] {
            scope.spawn(move || (0..10).for_each(|_| staged(out, &[], &["summary", own], "1").update().unwrap()));
        }
    });
    assert_eq!(contents(out), ["a=1", "b=1", "c=1", "d=1", "summary=1"]);
    staged(out, &[], &[], "").commit().unwrap();
    assert_eq!(contents(out), [""; 0]);
}

#[test]
fn a_simulation_replaces_only_another() {
    let scratch = Scratch::new();
    let ours = fits_image(plain_pixels().view(), &Header::default());
    let (theirs, path) = (scratch.file("alma.fits", image(&plain_pixels(), "")), scratch.0.path().join("model.fits"));
    assert_refused(write_fits(&theirs, &ours), "not an unchanged output");
    assert_refused(write_fits(&scratch.file("of-a-fit.fits", &ours), &ours), "not an unchanged output");
    write_fits(&path, fits_image(plain_pixels().t(), &Header::default())).unwrap();
    write_fits(&path, &ours).unwrap();
    let written = fs::read(&path).unwrap();
    assert_eq!((&written[2880..], contents(scratch.0.path()).len()), (&ours[2880..], 3));
    for place in [2000, 3000] {
        let mut edited = written.clone();
        edited[place] ^= 1;
        assert_refused(write_fits(&scratch.file("edited.fits", edited), &ours), "not an unchanged output");
    }
}

#[test]
fn names_stay_recognisable() {
    let cases = [("HD 16743", "HD_16743"), ("BD+20.307", "BD+20.307"), ("..", "unnamed"), ("nul.txt", "disk_nul.txt")];
    cases.into_iter().for_each(|(text, name)| assert_eq!(folder_name(text), name));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_text_names_one_visible_folder(text in "([./\\\\ \n\0:é-]|.){0,150}") {
        let name = folder_name(&text);
        prop_assert_eq!(Vec::from_iter(Path::new(&name).components()), [Component::Normal(name.as_ref())]);
        prop_assert!(name.len() < 128 && name.starts_with(char::is_alphanumeric) && !name.contains(['\\', ':', '\0']));
    }
}
