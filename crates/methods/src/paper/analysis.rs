//! The paper's procedure, for one position angle and centre.

use super::height::{Heights, bright_cells, fit_heights};
use super::job::Job;
use super::radial::{Profile, RadialFit, Ranges};
use super::rapid::RapidAnnuli;
use super::scan::{Scan, scan};
use super::strips::{Strip, inclination_bound};
use super::view::View;
use ndarray::{Array1, Array2, s};
use ravedisk_annuli::Disk;
use ravedisk_fit::{Estimate, FitError};
use ravedisk_geometry::{Degrees, Orientation};

/// What is assumed before the profiles are fitted.
#[derive(Clone, Copy)]
pub(super) struct Pose {
    pub(super) orientation: Orientation,
    /// The height over radius, until the heights are fitted.
    pub(super) aspect_ratio: f64,
}

impl Pose {
    /// A debris disk's usual height over radius.
    pub(super) const ASPECT_RATIO: f64 = 0.05;
}

/// How the heights were found.
pub(super) enum Vertical {
    /// They were not fitted.
    Assumed(Array1<f64>),
    /// At the inclination given.
    Fitted(Heights),
    /// At each allowed inclination.
    Scanned(Scan),
}

impl Vertical {
    pub(super) fn fitted(&self) -> Option<&Heights> {
        match self {
            Self::Assumed(_) => None,
            Self::Fitted(heights) => Some(heights),
            Self::Scanned(scan) => Some(&scan.trials[scan.best].heights),
        }
    }

    fn everywhere(&self) -> &Array1<f64> {
        match self {
            Self::Assumed(heights) => heights,
            Self::Fitted(heights) => &heights.everywhere,
            Self::Scanned(scan) => &scan.trials[scan.best].heights.everywhere,
        }
    }
}

/// All that the procedure finds.
pub(super) struct Analysis {
    pub(super) view: View,
    /// With the inclination that was chosen.
    pub(super) pose: Pose,
    pub(super) profile: Profile,
    pub(super) ranges: Ranges,
    /// The radial profile of the side towards the position angle, and of the other.
    pub(super) sides: Vec<Vec<Estimate>>,
    pub(super) vertical: Vertical,
    /// The half-width of the full strip.
    pub(super) y_max: f64,
    pub(super) bound: Degrees,
    /// The model of the view, with its star.
    pub(super) model: Array2<f64>,
}

impl Analysis {
    pub(super) fn new(job: &Job, mut pose: Pose, fits_height: bool) -> Result<Self, FitError> {
        let view = View::new(job.input, pose.orientation, cells(job), half_height(job), job.options.seed)?;
        let mut rapid = RapidAnnuli::new(job, &view, pose.orientation.inclination)?;
        let assume = |cell| job.settings.faint_height.unwrap_or(pose.aspect_ratio * view.radius(cell));
        let mut vertical = Vertical::Assumed(Array1::from_shape_fn(view.cells, assume));
        let mut y_max = view.whole_rows(job.y_max().max(view.psf.fwhm().0 / 2.0).max(2.0 * view.pixel));
        let mut radial = RadialFit::new(job, &rapid, vertical.everywhere().view(), y_max, 0.0)?;
        let annuli = job.settings.annuli.map_or_else(|| radial.choose_annuli(), Ok)?;
        let mut profile = radial.first_fit(annuli)?;

        let full = Strip::new(&view, y_max, profile.star);
        let mut bound = inclination_bound(job, &view, &profile, &full)?;
        if fits_height && profile.brightness.sum() > 0.0 {
            let bright = bright_cells(job, &view, &profile)?;
            let full = full.narrowed(job, &view, profile.star, &bright);
            y_max = full.half_width;
            vertical = if job.knows_inclination() {
                Vertical::Fitted(fit_heights(job, &rapid, &profile, &full, &bright)?)
            } else {
                drop(rapid);
                let scan = scan(job, &view, &profile, &full, &bright, bound)?;
                (pose.orientation.inclination, bound) = (Degrees(scan.inclination.value), scan.bound);
                rapid = RapidAnnuli::new(job, &view, pose.orientation.inclination)?;
                Vertical::Scanned(scan)
            };
            // A finite strip misses some flux, and how much depends on the heights.
            radial = RadialFit::new(job, &rapid, vertical.everywhere().view(), y_max, 0.0)?;
            profile = radial.first_fit(annuli)?;
        }

        let (ranges, heights) = (radial.second_fit(&profile)?, vertical.everywhere().view());
        let fit_side = |&side: &f64| {
            let radial = RadialFit::new(job, &rapid, heights, y_max, side)?;
            Ok(radial.second_fit(&radial.first_fit(annuli)?)?.brightness)
        };
        let sides = [1.0, -1.0].iter().filter(|_| job.settings.sides).map(fit_side).collect::<Result<_, FitError>>()?;
        let model = rapid.image(profile.brightness.view(), heights) + profile.star * &view.star;
        Ok(Self { view, pose, profile, ranges, sides, vertical, y_max, bound, model })
    }

    /// The pose half a turn on, if the phase function fits better with the other side near.
    pub(super) fn turned_pose(&self, job: &Job) -> Option<Pose> {
        let turned = self.model.slice(s![..;-1, ..;-1]).to_owned();
        let is_better = self.view.chi_squared(&turned) + 1.0 < self.view.chi_squared(&self.model);
        let mut pose = self.pose;
        pose.orientation.pa.0 += 180.0;
        (is_better && !job.options.phase.plugin().is_isotropic()).then_some(pose)
    }

    /// The best model of the disk.
    pub(super) fn disk(&self, job: &Job) -> Disk {
        let heights = self.vertical.everywhere().view();
        job.disk(&self.view, self.pose.orientation.inclination, self.profile.brightness.view(), heights)
    }
}

/// How far the view reaches from the major axis.
fn half_height(job: &Job) -> f64 {
    let minor_axis = job.input.r_max.0 * job.input.orientation.inclination.radians().cos();
    job.y_max().max(minor_axis + job.input.observation().psf().fwhm().0 / 2.0)
}

/// Four cells to the beam, as far as memory allows, and a whole number of them to a mean annulus.
fn cells(job: &Job) -> usize {
    const FEWEST: f64 = 48.0;
    const MOST: f64 = 320.0;
    /// The pixels that the rapid annuli and the images of noise may hold together.
    const BUDGET: f64 = 30e6;
    let r_max = job.input.r_max.0;
    let tilt = if job.knows_inclination() { 0.0 } else { 15.0 };
    let flatness = Degrees((job.input.orientation.inclination.0 - tilt).max(0.0)).radians().cos() + 0.1;
    let affordable = (BUDGET / (4.0 * flatness.max(half_height(job) / r_max).min(2.0))).cbrt().min(MOST);
    let cells = (4.0 * r_max / job.input.observation().psf().fwhm().0).clamp(FEWEST, affordable).ceil() as usize;
    job.settings.annuli.map_or(cells, |annuli| annuli * cells.div_ceil(annuli).max(2))
}
