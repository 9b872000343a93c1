//! How far a PSF must be turned to lie on the sky as the image's does.

use crate::fits::Header;
use crate::remarks::{Remarks, Sourced};
use crate::sky::Matrix;
use ravedisk_geometry::Degrees;

/// Keywords that give a telescope's roll, east of north: Herschel's, then JWST's and HST's.
const ROLLS: &[&str] = &["POSANGLE", "ROLL_REF", "PA_V3", "PA_APER"];
/// Keywords of STPSF and POPPY, whose models lie in the detector's axes.
const MODEL_KEYS: &[&str] = &["PIXELSCL", "OVERSAMP", "DET_SAMP"];
/// An image whose y axis is within this many degrees of the detector's has not been turned.
const SAME_AXES: f64 = 0.5;
/// In degrees. A smaller turn is not worth a note.
const LEAST_TURN: f64 = 0.01;

/// A header, and whether it says where north is.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub(super) header: &'a Header,
    pub(super) is_oriented: bool,
}

/// The PSF's `matrix`, turned. One that has no north of its own comes with the image's axes.
pub(super) fn turn(matrix: Matrix, image: Side, psf: Side, given: Option<Degrees>, remarks: &mut Remarks) -> Matrix {
    let detector = detector_angle(image.header).filter(|_| image.is_oriented && !psf.is_oriented);
    let up = matrix[0][1].atan2(matrix[1][1]).to_degrees();
    let to_detector = detector.map(|angle| Sourced::new(wrapped(angle.value - up), angle.source));
    let is_model = MODEL_KEYS.iter().any(|key| psf.header.number(key).is_some());
    let is_resampled = to_detector.as_ref().is_some_and(|angle| angle.value.abs() > SAME_AXES);
    let angle = match (given, to_detector) {
        (Some(angle), _) => Sourced::new(angle.0, "--psf-rotation"),
        (None, Some(angle)) if !is_resampled => Sourced::new(0.0, angle.source),
        (None, Some(angle)) if is_model => {
            remarks.note(format!(
                "The PSF is a model in the detector's axes, so it is turned by {:.1}°, from the image's {}. Set that \
                 with --psf-rotation.",
                angle.value, angle.source
            ));
            angle
        }
        (None, Some(angle)) => {
            remarks.warn(format!(
                "The image is turned from the detector's axes, and the PSF has no WCS, so it is taken to have the \
                 image's axes. Confirm that with --psf-rotation 0, or if it has the detector's give {:.1}.",
                angle.value
            ));
            Sourced::new(0.0, "the default")
        }
        (None, None) => between_rolls(image, psf, remarks),
    };
    remarks.guess("psf-rotation", format!("{:.3}", angle.value), &angle.source);
    // The detector sees the sky as it is, even if the image has since been mirrored.
    let is_mirrored = matrix[0][0] * matrix[1][1] > matrix[0][1] * matrix[1][0];
    let [east, north] = if is_model && is_resampled && is_mirrored { matrix.map(|[x, y]| [-x, y]) } else { matrix };
    let (sin, cos) = angle.value.to_radians().sin_cos();
    [[0, 1].map(|i| east[i] * cos + north[i] * sin), [0, 1].map(|i| north[i] * cos - east[i] * sin)]
}

/// The position angle of the detector's y axis. JWST's lies V3I_YANG from the telescope's V3 axis.
fn detector_angle(header: &Header) -> Option<Sourced<f64>> {
    let from_roll =
        |key| Some(Sourced::new(header.number(key)? + header.number("V3I_YANG")?, format!("{key} + V3I_YANG")));
    let stated = header.number("PA_APER").map(|angle| Sourced::new(angle, "PA_APER"));
    stated.or_else(|| from_roll("ROLL_REF")).or_else(|| from_roll("PA_V3"))
}

/// A PSF is fixed to its telescope, so on the sky it turns with the roll. One that shares the image's detector axes
/// has turned already, but Herschel's maps are north up at any roll.
fn between_rolls(image: Side, psf: Side, remarks: &mut Remarks) -> Sourced<f64> {
    let difference = |key: &&'static str| Some((*key, image.header.number(key)? - psf.header.number(key)?));
    let keys = if psf.is_oriented { ROLLS } else { &ROLLS[..1] };
    if let Some((key, angle)) = keys.iter().find_map(difference) {
        if angle.abs() <= LEAST_TURN {
            return Sourced::new(0.0, key);
        }
        remarks
            .note(format!("The PSF is turned by {angle:.1}°, the difference in {key}. Set that with --psf-rotation."));
        return Sourced::new(angle, key);
    }
    let roll = |side: Side| ROLLS.iter().find(|key| side.header.number(key).is_some());
    let problem = match (roll(image), roll(psf)) {
        (None, None) => return Sourced::new(0.0, "the default"),
        (Some(key), None) => format!("Only the image has a roll, in {key}"),
        (None, Some(key)) => format!("Only the PSF has a roll, in {key}"),
        (Some(ours), Some(its)) => format!("The image's roll, in {ours}, cannot be compared with the PSF's, in {its}"),
    };
    remarks.warn(format!("{problem}, so the PSF is not turned. Give --psf-rotation, which may be 0."));
    Sourced::new(0.0, "the default")
}

/// From −180° to 180°.
fn wrapped(degrees: f64) -> f64 {
    (degrees + 180.0).rem_euclid(360.0) - 180.0
}
