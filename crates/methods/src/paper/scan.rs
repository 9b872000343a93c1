//! The heights over the allowed inclinations, and the choice among them.

use super::height::{Heights, fit_heights};
use super::job::Job;
use super::radial::Profile;
use super::rapid::RapidAnnuli;
use super::strips::Strip;
use super::view::View;
use ravedisk_fit::{Constraint, Estimate, FitError};
use ravedisk_geometry::Degrees;

/// The heights under one inclination, and the misfit of their model image.
pub(super) struct Trial {
    pub(super) heights: Heights,
    pub(super) chi_squared: f64,
}

/// The trials, by rising inclination.
pub(super) struct Scan {
    pub(super) trials: Vec<Trial>,
    /// The index of the best.
    pub(super) best: usize,
    pub(super) inclination: Estimate,
    /// The bound, tightened where the heights fall to zero.
    pub(super) bound: Degrees,
}

/// Fit the heights at inclinations from `bound` to edge-on, at the view's own, and once more where the misfit should be least.
pub(super) fn scan(
    job: &Job,
    view: &View,
    profile: &Profile,
    full: &Strip,
    bright: &[usize],
    bound: Degrees,
) -> Result<Scan, FitError> {
    let run = |inclination: f64| -> Result<Trial, FitError> {
        let rapid = RapidAnnuli::new(job, view, Degrees(inclination))?;
        let heights = fit_heights(job, &rapid, profile, full, bright)?;
        let model = rapid.image(profile.brightness.view(), heights.everywhere.view()) + profile.star * &view.star;
        Ok(Trial { heights, chi_squared: view.chi_squared(&model) })
    };
    let (low, high) = range(job, view.orientation.inclination.0, bound);
    let step = (high - low) / (job.settings.inclinations - 1) as f64;
    let mut trials = Vec::new();
    let add = |trials: &mut Vec<Trial>, inclination: f64| -> Result<(), FitError> {
        let inclination = inclination.clamp(low, high);
        if trials.iter().all(|trial| (trial.heights.inclination.0 - inclination).abs() > 0.1 * step) {
            trials.insert(trials.partition_point(|trial| trial.heights.inclination.0 < inclination), run(inclination)?);
        }
        Ok(())
    };
    (0..job.settings.inclinations).try_for_each(|k| add(&mut trials, low + step * k as f64))?;
    add(&mut trials, view.orientation.inclination.0)?;

    let cost = |trial: &Trial| trial.chi_squared + prior_cost(job, trial.heights.inclination);
    let least = |trials: &[Trial]| (0..trials.len()).min_by(|&a, &b| cost(&trials[a]).total_cmp(&cost(&trials[b])));
    let middle = least(&trials).unwrap_or(0).clamp(1, trials.len() - 2);
    let points =
        [middle - 1, middle, middle + 1].map(|k| (flatness(trials[k].heights.inclination.0), cost(&trials[k])));
    let (vertex, sigma) = parabola(points);
    add(&mut trials, inclination(vertex))?;

    let best = least(&trials).unwrap_or(0);
    let value = trials[best].heights.inclination.0;
    let is_excluded = |trial: &&Trial| {
        cost(trial) > cost(&trials[best]) + 9.0
            && 4 * trial.heights.flat.iter().filter(|&&flat| flat).count() > bright.len()
    };
    let excluded = trials[..best].iter().take_while(is_excluded).last();
    let bound = excluded.map_or(bound.0, |trial| trial.heights.inclination.0.max(bound.0)).min(value);
    // The heights are a coarse model of the image, so the choice is never much finer than the steps.
    let lo =
        (value - (value - inclination(flatness(value) + sigma)).hypot(step / 4.0)).max(bound.min(value - step / 4.0));
    let hi = (value + (inclination(flatness(value) - sigma) - value).hypot(step / 4.0)).min(90.0);
    Ok(Scan { trials, best, inclination: Estimate { value, lo, hi }, bound: Degrees(bound) })
}

/// The lowest and highest inclinations to try, about the `rough` one of the image's shape.
fn range(job: &Job, rough: f64, bound: Degrees) -> (f64, f64) {
    /// The image's shape is never wrong by more than this.
    const REACH: f64 = 15.0;

    let (low, high) = match job.options.inclination {
        Constraint::Prior { mean, sigma } => {
            let reach = (3.0 * sigma.0).clamp(0.01, REACH);
            (mean.0 - reach, mean.0 + reach)
        }
        _ => (bound.0.clamp(rough - REACH, rough).min(89.0), rough + REACH),
    };
    (low.max(0.0), high.min(90.0))
}

fn prior_cost(job: &Job, inclination: Degrees) -> f64 {
    match job.options.inclination {
        Constraint::Prior { mean, sigma } => ((inclination.0 - mean.0) / sigma.0).powi(2),
        _ => 0.0,
    }
}

/// cos² i, in which an image is nearly linear.
pub(super) fn flatness(inclination: f64) -> f64 {
    inclination.to_radians().cos().powi(2)
}

/// The inverse of [`flatness`].
pub(super) fn inclination(flatness: f64) -> f64 {
    flatness.clamp(0.0, 1.0).sqrt().acos().to_degrees()
}

/// Where the parabola through three points is least, and how far from there it has risen by 1.
fn parabola([(x0, y0), (x1, y1), (x2, y2)]: [(f64, f64); 3]) -> (f64, f64) {
    let slope = (y1 - y0) / (x1 - x0);
    let curvature = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0);
    if curvature > 0.0 { ((x0 + x1 - slope / curvature) / 2.0, curvature.sqrt().recip()) } else { (x1, f64::INFINITY) }
}
