//! The full and midplane fluxes, and the bound that they put on the inclination.

use super::binning::Binning;
use super::bins::{bin_sigmas, bin_sums, even_bins};
use super::job::Job;
use super::radial::Profile;
use super::view::View;
use ndarray::{Array1, Array2, Axis};
use ravedisk_fit::FitError;
use ravedisk_geometry::Degrees;

/// The flux in the columns within some distance of the major axis.
pub(super) struct Strip {
    pub(super) half_width: f64,
    pub(super) binning: Binning,
    /// The image without its star.
    pub(super) data: Array1<f64>,
    pub(super) noises: Array2<f64>,
}

impl Strip {
    pub(super) fn new(view: &View, half_width: f64, star: f64) -> Self {
        let half_width = view.whole_rows(half_width);
        let binning = Binning::strip(view, half_width);
        let data = binning.reduce(&view.image) - star * binning.reduce(&view.star);
        Self { half_width, data, noises: binning.reduce_noises(view), binning }
    }

    /// Unless its width was given, the strip that holds nearly as much of the `bright` cells' flux with less noise.
    pub(super) fn narrowed(self, job: &Job, view: &View, star: f64, bright: &[usize]) -> Self {
        const SIGMAS: f64 = 2.3;
        if job.settings.y_max.is_some() {
            return self;
        }
        let core = self.half_width_holding(0.68, view, star, bright).max(job.settings.y_mid.unwrap_or(0.0));

        Self::new(view, (SIGMAS * core).max(view.psf.fwhm().0).min(self.half_width), star)
    }

    /// The half-width that holds `share` of this strip's flux in the columns of `cells`.
    pub(super) fn half_width_holding(&self, share: f64, view: &View, star: f64, cells: &[usize]) -> f64 {
        let (rows, columns) = view.grid.shape();
        let columns: Vec<_> = cells.iter().flat_map(|cell| [columns / 2 + cell, columns / 2 - 1 - cell]).collect();
        let across = ((&view.image - star * &view.star) * &view.weight).select(Axis(1), &columns).sum_axis(Axis(1));
        let half_rows = (self.half_width / view.pixel).round() as usize;
        let mut within = Array1::from_shape_fn(half_rows, |row| across[rows / 2 + row] + across[rows / 2 - 1 - row]);
        within.accumulate_axis_inplace(Axis(0), |previous, sum| *sum += previous);
        let misses = within.mapv(|flux| (flux - share * within[half_rows - 1]).abs());
        (1 + (0..half_rows).min_by(|&a, &b| misses[a].total_cmp(&misses[b])).unwrap_or(0)) as f64 * view.pixel
    }
}

/// The lowest inclination at which a flat disk puts as large a share of each bin's flux in the midplane as the image does.
pub(super) fn inclination_bound(job: &Job, view: &View, profile: &Profile, full: &Strip) -> Result<Degrees, FitError> {
    // A strip this wide also holds the hole of a tilted ring, into which a thick disk puts more flux than a flat one.
    const MIDPLANE_SHARE: f64 = 0.8;
    const BISECTIONS: usize = 8;
    let cells: Vec<_> = profile.measured.clone().collect();
    let y_mid =
        job.settings.y_mid.unwrap_or_else(|| full.half_width_holding(MIDPLANE_SHARE, view, profile.star, &cells));
    let midplane = Strip::new(view, y_mid, profile.star);
    // Steps in the square root of the tilt are finest near edge-on.
    let inclination = |root: f64| Degrees(90.0 * (1.0 - root * root));
    let (mut allowed, mut excluded) = (0.0, 1.0);
    for step in 0..BISECTIONS {
        job.observer.step("inclination bound", step + 1, BISECTIONS)?;
        let middle = (allowed + excluded) / 2.0;
        let flat = job.disk(view, inclination(middle), profile.brightness.view(), Array1::zeros(view.cells).view());
        let image = job.options.renderer.render(&flat, &view.grid, &view.psf, job.options.seed);
        *if falls_short(&image, profile.annuli, full, &midplane) { &mut excluded } else { &mut allowed } = middle;
    }
    Ok(inclination(excluded))
}

/// Whether the `flat` model lacks midplane flux in any of so many bins, beyond the noise and the profile's own errors.
fn falls_short(flat: &Array2<f64>, bins: usize, full: &Strip, midplane: &Strip) -> bool {
    const SIGMAS: f64 = 3.0;
    const PROFILE_ERROR: f64 = 0.03;
    let bins = even_bins(full.data.len(), bins);
    let sums = |curve: &Array1<f64>| bin_sums(curve.view(), &bins);
    let (model, observed, observed_midplane) =
        (sums(&full.binning.reduce(flat)), sums(&full.data), sums(&midplane.data));
    let shares = sums(&midplane.binning.reduce(flat)) / &model;
    let brightest = model.fold(0.0, |most, &flux| flux.max(most));
    (0..bins.len()).filter(|&bin| model[bin] > 0.1 * brightest).any(|bin| {
        let sigma = bin_sigmas(&(&midplane.noises - shares[bin] * &full.noises), &bins[bin..=bin])[0];
        observed_midplane[bin] - shares[bin] * observed[bin] > SIGMAS * sigma + PROFILE_ERROR * observed[bin].abs()
    })
}
