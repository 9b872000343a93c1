//! Skies to start from, made from the disk's outline. Their fluxes have no unit yet.
//!
//! An axis ratio q can be a thin disk with cos i = q, or an edge-on one with h/r ≈ q / √2. Where both are possible, both
//! are tried.

use super::rings::{largest_radius, ring_count};
use crate::config::{Config, starting_values};
use crate::space::Star;
use ravedisk_data::image::PreparedImage;
use ravedisk_fit::FitError;
use ravedisk_geometry::{Arcsec, SkyOffset};
use ravedisk_model::phase::{forward_excess, matching};
use ravedisk_model::{Emission, Parameters, SkyModel, ThinRings};
use ravedisk_scattering::{HenyeyGreenstein, PhaseFunction};
use std::f64::consts::PI;

/// The beam widens the outline's minor axis by this many beams, in quadrature. No more than half of it is taken off.
const BLUR_BEAMS: f64 = 0.8;
/// A start is never quite face-on, where the position angle would have no gradient.
const LARGEST_RATIO: f64 = 0.97;
/// Below this axis ratio a disk may be thick and edge-on. With the inclination given, the limit is the second.
const STEEP_RATIO: f64 = 0.5;
const STEEP_GIVEN_RATIO: f64 = 0.55;
/// The moments' axis ratio is held above this share of the outline's, and below this value.
const LEAST_MOMENT_SHARE: f64 = 0.3;
const LARGEST_MOMENT_RATIO: f64 = 0.6;
/// cos i and h/r over the axis ratio, for the thin start and for the thick one.
const THIN: (f64, f64) = (0.95, 0.2);
const THICK: (f64, f64) = (0.3, 0.65);
/// h/r over the part of the axis ratio that a given inclination does not explain, and the least h/r.
const ASPECT_PER_RATIO: f64 = 0.7;
const LEAST_ASPECT: f64 = 0.02;
/// h/r where the outline says nothing of it.
const USUAL_ASPECT: f64 = 0.05;
/// The rings reach this many times the outline's extent, plus so many beams.
const EXTENTS: f64 = 1.2;
const MARGIN_BEAMS: f64 = 1.5;
/// The brightness is flat, and falls as this power of the radius near the outline's edge.
const EDGE_INDEX: i32 = 8;
/// A hollow start has a phase function of this g, and falls as this power within this share of the extent.
const HOLLOW_G: f64 = 0.7;
const HOLLOW_INDEX: i32 = 6;
const HOLLOW_SHARE: f64 = 0.45;

/// What the starts are made from.
pub(crate) struct Guess<'a> {
    pub(crate) image: &'a PreparedImage,
    pub(crate) emission: &'a Emission,
    pub(crate) star: Star,
    /// Whether the disk is expected about the origin, and not about its outline's centre.
    pub(crate) centers_on_origin: bool,
    pub(crate) nuisances: Vec<f64>,
}

impl Guess<'_> {
    /// Groups of starts, within which each has another tilt, and the widest of them.
    pub(crate) fn starts(&self, config: &Config) -> Result<(Vec<Vec<Parameters>>, SkyModel), FitError> {
        let groups = starts(config, self)?;
        let widest = groups[0].last().expect("there is always a start").sky.clone();
        Ok((groups, widest))
    }
}

fn starts(config: &Config, guess: &Guess) -> Result<Vec<Vec<Parameters>>, FitError> {
    let (image, emission) = (guess.image, guess.emission);
    let ratio = axis_ratio(image, emission);
    let mut plain = Parameters::new(filled_disk(config, guess), 0);
    plain.nuisances.clone_from(&guess.nuisances);
    if emission.has_near_side() {
        face_brighter_side(config, guess, ratio, &mut plain.sky);
    }
    let tilted = |(cos_inclination, aspect): (f64, f64)| {
        let mut start = plain.clone();
        let rings = &mut start.sky.rings;
        rings.height = (0..rings.count()).map(|ring| aspect * rings.radius(ring).hypot(image.resolution())).collect();
        start.sky.geometry.cos_inclination = cos_inclination;
        start
    };
    let filled: Vec<Parameters> = tilts(config, ratio).into_iter().map(tilted).collect();
    if !(emission.has_near_side() && ratio < STEEP_RATIO) {
        return Ok(vec![filled]);
    }
    // Near edge-on, a ring's forward peak looks much like dust close to the star, so that is tried too.
    let phase = matching(&emission.phase, |cos| HenyeyGreenstein::new(HOLLOW_G).value(cos), 1.0)?;
    let hollowed = |mut start: Parameters| {
        let rings = &mut start.sky.rings;
        for ring in 0..rings.count() {
            rings.flux[ring] /= 1.0 + (HOLLOW_SHARE * image.outline().extent / rings.radius(ring)).powi(HOLLOW_INDEX);
        }
        start.sky.phase.clone_from(&phase);
        start
    };
    let hollow = filled.iter().cloned().map(hollowed).collect();
    Ok(vec![filled, hollow])
}

/// The disk's axis ratio without the beam.
fn axis_ratio(image: &PreparedImage, emission: &Emission) -> f64 {
    let outline = image.outline();
    let blur = BLUR_BEAMS * image.resolution() / outline.extent;
    let sharpened = ((outline.axis_ratio.powi(2) - blur * blur) / (1.0 - blur * blur)).sqrt();
    let ratio = sharpened.max(0.5 * outline.axis_ratio).min(LARGEST_RATIO);
    if ratio < STEEP_RATIO && !emission.is_directional() {
        image.axis_ratio_of_moments().clamp(LEAST_MOMENT_SHARE * ratio, LARGEST_MOMENT_RATIO)
    } else {
        ratio
    }
}

/// Pairs of cos i and h/r that give this axis `ratio`.
fn tilts(config: &Config, ratio: f64) -> Vec<(f64, f64)> {
    match config.options.inclination.value().map(|inclination| inclination.radians().cos().max(0.0)) {
        Some(cos) if ratio < STEEP_GIVEN_RATIO => {
            vec![(cos, (ASPECT_PER_RATIO * (ratio * ratio - cos * cos).sqrt()).max(LEAST_ASPECT))]
        }
        Some(cos) => vec![(cos, USUAL_ASPECT)],
        None if ratio < STEEP_RATIO => [THIN, THICK].map(|(cos, aspect)| (cos * ratio, aspect * ratio)).to_vec(),
        None => vec![(ratio, USUAL_ASPECT)],
    }
}

/// An even disk that fills the outline. It is still edge-on and flat.
fn filled_disk(config: &Config, guess: &Guess) -> SkyModel {
    let (options, image, outline) = (&config.options, guess.image, guess.image.outline());
    let ample = || Arcsec((EXTENTS * outline.extent + MARGIN_BEAMS * image.resolution()).min(largest_radius(image)));
    let r_max = config.r_max.unwrap_or_else(ample);
    let mut sky = SkyModel::default();
    sky.rings = ThinRings::from_functions(r_max, ring_count(image, r_max.0), |_| 1.0, |_| Arcsec(0.0));
    for ring in 0..sky.rings.count() {
        sky.rings.flux[ring] /= 1.0 + (EXTENTS * sky.rings.radius(ring) / outline.extent).powi(EDGE_INDEX);
    }
    let is_at_origin = guess.centers_on_origin && options.offset.value().is_none();
    sky.geometry.pa = outline.pa.radians();
    sky.geometry.center = if is_at_origin { SkyOffset::default() } else { outline.center };
    guess.star.put_in(&mut sky, options);
    sky.phase = starting_values(options.phase.free_parameters());
    sky
}

/// Turn `sky` so that the side which its phase function makes the brighter is the image's, and centre it on the arc's
/// ends if only one arc is seen.
fn face_brighter_side(config: &Config, guess: &Guess, ratio: f64, sky: &mut SkyModel) {
    let (image, frame) = (guess.image, sky.geometry.orientation());
    let bow = image.bow(frame).filter(|_| ratio < STEEP_RATIO && !guess.centers_on_origin);
    if let (Some([_, ends]), None) = (bow, config.options.offset.value()) {
        sky.geometry.center = frame.to_sky(0.0, ends);
    }
    let near_side_excess = bow.map_or_else(|| image.near_side_excess(frame), |[middle, ends]| middle - ends);
    // A fitted phase function is made to scatter forwards; a given one is taken as it is.
    let forwards = if sky.fits_phase() { 1.0 } else { forward_excess(&**guess.emission.phase.plugin(), 1.0) };
    sky.geometry.pa += if near_side_excess * forwards < 0.0 { PI } else { 0.0 };
}
