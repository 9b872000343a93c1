//! Faint, smooth dust between the star and the belt, beside a profile that would otherwise be dark or lumpy there.
//!
//! ```text
//! f(r) = profile(r) + u d(r) / [1 + (r/ρ)⁸],      1/d = 1/D + 1 / (b exp[c (r/ρ − ½)])
//! ```
//!
//! u is the disk's typical brightness, and ρ the belt's radius. The level b and the slope c are hyperparameters.
//!
//! Near edge-on in scattered light, such dust looks like a sharper forward peak. A prior that makes it costly would thus
//! give a filled disk too high a g and too steep an inclination, with intervals that do not show it.

use super::profile::ProfileCoordinates;
use super::scalar::LogNormal;
use crate::rings::ThinRings;

/// The scores of b and c follow the profile's own hyperparameters.
const HYPERPARAMETERS: usize = 2;
/// ρ encloses this share of the flux, and the dust ends there as this power of the radius.
const BELT_SHARE: f64 = 0.4;
const EDGE_INDEX: i32 = 8;
/// The standard deviation of c.
const SLOPE_WIDTH: f64 = 1.5;
/// D. Brighter dust could take the belt's place, in a second mode that the chains seldom enter or leave.
const BRIGHTEST: f64 = 0.3;
/// A ring that the dust alone outshines is put into coordinates with this share of its flux, which must stay positive.
const OUTSHONE_SHARE: f64 = 0.02;

#[derive(Debug, Clone)]
pub(super) struct WithInnerDust<P> {
    profile: P,
    /// The prior on b.
    level: LogNormal,
    rings: Vec<Ring>,
    /// How full each ring was at the last point.
    fills: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
struct Ring {
    /// Its flux of dust when d = D.
    most: f64,
    /// What a unit score of c adds to the logarithm of its faint dust.
    lever: f64,
}

impl Ring {
    /// d / D, for this `level` b and this score of c.
    fn fill(self, level: f64, slope: f64) -> f64 {
        1.0 / (1.0 + BRIGHTEST / level * (-slope * self.lever).exp())
    }
}

impl<P: ProfileCoordinates> WithInnerDust<P> {
    /// `profile` on these `rings`, which hold the best fit so far.
    pub(super) fn new(profile: P, level: LogNormal, rings: &ThinRings) -> Self {
        let (brightest, belt) = (BRIGHTEST * rings.typical_brightness(), rings.radius_enclosing(BELT_SHARE));
        let of_ring = |ring: usize| {
            let place = rings.radius(ring) / belt;
            Ring {
                most: brightest * rings.area(ring) / (1.0 + place.powi(EDGE_INDEX)),
                lever: SLOPE_WIDTH * (place.min(1.0) - 0.5),
            }
        };
        Self { profile, level, rings: (0..rings.count()).map(of_ring).collect(), fills: vec![0.0; rings.count()] }
    }
}

impl<P: ProfileCoordinates + Clone> ProfileCoordinates for WithInnerDust<P> {
    fn dimension(&self) -> usize {
        self.profile.dimension()
    }

    fn hyperparameters(&self) -> usize {
        self.profile.hyperparameters() + HYPERPARAMETERS
    }

    fn constrain(&mut self, coordinates: &[f64], hyperparameters: &[f64], flux: &mut [f64]) -> f64 {
        let (of_profile, scores) = hyperparameters.split_at(self.profile.hyperparameters());
        let (neg_log_density, level) =
            (self.profile.constrain(coordinates, of_profile, flux), self.level.at(scores[0]));
        for ((flux, fill), ring) in flux.iter_mut().zip(&mut self.fills).zip(&self.rings) {
            *fill = ring.fill(level, scores[1]);
            *flux += *fill * ring.most;
        }
        neg_log_density
    }

    fn backward(&mut self, coordinates: &[f64], by_flux: &[f64], gradient: &mut [f64], by_hyperparameter: &mut [f64]) {
        let (of_profile, by_score) = by_hyperparameter.split_at_mut(self.profile.hyperparameters());
        self.profile.backward(coordinates, by_flux, gradient, of_profile);
        by_score.fill(0.0);
        for ((by_flux, fill), ring) in by_flux.iter().zip(&self.fills).zip(&self.rings) {
            let by_log_level = by_flux * ring.most * fill * (1.0 - fill);
            by_score[0] += by_log_level * self.level.width;
            by_score[1] += by_log_level * ring.lever;
        }
    }

    fn unconstrain(&self, flux: &[f64], hyperparameters: &[f64], tolerance: f64) -> Vec<f64> {
        let (of_profile, scores) = hyperparameters.split_at(self.profile.hyperparameters());
        let level = self.level.at(scores[0]);
        let rest = |(flux, ring): (&f64, &Ring)| {
            let dust = ring.fill(level, scores[1]) * ring.most;
            if *flux > dust { flux - dust } else { OUTSHONE_SHARE * flux }
        };
        self.profile.unconstrain(&flux.iter().zip(&self.rings).map(rest).collect::<Vec<_>>(), of_profile, tolerance)
    }

    fn adapt(&mut self, information: &[f64]) {
        self.profile.adapt(information);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prior::{MaternProfile, ProfilePrior};
    use ravedisk_geometry::Arcsec;

    const RINGS: usize = 40;

    /// A belt at 2″ over a shelf of a twentieth of its peak.
    fn belt() -> ThinRings {
        let brightness = |r: Arcsec| (-8.0 * (r.0 - 2.0).powi(2)).exp() + if r.0 < 2.0 { 0.05 } else { 0.0 };
        ThinRings::from_functions(Arcsec(4.0), RINGS, brightness, |r| Arcsec(0.05 * r.0))
    }

    /// The prior's coordinates, and its hyperparameters with these `scores` of b and c.
    fn with_scores(scores: [f64; 2]) -> (Box<dyn ProfileCoordinates>, Vec<f64>) {
        let profile = MaternProfile::structured().coordinates(&belt(), Arcsec(0.3));
        let hyperparameters = [vec![0.0; profile.hyperparameters() - HYPERPARAMETERS], scores.to_vec()].concat();
        (profile, hyperparameters)
    }

    #[test]
    fn the_dust_stays_faint_and_inside_the_belt_however_high_its_level() {
        let (mut rings, typical) = (belt(), belt().typical_brightness());
        let (mut profile, hyperparameters) = with_scores([8.0, 0.0]);
        profile.constrain(&vec![0.0; profile.dimension()], &hyperparameters, &mut rings.flux);
        assert!((rings.brightness(5) / typical - BRIGHTEST).abs() < 1e-3);
        assert!(rings.brightness(RINGS - 1) / typical < 0.01 * BRIGHTEST);
    }

    #[test]
    fn a_profile_with_dust_is_put_into_coordinates_and_back() {
        let (mut profile, hyperparameters) = with_scores([0.3, -0.5]);
        let (wanted, mut found) = (belt().flux, vec![0.0; RINGS]);
        profile.constrain(&profile.unconstrain(&wanted, &hyperparameters, 1e-3), &hyperparameters, &mut found);
        for ring in 3..23 {
            assert!((found[ring] / wanted[ring] - 1.0).abs() < 0.1, "ring {ring}");
        }
    }

    #[test]
    fn the_gradient_of_the_level_and_the_slope_is_that_of_the_flux() {
        let (mut profile, hyperparameters) = with_scores([1.2, 0.7]);
        let (point, mut flux) = (vec![0.1; profile.dimension()], vec![0.0; RINGS]);
        let (mut gradient, mut slopes) = (point.clone(), hyperparameters.clone());
        profile.constrain(&point, &hyperparameters, &mut flux);
        profile.backward(&point, &[1.0; RINGS], &mut gradient, &mut slopes);
        for (index, slope) in slopes.iter().enumerate().rev().take(HYPERPARAMETERS) {
            let [below, above] = [-1e-5, 1e-5].map(|step| {
                let mut moved = hyperparameters.clone();
                moved[index] += step;
                profile.constrain(&point, &moved, &mut flux) + flux.iter().sum::<f64>()
            });
            assert!(slope.abs() > 1e-3 && ((above - below) / 2e-5 / slope - 1.0).abs() < 1e-5, "score {index}");
        }
    }
}
