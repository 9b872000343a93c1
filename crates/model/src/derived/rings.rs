//! The rings and gaps of a radial profile.

use super::columns::Columns;
use super::intervals::LIMIT_LEVEL;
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
    /// The draws of the numbers of the rings and the gaps.
    pub(super) columns: Columns,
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
    let mut columns = Columns::default();
    let gap = |(number, pair): (usize, &[Peak])| {
        let (inner, outer) = (pair[0].index, pair[1].index);
        let depth = |draw: ArrayView1<f64>| {
            let lowest = draw.slice(s![inner..=outer]).fold(f64::INFINITY, |lowest, &value| lowest.min(value));
            (1.0 - lowest / draw[inner].min(draw[outer])).clamp(0.0, 1.0)
        };
        let mut gap = Gap::default();
        let draws = || profiles.brightness.outer_iter();
        let radii = draws().map(|draw| summit(profiles, (-&draw).view(), inner..outer + 1).0);
        gap.radius_arcsec = columns.add(format!("gap_{number}_radius_arcsec"), radii)?;
        gap.depth = columns.add(format!("gap_{number}_depth"), draws().map(depth))?;
        gap.significance = outline.dip(inner, outer);
        Some(gap)
    };
    let gaps = (1..).zip(peaks.windows(2)).filter_map(gap).collect();
    let sides = |number: usize| Sides {
        is_cut_within: number == 0 && profiles.is_masked(),
        is_cut_beyond: number + 1 == peaks.len(),
    };
    let ring = |(number, peak)| ring(profiles, (number + 1, peak), sides(number), &mut columns);
    let rings: Vec<_> = peaks.iter().enumerate().map(ring).collect();
    let main = peaks.iter().position(|peak| peak.is_main).map(|number| rings[number].clone());
    Structure { rings, gaps, main, belt, columns }
}

/// Its draws are added to the `columns`, under its `number`.
fn ring(profiles: Profiles, (number, peak): (usize, &Peak), sides: Sides, columns: &mut Columns) -> Ring {
    let Peak { span, core, is_main, .. } = peak;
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
    let values = |which: usize| measures.iter().map(move |measure| measure[which]);
    // An edge that most draws lack has no slope.
    let is_known = |which: usize| 2 * values(which).filter(|value| value.is_finite()).count() > measures.len();
    let mut keep = |name: &str, which: usize| {
        let finite = || values(which).map(|value| if value.is_finite() { value } else { f64::NAN });
        if *is_main && name.ends_with("arcsec") && is_known(which) {
            columns.add(name, finite());
        }
        is_known(which).then(|| columns.add(format!("ring_{number}_{name}"), finite())).flatten()
    };
    let mut ring = Ring::default();
    ring.peak_radius_arcsec = keep("peak_radius_arcsec", 0).unwrap_or_default();
    ring.flux = keep("flux", 4).unwrap_or_default();
    // A ring that is cut off above half its peak is wider than what is seen of it.
    let is_cut = (sides.is_cut_within && !is_known(2)) || (sides.is_cut_beyond && !is_known(3));
    if !is_cut {
        ring.fwhm_arcsec = keep("fwhm_arcsec", 1);
        ring.fwhm_upper_limit_arcsec = width_limit(&Sorted::new(values(1)), profiles);
    }
    if ring.fwhm_upper_limit_arcsec.is_none() {
        (ring.inner_slope, ring.outer_slope) = (keep("inner_slope", 2), keep("outer_slope", 3));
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
