//! Whether an image is an interferometer's or a direct one.

use crate::fits::Header;
use crate::remarks::{Remarks, Sourced};
use ravedisk_geometry::Observation;

const FLAG: &str = "interferometer";
/// Words that name a telescope in TELESCOP or INSTRUME.
const INTERFEROMETERS: &[&str] = &[
    "aca", "alma", "atca", "bima", "carma", "evla", "jvla", "meerkat", "merlin", "ngvla", "noema", "pdb", "pdbi",
    "ska", "sma", "vla",
];
const DIRECT: &[&str] = &[
    "apex", "aste", "cso", "elt", "gbt", "gemini", "gpi", "gtc", "herschel", "hst", "jcmt", "jwst", "keck", "laboca",
    "lbt", "lmt", "magellan", "miri", "nika", "nircam", "pacs", "roman", "scuba", "sofia", "sphere", "spire",
    "spitzer", "stis", "subaru", "vlt", "wise",
];

/// Settle it: by the flag, the header's telescope, and then the PSF and the noise.
pub(super) fn settle(
    observation: Observation,
    header: &Header,
    given: Option<bool>,
    remarks: &mut Remarks,
) -> Observation {
    let by_image = || {
        let evidence = if observation.psf().is_gaussian() { "its noise" } else { "its PSF file" };
        Sourced::new(observation.is_interferometric(), evidence)
    };
    let by_flag = given.map(|given| Sourced::new(given, flag(given)));
    let Sourced { value, source } = by_flag.or_else(|| from_header(header)).unwrap_or_else(by_image);
    if given.is_none() {
        let kind = match value {
            true => "an interferometer's, with an exact beam and no sky",
            false => "a direct one, with an uncertain PSF and sky",
        };
        remarks.note(format!("The image is taken as {kind}, going by {source}. Otherwise give {}.", flag(!value)));
    }
    remarks.guess(FLAG, value, &source);
    observation.with_interferometer(value)
}

fn flag(is_interferometric: bool) -> String {
    format!("--{}{FLAG}", if is_interferometric { "" } else { "no-" })
}

fn from_header(header: &Header) -> Option<Sourced<bool>> {
    ["TELESCOP", "INSTRUME"].into_iter().find_map(|key| {
        let name = header.text(key)?.to_lowercase();
        let is_among =
            |list: &[&str]| name.split(|letter: char| !letter.is_alphabetic()).any(|word| list.contains(&word));
        (is_among(INTERFEROMETERS) != is_among(DIRECT)).then(|| Sourced::new(is_among(INTERFEROMETERS), key))
    })
}
