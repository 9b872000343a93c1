//! What every stage of a fit is told.

use super::preprocess::Preprocessed;
use super::view::View;
use super::{Annuli, Columns, Reduction, Rings};
use ndarray::ArrayView1;
use ravedisk_annuli::{Annulus, Disk};
use ravedisk_fit::{Constraint, FitError, FitOptions, Observer};
use ravedisk_geometry::{Arcsec, Degrees, Orientation, RandomStream, random_stream};
use ravedisk_solvers::SolverError;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// From this inclination a disk counts as edge-on.
pub(super) const EDGE_ON: Degrees = Degrees(75.0);

/// Below this inclination a midplane strip cannot measure a height at all.
pub(super) const LEAST_FOR_HEIGHT: Degrees = Degrees(45.0);

/// One fit's settings and its prepared image.
pub(super) struct Job<'a> {
    pub(super) settings: &'a Annuli,
    pub(super) options: &'a FitOptions,
    pub(super) observer: &'a dyn Observer,
    pub(super) input: &'a Preprocessed,
}

impl Job<'_> {
    pub(super) fn is_edge_on(&self) -> bool {
        self.input.orientation.inclination >= EDGE_ON
    }

    pub(super) fn fits_height(&self) -> bool {
        let is_possible = self.input.orientation.inclination >= LEAST_FOR_HEIGHT;
        self.settings.height_annuli.map_or(self.is_edge_on(), |annuli| annuli > 0 && is_possible)
    }

    pub(super) fn knows_inclination(&self) -> bool {
        matches!(self.options.inclination, Constraint::Fixed(_))
    }

    pub(super) fn reduction(&self) -> &dyn Reduction {
        self.settings.reduction.as_deref().unwrap_or(if self.is_edge_on() { &Columns } else { &Rings })
    }

    /// The half-width of a strip that surely holds the disk.
    pub(super) fn y_max(&self) -> f64 {
        let least = self.settings.y_mid.map_or(0.0, |y_mid| 1.5 * y_mid);
        self.settings.y_max.unwrap_or(self.input.half_thickness.0.max(least))
    }

    /// The star's flux, if it is not to be fitted.
    pub(super) fn known_star_flux(&self) -> Option<f64> {
        if self.input.has_star { self.options.star_flux.value() } else { Some(0.0) }
    }

    /// The disk that has this brightness and height in each cell of `view`.
    pub(super) fn disk(
        &self,
        view: &View,
        inclination: Degrees,
        brightness: ArrayView1<f64>,
        heights: ArrayView1<f64>,
    ) -> Disk {
        // Thin rings are quicker to draw, and the beam blends them if they are close enough.
        let half_width = if view.beam_cells() > 3.9 { 0.0 } else { view.pixel / 2.0 };
        let annulus = |cell: usize| Annulus {
            inner: Arcsec(view.radius(cell) - half_width),
            outer: Arcsec(view.radius(cell) + half_width),
            flux: brightness[cell] * view.area(cell),
            height: Arcsec(heights[cell]),
        };
        let annuli = (0..view.cells).filter(|&cell| brightness[cell] > 0.0).map(annulus).collect();
        let mut disk = Disk::new(annuli, Orientation { inclination, ..view.orientation });
        disk.vertical = self.options.vertical.plugin().clone();
        disk.phase = self.options.phase.plugin().clone();
        disk.polarized = self.options.polarized;
        disk
    }

    pub(super) fn check_cancelled(&self) -> Result<(), FitError> {
        if self.observer.is_cancelled() { Err(FitError::Cancelled) } else { Ok(()) }
    }

    /// Run `fit` once for each set of boundaries, in parallel, each with its own random stream.
    ///
    /// Sets that the solver cannot solve are dropped, unless they are most.
    pub(super) fn repeat<T: Send>(
        &self,
        stage: &str,
        fit: impl Fn(usize, &mut RandomStream) -> Result<T, SolverError> + Sync,
    ) -> Result<Vec<T>, FitError> {
        let (total, done) = (self.settings.fits, AtomicUsize::new(0));
        let run = |index: usize| {
            let outcome = fit(index, &mut random_stream(self.options.seed, stage, index as u64));
            self.observer.step(stage, done.fetch_add(1, Ordering::Relaxed) + 1, total).map(|()| outcome)
        };
        let outcomes: Vec<_> = (0..total).into_par_iter().map(run).collect::<Result<_, _>>()?;
        let errors: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).collect();
        if 2 * errors.len() > total {
            let (failed, cause) = (errors.len(), errors[0]);
            let remedy = "give fewer annuli or another --solver";
            return Err(FitError::Unfit(format!(
                "{failed} of {total} tries of the {stage} failed, as {cause}; {remedy}"
            )));
        }
        Ok(outcomes.into_iter().flatten().collect())
    }
}
