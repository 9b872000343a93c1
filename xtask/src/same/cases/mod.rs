//! The built-in cases. Each is a small image, the flags to fit it with, and the signs that the fit took its path.

mod annuli;
mod joint;

use super::edits::Edit;
use super::signs::Sign;

/// The disk model that each case changes: an inclined belt, as an interferometer sees it.
pub(super) const USUAL_MODEL: &[&str] = &[
    "seed = 1",
    "geometry = { pa = 40, inc = 60 }",
    "radial = [{ shape = 'gaussian', radius = 2, fwhm = 0.8, flux = 0.01 }]",
    "height = { law = 'aspect-ratio', ratio = 0.08 }",
    "image = { size = 72, pixel-scale = 0.125, beam = [0.45, 0.4, 10] }",
    "noise = { kind = 'natural', peak-snr = 30 }",
];

const EDGE_ON: &str = "geometry = { pa = 40, inc = 86 }";
const NO_DISK: &str = "radial = []";
const FIXED_NOISE: &str = "noise = { kind = 'natural', rms = 1e-5 }";
const BRIGHT: &str = "noise = { kind = 'natural', peak-snr = 100 }";
const FAINT: &str = "noise = { kind = 'natural', peak-snr = 5 }";
const WIDE_FIELD: &str = "image = { size = 128, pixel-scale = 0.125, beam = 0.4 }";
const STAR: &str = "star = { flux = 5e-4 }";
const SOURCE_ON_RING: &str = "source = [{ flux = 5e-4, offset = [1.29, 1.53] }]";
const RUNS_OFF: &str = "radial = [{ shape = 'gaussian', radius = 4.5, fwhm = 4, flux = 0.01 }]";
const FORWARD: &str = "phase = 'henyey-greenstein:g=0.5'";
const WHITE_NOISE: &str = "noise = { kind = 'white', peak-snr = 30 }";

const INCLINATION: &str = "/geometry/inclination_deg/value";
const PA: &str = "/geometry/pa_deg/value";
const FLUX: &str = "/disk_flux/value";
const R_MAX: &str = "/geometry/r_max_arcsec";

/// The usual disk's flux is recovered.
const TRUE_FLUX: Sign = Sign::Between(FLUX, 0.0095, 0.0105);

pub(super) struct Case {
    pub name: &'static str,
    /// Lines that replace or add to those of [`USUAL_MODEL`].
    pub model: Vec<&'static str>,
    pub edits: Vec<Edit>,
    pub flags: &'static str,
    pub signs: Vec<Sign>,
}

impl Case {
    fn new(name: &'static str, signs: &[Sign]) -> Self {
        Self { name, model: Vec::new(), edits: Vec::new(), flags: "", signs: signs.to_vec() }
    }

    fn model(self, lines: &[&'static str]) -> Self {
        Self { model: lines.to_vec(), ..self }
    }

    fn edit(mut self, edit: Edit) -> Self {
        self.edits.push(edit);
        self
    }

    fn flags(self, flags: &'static str) -> Self {
        Self { flags, ..self }
    }
}

/// The slowest come first, so that no core is left with one at the end.
pub(super) fn all() -> Vec<Case> {
    let groups = [joint::scattered_light, joint::extent, joint::heights, joint::geometry, joint::points, joint::noise];
    groups.into_iter().flat_map(|group| group()).chain(annuli::all()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn each_case_has_a_name_of_its_own_and_a_sign() {
        let mut names = BTreeSet::new();
        for case in all() {
            assert!(names.insert(case.name) && !case.signs.is_empty(), "{}", case.name);
        }
    }
}
