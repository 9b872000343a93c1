//! What the baselines alone say: the beam, and the scales that are measured.
//!
//! The beam is the Gaussian that curves as the dirty beam does at its peak. With the weighted covariance Σ of the
//! frequencies, its own covariance is (4π² Σ)⁻¹.

use super::rows::{Rows, size};
use ravedisk_fit::FitError;
use ravedisk_geometry::{Arcsec, Beam, Degrees, Frequency};
use std::f64::consts::{LN_2, TAU};

/// Baselines whose beam is longer than this many times its width lie along one line.
const MOST_ELONGATION: f64 = 12.0;
/// Baselines that span less than this factor in length measure one scale.
const LEAST_RANGE: f64 = 1.5;
/// The shortest baselines count once they hold this share of the weight, so that no stray row sets a scale.
const SHORTEST_SHARE: f64 = 0.002;

/// The beam of natural weighting. Fails if the baselines cannot make an image.
pub(super) fn beam(sets: &[Rows]) -> Result<Beam, FitError> {
    let total: f64 = sets.iter().map(Rows::total_weight).sum();
    let mean = |term: fn(Frequency) -> f64| {
        sets.iter().flat_map(Rows::weighted).map(|(frequency, weight)| weight / total * term(frequency)).sum::<f64>()
    };
    let (east, north, mixed) = (mean(|f| f.east * f.east), mean(|f| f.north * f.north), mean(|f| f.east * f.north));
    let (middle, spread) = (f64::midpoint(east, north), ((east - north) / 2.0).hypot(mixed));
    let [major, minor] = [middle - spread, middle + spread].map(|variance| (8.0 * LN_2 / variance).sqrt() / TAU);
    if !(major < MOST_ELONGATION * minor && longest(sets) > LEAST_RANGE * shortest(sets, size)) {
        let cause = "the baselines lie along one line or have one length, so they cannot show a disk's shape";
        return Err(FitError::Unfit(format!("{cause}; give the visibilities of more antennas")));
    }
    let pa = Degrees::from_radians((-2.0 * mixed).atan2(east - north) / 2.0);
    Ok(Beam::new(Arcsec(major), Arcsec(minor), Degrees(pa.0.rem_euclid(180.0)))?)
}

/// The highest frequency.
pub(super) fn longest(sets: &[Rows]) -> f64 {
    sets.iter().flat_map(|set| &set.frequencies).map(|&frequency| size(frequency)).fold(0.0, f64::max)
}

/// The lowest frequency that is really measured, by this measure of its `length`.
pub(super) fn shortest(sets: &[Rows], length: impl Fn(Frequency) -> f64) -> f64 {
    // A compact array may have little of the weight, and is there for its short baselines.
    sets.iter().map(|set| quantile(std::slice::from_ref(set), SHORTEST_SHARE, &length)).fold(f64::INFINITY, f64::min)
}

/// The `length` below which this `share` of the weight lies.
pub(super) fn quantile(sets: &[Rows], share: f64, length: impl Fn(Frequency) -> f64) -> f64 {
    /// So many rows of a set place it well enough.
    const MOST_ROWS: usize = 5000;
    let sample = |set| {
        let (rows, length): (&Rows, _) = (set, &length);
        let step = rows.frequencies.len().div_ceil(MOST_ROWS).max(1);
        rows.weighted().step_by(step).map(move |(frequency, weight)| (length(frequency), weight * step as f64))
    };
    let mut rows: Vec<(f64, f64)> = sets.iter().flat_map(sample).collect();
    rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = share * rows.iter().map(|row| row.1).sum::<f64>();
    let reaches = |row: &&(f64, f64)| {
        left -= row.1;
        left <= 0.0
    };
    rows.iter().find(reaches).or(rows.last()).map_or(f64::INFINITY, |row| row.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Complex64, Psf, Visibility};

    #[test]
    fn weights_that_follow_a_beams_transform_give_that_beam_back() {
        let given = Beam::new(Arcsec(0.9), Arcsec(0.5), Degrees(121.0)).unwrap();
        let row = |index: i32| {
            let mut row = Visibility::new(
                [index % 201 - 100, index / 201].map(|step| 8e3 * (f64::from(step) + 0.5)),
                Complex64::ZERO,
                1.0,
            );
            row.weight = Psf::gaussian(given).transfer(row.frequency()).re;
            row
        };
        let rows: Vec<_> = (0..201 * 100).map(row).collect();
        let found = beam(&[Rows::new(&rows, Default::default(), None)]).unwrap();
        assert!((found.major.0 - 0.9).abs() < 1e-3 && (found.minor.0 - 0.5).abs() < 1e-3, "{found:?}");
        assert!((found.pa.0 - 121.0).abs() < 0.1, "{found:?}");
        assert!(beam(&[Rows::new(&rows[..201], Default::default(), None)]).is_err());
    }
}
