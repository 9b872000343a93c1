//! Where the truth lies among a posterior's draws.

use ravedisk::DiskModel;
use ravedisk::geometry::Arcsec;
use ravedisk::methods::{Draws, Fit};
use ravedisk::ndarray::{Array2, ArrayView1};
use ravedisk::truth::{POSITION_ANGLE, bright_test, holds, position_angle_period, scalars, whole_turns};

const HALF_TURN: f64 = 180.0;

/// How one quantity of one disk fared. For a profile, this is the mean over its bright radii.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Score {
    /// Whether the central 68% of the draws hold the truth.
    pub in_68: f64,
    /// The same for 95%.
    pub in_95: f64,
    /// The draws' mean less the truth, over their standard deviation.
    pub z: f64,
}

impl Score {
    /// A quantity that the fit did not give holds the truth in no interval.
    const MISSING: Self = Self { in_68: 0.0, in_95: 0.0, z: f64::NAN };

    fn of(draws: ArrayView1<f64>, truth: f64) -> Self {
        if draws.len() < 2 || draws.iter().any(|draw| !draw.is_finite()) {
            return Self::MISSING;
        }
        let mut sorted = draws.to_vec();
        sorted.sort_by(f64::total_cmp);
        let within =
            |level: f64| f64::from(central_interval(&sorted, level).is_some_and(|(lo, hi)| holds(lo, hi, truth)));
        Self {
            in_68: within(0.68),
            in_95: within(0.95),
            z: (draws.sum() / draws.len() as f64 - truth) / draws.std(1.0),
        }
    }

    /// The mean coverages, and the median `z`. Missing quantities count against the first, and are left out of the last.
    pub(super) fn mean(scores: &[Self]) -> Self {
        let mean = |values: Vec<f64>| values.iter().fold(0.0, |sum, value| sum + value) / values.len().max(1) as f64;
        let mut errors: Vec<f64> = scores.iter().map(|score| score.z).filter(|z| z.is_finite()).collect();
        errors.sort_by(f64::total_cmp);
        Self {
            in_68: mean(scores.iter().map(|score| score.in_68).collect()),
            in_95: mean(scores.iter().map(|score| score.in_95).collect()),
            z: errors.get(errors.len() / 2).copied().unwrap_or(f64::NAN),
        }
    }
}

/// The ends of the values whose rank among the `sorted` draws lies in the central share `level`.
fn central_interval(sorted: &[f64], level: f64) -> Option<(f64, f64)> {
    let is_central = |below: &usize| (*below as f64 / sorted.len() as f64 - 0.5).abs() <= level / 2.0;
    let (fewest, most) = ((1..sorted.len()).find(is_central)?, (1..sorted.len()).rfind(is_central)?);
    Some((sorted[fewest - 1], sorted[most]))
}

/// Each quantity's name and score. With no fit, all are missing.
pub(super) fn scores(model: &DiskModel, further: &[(&str, f64)], fit: Option<&Fit>) -> Vec<(String, Score)> {
    let (disk, empty) = (model.disk(), Draws::default());
    let draws = fit.and_then(|fit| fit.draws.as_ref()).unwrap_or(&empty);
    let column = |name: &str| draws.names.iter().position(|known| known == name).map(|at| draws.scalars.column(at));
    // The fit is told the form of the true phase function.
    let period = position_angle_period(disk, &*disk.phase);
    // A fit that may be exactly edge-on says that its position angle may be off by half a turn.
    let may_be_edge_on = fit.is_some_and(|fit| fit.result.geometry.inclination_lower_bound_deg.is_some());
    let period = if may_be_edge_on { HALF_TURN } else { period };
    let score = |name: &str, truth: f64| match column(name) {
        Some(draws) if name == POSITION_ANGLE => angle_score(draws, truth, period),
        Some(draws) => Score::of(draws, truth),
        None => Score::MISSING,
    };
    let truths = scalars(model);
    let scalar = |name: &str| {
        truths.iter().find(|known| known.name == name).map_or(Score::MISSING, |known| score(name, known.truth))
    };

    let is_bright = bright_test(model);
    let profile = |radii: Option<&Vec<f64>>, draws: &Array2<f64>, truth: &dyn Fn(Arcsec) -> f64| {
        let points = radii.into_iter().flatten().map(|&r| Arcsec(r)).zip(draws.columns());
        let bright = points.filter(|&(r, _)| is_bright(r));
        Score::mean(&bright.map(|(r, draws)| Score::of(draws, truth(r))).collect::<Vec<_>>())
    };
    let radial_radii = fit.and_then(|fit| Some(&fit.result.radial.as_ref()?.r_arcsec));
    let height_radii = fit.and_then(|fit| Some(&fit.result.height.as_ref()?.r_arcsec));

    let common = [
        ("f", profile(radial_radii, &draws.radial, &|r| model.brightness(r))),
        ("h", profile(height_radii, &draws.height, &|r| model.height(r).0)),
        ("inclination", scalar("inclination_deg")),
        ("PA", scalar(POSITION_ANGLE)),
        ("flux", scalar("disk_flux")),
    ];
    let phase = disk.phase.parameters().into_iter().map(|known| (known.name.clone(), score(&known.name, known.value)));
    let further = further.iter().map(|&(name, truth)| (name, score(name, truth)));
    common.into_iter().chain(further).map(|(name, score)| (name.to_owned(), score)).chain(phase).collect()
}

/// The score of an angle that repeats every `turn`, with the circle cut opposite the draws' mean direction.
fn angle_score(draws: ArrayView1<f64>, truth: f64, turn: f64) -> Score {
    let radians = &draws * (std::f64::consts::TAU / turn);
    let middle = radians.sin().sum().atan2(radians.cos().sum()) * turn / std::f64::consts::TAU;
    let wrapped = |angle: f64| angle - whole_turns(angle, middle, turn);
    Score::of(draws.mapv(wrapped).view(), wrapped(truth))
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk::ndarray::Array1;

    #[test]
    fn the_truth_is_placed_by_its_rank() {
        let draws = Array1::linspace(0.0, 100.0, 1001);
        for (truth, expected) in [(50.0, (1.0, 1.0)), (17.0, (1.0, 1.0)), (85.0, (0.0, 1.0)), (2.0, (0.0, 0.0))] {
            let score = Score::of(draws.view(), truth);
            assert_eq!((score.in_68, score.in_95), expected);
            assert!((score.z - (50.0 - truth) / 28.9).abs() < 0.01);
        }
        assert_eq!(Score::mean(&[Score::of(draws.view(), 50.0), Score::MISSING]).in_95, 0.5);
    }

    #[test]
    fn an_interval_holds_just_the_values_of_central_rank() {
        for count in [2, 3, 25, 100, 101] {
            let draws = Array1::range(0.0, f64::from(count), 1.0);
            for below in 0..=count {
                let score = Score::of(draws.view(), f64::from(below) - 0.5);
                let by_rank = |level: f64| f64::from((f64::from(below) / f64::from(count) - 0.5).abs() <= level / 2.0);
                assert_eq!((score.in_68, score.in_95), (by_rank(0.68), by_rank(0.95)), "{below} of {count}");
            }
        }
    }

    #[test]
    fn an_angle_is_judged_across_its_wrap() {
        let draws = Array1::linspace(-3.0, 5.0, 101).mapv(|angle: f64| angle.rem_euclid(180.0));
        assert_eq!(angle_score(draws.view(), 179.5, 180.0).in_68, 1.0);
        assert_eq!(angle_score(draws.view(), 90.0, 180.0).in_95, 0.0);
    }
}
