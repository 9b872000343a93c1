//! A vertical distribution is held against plain sums over its density, which share nothing with its defaults.

use super::recovery::{known_disk, recover_by_builtin_methods};
use super::settings::across_ranges;
use super::{Test, Verdict, require, require_close};
use ravedisk_geometry::random_stream;
use ravedisk_vertical::VerticalDistribution;
use std::sync::Arc;

pub(super) const TESTS: &[Test<dyn VerticalDistribution>] = &[
    ("normalisation", |vertical| across_ranges(vertical, normalisation)),
    ("widths", |vertical| across_ranges(vertical, widths)),
    ("transform", |vertical| across_ranges(vertical, transform)),
    ("sampler", |vertical| across_ranges(vertical, sampler)),
    ("recovery", recovery),
];

/// Thin slices out to 10⁹ heights: each one's `z`, and its share of the dust on both sides of the midplane.
fn slices(vertical: &Arc<dyn VerticalDistribution>) -> Vec<(f64, f64)> {
    const STEP: f64 = 5e-4;
    let slice = |u: f64| (0.1 * u.sinh(), 2.0 * vertical.density(0.1 * u.sinh()) * 0.1 * u.cosh() * STEP);
    (0..48_000).map(|index| slice((f64::from(index) + 0.5) * STEP)).collect()
}

fn normalisation(vertical: &Arc<dyn VerticalDistribution>) -> Verdict {
    let slices = slices(vertical);
    for z in slices.iter().step_by(100).map(|&(z, _)| z).chain([0.0]) {
        let (above, below) = (vertical.density(z), vertical.density(-z));
        require(above.is_finite() && above >= 0.0, format!("the density is {above} at z = {z:.3e}"))?;
        require((above - below).abs() <= 1e-9 * above, format!("the density differs at z = ±{z:.3e}"))?;
    }
    require_close("the density's integral", slices.iter().map(|(_, share)| share).sum(), 1.0, 1e-3)
}

fn widths(vertical: &Arc<dyn VerticalDistribution>) -> Verdict {
    let slices = slices(vertical);
    let places = || slices.iter().map(|&(z, _)| z);
    let peak = places().map(|z| vertical.density(z)).fold(vertical.density(0.0), f64::max);
    let hwhm = places().rfind(|&z| vertical.density(z) >= peak / 2.0).unwrap_or(0.0);
    require_close("`hwhm`", vertical.hwhm(), hwhm, 2e-3 * hwhm)?;
    if vertical.measure() == "HWHM" {
        require_close("the HWHM, unless `measure` names another height,", hwhm, 1.0, 2e-3)?;
    }
    let variance = |slices: &[(f64, f64)]| slices.iter().map(|(z, share)| z * z * share).sum::<f64>();
    let (whole, inner) = (variance(&slices), variance(&slices[..slices.len() * 3 / 4]));
    match vertical.standard_deviation() {
        Some(sigma) => require_close("`standard_deviation`", sigma, whole.sqrt(), 0.02 * whole.sqrt()),
        None => require(whole > 1.0001 * inner, "`standard_deviation` is None, but the variance is finite"),
    }
}

fn transform(vertical: &Arc<dyn VerticalDistribution>) -> Verdict {
    let slices = slices(vertical);
    for step in [0.07, 1.1].map(|step| step / vertical.hwhm()) {
        let mut values = [f64::NAN; 5];
        vertical.characteristic(step, &mut values);
        for (q, value) in (0..).map(|k| f64::from(k) * step).zip(values) {
            let sum = slices.iter().map(|(z, share)| share * (q * z).cos()).sum();
            require_close(&format!("the characteristic function at q = {q:.3}"), value, sum, 2e-3)?;
        }
    }
    Ok(())
}

/// Kolmogorov and Smirnov's test, with a limit that a true sampler passes all but once in a million seeds.
fn sampler(vertical: &Arc<dyn VerticalDistribution>) -> Verdict {
    let mut draws = vec![f64::NAN; 50_000];
    vertical.sample(&mut random_stream(0, "conformance", 0), &mut draws);
    require(draws.iter().all(|draw| draw.is_finite()), "a draw is not finite")?;
    draws.sort_by(f64::total_cmp);
    let (count, mut within) = (draws.len() as f64, 0.0);
    for group in slices(vertical).chunks_exact(100) {
        within += group.iter().map(|(_, share)| share).sum::<f64>();
        for side in [-1.0, 1.0] {
            let z = side * group[99].0;
            let below = draws.partition_point(|&draw| draw < z) as f64 / count;
            let expected = (1.0 + side * within) / 2.0;
            require_close(&format!("the share of draws below {z:.3}"), below, expected, 2.7 / count.sqrt())?;
        }
    }
    Ok(())
}

fn recovery(vertical: &Arc<dyn VerticalDistribution>) -> Verdict {
    let mut disk = known_disk(90.0);
    disk.vertical = vertical.clone();
    disk.annuli.iter_mut().for_each(|annulus| annulus.height.0 /= vertical.hwhm());
    recover_by_builtin_methods(&disk)
}
