//! Bad input gets one line that names the cause, and nothing is lost.

use crate::sandbox::{BELT, QUICK, RAVE, Run, Sandbox};
use ravedisk::io::{Header, fits_image};
use ravedisk::ndarray::Array2;
use std::fs;

/// `rave` under a shell's limits.
#[cfg(unix)]
fn limited(sandbox: &Sandbox, limits: &str, arguments: &str) -> Run {
    let script = format!("{limits}; exec \"$0\" {arguments}");
    Run::of(std::process::Command::new("sh").args(["-c", &script, RAVE]).current_dir(sandbox.path("")))
}

#[test]
fn each_bad_file_or_flag_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::with_belt();
    let belt = fs::read(sandbox.path("belt.fits")).unwrap();
    let ramp = Array2::from_shape_fn((9, 9), |(row, column)| (1 + row + column) as f64);
    sandbox.write("short.fits", &belt[..belt.len() / 2]);
    sandbox.write("bare.fits", fits_image(ramp.view(), &Header::default()));
    sandbox.write("nan.fits", fits_image((&ramp * f64::NAN).view(), &Header::default()));
    sandbox.write("zero.fits", fits_image((&ramp * 0.0).view(), &Header::default()));
    sandbox.write("sky.reg", "circle(12:00:00.11,+0:00:01.45,1.1\")");
    let before = sandbox.list("");
    let cases = [
        ("absent.fits", "absent.fits: "),
        ("belt.fits[0]", "with --hdu"),
        ("belt.fits --mask sky.reg", "fk5"),
        ("belt.fits(copy.fits)", "belt.fits(copy.fits): "),
        ("belt.toml", "not a FITS file"),
        ("short.fits", "cut short"),
        ("bare.fits", "--pixel-scale"),
        ("bare.fits --pixel-scale 0.1", "--beam"),
        ("nan.fits --pixel-scale 0.1 --beam 0.3", "every pixel is NaN"),
        ("zero.fits --pixel-scale 0.1 --beam 0.3", "every pixel is 0"),
        ("belt.fits --hdu 3", "--hdu"),
        ("belt.fits --plane 2", "--plane"),
        ("belt.fits --center 65,1", "--center"),
        ("belt.fits --beam 500", "wider than the image"),
        ("belt.fits --psf zero.fits", "zero.fits: there is no point source"),
        ("belt.fits --mask bare.fits", "bare.fits: the mask has (9, 9) pixels"),
        ("belt.fits --mask belt.toml", "belt.toml: line 2"),
        ("belt.fits --primary-beam belt.fits", "--primary-beam"),
        ("belt.fits --out belt.toml", "--out"),
    ];
    for (arguments, words) in cases {
        let message = sandbox.rave(&format!("fit {arguments} {QUICK}")).error(1);
        assert!(message.contains(words), "{arguments}: {message}");
    }
    assert_eq!(sandbox.list(""), before);
}

#[test]
fn a_line_break_that_was_typed_does_not_break_the_message() {
    let sandbox = Sandbox::with_belt();
    sandbox.write("fit.toml", r#"pa = "88\n5""#);
    assert!(Run::of(sandbox.command("fit belt.fits --phase").arg("henye\n-gG5")).error(2).contains("henye -gG5"));
    assert!(sandbox.rave("fit belt.fits --config fit.toml").error(1).contains("88 5"));
}

#[test]
fn an_input_is_not_replaced_by_a_result() {
    let sandbox = Sandbox::with_belt();
    sandbox.rave(&format!("fit belt.fits --out out {QUICK}")).ok();
    let model = fs::read(sandbox.path("out/model.fits")).unwrap();
    assert!(sandbox.rave(&format!("fit out/model.fits --out out {QUICK}")).error(1).contains("is an input"));
    assert!(sandbox.rave("simulate belt.toml --out belt.toml").error(1).contains("will not be replaced"));
    assert_eq!(fs::read(sandbox.path("out/model.fits")).unwrap(), model);
}

#[test]
#[cfg(target_os = "linux")]
fn huge_claims_are_refused_under_a_memory_cap() {
    let sandbox = Sandbox::with_belt();
    let belt = fs::read(sandbox.path("belt.fits")).unwrap();
    let huge = String::from_utf8_lossy(&belt[..2880]).replace("      64 ", " 1000000 ");
    sandbox.write("huge.fits", huge);
    let refusal = |arguments, status| limited(&sandbox, "ulimit -v 2000000", arguments).error(status);
    assert!(refusal("fit huge.fits", 1).contains("exceed the limit"));
    assert!(refusal("fit belt.fits --method annuli --annuli 100000000", 2).contains("annuli"));
}

#[test]
#[cfg(unix)]
fn a_disk_that_fills_leaves_the_earlier_results_whole() {
    let sandbox = Sandbox::with_belt();
    sandbox.rave(&format!("fit belt.fits --out out {QUICK}")).ok();
    let state = || (sandbox.path("out").read_dir().unwrap().count(), sandbox.read("out/result.json"));
    let before = state();
    // No file may grow as large as model.fits.
    let run = limited(&sandbox, "trap '' XFSZ; ulimit -f 30", &format!("fit belt.fits --out out --seed 9 {QUICK}"));
    assert!(run.error(1).ends_with("--out on another disk"));
    assert_eq!(state(), before);
}

#[test]
fn a_number_in_quotes_and_a_word_in_capitals_are_understood() {
    let sandbox = Sandbox::with_belt();
    let loud =
        BELT.replace("gaussian", "GAUSSIAN").replace("aspect-ratio", "Aspect_Ratio").replace("natural", "Natural");
    sandbox.simulate("loud", &loud);
    assert_eq!(fs::read(sandbox.path("loud.fits")).unwrap(), fs::read(sandbox.path("belt.fits")).unwrap());
    sandbox.write("fit.toml", "inc = 84\nplots = false\n[method]\nname = 'annuli'\nfits = '5'\nheight-annuli = '2'");
    sandbox.rave("fit belt.fits --config fit.toml --out out").ok();
    assert!(sandbox.read("out/settings.toml").contains("fits = 5\n"));
    sandbox.write("bad.toml", BELT.replace("pa = 40", "pa = 'north'"));
    let message = sandbox.rave("simulate bad.toml --out bad.fits").error(1);
    assert!(message.ends_with("the text \"north\" cannot be used in `geometry.pa`; give a number"), "{message}");
}
