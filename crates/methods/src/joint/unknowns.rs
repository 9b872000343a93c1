//! Which of a scene's single numbers are fitted, and their priors.

use super::prior::{Freedom, Shape, Unknown};
use super::scene::{Part, Quantity, Scene};
use super::setup::Setup;
use crate::Constraint;
use ravedisk_geometry::{Orientation, SkyOffset};
use ravedisk_plugin::Parameter;
use std::f64::consts::{FRAC_PI_2, LN_2};

/// A ring's usual offset from its star, as a share of the outline's extent.
const ECCENTRICITY: f64 = 0.045;

impl Setup {
    pub(crate) fn freedom(&self, scene: &Scene) -> Freedom {
        let (options, beam) = (&self.options, self.survey.cells.resolution);
        let (peak, flux) = (self.peak_value(), self.peak_value() * self.survey.flux_per_peak());
        let mut unknowns = Vec::new();
        let mut add = |quantity, mean, sigma, step| {
            unknowns.push(Unknown { quantity, shape: Shape::Normal { mean, sigma }, step })
        };

        let turn = 0.1 * beam / scene.r_max();
        match options.pa {
            Constraint::Fixed(_) => {}
            // A near side may have turned the disk by 180°.
            Constraint::Prior { mean, sigma } => {
                let half_turns = ((scene.pa - mean.radians()) / (2.0 * FRAC_PI_2)).round();
                add(Quantity::Pa, mean.radians() + half_turns * 2.0 * FRAC_PI_2, sigma.radians(), turn);
            }
            Constraint::Free => add(Quantity::Pa, scene.pa, FRAC_PI_2, turn),
        }
        let shift = 0.01 * beam;
        if let Some((mean, sigma)) = self.center_prior() {
            add(Quantity::East, mean.east, sigma.east, shift);
            add(Quantity::North, mean.north, sigma.north, shift);
        }
        if let (Constraint::Prior { mean, sigma }, true) = (options.star_flux, self.has_star) {
            add(Quantity::Star(Part::Flux), mean, sigma, flux);
        }
        if self.star_is_free {
            add(Quantity::Star(Part::East), scene.star.place.east, beam, shift);
            add(Quantity::Star(Part::North), scene.star.place.north, beam, shift);
        }
        let spread = beam * beam / (8.0 * LN_2);
        for (index, source) in scene.sources.iter().enumerate() {
            add(Quantity::Source(index, Part::Flux), 0.0, 10.0 * flux, flux);
            add(Quantity::Source(index, Part::East), source.place.east, beam / 2.0, shift);
            add(Quantity::Source(index, Part::North), source.place.north, beam / 2.0, shift);
            add(Quantity::Source(index, Part::Spread), 0.0, spread / 2.0, 0.01 * spread);
        }
        if self.fits_background {
            add(Quantity::Background, scene.background, peak, peak);
        }
        if self.has_star && options.star_flux == Constraint::Free {
            // Noise may make a star a little negative. A very negative one would cancel any amount of compact disk.
            let below = 3.0 * self.survey.noise.covariance.variance().sqrt() * self.survey.flux_per_peak();
            let shape = Shape::Lopsided { below, above: 10.0 * flux };
            unknowns.push(Unknown { quantity: Quantity::Star(Part::Flux), shape, step: flux });
        }
        unknowns.extend(of_plugin(options.vertical.free_parameters(), Quantity::Vertical));
        unknowns.extend(of_plugin(options.phase.free_parameters(), Quantity::Phase));
        Freedom { unknowns, inclination: options.inclination, height: self.settings.height }
    }

    /// The mean and the standard deviations of the disk's centre, unless it is fixed.
    fn center_prior(&self) -> Option<(SkyOffset, SkyOffset)> {
        let (outline, beam) = (&self.survey.outline, self.survey.cells.resolution);
        let round = |sigma: f64| SkyOffset::new(sigma, sigma);
        match self.options.offset {
            Constraint::Fixed(_) => None,
            Constraint::Prior { mean, sigma } => Some((mean, sigma)),
            // One bright arc cannot place its own centre, but the origin is then a well measured star.
            Constraint::Free if self.centers_on_origin() => {
                Some((SkyOffset::default(), round(ECCENTRICITY * outline.extent + beam / 4.0)))
            }
            Constraint::Free => Some((outline.center, round(0.2 * outline.extent + beam))),
        }
    }

    /// An eccentric ring's offset from its star is foreshortened as the ring is. Near edge-on that is what tells a
    /// tilt from a shift.
    pub(crate) fn across_pull(&self, frame: Orientation) -> SkyOffset {
        if self.options.offset != Constraint::Free || self.center_is_loose || !self.centers_on_origin() {
            return SkyOffset::default();
        }
        let foreshortened = ECCENTRICITY * self.survey.outline.extent * frame.inclination.radians().cos();
        let sigma = foreshortened.hypot(0.05 * self.survey.cells.resolution);
        Orientation { center: SkyOffset::default(), ..frame }.to_sky(0.0, sigma.recip())
    }

    pub(crate) fn centers_on_origin(&self) -> bool {
        let outline = &self.survey.outline;
        self.options.is_directional()
            && self.survey.origin_is_known
            && self.survey.center_is_masked
            && outline.center.distance(SkyOffset::default()).0 < 0.3 * outline.extent
    }

    fn peak_value(&self) -> f64 {
        self.survey.values.fold(0.0_f64, |peak, value| peak.max(value.abs()))
    }
}

fn of_plugin(parameters: Vec<Parameter>, quantity: fn(usize) -> Quantity) -> impl Iterator<Item = Unknown> {
    parameters.into_iter().enumerate().map(move |(index, parameter)| {
        let (low, high) = parameter.range.into_inner();
        Unknown { quantity: quantity(index), shape: Shape::Uniform { low, high }, step: 3e-3 * (high - low) }
    })
}
