//! `cargo xtask calibrate`

mod dice;
mod instrument;
mod interferometer;
mod population;
mod score;

use crate::{Outcome, markdown};
use clap::ValueEnum;
use interferometer::Variety;
use population::{Case, Kind};
use ravedisk::methods::{Fit, Quiet};
use ravedisk::ndarray::Array2;
use ravedisk::{DiskModel, Registry, Settings};
use rayon::prelude::*;
use score::{Score, scores};
use std::time::Instant;

/// Enough to place a case's truth within its 95% interval or outside it.
const DRAWS: usize = 400;
/// Short chains make intervals a little narrow, but the many images would take too long with more.
const EFFECTIVE_FOR_IMAGES: usize = 30;
const EFFECTIVE_FOR_VISIBILITIES: usize = 100;
/// One circular disk in so many may be given another shape.
const DISKS_PER_FALSE_SHAPE: usize = 20;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Fail unless the intervals hold and noise or a bare star is rarely called a disk
    #[arg(long)]
    check: bool,
    /// The number of thermal disks
    #[arg(long, default_value_t = 200)]
    thermal: usize,
    /// The number of scattering disks up to 80°
    #[arg(long, default_value_t = 600)]
    scattering: usize,
    /// The number of scattering disks over 80°
    #[arg(long, default_value_t = 200)]
    steep: usize,
    /// The number of scattering disks over 80° with dust inside their belt
    #[arg(long, default_value_t = 200)]
    filled: usize,
    /// The number of disks seen by imperfect instruments
    #[arg(long, default_value_t = 200)]
    imperfect: usize,
    /// The number of eccentric disks
    #[arg(long, default_value_t = 50)]
    eccentric: usize,
    /// The number of warped disks
    #[arg(long, default_value_t = 50)]
    warped: usize,
    /// The number of Gaussian belts that are fitted as such
    #[arg(long, default_value_t = 100)]
    family: usize,
    /// The number of circular disks whose shapes are compared
    #[arg(long, default_value_t = 20)]
    circular: usize,
    /// The number of bare stars seen by those
    #[arg(long, default_value_t = 100)]
    stars: usize,
    /// The number of images of pure noise
    #[arg(long, default_value_t = 100)]
    noise: usize,
    /// The number of disks seen in visibilities
    #[arg(long, default_value_t = 200)]
    visibilities: usize,
    /// The number of sets of visibilities of pure noise
    #[arg(long, default_value_t = 100)]
    visibility_noise: usize,
    /// Fit only these populations, such as visibilities,visibility-noise
    #[arg(long, value_name = "KIND", value_delimiter = ',', hide_possible_values = true)]
    only: Vec<Kind>,
    /// Sample each case for this many effective draws [default: 30 for images and 100 for visibilities]
    #[arg(long)]
    effective_draws: Option<usize>,
    /// Draw another population
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Print each case's properties, and each quantity's error in standard deviations, to stderr
    #[arg(long)]
    each: bool,
    /// Only print one case's disk model, such as thermal-17, for `rave simulate`
    #[arg(long, value_name = "KIND-INDEX", value_parser = parse_name)]
    show: Option<(Kind, u64)>,
}

/// How one case fared.
struct Trial {
    /// `None` if the fit failed.
    detected: Option<bool>,
    /// Whether the result has any shape but circles.
    is_shaped: bool,
    scores: Vec<(String, Score)>,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    if let Some((kind, index)) = arguments.show {
        show(kind, case(kind, arguments.seed, index));
        return Ok(());
    }
    let mut faults = Vec::new();
    let populations = [
        (Kind::Thermal, arguments.thermal),
        (Kind::Scattering, arguments.scattering),
        (Kind::Steep, arguments.steep),
        (Kind::Filled, arguments.filled),
        (Kind::Imperfect, arguments.imperfect),
        (Kind::Eccentric, arguments.eccentric),
        (Kind::Warped, arguments.warped),
        (Kind::Family, arguments.family),
        (Kind::Circular, arguments.circular),
        (Kind::Noise, arguments.noise),
        (Kind::Star, arguments.stars),
        (Kind::Visibilities, arguments.visibilities),
        (Kind::VisibilityNoise, arguments.visibility_noise),
    ];
    let is_wanted = |kind| arguments.only.is_empty() || arguments.only.contains(&kind);
    let mut results = Vec::new();
    for (kind, count) in populations.into_iter().filter(|&(kind, count)| count > 0 && is_wanted(kind)) {
        let trials = (0..count).into_par_iter().with_max_len(1).map(|index| trial(kind, index as u64, arguments));
        results.push((kind, trials.collect::<Outcome<Vec<_>>>()?));
    }
    markdown::heading(&["Disks", "Quantity", "In the 68% interval", "In the 95% interval", "Median error (σ)"]);
    for (kind, trials) in results.iter().filter(|(kind, _)| kind.has_disk() && *kind != Kind::Circular) {
        faults.extend(report_coverage(&format!("{kind:?}"), &trials.iter().collect::<Vec<_>>()));
        for variety in Variety::ALL.into_iter().filter(|_| !kind.is_image()) {
            // These parts are too small to judge one by one, but they show where a fault of the whole lies.
            let part = (0..).zip(trials).filter(|&(index, _)| Variety::of(index) == variety).map(|(_, trial)| trial);
            report_coverage(&format!("of which {variety:?}"), &part.collect::<Vec<_>>());
        }
    }
    markdown::heading(&["Cases", "Number", "Called a detection", "Fits that failed"]);
    results.iter().for_each(|(kind, trials)| report_detections(*kind, trials, &mut faults));
    if let Some((_, trials)) = results.iter().find(|(kind, _)| *kind == Kind::Circular) {
        let shaped = trials.iter().filter(|trial| trial.is_shaped).count();
        let outcome = format!("{shaped} of {} circular disks were given another shape", trials.len());
        println!("\n{outcome}.");
        faults.extend((shaped > trials.len().div_ceil(DISKS_PER_FALSE_SHAPE)).then_some(outcome));
    }
    if arguments.check && !faults.is_empty() { Err(faults.join("; ").into()) } else { Ok(()) }
}

fn case(kind: Kind, seed: u64, index: u64) -> Case {
    if kind.is_image() { population::case(kind, seed, index) } else { interferometer::case(kind, seed, index) }
}

fn show(kind: Kind, Case { model, further_sets, mut settings, hole, label, .. }: Case) {
    settings.extend(hole.map(|radius| ("mask-radius", radius.to_string())));
    let flags: String = settings.iter().map(|(name, value)| format!(" --{name} {value}")).collect();
    print!("# {label}\n# rave fit {}{flags}\n{model}", if kind.is_image() { "IMAGE" } else { "FILE.npz…" });
    further_sets.iter().for_each(|model| print!("# Another set, to be saved as a model of its own\n{model}"));
}

fn parse_name(name: &str) -> Result<(Kind, u64), String> {
    let parse = |(kind, index): (&str, &str)| Some((Kind::from_str(kind, true).ok()?, index.parse().ok()?));
    name.rsplit_once('-').and_then(parse).ok_or_else(|| {
        let names: Vec<_> = Kind::value_variants().iter().map(|&kind| format!("{}-N", name_of(kind))).collect();
        format!("give one of {}", names.join(", "))
    })
}

fn name_of(kind: Kind) -> String {
    kind.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn trial(kind: Kind, index: u64, arguments: &Arguments) -> Outcome<Trial> {
    let (case, start) = (case(kind, arguments.seed, index), Instant::now());
    let name = format!("{}-{index}", name_of(kind));
    let model = DiskModel::from_toml(&case.model, ".".as_ref(), &Registry::builtin())?;
    let fit =
        fit(kind, &model, &case, arguments.effective_draws).inspect_err(|error| eprintln!("{name}: {error}")).ok();
    let scores = if kind.has_disk() { scores(&model, &case.truths, fit.as_ref()) } else { Vec::new() };
    if let Some(Fit { result, .. }) = fit.as_ref().filter(|_| arguments.each) {
        let errors: String = scores.iter().map(|(name, score)| format!("{name} {:+.1}, ", score.z)).collect();
        let shares: Vec<f64> = scores.iter().take(2).map(|(_, score)| score.in_68).collect();
        eprintln!(
            "{name}: {}\n    {errors}f and h in 68% {shares:.2?}, detected {} ({:.1}σ), {} warnings, {:.1} s",
            case.label,
            result.detected,
            result.diagnostics.detection_sigma.unwrap_or_default(),
            result.warnings.len(),
            start.elapsed().as_secs_f64()
        );
    }
    let is_shaped = fit.as_ref().is_some_and(|fit| fit.result.shape.is_some());
    Ok(Trial { detected: fit.map(|fit| fit.result.detected), is_shaped, scores })
}

fn fit(kind: Kind, model: &DiskModel, case: &Case, effective_draws: Option<usize>) -> Outcome<Fit> {
    let usual = if kind.is_image() { EFFECTIVE_FOR_IMAGES } else { EFFECTIVE_FOR_VISIBILITIES };
    let effective_draws = effective_draws.unwrap_or(usual);
    let method = format!("joint:draws={},effective_draws={effective_draws}", DRAWS.max(2 * effective_draws));
    let mut settings = Settings::default().with("method", &method)?;
    case.settings.iter().try_for_each(|(name, value)| settings.set(name, value))?;
    if kind.is_image() { fit_image(model, case, &settings) } else { fit_visibilities(case, settings) }
}

/// Each set goes through a file, as a user's does.
fn fit_visibilities(case: &Case, mut settings: Settings) -> Outcome<Fit> {
    let (folder, registry, mut files) = (tempfile::tempdir()?, Registry::builtin(), Vec::new());
    for text in [&case.model].into_iter().chain(&case.further_sets) {
        let file = folder.path().join(format!("set-{}.npz", files.len() + 1));
        DiskModel::from_toml(text, folder.path(), &registry)?.simulate_with_array()?.write(&file)?;
        files.push(file);
    }
    settings.set_files(files)?;
    Ok(ravedisk::fit(&settings, &registry, &Quiet)?.fit)
}

fn fit_image(model: &DiskModel, case: &Case, settings: &Settings) -> Outcome<Fit> {
    let mut observation = model.simulate()?;
    if let Some(instrument) = &case.instrument {
        observation = instrument.observe(model, *observation.grid())?;
    }
    if let Some(radius) = case.hole {
        let grid = *observation.grid();
        let hole =
            Array2::from_shape_fn(grid.shape(), |index| grid.offset(index).distance(Default::default()).0 < radius);
        observation = observation.with_mask(hole.view())?;
    }
    Ok(ravedisk::fit_observation(&observation, settings, &Registry::builtin(), &Quiet)?)
}

/// Print a row for each quantity, and return the faults.
fn report_coverage(name: &str, trials: &[&Trial]) -> Vec<String> {
    let mut faults = Vec::new();
    for (column, (quantity, _)) in trials.first().into_iter().flat_map(|trial| &trial.scores).enumerate() {
        let mean = Score::mean(&trials.iter().map(|trial| trial.scores[column].1).collect::<Vec<_>>());
        let [in_68, in_95] = [mean.in_68, mean.in_95].map(|share| format!("{:.1}%", 100.0 * share));
        if !is_calibrated(mean, trials.len()) {
            faults.push(format!("{name}: {quantity} is in its intervals {in_68} and {in_95} of the time"));
        }
        markdown::row([
            format!("{name} ({})", trials.len()),
            quantity.clone(),
            in_68,
            in_95,
            format!("{:+.2}", mean.z),
        ]);
    }
    faults
}

/// Of 200 disks, 62–78% must be in the 68% interval and 90% in the 95% one. Fewer disks have more room, as their
/// shares scatter more.
fn is_calibrated(mean: Score, count: usize) -> bool {
    let room = (200.0 / count as f64).sqrt().max(1.0) + 1e-9;
    (0.68 - 0.06 * room..=0.68 + 0.10 * room).contains(&mean.in_68) && mean.in_95 >= 0.95 - 0.05 * room
}

fn report_detections(kind: Kind, trials: &[Trial], faults: &mut Vec<String>) {
    let count = |outcome| trials.iter().filter(|trial| trial.detected == outcome).count();
    let (detections, failures) = (count(Some(true)), count(None));
    if !kind.has_disk() && detections > trials.len().div_ceil(50) {
        faults.push(format!("{detections} {kind:?} cases were called a disk"));
    }
    if failures > 0 {
        faults.push(format!("{failures} {kind:?} fits failed"));
    }
    markdown::row([format!("{kind:?}"), trials.len().to_string(), detections.to_string(), failures.to_string()]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_case_is_a_valid_model_with_a_disk_if_its_kind_has_one() {
        for (kind, index) in Kind::value_variants().iter().cycle().zip(0..120) {
            let model = DiskModel::from_toml(&case(*kind, 0, index).model, ".".as_ref(), &Registry::builtin()).unwrap();
            assert_eq!(model.disk().flux() > 0.003, kind.has_disk());
            assert_eq!(parse_name(&format!("{}-{index}", name_of(*kind))), Ok((*kind, index)));
        }
    }

    #[test]
    fn intervals_that_are_too_narrow_or_too_wide_fail_the_check() {
        let passes = |in_68, in_95, count| is_calibrated(Score { in_68, in_95, z: 0.0 }, count);
        assert!(passes(0.62, 0.90, 200) && passes(0.78, 1.0, 1000) && passes(0.58, 0.86, 50));
        assert!(!passes(0.61, 0.95, 200) && !passes(0.79, 0.95, 200) && !passes(0.68, 0.89, 200));
    }
}
