//! How many rings a disk gets, and how far out they reach.

use crate::config::Config;
use ravedisk_data::image::PreparedImage;
use ravedisk_geometry::Arcsec;
use ravedisk_model::{SkyModel, ThinRings};
use ravedisk_shape::Element;

/// Thin rings blend into a smooth disk at this many to a beam. The largest disks get by with the second number.
const RINGS_PER_BEAM: f64 = 3.0;
const FEWEST_RINGS_PER_BEAM: f64 = 2.0;
/// A small disk gets at least the first number, and a large one no more than the second if it can.
const FEWEST_RINGS: f64 = 24.0;
const MANY_RINGS: f64 = 100.0;
/// The outer radius in beams, which bounds the time and the memory.
const MOST_BEAMS: f64 = 90.0;

/// Below this cos i, a disk that runs off the image is followed to this many times the image's edge.
const SEEN_BEYOND_BELOW: f64 = 0.3;
const BEYOND_FIELD: f64 = 1.75;
/// Below this cos i the light from beyond lies right on the belt, so the disk must have ended at this share of its flux.
const EDGE_ON_BELOW: f64 = 0.1;
const EDGE_ON_SHARE: f64 = 0.985;

/// A disk reaches this many scale heights above the ring that encloses this share of the flux.
const TOP_HEIGHTS: f64 = 3.0;
const TOP_SHARE: f64 = 0.9;
/// A rough fit may make that ring absurdly thick, so its aspect ratio counts for no more than this.
const TOP_ASPECT: f64 = 0.3;

/// A disk has ended where this share of its flux is enclosed, and it is under the second share of its typical brightness.
const WHOLE_SHARE: f64 = 0.99;
const DARK_SHARE: f64 = 0.01;
/// Rings need reach no further than this many times that radius, plus a beam…
const AMPLE: f64 = 1.25;
/// …and are cut there if that leaves under this share of the outer radius.
const WORTH_CUTTING: f64 = 0.8;

pub(crate) fn ring_count(image: &PreparedImage, r_max: f64) -> usize {
    let beams = r_max / image.resolution();
    (RINGS_PER_BEAM * beams).clamp(FEWEST_RINGS, MANY_RINGS).max(FEWEST_RINGS_PER_BEAM * beams).ceil() as usize
}

/// Rings that no data constrain would only add flux.
pub(super) fn largest_radius(image: &PreparedImage) -> f64 {
    (image.reach() + image.resolution() / 2.0).min(MOST_BEAMS * image.resolution())
}

/// `rings` out to a larger radius, if the outermost ones are not dark and the image has room.
pub(crate) fn widened(config: &Config, image: &PreparedImage, rings: &ThinRings) -> Option<ThinRings> {
    let (selection, r_max, beam) = (&config.tuning.selection, rings.r_max(), image.resolution());
    let wider = (selection.growth * r_max).min(largest_radius(image));
    let may_grow = wider > r_max + beam && config.r_max.is_none() && image.outline().is_clear();
    (is_cut(config, rings, beam, selection.edge_share) && may_grow)
        .then(|| rings.resampled(wider, ring_count(image, wider)))
}

/// Whether it takes the last rings to enclose this `share` of the flux.
fn is_cut(config: &Config, rings: &ThinRings, beam: f64, share: f64) -> bool {
    let (selection, r_max) = (&config.tuning.selection, rings.r_max());
    rings.radius_enclosing(share) > r_max - beam.max(selection.edge_margin * r_max)
}

/// An outer radius beyond the image, if a steep disk is still bright at its edge.
///
/// The rings out there cross the image in front of the star and behind it. Without them, smaller rings must reach as far
/// from the major axis, and the inclination comes out too low.
pub(crate) fn beyond_field(
    config: &Config,
    image: &PreparedImage,
    SkyModel { rings, geometry, .. }: &SkyModel,
) -> Option<Arcsec> {
    let is_at_edge = rings.r_max() + image.resolution() >= largest_radius(image) && rings.r_max() > image.reach() / 2.0;
    let is_seen = geometry.cos_inclination < SEEN_BEYOND_BELOW && image.outline().is_clear();
    let share =
        if geometry.cos_inclination < EDGE_ON_BELOW { EDGE_ON_SHARE } else { config.tuning.selection.edge_share };
    (config.r_max.is_none() && is_at_edge && is_seen && is_cut(config, rings, image.resolution(), share))
        .then(|| Arcsec(BEYOND_FIELD * rings.r_max()))
}

/// `rings` out to a smaller radius, if the outer ones are dark.
pub(crate) fn narrowed(config: &Config, image: &PreparedImage, rings: &ThinRings) -> Option<ThinRings> {
    let dark = DARK_SHARE * rings.typical_brightness();
    let last = (0..rings.count()).rfind(|&ring| rings.brightness(ring) > dark)?;
    let ample = AMPLE * rings.radius(last).max(rings.radius_enclosing(WHOLE_SHARE)) + image.resolution();
    (config.r_max.is_none() && ample < WORTH_CUTTING * rings.r_max())
        .then(|| rings.resampled(ample, ring_count(image, ample)))
}

/// How far the disk of `sky` reaches from its major axis.
pub(crate) fn semi_minor(sky @ SkyModel { rings, geometry, shape, .. }: &SkyModel) -> f64 {
    let ring = rings.ring_enclosing(TOP_SHARE);
    let height = rings.height[ring].min(TOP_ASPECT * rings.radius(ring));
    let warped = |radius: f64| {
        let orbit = sky.orbit(radius);
        let cos = orbit.plane(geometry.orientation()).inclination.radians().cos();
        radius * cos.hypot(orbit[Element::Turn].sin())
    };
    let radii = (0..rings.count()).map(|ring| rings.radius(ring)).filter(|_| !shape.is_circular());
    let midplane = radii.map(warped).fold(geometry.cos_inclination * rings.r_max(), f64::max);
    midplane + TOP_HEIGHTS * height * geometry.sin_inclination()
}
