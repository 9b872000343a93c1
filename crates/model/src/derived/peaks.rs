//! Which peaks of a radial profile are rings, and the radii that belong to each.

use super::intervals::{ONE_SIGMA, band};
use super::profiles::Profiles;
use ndarray::Array2;
use ravedisk_inference::statistics::arg_max;
use std::ops::Range;

/// A dip of fewer standard deviations does not part two rings.
const LEAST_SIGNIFICANCE: f64 = 3.0;
/// Nor does one that is shallower than this share of the fainter ring, however certain.
const LEAST_DEPTH: f64 = 0.05;
/// The FWHM of the smoothing under which rings are told apart.
const SMOOTHING_BEAMS: f64 = 0.8;
/// A ring has ended where it is fainter than this share of its peak.
pub(super) const DARK_SHARE: f64 = 0.05;

/// One peak, by the indices of radii.
pub(super) struct Peak {
    pub(super) index: usize,
    /// Its flux lies here.
    pub(super) span: Range<usize>,
    /// Its top and its edges lie here. Beyond this the span may rise again, too uncertainly to count.
    pub(super) core: Range<usize>,
    /// Whether it holds the most flux.
    pub(super) is_main: bool,
    /// A profile that rises to a mask or to the outer radius may go on rising, so a ring must fall before either.
    pub(super) is_ring: bool,
}

/// The draws at the beam's resolution, where the ripples that follow a sharp edge are gone.
pub(super) struct Outline<'a> {
    profiles: Profiles<'a>,
    blurred: Array2<f64>,
    median: Vec<f64>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(profiles: Profiles<'a>) -> Self {
        let blurred = profiles.blurred(SMOOTHING_BEAMS * profiles.beam);
        Self { profiles, median: band(blurred.view(), ONE_SIGMA).value, blurred }
    }

    /// The peaks, from the inside out.
    pub(super) fn peaks(&self) -> Vec<Peak> {
        let tops = self.parted_tops();
        let floors = tops.windows(2).map(|pair| self.lowest(pair[0]..pair[1]));
        let edges: Vec<usize> = [0].into_iter().chain(floors).chain([self.median.len()]).collect();
        let spans = || edges.windows(2).map(|edges| edges[0]..edges[1]);
        let main = arg_max(spans().map(|span| span.map(|k| self.flux(k)).sum()));
        let numbered = tops.into_iter().zip(spans()).enumerate();
        numbered.map(|(number, (index, span))| self.peak(index, span, number == main)).collect()
    }

    fn peak(&self, index: usize, span: Range<usize>, is_main: bool) -> Peak {
        let (inner, outer) = (self.lowest(span.start..index + 1), self.lowest(index..span.end));
        let is_below = |k: usize, share: f64| self.median[k] < share * self.median[index];
        // The main belt is known to be there, so it need only fall to half in the curve that is plotted.
        let falls = |floor: usize| self.fall(index, floor) >= LEAST_SIGNIFICANCE || (is_main && is_below(floor, 0.5));
        let (meets_mask, meets_end) = (span.start == 0 && self.profiles.is_masked(), span.end == self.median.len());
        let is_ring = (!meets_mask || falls(inner)) && (!meets_end || falls(outer));

        let mut bright = (inner..=outer).filter(|&k| !is_below(k, 0.5));
        let (first, last) = (bright.clone().next().unwrap_or(index), bright.next_back().unwrap_or(index));
        let start = (inner..first).rfind(|&k| is_below(k, DARK_SHARE)).unwrap_or(inner);
        let end = (last..outer).find(|&k| is_below(k, DARK_SHARE)).unwrap_or(outer);
        Peak { index, span, core: start..end + 1, is_main, is_ring }
    }

    /// The significance of the dip between two peaks.
    pub(super) fn dip(&self, inner: usize, outer: usize) -> f64 {
        self.weaker(inner, outer).1
    }

    /// The local maxima, without the weaker of any two that no significant dip parts.
    fn parted_tops(&self) -> Vec<usize> {
        let median = &self.median;
        let is_top = |&k: &usize| {
            median[k] > 0.0
                && (k == 0 || median[k] > median[k - 1])
                && median.get(k + 1).is_none_or(|&next| median[k] >= next)
        };
        let mut tops: Vec<usize> = (0..median.len()).filter(is_top).collect();
        loop {
            let weaker = tops.windows(2).map(|pair| self.weaker(pair[0], pair[1]));
            match weaker.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((weakest, dip)) if dip < LEAST_SIGNIFICANCE => tops.retain(|&top| top != weakest),
                _ => return tops,
            }
        }
    }

    /// The top that is in more doubt, and the significance of its fall to the dip between the two. That is the fainter
    /// one, unless the brighter has less flux and a less certain fall, as noise has near the star or a mask.
    fn weaker(&self, inner: usize, outer: usize) -> (usize, f64) {
        let with_fall = |top: usize| (top, self.fall(top, self.lowest(inner..outer)));
        let (fainter, brighter) = if self.median[outer] < self.median[inner] { (outer, inner) } else { (inner, outer) };
        let usual = with_fall(fainter);
        let other = (self.flux(brighter) < self.flux(fainter)).then(|| with_fall(brighter));
        other.filter(|other| other.1 < usual.1).unwrap_or(usual)
    }

    /// The fall from `top` to `floor` in standard deviations, or 0 if it is shallow.
    fn fall(&self, top: usize, floor: usize) -> f64 {
        /// No fall is taken as known better than to this share, so that draws that all agree give a finite number.
        const LEAST_ERROR: f64 = 1e-3;
        let seen = Profiles { brightness: self.blurred.view(), ..self.profiles };
        let drop = seen.estimate(|draw| draw[top] - draw[floor]).unwrap_or_default();
        if drop.value > LEAST_DEPTH * self.median[top] {
            drop.value / (drop.value - drop.lo).max(LEAST_ERROR * drop.value)
        } else {
            0.0
        }
    }

    /// The flux at one radius, up to a constant factor.
    fn flux(&self, k: usize) -> f64 {
        self.profiles.radii[k] * self.median[k]
    }

    fn lowest(&self, within: Range<usize>) -> usize {
        within.start + arg_max(self.median[within].iter().map(|value| -value))
    }
}
