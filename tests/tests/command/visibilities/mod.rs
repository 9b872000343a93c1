//! Visibilities are described and fitted, and their model is written.

mod fitted;
mod instrument;
mod refusals;
mod sky;
mod written;

use crate::sandbox::{Sandbox, number};

const TABLE: &str = "30 40 0.5 0.1 4\n-60 80 0.2 0.0 12\n60 80 0.2 0.0 0\n";

#[test]
fn info_asks_for_the_unit_and_then_says_what_was_read() {
    let sandbox = Sandbox::new();
    sandbox.write("uv.txt", TABLE);
    assert!(sandbox.rave("info uv.txt").error(1).contains("give --uv-unit m with --wavelength"));
    assert!(sandbox.rave("info uv.txt --uv-unit feet").error(2).contains("give m, lambda, klambda or Mlambda"));

    let shown = sandbox.rave("info uv.txt --uv-unit m --wavelength 1000").ok().stdout;
    assert!(shown.contains("50000 to 100000 λ") && shown.contains("from --wavelength"), "{shown}");
    let json = serde_json::from_str(&sandbox.rave("info uv.txt --uv-unit klambda --json").ok().stdout).unwrap();
    let found = ["/points", "/dropped/flagged", "/baselines_lambda/1", "/rms_jy"].map(|key| number(&json, key));
    assert_eq!(found, [2.0, 1.0, 1e5, 0.25]);
}
