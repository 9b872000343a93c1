//! What is guessed about the files reaches the fit, the terminal and the result, and gives way to its flag.

use crate::sandbox::{BELT, QUICK, Sandbox, assert_near, number};
use ravedisk::io::{InputOptions, fits_image, read_observation};

#[test]
fn a_corrected_image_is_not_corrected_again_unless_the_flag_says_so() {
    let sandbox = Sandbox::new();
    sandbox.simulate("belt.pbcor", BELT);
    let input = read_observation(sandbox.path("belt.pbcor.fits"), &InputOptions::default()).unwrap();
    // An even response leaves the noise nothing to tell.
    sandbox.write("pb.fits", fits_image(input.observation.image().mapv(|_| 0.5).view(), &input.header));
    for method in ["joint", "annuli:fits=5"] {
        for (flag, flux, source) in [("", 0.01, "its name"), ("--no-pb-corrected", 0.02, "--no-pb-corrected")] {
            let fit = format!("fit belt.pbcor.fits --primary-beam pb.fits --method {method} --inc 84 {flag}");
            let run = sandbox.rave(&format!("{fit} --no-plots --out out")).ok();
            assert!(run.stderr.contains(&format!("going by {source}")), "{}", run.stderr);
            let result = sandbox.result("out");
            assert_near(number(&result, "/disk_flux/value"), flux, 0.05 * flux);
            assert_eq!(result["guesses"]["pb-corrected"]["source"], source);
            assert_eq!(sandbox.read("out/settings.toml").contains("pb-corrected"), !flag.is_empty());
        }
    }
}

#[test]
fn the_kind_of_image_decides_whether_the_psf_and_the_sky_are_fitted() {
    let sandbox = Sandbox::with_belt();
    sandbox.simulate("white", &BELT.replace("natural", "white"));
    let cases = [
        ("belt.fits", "true", "its noise"),
        ("white.fits", "false", "its noise"),
        ("belt.fits --no-interferometer", "false", "--no-interferometer"),
        ("white.fits --interferometer", "true", "--interferometer"),
    ];
    for (words, value, source) in cases {
        let run = sandbox.rave(&format!("fit {words} --draws 100 --no-plots --out out")).ok();
        assert_eq!(run.stderr.contains("going by its noise"), source == "its noise", "{}", run.stderr);
        let result = sandbox.result("out");
        assert_eq!(result["guesses"]["interferometer"], serde_json::json!({ "value": value, "source": source }));
        assert_eq!([result["psf"].is_null(), result["background"].is_null()], [value == "true"; 2]);
    }
}

#[test]
fn the_last_word_on_the_sky_counts_and_is_stored() {
    let sandbox = Sandbox::new();
    sandbox.simulate("belt", &BELT.replace("natural", "white"));
    sandbox.write("released.toml", "format = 1\n[method]\nname = 'joint'\nbackground = false\ndraws = 100\n");
    sandbox.write("none.toml", "sky = 'none'\n");
    let cases = [
        ("--config released.toml", true, None),
        ("--config released.toml --no-background", false, Some("none")),
        ("--config none.toml --background --draws 100", true, Some("constant")),
        (&format!("{QUICK} --no-background"), false, Some("none")),
        (&format!("{QUICK} --sky smooth"), true, Some("smooth")),
    ];
    for (words, is_fitted, stored) in cases {
        let run = sandbox.rave(&format!("fit belt.fits {words} --no-plots --out out")).ok();
        assert!(!run.stderr.contains("ignored"), "{}", run.stderr);
        assert_eq!(!sandbox.result("out")["background"].is_null(), is_fitted, "{words}");
        let settings = sandbox.read("out/settings.toml");
        assert_eq!(
            settings.lines().find_map(|line| line.strip_prefix("sky = ")).map(|name| name.trim_matches('"')),
            stored
        );
    }
    for (words, cause) in [
        ("--sky flat", "none, constant or smooth"),
        ("--psf-error 3,10", "give fractions"),
        ("--psf-error -1", "from 0 up"),
    ] {
        let run = sandbox.rave(&format!("fit belt.fits {words} --out refused"));
        assert!(run.stderr.contains(cause) && !sandbox.path("refused").exists(), "{run:?}");
    }
}
