//! Where each set's phase centre lies, from the first one's.

use super::AveragedSet;
use crate::Error;
use crate::settings::PhaseCenters;
use ravedisk_geometry::{PrimaryBeam, SkyOffset};

const ARCSEC_PER_DEGREE: f64 = 3600.0;
/// Centres that are closer than this many arcsec are the same one, rounded.
const SAME_PLACE: f64 = 1e-3;
/// Centres that are closer than this many arcsec are no mosaic, and may be following a star's proper motion.
const CLOSEST_POINTINGS: f64 = 3.0;
/// The pointings on one disk lie within this many arcsec, or so many half-widths of the primary beam if that is more.
const WIDEST_MOSAIC: f64 = 180.0;
const WIDEST_MOSAIC_BEAMS: f64 = 4.0;

/// The right ascension and the declination from which offsets count. A set that gives none lies at the first that
/// does, unless the user has placed the sets.
pub(super) fn origin(parts: &[AveragedSet], are_placed: bool) -> Option<[f64; 2]> {
    parts.iter().take(if are_placed { 1 } else { parts.len() }).find_map(|part| part.phase_center_deg)
}

/// The offset of each phase centre, as it is `given` or else as the files state it.
pub(super) fn place(
    parts: &[AveragedSet],
    given: Option<PhaseCenters>,
    notes: &mut Vec<String>,
    warnings: &mut Vec<String>,
) -> Result<Vec<SkyOffset>, Error> {
    match given {
        Some(PhaseCenters::Listed(centers)) if centers.len() == parts.len() => {
            let first = centers[0];
            Ok(centers.iter().map(|own| SkyOffset::new(own.east - first.east, own.north - first.north)).collect())
        }
        Some(PhaseCenters::Listed(_)) => Err(Error::Usage(format!(
            "--phase-centers needs EAST,NORTH for each file or field, which is {} numbers in all",
            2 * parts.len()
        ))),
        // Different targets are refused even so.
        Some(PhaseCenters::Same) => stated(parts).map(|_| vec![SkyOffset::default(); parts.len()]),
        None => stated(parts).inspect(|centers| describe(parts, centers, notes, warnings)),
    }
}

fn stated(parts: &[AveragedSet]) -> Result<Vec<SkyOffset>, Error> {
    let first = parts.iter().find_map(|part| Some((part.set.name(), part.phase_center_deg?)));
    let of_part = |part: &AveragedSet| {
        let Some(((first, origin), own)) = first.zip(part.phase_center_deg) else { return Ok(SkyOffset::default()) };
        let (offset, separation) = offset_between(origin, own);
        let beam = part.dish_m.zip(part.set.wavelength_um());
        let half_width = beam.map_or(0.0, |(dish, microns)| PrimaryBeam::new(offset, dish, microns).radius_at(0.5).0);
        if separation <= WIDEST_MOSAIC.max(WIDEST_MOSAIC_BEAMS * half_width) {
            return Ok(offset);
        }
        Err(Error::Invalid(format!(
            "the phase centres of {first} and {} are {:.2}° apart, so they are of different targets; fit each on its own",
            part.set.name(),
            separation / ARCSEC_PER_DEGREE
        )))
    };
    parts.iter().map(of_part).collect()
}

fn describe(parts: &[AveragedSet], centers: &[SkyOffset], notes: &mut Vec<String>, warnings: &mut Vec<String>) {
    let farthest = centers.iter().map(|center| center.distance(SkyOffset::default()).0).fold(0.0, f64::max);
    let unstated: Vec<_> =
        parts.iter().filter(|part| part.phase_center_deg.is_none()).map(|part| part.set.name()).collect();
    if !unstated.is_empty() && parts.len() > 1 {
        let sentence = format!(
            "No phase centre is stated in {}, so all offsets there count from the first one. If it is another, give \
             --phase-centers.",
            unstated.join(", ")
        );
        if farthest > SAME_PLACE { warnings.push(sentence) } else { notes.push(sentence) }
    }
    if farthest > SAME_PLACE {
        let sentence = format!(
            "The phase centres lie up to {farthest:.3}″ from the first, and the disk is taken to stay at one place on \
             the sky. If they follow the star's proper motion, give --phase-centers same."
        );
        if farthest < CLOSEST_POINTINGS { warnings.push(sentence) } else { notes.push(sentence) }
    }
}

/// The direction cosines (l, m) of a position about `origin`, and the angle between the two, all in arcsec.
fn offset_between(origin: [f64; 2], [ra, dec]: [f64; 2]) -> (SkyOffset, f64) {
    let (sin_origin, cos_origin) = origin[1].to_radians().sin_cos();
    let (sin_dec, cos_dec) = dec.to_radians().sin_cos();
    let (sin_ra, cos_ra) = (ra - origin[0]).to_radians().sin_cos();
    let (east, north) = (cos_dec * sin_ra, sin_dec * cos_origin - cos_dec * sin_origin * cos_ra);
    let outwards = sin_dec * sin_origin + cos_dec * cos_origin * cos_ra;
    let arcsec = |radians: f64| radians.to_degrees() * ARCSEC_PER_DEGREE;
    (SkyOffset::new(arcsec(east), arcsec(north)), arcsec(east.hypot(north).atan2(outwards)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn east_shrinks_with_the_declination_and_crosses_zero_hours() {
        let (offset, separation) = offset_between([359.999, 60.0], [0.001, 60.0 - 0.001]);
        assert!(offset.distance(SkyOffset::new(3.6, -3.6)).0 < 1e-3 && (separation - 3.6 * 2f64.sqrt()).abs() < 1e-3);
        assert!((offset_between([10.0, 20.0], [190.0, -20.0]).1 - 648_000.0).abs() < 1e-3);
    }
}
