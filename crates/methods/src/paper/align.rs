//! The geometry's errors, and its last correction, from the residual image.

use super::analysis::{Analysis, Pose};
use super::job::Job;
use super::residuals::ModelImage;
use super::scan::{flatness, inclination};
use super::view::View;
use ndarray::{Array1, Array2};
use ravedisk_annuli::Disk;
use ravedisk_fit::{Constraint, Estimate};
use ravedisk_geometry::{Arcsec, Degrees, SkyOffset};
use ravedisk_solvers::LinearFit;

/// A sketch has this many heights. A renderer's time grows with their number.
const ZONES: usize = 4;

/// The ways in which the model may change. The last two only keep its faults out of the others.
#[derive(Clone, Copy, PartialEq)]
enum Change {
    Pa,
    East,
    North,
    /// Of cos² i.
    Flatness,
    /// Of the square of the assumed height over radius.
    Thickness,
    Size,
    Brightness,
}

/// A change that the fit is free to make.
struct FreeChange {
    change: Change,
    /// A step over which the image changes linearly.
    step: f64,
    /// The change that the prior expects, and its standard deviation.
    prior: (f64, f64),
}

/// The least-squares change of each free part of the geometry, with its standard deviation.
pub(super) struct Alignment(Vec<(Change, f64, f64)>);

impl Alignment {
    pub(super) fn new(job: &Job, analysis: &Analysis) -> Self {
        let (view, free_changes) = (&analysis.view, free_changes(job, analysis));
        if free_changes.is_empty() {
            return Self(Vec::new());
        }
        // What the model misses counts as noise.
        let misfit = ModelImage::new(job, analysis, job.input.observation()).misfit();
        let whiten = (&view.weight / (view.variance * misfit.reduced_chi_squared.max(1.0))).sqrt();
        // Each change is counted in units of its prior, which keeps the equations well scaled.
        let sketch = Sketch::new(analysis.disk(job));
        let unchanged = sketch.changed(job, view, Change::Size, 0.0);
        let base = render(job, view, &analysis.disk(job)) + analysis.profile.star * &view.star;
        let mut slopes = Array2::zeros((free_changes.len(), base.len()));
        for (mut slope, FreeChange { change, step, prior }) in slopes.outer_iter_mut().zip(&free_changes) {
            // A star that is off the disk's centre must not drag the centre along, so the star stays where it is.
            let difference = match change {
                Change::Brightness => &unchanged * *step,
                _ => sketch.changed(job, view, *change, *step) - &unchanged,
            };
            slope.assign(&(difference * &whiten * (prior.1 / step)).flatten());
        }
        let expected: Array1<f64> = free_changes.iter().map(|free| free.prior.0 / free.prior.1).collect();
        let residual = &((&view.image - &base) * &whiten).flatten() - &expected.dot(&slopes);
        let Some(fit) = LinearFit::with_priors(slopes, free_changes.iter().map(|_| 1.0)) else {
            return Self(Vec::new());
        };
        let scores = expected + fit.coefficients(residual.view());
        let solved = |(k, FreeChange { change, prior, .. }): (usize, &FreeChange)| {
            (*change, scores[k] * prior.1, fit.variance(k).sqrt() * prior.1)
        };
        Self(free_changes.iter().enumerate().map(solved).collect())
    }

    fn get(&self, wanted: Change) -> (f64, f64) {
        self.0.iter().find(|(change, ..)| *change == wanted).map_or((0.0, 0.0), |&(_, shift, sigma)| (shift, sigma))
    }

    /// The pose to fit again from, if it differs from the `analysis`'s by more than the noise and by enough to matter.
    pub(super) fn better_pose(&self, job: &Job, analysis: &Analysis) -> Option<Pose> {
        let Pose { mut orientation, aspect_ratio } = analysis.pose;
        let shift = |change| self.get(change).0;
        let aspect_ratio = (aspect_ratio.powi(2) + shift(Change::Thickness)).clamp(0.0, 0.1).sqrt();
        orientation.pa.0 += shift(Change::Pa);
        orientation.center.east += shift(Change::East);
        orientation.center.north += shift(Change::North);
        if shift(Change::Flatness) != 0.0 {
            orientation.inclination.0 = inclination(flatness(orientation.inclination.0) + shift(Change::Flatness));
        }
        let matters = |free: FreeChange| {
            let (shift, sigma) = self.get(free.change);
            !matches!(free.change, Change::Size | Change::Brightness) && shift.abs() > sigma.max(0.3 * free.step.abs())
        };
        free_changes(job, analysis).into_iter().any(matters).then_some(Pose { orientation, aspect_ratio })
    }

    /// The range of the position angle, and of the centre's offsets east and north, about those of `pose`.
    pub(super) fn ranges(&self, pose: &Pose) -> [Estimate; 3] {
        let (pa, center) = (pose.orientation.pa, pose.orientation.center);
        [(Change::Pa, pa.0), (Change::East, center.east), (Change::North, center.north)]
            .map(|(change, value)| Estimate::with_error(value, self.error(change)))
    }

    /// The range of the inclination about that of `pose`.
    pub(super) fn inclination(&self, pose: &Pose) -> Estimate {
        let (value, error) = (pose.orientation.inclination.0, self.error(Change::Flatness));
        let limit = |change: f64| if error > 0.0 { inclination(flatness(value) + change) } else { value };
        Estimate { value, lo: limit(error).min(value), hi: limit(-error).max(value) }
    }

    /// A correction that was not made counts as error.
    fn error(&self, change: Change) -> f64 {
        let (shift, sigma) = self.get(change);
        shift.hypot(sigma)
    }
}

fn free_changes(job: &Job, analysis: &Analysis) -> Vec<FreeChange> {
    let (beam, r_max, now) = (analysis.view.psf.fwhm().0, job.input.r_max.0, analysis.pose.orientation);
    let (length, angle) = (0.05 * beam, (0.1 * beam / r_max).min(0.02));
    let mut free_changes = Vec::new();
    let mut add = |change, step, prior: Option<(f64, f64)>| {
        free_changes.extend(prior.map(|(shift, sigma)| FreeChange { change, step, prior: (shift, sigma.max(1e-12)) }));
    };
    let turn = |mean: Degrees, sigma: Degrees| ((mean.0 - now.pa.0 + 90.0).rem_euclid(180.0) - 90.0, sigma.0);
    add(Change::Pa, angle.to_degrees(), prior(job.options.pa, 30.0, turn));
    add(Change::East, length, prior(job.options.offset, beam, |mean, sigma| (mean.east - now.center.east, sigma.east)));
    add(
        Change::North,
        length,
        prior(job.options.offset, beam, |mean, sigma| (mean.north - now.center.north, sigma.north)),
    );
    if analysis.vertical.fitted().is_none() {
        let flat = flatness(now.inclination.0);
        let tilt = |mean: Degrees, sigma: Degrees| {
            let slope = (2.0 * mean.radians()).sin().abs() + sigma.radians();
            (flatness(mean.0) - flat, slope * sigma.radians())
        };
        add(
            Change::Flatness,
            if flat > 0.5 { -angle } else { angle * (flat.sqrt() + angle) },
            prior(job.options.inclination, 0.2, tilt),
        );
        let expected = Pose::ASPECT_RATIO.powi(2) - analysis.pose.aspect_ratio.powi(2);
        add(Change::Thickness, 10.0 * angle * angle, job.settings.faint_height.is_none().then_some((expected, 0.01)));
    }
    if !free_changes.is_empty() {
        free_changes.extend([Change::Size, Change::Brightness].map(|change| FreeChange {
            change,
            step: angle,
            prior: (0.0, 0.1),
        }));
    }
    free_changes
}

/// The expected change and its standard deviation, or `None` for what is fixed. What is free gets a `wide` prior.
fn prior<T>(constraint: Constraint<T>, wide: f64, given: impl Fn(T, T) -> (f64, f64)) -> Option<(f64, f64)> {
    match constraint {
        Constraint::Fixed(_) => None,
        Constraint::Prior { mean, sigma } => Some(given(mean, sigma)),
        _ => Some((0.0, wide)),
    }
}

/// A disk with one height in each of a few zones of equal flux. It shows well enough how the image changes.
struct Sketch {
    disk: Disk,
    /// The mean radius of each annulus's zone.
    radii: Vec<f64>,
}

impl Sketch {
    fn new(mut disk: Disk) -> Self {
        let total: f64 = disk.annuli.iter().map(|annulus| annulus.flux.abs()).sum();
        let (mut enclosed, mut zones, mut sums) = (0.0, Vec::new(), [[0.0; 3]; ZONES]);
        for annulus in &disk.annuli {
            let (flux, radius) = (annulus.flux.abs(), (annulus.inner.0 + annulus.outer.0) / 2.0);
            let zone = ((ZONES as f64 * (enclosed + flux / 2.0) / total) as usize).min(ZONES - 1);
            let terms = [1.0, radius, annulus.height.0];
            sums[zone] = std::array::from_fn(|term| sums[zone][term] + flux * terms[term]);
            enclosed += flux;
            zones.push(zone);
        }
        let mean = |zone: usize, term: usize| sums[zone][term] / sums[zone][0].max(f64::MIN_POSITIVE);
        disk.annuli.iter_mut().zip(&zones).for_each(|(annulus, &zone)| annulus.height = Arcsec(mean(zone, 2)));
        Self { disk, radii: zones.into_iter().map(|zone| mean(zone, 1)).collect() }
    }

    /// Its image after one `change` of its shape or place by `amount`.
    fn changed(&self, job: &Job, view: &View, change: Change, amount: f64) -> Array2<f64> {
        let only = |wanted| if change == wanted { amount } else { 0.0 };
        let mut disk = self.disk.clone();
        let place = &mut disk.orientation;
        place.pa.0 += only(Change::Pa);
        place.center = SkyOffset::new(place.center.east + only(Change::East), place.center.north + only(Change::North));
        place.inclination.0 = inclination(flatness(place.inclination.0) + only(Change::Flatness));
        for (annulus, radius) in disk.annuli.iter_mut().zip(&self.radii) {
            annulus.height = Arcsec(annulus.height.0.hypot(radius * only(Change::Thickness).sqrt()));
            annulus.inner.0 *= 1.0 + only(Change::Size);
            annulus.outer.0 *= 1.0 + only(Change::Size);
        }
        render(job, view, &disk)
    }
}

fn render(job: &Job, view: &View, disk: &Disk) -> Array2<f64> {
    job.options.renderer.render(disk, &view.grid, &view.psf, job.options.seed)
}
