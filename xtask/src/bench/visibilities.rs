//! Fits of visibilities: small sets against frank, and ten million rows.

use super::measure::{Runner, read_json};
use super::{PLAIN, cost_heading, cost_row};
use crate::{Outcome, root};
use serde_json::Value;
use std::path::PathBuf;

const BUNDLED: &str = "data/example.npz";
/// Each case is a folder with `uv.npz` and `truth.json`. They are not ours to bundle.
const CASES: &str = "../shared/alma";
/// The large files take seconds, so they are run at most so many times.
const LARGE_REPEATS: u8 = 3;
/// 1225 baselines at 8 wavelengths, so many times, are just over ten million.
const LARGE_ANTENNAS: u32 = 50;
const LARGE_INTEGRATIONS: u32 = 1021;

/// `frank` has the CPU seconds of frank's fit of each case.
pub(super) fn report_cases(runner: &Runner, frank: Option<&Value>) -> Outcome {
    cost_heading("Visibilities, told nothing", "Against frank's fit with a height");
    let [bundled] = runner.fit([(&root().join(BUNDLED), PLAIN.into())])?;
    cost_row(&format!("`{BUNDLED}`"), &bundled, "not run".into());
    for folder in cases() {
        let (name, truth) =
            (folder.file_name().unwrap_or_default().to_string_lossy(), read_json(&folder.join("truth.json"))?);
        let flags = format!("{PLAIN} --wavelength={} --dish=12", truth["wavelength_micron"]);
        let [measure] = runner.fit([(&folder.join("uv.npz"), flags)])?;
        let peer = frank.map(|cases| &cases[name.as_ref()]);
        let remark = match peer.and_then(|peer| Some((peer["cpu_seconds"].as_f64()?, peer["h_err"].is_number()))) {
            Some((seconds, true)) => format!("{:.1} times as fast as {seconds:.1} CPU s", seconds / measure.cpu),
            Some((seconds, false)) => format!("frank fits no height, in {seconds:.1} CPU s"),
            None => "not run".into(),
        };
        cost_row(&name, &measure, remark);
    }
    Ok(())
}

pub(super) fn report_large(runner: &Runner) -> Outcome {
    let runner = Runner { repeats: runner.repeats.min(LARGE_REPEATS), ..runner.clone() };
    cost_heading("Ten million visibilities, told nothing", "Fitted");
    for name in ["large.uvfits", "large.npz"] {
        let file = runner.simulate(name, &large_model())?;
        let [measure] = runner.fit([(&file, PLAIN.into())])?;
        let (points, megabytes) =
            (&measure.result["visibilities"]["files"][0]["points"], file.metadata()?.len() / 1_000_000);
        cost_row(&format!("`{name}`"), &measure, format!("{points} points, from {megabytes} MB"));
        std::fs::remove_file(file)?;
    }
    Ok(())
}

fn cases() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root().join(CASES)).into_iter().flatten().flatten();
    let mut folders: Vec<_> = entries.map(|entry| entry.path()).filter(|path| path.join("uv.npz").is_file()).collect();
    folders.sort();
    folders
}

/// A belt of about 8 beams in radius, seen for three hours by a spiral of antennas.
fn large_model() -> String {
    let golden_angle = std::f64::consts::PI * (3.0 - 5_f64.sqrt());
    let place = |index: u32| {
        let radius = 15.0 + 550.0 * (f64::from(index) / f64::from(LARGE_ANTENNAS)).powf(1.5);
        let (sin, cos) = (golden_angle * f64::from(index)).sin_cos();
        [radius * sin, radius * cos]
    };
    format!(
        r#"geometry = {{ pa = 40, inc = 80 }}
        radial = [{{ shape = "gaussian", radius = 3, fwhm = 1.2, flux = 0.01 }}]
        height = {{ law = "aspect-ratio", ratio = 0.05 }}
        star = {{ flux = 1e-4 }}
        [visibilities]
        antennas = {:.1?}
        latitude = -23
        declination = -35
        hour-angles = [-1.5, 1.5]
        integrations = {LARGE_INTEGRATIONS}
        wavelength = [1225, 1230, 1235, 1240, 1305, 1310, 1315, 1320]
        dish = 12
        rms = 1.5e-5"#,
        (0..LARGE_ANTENNAS).map(place).collect::<Vec<_>>()
    )
}
