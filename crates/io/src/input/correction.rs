//! Whether an image has been corrected for its primary beam.

use crate::fits::Header;
use crate::remarks::{Remarks, Sourced};
use ravedisk_geometry::Observation;
use std::path::Path;

const FLAG: &str = "pb-corrected";
/// Words in a file's name for an image that is not corrected, and for one that is, as CASA and ALMA have it.
const UNCORRECTED_NAMES: &[&str] = &["uncorrected", "uncorr", "flatnoise", "nopb"];
const CORRECTED_NAMES: &[&str] = &["pbcor", "pbcorr", "pbcorrected"];
/// Words that deny the next one, and the one before.
const NOT: &[&str] = &["no", "non", "not", "un", "without", "before", "pre"];
const FALSE: &[&str] = &["false", "off"];
/// Where the response stays above this, the answer changes no flux by enough to warn of.
const NEARLY_FLAT: f64 = 0.98;

/// Settle it for an observation with a primary beam: by the flag, the file's name, clear noise, then the history.
pub(super) fn settle(
    observation: Observation,
    path: Option<&Path>,
    header: &Header,
    given: Option<bool>,
    remarks: &mut Remarks,
) -> Observation {
    let Some(noise) = observation.noise_verdict() else { return observation };
    let by_noise = noise.is_clear.then(|| Sourced::new(noise.is_corrected, "its noise"));
    let by_flag = given.map(|given| Sourced::new(given, flag(given)));
    let by_name = path.and_then(from_name).map(|named| Sourced::new(named, "its name"));
    // A header is often kept when the pixels are changed, so the noise outranks the history.
    let by_history = from_history(header).map(|told| Sourced::new(told, "its history"));
    let evidence = if given.is_some() { vec![by_flag, by_noise] } else { vec![by_name, by_noise, by_history] };
    let evidence: Vec<_> = evidence.into_iter().flatten().collect();

    let is_corrected = evidence.first().map_or(noise.is_corrected, |first| first.value);
    let sources = |value| {
        let agreeing = evidence.iter().filter(|item| item.value == value);
        agreeing.map(|item| item.source.as_str()).collect::<Vec<_>>().join(" and ")
    };
    let (reasons, doubts) = (sources(is_corrected), sources(!is_corrected));
    let taken = match is_corrected {
        true => "The image is taken as already corrected for its primary beam",
        false => "The image is taken as not corrected for its primary beam, and is divided by it",
    };
    let remedy = format!("Otherwise give {}.", flag(!is_corrected));
    let is_flat = observation.primary_beam().iter().flatten().all(|&value| value.is_nan() || value > NEARLY_FLAT);
    match (reasons.is_empty(), doubts.is_empty()) {
        (true, _) if is_flat => remarks.note(format!("{taken}, which is nearly flat. {remedy}")),
        (true, _) => remarks.warn(format!("{taken}, but its name, history and noise cannot tell. {remedy}")),
        (false, true) => remarks.note(format!("{taken}, going by {reasons}. {remedy}")),
        (false, false) => remarks.warn(format!("{taken}, going by {reasons} and against {doubts}. {remedy}")),
    }
    remarks.guess(FLAG, is_corrected, if reasons.is_empty() { "no clear evidence" } else { &reasons });
    observation.with_correction(is_corrected)
}

fn flag(is_corrected: bool) -> String {
    format!("--{}{FLAG}", if is_corrected { "" } else { "no-" })
}

fn from_name(path: &Path) -> Option<bool> {
    let name = super::name_words(path).join(" ").replace("pb cor", "pbcor");
    let words: Vec<_> = name.split(' ').collect();
    let is_among = |index: usize, list: &[&str]| words.get(index).is_some_and(|word| list.contains(word));
    // Each step adds to the end of a name, so the last word counts.
    (0..words.len()).rev().find_map(|index| {
        let start = CORRECTED_NAMES.iter().find_map(|name| words[index].strip_suffix(name));
        match start {
            Some("") => Some(!(is_among(index.wrapping_sub(1), NOT) || is_among(index + 1, FALSE))),
            Some(start) => NOT.contains(&start).then_some(false),
            None => is_among(index, UNCORRECTED_NAMES).then_some(false),
        }
    })
}

/// CASA logs each task and then its parameters. The last task that bears on the primary beam counts.
fn from_history(header: &Header) -> Option<bool> {
    let (mut verdict, mut in_impbcor) = (None, false);
    for line in header.history() {
        let line = line.to_ascii_lowercase().replace([' ', '"', '\''], "");
        if line.contains("taskname=") || line.starts_with("impbcor(") {
            in_impbcor = line.contains("taskname=impbcor") || line.starts_with("impbcor(");
            verdict = if in_impbcor { Some(true) } else { verdict };
        }
        if in_impbcor && line.contains("mode=m") {
            verdict = Some(false);
        } else if line.contains("pbcor=") {
            // With pbcor=True, tclean writes both a corrected image and one that is not.
            verdict = line.contains("pbcor=false").then_some(false);
        }
    }
    verdict
}
