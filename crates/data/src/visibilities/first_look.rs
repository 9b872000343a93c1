//! The disk's outline in a cleaned image, from which the plain compact sources have been taken with their sidelobes.

use super::coverage;
use super::imager::Imager;
use super::rows::{Rows, Values, size};
use super::source::LoneSource;
use crate::image::peaks::{BEFORE_FIT, SOURCE_SIGMA};
use crate::image::{PreparedImage, STAR_ZONE};
use ndarray::Array2;
use ravedisk_fit::{FitError, FitOptions, Sky};
use ravedisk_geometry::{Beam, Observation, SkyOffset};

/// The field ends where the primary beam has fallen to this, and a disk is sought no further than the second.
const FIELD_RESPONSE: f64 = 0.2;
const LEAST_RESPONSE: f64 = 0.1;
/// With no primary beam it reaches this many times the largest scale that is measured.
const FIELD_SCALES: f64 = 1.5;
/// It reaches at least this many times a given outer radius.
const FIELD_RADII: f64 = 1.3;
/// Its radius in beams is at least the first number, and at most the second.
const FEWEST_BEAMS: f64 = 10.0;
pub(super) const MOST_BEAMS: f64 = 96.0;
/// Nothing is masked within this many beams of a pointing.
const UNMASKED_BEAMS: f64 = 6.0;

/// What a dirty image shows before any fit.
pub(super) struct FirstLook {
    pub(super) imager: Imager,
    pub(super) cleaned: Observation,
    pub(super) image: PreparedImage,
    /// The sources that are not in the image, and the values without them.
    pub(super) sources: Vec<LoneSource>,
    pub(super) values: Values,
    /// The greatest value of the image with them, in Jy/beam.
    pub(super) peak: f64,
}

/// The middle of the field, and how far the data see from there.
pub(super) fn field(sets: &[Rows], options: &FitOptions) -> (SkyOffset, f64) {
    let count = sets.len() as f64;
    let mean = |part: fn(SkyOffset) -> f64| sets.iter().map(|set| part(set.beam.pointing()) / count).sum();
    let center =
        options.offset.value().unwrap_or_else(|| SkyOffset::new(mean(|place| place.east), mean(|place| place.north)));
    let without_beam = FIELD_SCALES / coverage::shortest(sets, size);
    let reach =
        |set: &Rows| set.beam.pointing().distance(center).0 + set.beam.radius_at(FIELD_RESPONSE).0.min(without_beam);
    (center, sets.iter().map(reach).fold(options.r_max.map_or(0.0, |r_max| FIELD_RADII * r_max.0), f64::max))
}

impl FirstLook {
    /// Take off no more than `most_sources`.
    pub(super) fn new(
        sets: &[Rows],
        mut values: Values,
        beam: Beam,
        options: &FitOptions,
        most_sources: usize,
    ) -> Result<Self, FitError> {
        let ((center, radius), fwhm) = (field(sets, options), beam.fwhm().0);
        let imager = Imager::new(sets, beam, center, radius.min(MOST_BEAMS * fwhm).max(FEWEST_BEAMS * beam.major.0))?;
        let mut dirty = imager.image(sets, &values);
        let (whole, peak) = (dirty.significance(), dirty.values.fold(dirty.noise, |peak, &value| peak.max(value)));
        let (threshold, expected) = (BEFORE_FIT * SOURCE_SIGMA, options.offset.value().unwrap_or_default());
        let mut sources = imager.take_sources(
            sets,
            (&mut values, &mut dirty),
            (threshold, most_sources.max(1)),
            |map, place, height| {
                (most_sources > 0 || place.distance(expected).0 < STAR_ZONE * map.beam)
                    && map.stands_alone(place, height)
            },
        );

        let unseen = unseen(sets, &imager);
        let prepare = |values: Array2<f64>| {
            let mut observation = imager.observation(values)?.with_mask(unseen.view())?;
            if center.distance(expected).0 > fwhm {
                observation = observation.with_unknown_origin();
            }
            PreparedImage::new(&observation, &for_image(options)).map(|image| (image, observation))
        };
        let (mut image, mut cleaned) = prepare(imager.restored(sets, &values, dirty))?;

        // The ends of a steep ring are compact too, and so is a small disk. Those are put back.
        let (outline, map) = (*image.outline(), imager.map(&whole));
        let has_twin = |source: &LoneSource| {
            let (along, across) = outline.frame().to_disk(source.place);
            let opposite = outline.frame().to_sky(-along, -across);
            along.hypot(across) > STAR_ZONE * map.beam
                && map.at(source.place).is_some_and(|height| map.has_twin(opposite, height))
        };
        let of_disk: Vec<_> = sources.extract_if(.., |source| !outline.is_clear() || has_twin(source)).collect();
        if !of_disk.is_empty() {
            of_disk.iter().for_each(|source| source.add_to(sets, &mut values, 1.0));
            (image, cleaned) = prepare(imager.restored(sets, &values, imager.image(sets, &values)))?;
        }
        Ok(Self { imager, cleaned, image, sources, values, peak })
    }
}

/// The `options` without what applies only to a real image.
pub(super) fn for_image(options: &FitOptions) -> FitOptions {
    let mut options = options.clone();
    (options.rms, options.sky, options.psf_error) = (None, Sky::None, None);
    options
}

/// The pixels that no set sees well enough for a disk to be measured there.
fn unseen(sets: &[Rows], imager: &Imager) -> Array2<bool> {
    let least = UNMASKED_BEAMS * imager.beam.major.0;
    let circles: Vec<_> =
        sets.iter().map(|set| (set.beam.pointing(), set.beam.radius_at(LEAST_RESPONSE).0.max(least))).collect();
    Array2::from_shape_fn(imager.grid().shape(), |pixel| {
        let place = imager.grid().offset(pixel);
        let is_outside = |(center, radius): &(SkyOffset, f64)| {
            (place.east - center.east).powi(2) + (place.north - center.north).powi(2) > radius * radius
        };
        circles.iter().all(is_outside)
    })
}
