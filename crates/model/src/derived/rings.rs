//! The rings and gaps of a radial profile.

use super::intervals::{ONE_SIGMA, band, estimate};
use super::profiles::Profiles;
use ndarray::{Array2, ArrayView1, Axis, s};
use ravedisk_fit::{Gap, Ring};
use ravedisk_inference::statistics::{Sorted, arg_max};
use std::f64::consts::{SQRT_2, TAU};
use std::ops::Range;

/// A dip of fewer standard deviations does not part two rings.
const LEAST_SIGNIFICANCE: f64 = 3.0;
/// Nor does one that is shallower than this share of the fainter ring, however certain.
const LEAST_DEPTH: f64 = 0.05;
/// The FWHM of the smoothing under which rings are told apart.
const SMOOTHING_BEAMS: f64 = 0.8;
/// A belt is smoothed by one part in so many of its width beyond so many beams.
const WIDTH_PARTS: f64 = 3.0;
const UNSMOOTHED_BEAMS: f64 = 2.0;

pub(super) struct Structure {
    pub(super) rings: Vec<Ring>,
    /// The indices of the radii that belong to each ring.
    pub(super) spans: Vec<Range<usize>>,
    pub(super) gaps: Vec<Gap>,
}

/// Rings are told apart at the beam's resolution, where the ripples that follow a sharp edge are gone.
pub(super) fn find(profiles: Profiles) -> Structure {
    let blurred = profiles.blurred(SMOOTHING_BEAMS * profiles.beam);
    let (seen, median) = (Profiles { brightness: blurred.view(), ..profiles }, band(blurred.view(), ONE_SIGMA).value);
    let is_peak = |&k: &usize| {
        median[k] > 0.0
            && (k == 0 || median[k] > median[k - 1])
            && median.get(k + 1).is_none_or(|&next| median[k] >= next)
    };
    let mut peaks: Vec<usize> = (0..median.len()).filter(is_peak).collect();
    let floor = |pair: &[usize]| pair[0] + arg_max(median[pair[0]..pair[1]].iter().map(|value| -value));
    let fainter = |pair: &[usize]| usize::from(median[pair[1]] < median[pair[0]]);
    let significance = |pair: &[usize]| {
        let (peak, floor) = (pair[fainter(pair)], floor(pair));
        let drop = seen.estimate(|draw| draw[peak] - draw[floor]).unwrap_or_default();
        if drop.value > LEAST_DEPTH * median[peak] {
            drop.value / (drop.value - drop.lo).max(1e-3 * drop.value)
        } else {
            0.0
        }
    };
    while peaks.len() > 1 {
        let weakest = arg_max(peaks.windows(2).map(|pair| -significance(pair)));
        if significance(&peaks[weakest..]) >= LEAST_SIGNIFICANCE {
            break;
        }
        peaks.remove(weakest + fainter(&peaks[weakest..]));
    }
    let edges: Vec<usize> = [0].into_iter().chain(peaks.windows(2).map(floor)).chain([median.len()]).collect();
    let spans: Vec<_> = edges.windows(2).take(peaks.len()).map(|edges| edges[0]..edges[1]).collect();
    let gap = |pair: &[usize]| {
        let between = pair[0]..pair[1] + 1;
        let depth = |draw: ArrayView1<f64>| {
            let lowest = draw.slice(s![between.clone()]).fold(f64::INFINITY, |lowest, &value| lowest.min(value));
            (1.0 - lowest / draw[pair[0]].min(draw[pair[1]])).clamp(0.0, 1.0)
        };
        let mut gap = Gap::default();
        gap.radius_arcsec = profiles.estimate(|draw| summit(profiles, (-&draw).view(), between.clone()).0)?;
        (gap.depth, gap.significance) = (profiles.estimate(depth)?, significance(pair));
        Some(gap)
    };
    // Beyond its lowest points a span may rise again, too uncertainly to count as a ring, as at the edge of a mask.
    let core = |span: &Range<usize>, peak: usize| floor(&[span.start, peak + 1])..floor(&[peak, span.end]) + 1;
    let rings = spans.iter().zip(&peaks).map(|(span, &peak)| ring(profiles, span.clone(), core(span, peak))).collect();
    Structure { rings, gaps: peaks.windows(2).filter_map(gap).collect(), spans }
}

/// The ring whose flux lies in `span`, and whose peak and edges lie in its `core`.
fn ring(profiles: Profiles, span: Range<usize>, core: Range<usize>) -> Ring {
    let edges = |draw: ArrayView1<f64>, peak: f64| {
        let mut above = core.clone().filter(|&k| draw[k] >= peak / 2.0);
        let (first, last) = (above.clone().next().unwrap_or(core.start), above.next_back().unwrap_or(core.start));
        [
            half_maximum(profiles, draw, peak, (span.start..=first).rev()),
            half_maximum(profiles, draw, peak, last..span.end),
        ]
    };
    let measure = |(draw, even): (ArrayView1<f64>, ArrayView1<f64>)| {
        let (radius, peak) = (summit(profiles, draw, core.clone()).0, summit(profiles, even, core.clone()).1);
        let ([inner, outer], slopes) = (edges(even, peak), edges(draw, peak).map(|edge| edge.1));
        let flux: f64 = span.clone().map(|k| TAU * profiles.radii[k] * draw[k] * profiles.step()).sum();
        [radius, outer.0 - inner.0, slopes[0], slopes[1], flux]
    };
    let even = without_ripples(profiles, core.clone());
    let measures: Vec<_> = profiles.brightness.rows().into_iter().zip(even.rows()).map(measure).collect();
    // An edge that most draws lack has no slope.
    let [radius, fwhm_arcsec, inner_slope, outer_slope, flux] = [0, 1, 2, 3, 4].map(|which| {
        let values = || measures.iter().map(|measure| measure[which]).filter(|value| value.is_finite());
        estimate(&Sorted::new(values())).filter(|_| 2 * values().count() > measures.len())
    });
    let mut ring = Ring::default();
    (ring.peak_radius_arcsec, ring.flux) = (radius.unwrap_or_default(), flux.unwrap_or_default());
    (ring.fwhm_arcsec, ring.inner_slope, ring.outer_slope) = (fwhm_arcsec, inner_slope, outer_slope);
    ring
}

/// The draws without what is far finer than the belt in `span`, so that a ripple is not taken for its peak.
fn without_ripples(profiles: Profiles, span: Range<usize>) -> Array2<f64> {
    // The belt's width is that of the mean profile at half its peak, which a faint skirt does not change.
    let sums = profiles.brightness.slice(s![.., span]).sum_axis(Axis(0));
    let half = sums.fold(0.0_f64, |peak, &sum| peak.max(sum)) / 2.0;
    let width = sums.iter().filter(|&&sum| sum >= half).count() as f64 * profiles.step();
    let fwhm = (width - UNSMOOTHED_BEAMS * profiles.beam) / WIDTH_PARTS;
    if fwhm < profiles.step() {
        return profiles.brightness.to_owned();
    }
    // This pair has no second moment, so it leaves a smooth belt's width alone.
    2.0 * profiles.blurred(fwhm) - profiles.blurred(SQRT_2 * fwhm)
}

/// The radius and the height of the parabola through the highest point within `span`.
fn summit(profiles: Profiles, draw: ArrayView1<f64>, span: Range<usize>) -> (f64, f64) {
    let top = span.start + arg_max(draw.slice(s![span.clone()]).iter().copied());
    if top == span.start || top + 1 == span.end {
        return (profiles.radii[top], draw[top]);
    }
    let (slope, bend) = ((draw[top + 1] - draw[top - 1]) / 2.0, 2.0 * draw[top] - draw[top + 1] - draw[top - 1]);
    let shift = if bend > 0.0 { slope / bend } else { 0.0 };
    (profiles.radii[top] + shift * profiles.step(), draw[top] + slope * shift / 2.0)
}

/// The radius at which a walk from the peak first falls to half of it, and the logarithmic slope there.
/// A walk that never does gives its last radius and no slope.
fn half_maximum(
    profiles: Profiles,
    draw: ArrayView1<f64>,
    peak: f64,
    walk: impl Iterator<Item = usize> + Clone,
) -> (f64, f64) {
    let radii = profiles.radii;
    let Some((from, to)) = walk.clone().zip(walk.clone().skip(1)).find(|&(_, to)| draw[to] < peak / 2.0) else {
        return (walk.last().map_or(f64::NAN, |last| radii[last]), f64::NAN);
    };
    let slope = (draw[to] - draw[from]) / (radii[to] - radii[from]);
    let radius = radii[from] + (peak / 2.0 - draw[from]) / slope;
    (radius, slope * radius / (peak / 2.0))
}
