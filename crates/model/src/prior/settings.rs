//! Every choice of prior, with its default.

use super::height::HeightPrior;
use super::matern::MaternProfile;
use super::profile::ProfilePrior;
use super::scalar::check_positive;
use ravedisk_fit::FitError;
use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// What a fit believes before it sees the data, where the user has said nothing.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Priors {
    /// On the radial profile.
    pub radial: Arc<dyn ProfilePrior>,
    /// The same in scattered light, whether the phase function is fitted or held.
    pub radial_in_scattered_light: Arc<dyn ProfilePrior>,
    /// On the scale height.
    pub height: HeightPrior,
    /// On the geometry, the star and compact sources.
    pub scalars: ScalarPriors,
}

impl Default for Priors {
    fn default() -> Self {
        Self {
            radial: Arc::new(MaternProfile::default()),
            radial_in_scattered_light: Arc::new(MaternProfile::structured()),
            height: HeightPrior::default(),
            scalars: ScalarPriors::default(),
        }
    }
}

impl Priors {
    /// Refuse a median or a width that is not a positive number.
    pub fn check(&self) -> Result<(), FitError> {
        self.radial.check()?;
        self.radial_in_scattered_light.check()?;
        let (height, own) = (&self.height, &self.scalars);
        let scales =
            [height.aspect_ratio, height.departure_amplitude].into_iter().flat_map(|own| [own.median, own.width]);
        check_positive(
            "the height",
            scales.chain([height.free_flaring, height.power_law_flaring, height.departure_length]),
        )?;
        let of_places = [own.center, own.eccentricity, own.hidden_star_place, own.hidden_star_across, own.star_place];
        let of_others =
            [own.position_angle, own.point_flux, own.negative_star_flux, own.source_place, own.source_variance];
        check_positive("the geometry or the sources", of_places.into_iter().chain(of_others))
    }

    /// These priors with `radial` on the radial profile, in any light.
    pub fn with_radial(self, radial: impl ProfilePrior + 'static) -> Self {
        let radial = Arc::new(radial);
        Self { radial: radial.clone(), radial_in_scattered_light: radial, ..self }
    }
}

/// The standard deviations of Gaussian priors on single numbers. Most are wide, and only keep a fit from wandering.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ScalarPriors {
    /// The position angle about its start, in radians. It stands in for a flat prior on the circle.
    pub position_angle: f64,
    /// The centre about its start, as a share of the disk's radius. One beam is added.
    pub center: f64,
    /// Behind a coronagraph, the centre about the star, as a share of the disk's radius in its own plane. One bright
    /// arc cannot place its own centre, so this is the eccentricity that rings usually have.
    pub eccentricity: f64,
    /// What is added to that, in beams, for the error in the star's own place.
    pub hidden_star_place: f64,
    /// The same across the major axis, in quadrature. It is tight, because near edge-on only it tells a tilt from a shift.
    pub hidden_star_across: f64,
    /// A star that is off the disk's centre about its start, in beams.
    pub star_place: f64,
    /// A star's or a source's flux, in units of a point source as bright as anything in the data.
    pub point_flux: f64,
    /// A negative star, in units of the noise. A very negative one could cancel any amount of compact disk.
    pub negative_star_flux: f64,
    /// A source about the peak at which it was found, in beams. It keeps two sources from changing places.
    pub source_place: f64,
    /// A source's variance about zero, in units of the beam's. Anything much wider is not compact.
    pub source_variance: f64,
}

impl Default for ScalarPriors {
    fn default() -> Self {
        Self {
            position_angle: FRAC_PI_2,
            center: 0.2,
            eccentricity: 0.045,
            hidden_star_place: 0.25,
            hidden_star_across: 0.05,
            star_place: 1.0,
            point_flux: 10.0,
            negative_star_flux: 3.0,
            source_place: 0.5,
            source_variance: 0.5,
        }
    }
}
