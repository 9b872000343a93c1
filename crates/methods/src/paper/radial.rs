//! The radial profile.

use super::Outline;
use super::binning::{Binning, Cumulative};
use super::bins::{bin_sigmas, bin_sums, even_bins};
use super::boundaries::Boundaries;
use super::curves::{Smoother, about, floored, spread, stacked};
use super::job::Job;
use super::rapid::RapidAnnuli;
use super::settings::MOST_ANNULI;
use super::system::System;
use super::view::View;
use ndarray::{Array1, Array2, ArrayView1, Axis};
use ravedisk_fit::{Estimate, FitError};
use ravedisk_geometry::{Arcsec, RandomStream};
use ravedisk_solvers::Inversion;
use std::ops::Range;

/// The fewest annuli that are chosen, however faint the disk, if the beam allows them.
const FEWEST_ANNULI: usize = 5;

/// The median of the first fit.
pub(super) struct Profile {
    /// The face-on surface brightness of each cell.
    pub(super) brightness: Array1<f64>,
    /// The same, with the range of the first fit.
    pub(super) first_fit: Vec<Estimate>,
    pub(super) star: f64,
    /// Rows of what noise alone adds to the brightness.
    pub(super) scatter: Array2<f64>,
    /// The cells that the mask leaves measurable.
    pub(super) measured: Range<usize>,
    pub(super) annuli: usize,
    /// The S/N of a typical bin.
    pub(super) bin_snr: f64,
}

impl Profile {
    /// The mean width of an annulus, in cells.
    pub(super) fn mean_width(&self) -> f64 {
        self.measured.len() as f64 / self.annuli as f64
    }
}

/// The ranges of the second fit, about the values of the first.
pub(super) struct Ranges {
    pub(super) brightness: Vec<Estimate>,
    pub(super) disk_flux: Estimate,
    pub(super) star: Estimate,
}

/// The job's reduction of the pixels on the `side` whose offsets have that sign, or with 0 on both.
pub(super) fn binning(job: &Job, view: &View, outline: Outline, side: f64) -> Binning {
    Binning::new(view, |along, across| {
        let radius = job.reduction().radius(Arcsec(along), Arcsec(across), &outline)?;
        (along * side >= 0.0).then_some(radius.0)
    })
}

/// The reduced image, and what each cell and the star add to it.
pub(super) struct RadialFit<'a> {
    job: &'a Job<'a>,
    view: &'a View,
    /// Indexed by (bin, cell).
    responses: Array2<f64>,
    sums: Cumulative,
    /// The response to the star, if it is fitted.
    star: Option<Array1<f64>>,
    data: Array1<f64>,
    noises: Array2<f64>,
    weights: Array1<f64>,
    /// The cells whose bins can be fitted.
    seen: Vec<usize>,
    /// The first cell of the first annulus. It precedes those, if the innermost bins hold no pixel.
    inner: usize,
}

impl<'a> RadialFit<'a> {
    /// The fit of one `side`, or with 0 of both, by annuli of these `heights`.
    pub(super) fn new(
        job: &'a Job,
        rapid: &RapidAnnuli<'a>,
        heights: ArrayView1<f64>,
        y_max: f64,
        side: f64,
    ) -> Result<Self, FitError> {
        let view = rapid.view;
        let binning = binning(job, view, Outline { inclination: rapid.inclination, y_max: Arcsec(y_max) }, side);
        let weights = binning.weights();
        let seen: Vec<_> =
            (0..view.cells).filter(|&cell| weights[cell] > 0.0 && view.shows(cell, rapid.inclination)).collect();
        if seen.len() < 4 {
            return Err(FitError::Unfit(
                "nearly all of the disk is masked; check --r-max, --offset and the masks".into(),
            ));
        }
        let responses = rapid.responses(&binning, heights);
        let sums = Cumulative::new(responses.view().insert_axis(Axis(2)), |_, _| 1.0);
        let (star, known) = (binning.reduce(&view.star), job.known_star_flux());
        let data = binning.reduce(&view.image) - known.unwrap_or(0.0) * &star;
        let (star, noises) = (known.is_none().then_some(star), binning.reduce_noises(view));
        let inner =
            (0..seen[0]).rev().take_while(|&cell| view.shows(cell, rapid.inclination)).last().unwrap_or(seen[0]);
        Ok(Self { job, view, responses, sums, star, data, noises, weights, seen, inner })
    }

    /// The number of annuli. The paper's two rules set the most, and Akaike's criterion chooses up to that.
    pub(super) fn choose_annuli(&self) -> Result<usize, FitError> {
        const PATIENCE: usize = 3;
        let resolved = (2.0 * self.seen.len() as f64 / self.view.beam_cells() + 1e-9) as usize;
        let most = resolved.min(self.seen.len() / 2).clamp(1, MOST_ANNULI);
        let fewest = FEWEST_ANNULI.min(most);
        let more = std::iter::successors(Some(fewest), |&annuli| (annuli < most).then(|| (annuli * 6 / 5).min(most)));
        let (mut best, mut least_cost, mut misses) = (fewest, f64::INFINITY, 0);
        for annuli in more.take_while(|&annuli| self.bin_snr(annuli) >= self.job.settings.bin_snr) {
            let cost = match self.median(&self.boundaries(annuli)) {
                Ok((profile, _)) => self.chi_squared(&profile) + 2.0 * annuli as f64,
                Err(FitError::Cancelled) => return Err(FitError::Cancelled),
                Err(_) => f64::INFINITY,
            };
            (best, least_cost, misses) =
                if cost < least_cost { (annuli, cost, 0) } else { (best, least_cost, misses + 1) };
            if misses == PATIENCE {
                break;
            }
        }
        Ok(best)
    }

    /// The misfit of the reduced image, in bins as wide as the beam.
    fn chi_squared(&self, profile: &Profile) -> f64 {
        let bins = self.view.beam_bins();
        let misfits = bin_sums((&self.data - self.model(profile)).view(), &bins) / bin_sigmas(&self.noises, &bins);
        misfits.iter().filter(|misfit| misfit.is_finite()).map(|misfit| misfit * misfit).sum()
    }

    /// The flux-weighted mean S/N of so many even bins, without those that the star may fill.
    fn bin_snr(&self, annuli: usize) -> f64 {
        let mut bins = even_bins(self.view.cells, annuli);
        if self.star.is_some() && annuli > 1 {
            bins.iter_mut().for_each(|bin| bin.start = bin.start.max(self.view.beam_cells() as usize));
        }
        let fluxes = bin_sums(self.data.view(), &bins).mapv(floored);
        let sigmas = bin_sigmas(&self.noises, &bins);
        let terms = fluxes.iter().zip(sigmas).filter(|(flux, _)| **flux > 0.0).map(|(flux, sigma)| flux * flux / sigma);
        terms.sum::<f64>() / fluxes.sum().max(f64::MIN_POSITIVE)
    }

    /// The median of fits to the image.
    pub(super) fn first_fit(&self, annuli: usize) -> Result<Profile, FitError> {
        let boundaries = self.boundaries(annuli);
        let (profile, systems) = self.median(&boundaries)?;
        Ok(Profile { scatter: self.scatter(&systems, &self.smoother(&boundaries)), ..profile })
    }

    /// The first fit without its scatter, and the systems that it solved.
    fn median(&self, boundaries: &Boundaries) -> Result<(Profile, Vec<System>), FitError> {
        let fit = |_, random: &mut RandomStream| {
            let system = self.system(boundaries.draw(random));
            Ok((system.solve(&*self.job.settings.solver, self.data.view())?, system))
        };
        let (fits, systems): (Vec<_>, Vec<_>) = self.job.repeat("radial fit", fit)?.into_iter().unzip();
        let ranges = self.smoother(boundaries).spread(stacked(fits.iter().map(|fit| &fit.brightness)).view());
        let mut brightness: Array1<f64> = ranges.iter().map(|range| range.value.max(0.0)).collect();
        let star = spread(fits.iter().map(|fit| &fit.star)).value;
        brightness *= self.flux_correction(&brightness, star);
        let profile = Profile {
            first_fit: brightness.iter().zip(ranges).map(|(&value, range)| about(value, range)).collect(),
            brightness,
            star: self.job.known_star_flux().unwrap_or(star),
            scatter: Array2::default((0, 0)),
            measured: self.measured(),
            annuli: boundaries.annuli(),
            bin_snr: self.bin_snr(boundaries.annuli()),
        };
        Ok((profile, systems))
    }

    /// The ranges of fits to the model of `profile`, each with noise of its own.
    pub(super) fn second_fit(&self, profile: &Profile) -> Result<Ranges, FitError> {
        let (boundaries, solver) = (self.boundaries(profile.annuli), &*self.job.settings.solver);
        let model = self.model(profile);
        let fits = self.job.repeat("second radial fit", |index, random| {
            let curve = &model + &self.noises.row(index % self.noises.nrows());
            self.system(boundaries.draw(random)).solve(solver, curve.view())
        })?;
        let profiles = stacked(fits.iter().map(|fit| &fit.brightness));
        let ranges = self.smoother(&boundaries).spread(profiles.view());
        let areas = Array1::from_shape_fn(self.view.cells, |cell| self.view.area(cell));
        Ok(Ranges {
            brightness: profile.brightness.iter().zip(ranges).map(|(&value, range)| about(value, range)).collect(),
            disk_flux: about(profile.brightness.dot(&areas), spread(&profiles.dot(&areas))),
            star: about(profile.star, spread(fits.iter().map(|fit| &fit.star))),
        })
    }

    fn measured(&self) -> Range<usize> {
        self.inner..self.seen[self.seen.len() - 1] + 1
    }

    fn boundaries(&self, annuli: usize) -> Boundaries {
        let mut cells = self.seen.clone();
        if self.star.is_some() {
            // The first annulus needs a cell to spare for the star's bin.
            cells.remove(1);
        }
        Boundaries::new(cells, annuli, self.job.settings)
    }

    fn smoother(&self, boundaries: &Boundaries) -> Smoother {
        let used: Vec<_> = (0..self.view.cells).map(|cell| self.measured().contains(&cell)).collect();
        Smoother::new(&used, self.job.settings.smoothing * boundaries.mean_width())
    }

    fn starlight(&self, flux: f64) -> Array1<f64> {
        self.star.as_ref().map_or_else(|| Array1::zeros(self.view.cells), |star| star * flux)
    }

    fn model(&self, profile: &Profile) -> Array1<f64> {
        self.responses.dot(&profile.brightness) + self.starlight(profile.star)
    }

    fn system(&self, annuli: Vec<Range<usize>>) -> System {
        let star = self.star.as_ref().map(|star| (star.view(), (self.view.beam_cells() / 2.0).round() as usize));
        System::new(annuli, self.inner, &self.sums, self.weights.view(), star)
    }

    /// The factor that restores the flux which each fit keeps, but which their median and its floor at zero do not.
    fn flux_correction(&self, brightness: &Array1<f64>, star: f64) -> f64 {
        let (model, data) = (self.responses.dot(brightness), &self.data - self.starlight(star));
        // Where the model is dark, the image adds only noise, or an interferometer's negative bowl.
        let bright = 0.04 * model.fold(0.0, |peak, &flux| flux.max(peak));
        let weight = |cell: usize| (model[cell] / bright).clamp(0.0, 1.0);
        let total = |curve: &Array1<f64>| self.seen.iter().map(|&cell| weight(cell) * curve[cell]).sum::<f64>();
        let factor = total(&data) / total(&model);
        if factor.is_finite() { factor.clamp(0.5, 2.0) } else { 1.0 }
    }

    /// What each image of noise adds to a mean of fits, which stands in for their median.
    fn scatter(&self, systems: &[System], smoother: &Smoother) -> Array2<f64> {
        const FITS: usize = 8;
        let propagate = |(index, noise): (usize, ArrayView1<f64>)| {
            let systems = systems.iter().cycle().skip(index * FITS % systems.len()).take(FITS);
            let fits = systems.filter_map(|system| system.solve(&Inversion, noise).ok());
            let sum = fits.fold(Array1::zeros(noise.len()), |sum, fit| sum + fit.brightness);
            smoother.apply((sum / FITS as f64).view())
        };
        stacked(&self.noises.outer_iter().enumerate().map(propagate).collect::<Vec<_>>())
    }
}
