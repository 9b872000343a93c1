//! The height profile under one assumed inclination.

use super::binning::Cumulative;
use super::boundaries::Boundaries;
use super::curves::{Smoother, floored, stacked};
use super::iteration::{Iteration, level_with};
use super::job::Job;
use super::radial::Profile;
use super::rapid::{RapidAnnuli, at_level};
use super::strips::Strip;
use super::view::{NOISE_IMAGES, View};
use ndarray::{Array1, Array2, Array3, ArrayView1, Axis};
use ravedisk_fit::{Estimate, FitError};
use ravedisk_geometry::Degrees;

/// The heights under one inclination. They are NaN in the cells that were left out.
pub(super) struct Heights {
    pub(super) inclination: Degrees,
    /// The median of the first fit, with the range of both.
    pub(super) estimates: Vec<Estimate>,
    /// The same, with the estimated height in the cells that were left out.
    pub(super) everywhere: Array1<f64>,
    /// The profiles of the second fit as rows, moved to lie about the first.
    pub(super) draws: Array2<f64>,
    /// Where a height of zero is allowed.
    pub(super) unresolved: Vec<bool>,
    /// Where nearly every fit to the image gives zero.
    pub(super) flat: Vec<bool>,
    pub(super) y_mid: f64,
    pub(super) annuli: usize,
}

/// The cells that are bright enough to have a height.
pub(super) fn bright_cells(job: &Job, view: &View, profile: &Profile) -> Result<Vec<usize>, FitError> {
    // Without noise every cell is significant, and in a faint disk none is. These shares of the peak cover both.
    const NEVER_BELOW: f64 = 0.05;
    const ALWAYS_ABOVE: f64 = 0.3;
    if let Some([inner, outer]) = job.settings.height_range {
        let cells: Vec<_> =
            profile.measured.clone().filter(|&cell| (inner..=outer).contains(&view.radius(cell))).collect();
        let remedy = format!("it holds none of the disk; give radii within {:.3}″", job.input.r_max.0);
        let error = FitError::Setting { flag: "height_range", value: format!("{inner},{outer}"), remedy };
        return if cells.is_empty() { Err(error) } else { Ok(cells) };
    }
    // An edge-on image shows the flux of an annulus, not its brightness.
    let fluxes = Array1::from_shape_fn(view.cells, |cell| profile.brightness[cell] * view.area(cell));
    let (peak, sigmas) = (fluxes.fold(0.0, |peak, &flux| flux.max(peak)), profile.scatter.std_axis(Axis(0), 0.0));
    let is_bright = |&cell: &usize| {
        let is_significant = profile.brightness[cell] > job.settings.faint_sigma * sigmas[cell];
        fluxes[cell] >= peak * if is_significant { NEVER_BELOW } else { ALWAYS_ABOVE }
    };
    Ok(profile.measured.clone().filter(is_bright).collect())
}

/// Fit the heights of the `bright` cells, at the inclination of `rapid`.
pub(super) fn fit_heights(
    job: &Job,
    rapid: &RapidAnnuli,
    profile: &Profile,
    full: &Strip,
    bright: &[usize],
) -> Result<Heights, FitError> {
    let view = rapid.view;
    let midplane = Strip::new(view, midplane_half_width(job, rapid, profile, full, bright), profile.star);
    let strips = [full, &midplane].map(|strip| Table { strip, responses: rapid.strip_responses(strip.half_width) });
    let given = job.settings.faint_height.map(|height| rapid.ladder.level(height));
    let estimate = given.unwrap_or_else(|| common_level(&strips, profile.brightness.view(), bright));

    let is_bright: Vec<_> = (0..view.cells).map(|cell| bright.contains(&cell)).collect();
    let counted: Array1<f64> = is_bright.iter().map(|&bright| f64::from(bright)).collect();
    // Within an annulus the brightness keeps the radial profile's shape, which must not vanish.
    let floor = 0.01 * bright.iter().fold(0.0, |peak, &cell| profile.brightness[cell].max(peak));
    let shape = profile.brightness.mapv(|value| value.max(floor)) * &counted;
    let sum = |table: &Table| Cumulative::new(table.responses.view(), |bin, cell| counted[bin] * shape[cell]);
    let iteration = Iteration { job, sums: strips.each_ref().map(sum), start: estimate, ladder: rapid.ladder };
    let boundaries = Boundaries::new(bright.to_vec(), height_annuli(job, view, profile, bright), job.settings);
    let smoother = Smoother::new(&is_bright, job.settings.smoothing * boundaries.mean_width());

    let (faint, levels) = (&profile.brightness * (1.0 - &counted), Array1::from_elem(view.cells, estimate));
    let data = strips.each_ref().map(|table| (&table.strip.data - table.model(&faint, &levels)) * &counted);
    let first = stacked(&job.repeat("height fit", |_, random| iteration.run(&boundaries.draw(random), &data))?);
    let first_fit = smoother.spread(first.view());
    let best: Array1<f64> = first_fit.iter().map(|range| floored(range.value)).collect();
    let everywhere = best.mapv(|height| if height.is_nan() { rapid.ladder.height(estimate) } else { height });

    let levels = everywhere.mapv(|height| rapid.ladder.level(height));
    let models = strips.each_ref().map(|table| table.model(&shape, &levels));
    let second = stacked(&job.repeat("second height fit", |index, random| {
        let data = [0, 1].map(|k| (&models[k] + &strips[k].strip.noises.row(index % NOISE_IMAGES)) * &counted);
        iteration.run(&boundaries.draw(random), &data)
    })?);
    let ranges = smoother.spread(second.view());
    let shifts: Array1<f64> = best.iter().zip(&ranges).map(|(best, range)| best - range.value).collect();
    let estimates: Vec<_> = first_fit.into_iter().zip(ranges).map(|(first, second)| envelope(first, second)).collect();
    Ok(Heights {
        inclination: rapid.inclination,
        unresolved: zero_shares(&second).zip(&estimates).map(|(share, fit)| share > 0.05 || fit.lo <= 0.0).collect(),
        flat: zero_shares(&first).map(|share| share > 0.84).collect(),
        draws: (second + shifts).mapv_into(floored),
        estimates,
        everywhere,
        y_mid: midplane.half_width,
        annuli: boundaries.annuli(),
    })
}

/// The first fit's median, within the ranges of both. Heights respond too unevenly for one range to stand for the other.
fn envelope(first: Estimate, second: Estimate) -> Estimate {
    let value = floored(first.value);
    if value.is_nan() {
        return first;
    }
    Estimate { value, lo: first.lo.min(second.lo), hi: first.hi.max(second.hi).max(value) }
}

/// In each cell, the share of `fits` that give no height at all.
fn zero_shares(fits: &Array2<f64>) -> impl Iterator<Item = f64> {
    (fits.mapv(|height| f64::from(height == 0.0)).sum_axis(Axis(0)) / fits.nrows() as f64).into_iter()
}

/// The strip that holds half the flux, widened until its flux falls as the height grows.
fn midplane_half_width(job: &Job, rapid: &RapidAnnuli, profile: &Profile, full: &Strip, bright: &[usize]) -> f64 {
    // The outermost bright radii hold little flux, so the strip need hold only most of their flat image.
    const FLAT_SHARE: f64 = 0.6;
    let view = rapid.view;
    let (inner, outer) = (view.radius(bright[0]), view.radius(bright[bright.len() - 1]));
    let flat = (outer * outer - inner * inner).sqrt() * rapid.inclination.radians().cos() * FLAT_SHARE;
    let chosen = || full.half_width_holding(0.5, view, profile.star, bright).max(flat).min(0.8 * full.half_width);
    job.settings.y_mid.unwrap_or_else(chosen).min(full.half_width - view.pixel)
}

/// By default the annuli are half as wide again as those of the radial fit, and at least a beam.
fn height_annuli(job: &Job, view: &View, profile: &Profile, bright: &[usize]) -> usize {
    let width = (1.5 * profile.mean_width()).max(view.beam_cells());
    job.settings.height_annuli.unwrap_or((bright.len() as f64 / width).round().max(2.0) as usize)
}

/// A strip, and what each cell puts in each of its bins at each level.
struct Table<'a> {
    strip: &'a Strip,
    responses: Array3<f32>,
}

impl Table<'_> {
    fn model(&self, brightness: &Array1<f64>, levels: &Array1<f64>) -> Array1<f64> {
        let flux = |bin: usize, cell: usize| at_level(levels[cell], |level| self.responses[[bin, cell, level]].into());
        let cells = 0..brightness.len();
        cells.clone().map(|bin| cells.clone().map(|cell| brightness[cell] * flux(bin, cell)).sum()).collect()
    }
}

/// The one level at which the whole disk puts the observed share of the `bright` bins' flux in the midplane.
fn common_level(strips: &[Table; 2], brightness: ArrayView1<f64>, bright: &[usize]) -> f64 {
    let [full, midplane] = strips.each_ref().map(|table| {
        let model = brightness.dot(&table.responses.select(Axis(0), bright).sum_axis(Axis(0)).mapv(f64::from));
        (model, table.strip.data.select(Axis(0), bright).sum())
    });
    level_with(&(midplane.0 / full.0).to_vec(), midplane.1 / full.1)
}
