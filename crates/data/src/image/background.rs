//! Which terms of the sky are fitted, and with what priors.

use super::blank_sky::{BlankSky, CURVATURE};
use crate::cells::Cells;
use crate::dataset::Nuisance;
use crate::noise::NoiseModel;
use crate::surface::{Clipping, Surface, SurfaceFit, TERMS};
use ndarray::Array2;
use ravedisk_fit::{FitOptions, Sky};
use ravedisk_geometry::SkyOffset;

/// The terms after the level.
const NAMES: [&str; TERMS - 1] = ["slope_east", "slope_north", "curvature", "saddle_1", "saddle_2"];
/// `smooth` allows each term this many times a cell's noise.
const SMOOTH_NOISES: f64 = 5.0;
/// A slope or a curvature is plainly there from this significance.
const PLAIN_SIGMA: f64 = 5.0;

/// What is fitted for an image's sky.
#[derive(Debug, Clone)]
pub(super) struct Background {
    /// The sky as the blank cells show it. The priors lie about this.
    pub(super) start: Surface,
    /// The standard deviation of each term that is fitted. The level comes first.
    widths: Vec<f64>,
    /// Whether the blank sky plainly rises towards the disk.
    pub(super) is_plainly_domed: bool,
    pub(super) warning: Option<String>,
}

impl Background {
    /// Whether the noise must be measured about a surface, before it is known what will be fitted. Polarised intensity
    /// is a difference of images, in which the sky cancels.
    pub(super) fn may_be_uneven(options: &FitOptions, is_direct: bool) -> bool {
        if options.sky == Sky::Auto { is_direct && !options.polarized } else { options.sky != Sky::None }
    }

    /// From the `blank` sky, which is NaN on the disk at `center`.
    pub(super) fn new(
        (options, is_direct): (&FitOptions, bool),
        blank: &Array2<f64>,
        cells: &Cells,
        center: SkyOffset,
        noise: &NoiseModel,
    ) -> Self {
        let zero = Surface::zero(&cells.grid, center).centered_on(blank, &cells.grid);
        let (asked, may_be_uneven) = (options.sky, Self::may_be_uneven(options, is_direct));
        if !is_direct && !may_be_uneven {
            return Self::only_if_plain(zero, noise.background.filter(|level| *level > 0.0), asked);
        }
        let fit = zero.fit(blank, &noise.scale, &cells.grid, Clipping::SOURCES);
        if !may_be_uneven {
            // The noise was measured with the slope in it, so the fit's own errors must judge that.
            let is_plain = |fit: &SurfaceFit, term: usize| {
                fit.surface.coefficients[term].abs() > PLAIN_SIGMA * cells.per_beam() * fit.errors[term]
            };
            let is_uneven = asked == Sky::None && fit.is_some_and(|fit| (1..TERMS).any(|term| is_plain(&fit, term)));
            return Self::only_if_plain(zero, noise.background.or(is_uneven.then_some(noise.level)), asked);
        }

        let measured = BlankSky::new(fit, blank, noise);
        let is_uneven = (1..TERMS).any(|term| measured.significance(term).abs() > PLAIN_SIGMA);
        let (means, mut widths) = measured.priors(asked != Sky::Constant || is_uneven);
        if asked == Sky::Smooth {
            widths.iter_mut().for_each(|width| *width = width.max(SMOOTH_NOISES * measured.cell_noise));
        }
        let warning = "The sky around the disk is plainly not constant, so it was allowed to slope and curve.";
        Self {
            start: zero.with(&means),
            widths,
            is_plainly_domed: measured.significance(CURVATURE) < -PLAIN_SIGMA,
            warning: (asked == Sky::Constant && is_uneven).then(|| warning.into()),
        }
    }

    /// For an image that should have no sky. An interferometer cannot see a `level`: one above zero shows that the image
    /// is of another kind, and one below is the bowl that missing baselines leave, which is no sky.
    fn only_if_plain(zero: Surface, level: Option<f64>, asked: Sky) -> Self {
        let none = Self { start: zero, widths: Vec::new(), is_plainly_domed: false, warning: None };
        let warning = |outcome: &str| Some(format!("The sky around the disk is not at zero, {outcome}."));
        match level {
            None => none,
            Some(_) if asked == Sky::None => {
                Self { warning: warning("but none was fitted, so the flux takes it up; give --sky auto"), ..none }
            }
            Some(level) => Self {
                start: zero.with(&[level]),
                widths: vec![level.abs()],
                warning: warning("so a constant background was fitted"),
                ..none
            },
        }
    }

    /// How far the curvature in these `coefficients` lifts each place above the `rim`, if the sky is a dome.
    pub(super) fn dome(&self, coefficients: &[f64], rim: SkyOffset) -> Option<impl Fn(SkyOffset) -> f64> {
        let (start, curvature) =
            (self.start, coefficients.get(CURVATURE).copied().filter(|curvature| *curvature < 0.0)?);
        Some(move |place| curvature * (start.terms(place)[CURVATURE] - start.terms(rim)[CURVATURE]))
    }

    /// The number of terms that are fitted.
    pub(super) fn count(&self) -> usize {
        self.widths.len()
    }

    /// Those terms.
    pub(super) fn nuisances(&self) -> impl Iterator<Item = Nuisance> {
        let others = NAMES.iter().map(|name| format!("{}_{name}", Nuisance::BACKGROUND));
        let names = [Nuisance::BACKGROUND.to_owned()].into_iter().chain(others);
        names
            .zip(self.start.coefficients)
            .zip(&self.widths)
            .map(|((name, mean), &width)| Nuisance::known(name, mean, width))
    }
}
