//! The rings and gaps of a radial profile.

use super::intervals::{LIMIT_LEVEL, estimate};
use super::peaks::{Outline, Peak};
use super::profiles::Profiles;
use ndarray::{Array2, ArrayView1, Axis, s};
use ravedisk_fit::{Gap, Ring};
use ravedisk_inference::statistics::{Sorted, arg_max};
use std::f64::consts::{SQRT_2, TAU};
use std::ops::Range;

/// A belt is smoothed by one part in so many of its width beyond so many beams.
const WIDTH_PARTS: f64 = 3.0;
const UNSMOOTHED_BEAMS: f64 = 2.0;

pub(super) struct Structure {
    pub(super) rings: Vec<Ring>,
    pub(super) gaps: Vec<Gap>,
    /// The peak with the most flux, if it is a ring.
    pub(super) main: Option<Ring>,
    /// The indices of the radii that belong to that peak, whether or not it is one.
    pub(super) belt: Range<usize>,
}

/// Where the profile ends beside a ring, with no gap to another ring.
#[derive(Clone, Copy)]
struct Sides {
    /// At a mask.
    is_cut_within: bool,
    /// At the outer radius.
    is_cut_beyond: bool,
}

pub(super) fn find(profiles: Profiles) -> Structure {
    let outline = Outline::new(profiles);
    let mut peaks = outline.peaks();
    let belt = peaks.iter().find(|peak| peak.is_main).map_or(0..profiles.radii.len(), |peak| peak.span.clone());
    peaks.retain(|peak| peak.is_ring);
    let profiles = Profiles { brightness: profiles.subdued.unwrap_or(profiles.brightness), ..profiles };
    let gap = |pair: &[Peak]| {
        let (inner, outer) = (pair[0].index, pair[1].index);
        let depth = |draw: ArrayView1<f64>| {
            let lowest = draw.slice(s![inner..=outer]).fold(f64::INFINITY, |lowest, &value| lowest.min(value));
            (1.0 - lowest / draw[inner].min(draw[outer])).clamp(0.0, 1.0)
        };
        let mut gap = Gap::default();
        gap.radius_arcsec = profiles.estimate(|draw| summit(profiles, (-&draw).view(), inner..outer + 1).0)?;
        (gap.depth, gap.significance) = (profiles.estimate(depth)?, outline.dip(inner, outer));
        Some(gap)
    };
    let sides = |number: usize| Sides {
        is_cut_within: number == 0 && profiles.is_masked(),
        is_cut_beyond: number + 1 == peaks.len(),
    };
    let rings: Vec<_> = peaks.iter().enumerate().map(|(number, peak)| ring(profiles, peak, sides(number))).collect();
    let main = peaks.iter().position(|peak| peak.is_main).map(|number| rings[number].clone());
    Structure { rings, gaps: peaks.windows(2).filter_map(gap).collect(), main, belt }
}

fn ring(profiles: Profiles, Peak { span, core, .. }: &Peak, sides: Sides) -> Ring {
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
    // A ring that is cut off above half its peak is wider than what is seen of it.
    if (sides.is_cut_within && inner_slope.is_none()) || (sides.is_cut_beyond && outer_slope.is_none()) {
        (ring.inner_slope, ring.outer_slope) = (inner_slope, outer_slope);
        return ring;
    }
    ring.fwhm_arcsec = fwhm_arcsec;
    ring.fwhm_upper_limit_arcsec = width_limit(&Sorted::new(measures.iter().map(|measure| measure[1])), profiles);
    if ring.fwhm_upper_limit_arcsec.is_none() {
        (ring.inner_slope, ring.outer_slope) = (inner_slope, outer_slope);
    }
    ring
}

/// The upper limit on a ring's width, if its `widths` reach down to where the method cannot tell one from another.
fn width_limit(widths: &Sorted, profiles: Profiles) -> Option<f64> {
    let least = widths.quantile((1.0 - LIMIT_LEVEL) / 2.0);
    (least < profiles.narrowest).then(|| widths.quantile(LIMIT_LEVEL).max(profiles.narrowest))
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
