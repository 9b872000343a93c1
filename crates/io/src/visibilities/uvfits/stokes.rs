//! Stokes I from the polarisations that a file has.

use super::groups::Groups;
use crate::error::{IoError, Result};
use crate::remarks::Remarks;
use ravedisk_geometry::Visibility;

/// The values on the STOKES axis that measure I, best first: I itself, or the parallel hands of either kind of feed.
const MEASURES: [&[(f64, &str)]; 3] = [&[(1.0, "I")], &[(-1.0, "RR"), (-2.0, "LL")], &[(-5.0, "XX"), (-6.0, "YY")]];

/// The polarisations that are averaged, each with its place on the axis.
pub(super) struct Stokes(Vec<(usize, &'static str)>);

impl Stokes {
    pub(super) fn choose(groups: &Groups) -> Result<Self> {
        let axis = groups.polarisations;
        let [first, step, reference] = ["CRVAL", "CDELT", "CRPIX"].map(|stem| groups.card(stem, axis));
        let code = |place: usize| Some(first? + (place as f64 + 1.0 - reference.unwrap_or(1.0)) * step.unwrap_or(1.0));
        let find = |&(wanted, name)| Some(((0..axis.length).find(|&place| code(place) == Some(wanted))?, name));
        let mut found = MEASURES.iter().map(|hands| hands.iter().filter_map(find).collect::<Vec<_>>());
        found.find(|hands| !hands.is_empty()).map(Self).ok_or_else(|| {
            IoError::invalid("the STOKES axis has none of I, RR, LL, XX and YY; export the file again with those")
        })
    }

    /// Their places on the axis.
    pub(super) fn hands(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|(place, _)| *place)
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.0.iter().map(|(_, name)| (*name).to_owned()).collect()
    }

    /// The weighted mean of the usable hands, with the sum of their weights, and whether one of two was left out.
    /// With none usable, the row shows why: it has a weight of 0 if all are flagged, and otherwise a NaN.
    pub(super) fn intensity(&self, sample: impl Fn(usize) -> [f64; 3]) -> (Visibility, bool) {
        let (mut sum, mut used, mut has_nan) = (Visibility::default(), 0, false);
        for &(place, _) in &self.0 {
            match sample(place) {
                [.., weight] if weight <= 0.0 => {}
                [re, im, weight] if (re + im + weight).is_finite() => {
                    (sum.re, sum.im, sum.weight) = (sum.re + weight * re, sum.im + weight * im, sum.weight + weight);
                    used += 1;
                }
                _ => has_nan = true,
            }
        }
        match used {
            0 => sum.weight = if has_nan { f64::NAN } else { 0.0 },
            _ => (sum.re, sum.im) = (sum.re / sum.weight, sum.im / sum.weight),
        }
        (sum, (1..self.0.len()).contains(&used))
    }

    pub(super) fn describe(&self, single_hands: u64, remarks: &mut Remarks) {
        match self.0[..] {
            [(_, first), (_, second)] => {
                let single = format!(" At {single_hands} points only one of them is usable.");
                let single = if single_hands > 0 { single.as_str() } else { "" };
                remarks.note(format!("Stokes I is the weighted mean of {first} and {second}.{single}"));
            }
            [(_, only)] if only != "I" => remarks.note(format!("{only} is taken as Stokes I, as if unpolarised.")),
            _ => {}
        }
    }
}
