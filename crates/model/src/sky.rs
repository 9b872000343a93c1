//! All that shines: a disk, its star and compact sources.

use crate::geometry::DiskGeometry;
use crate::rings::ThinRings;
use crate::shape::FittedShape;
use ravedisk_geometry::{Frequency, Orientation, SkyOffset};
use std::f64::consts::TAU;

/// The sky, as numbers. An [`Emission`](crate::Emission) holds the functional forms that go with them.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct SkyModel {
    /// The disk's profiles.
    pub rings: ThinRings,
    /// The disk's mean plane, and its centre, which is the focus of any eccentric orbits.
    pub geometry: DiskGeometry,
    /// How its orbits depart from circles in that plane.
    pub shape: FittedShape,
    /// If its profile is of a radial family: the flux, and then the free parameters of the family and of its gaps.
    pub radial: Vec<f64>,
    /// The star. Its place counts from the disk's centre, unless `star_has_own_place`.
    pub star: GaussianSource,
    /// Whether the star's place counts from the origin, so that it stays where it is when the disk moves.
    pub star_has_own_place: bool,
    /// Other compact sources.
    pub sources: Vec<GaussianSource>,
    /// The values of the vertical distribution's free parameters.
    pub vertical: Vec<f64>,
    /// The values of the phase function's free parameters.
    pub phase: Vec<f64>,
}

impl SkyModel {
    /// A disk alone.
    pub fn new(rings: ThinRings, orientation: Orientation) -> Self {
        Self { rings, geometry: orientation.into(), ..Default::default() }
    }

    /// The star, with its place counted from the origin as those of the sources are.
    pub fn star_on_sky(&self) -> GaussianSource {
        if self.star_has_own_place {
            return self.star;
        }
        let (center, offset) = (self.geometry.center, self.star.place);
        GaussianSource { place: SkyOffset::new(center.east + offset.east, center.north + offset.north), ..self.star }
    }

    /// The sources and the star, less those with no flux.
    pub fn compact_sources(&self) -> impl Iterator<Item = GaussianSource> {
        self.sources.iter().copied().chain([self.star_on_sky()]).filter(|source| source.flux != 0.0)
    }

    /// Whether the phase function has free parameters.
    pub fn fits_phase(&self) -> bool {
        !self.phase.is_empty()
    }
}

/// A point source, or a slightly resolved round one.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct GaussianSource {
    /// Its flux.
    pub flux: f64,
    /// Its place.
    pub place: SkyOffset,
    /// The Gaussian's variance σ², in arcsec². A fit lets it fall a little below zero, so that a true point does not
    /// lie on the edge of what is allowed.
    pub variance: f64,
}

impl GaussianSource {
    /// An unresolved source.
    pub fn point(flux: f64, place: SkyOffset) -> Self {
        Self { flux, place, variance: 0.0 }
    }

    /// The same source, with a variance no further below zero than a `beam` of this FWHM can make up for.
    pub fn bounded_by(self, beam: f64) -> Self {
        Self { variance: self.variance.max(Self::least_variance(beam)), ..self }
    }

    /// That least variance.
    #[doc(hidden)]
    pub fn least_variance(beam: f64) -> f64 {
        /// In units of the FWHM squared. It is a sixth of the beam's own variance.
        const LEAST_VARIANCE: f64 = -0.03;
        LEAST_VARIANCE * beam.powi(2)
    }

    /// The amplitude of its Fourier transform, F exp(−2π² σ² |u|²).
    pub fn amplitude(&self, frequency: Frequency) -> f64 {
        if self.variance == 0.0 {
            return self.flux;
        }
        self.flux * (-TAU * TAU / 2.0 * self.variance * (frequency.east.powi(2) + frequency.north.powi(2))).exp()
    }
}
