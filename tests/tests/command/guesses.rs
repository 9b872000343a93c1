//! What is guessed about the files reaches the fit, the terminal and the result, and gives way to its flag.

use crate::sandbox::{BELT, Sandbox, assert_near, number};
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
