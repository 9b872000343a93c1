//! The trade between the radial profile and a fitted phase function in a steeply inclined disk.
//!
//! Dust near the star looks much like a forward peak, so good fits lie along a valley that can have several peaks.

use super::model::Model;
use super::peak::{Effort, Peak};
use super::phase::matching;
use super::scene::Scene;
use super::setup::Setup;
use crate::FitError;
use ravedisk_scattering::{HenyeyGreenstein, PhaseFunction};
use rayon::prelude::*;

/// The g of a factor on the phase function, and a factor on cos i. The more a ring scatters forwards, the less tilt it
/// needs for its near side to be as much brighter.
const HOLLOW_STEPS: [(f64, f64); 3] = [(0.25, 1.0), (0.5, 0.2), (0.7, 0.2)];

/// Whether `scene` is steep enough for its posterior to stretch along the valley: over 77°.
pub(crate) fn is_felt(scene: &Scene) -> bool {
    !scene.phase.is_empty() && scene.cos_inclination < 0.22
}

/// Whether `scene` may lie at the valley's far end, where a steep disk can pass for a thicker one at 66°.
pub(crate) fn is_possible(scene: &Scene) -> bool {
    !scene.phase.is_empty() && scene.cos_inclination < 0.4
}

/// The peaks that are reached from either side of `own` along the valley.
pub(crate) fn neighbours(setup: &Setup, model: &Model, own: &Peak) -> Result<Vec<Peak>, FitError> {
    let hopeless = own.chi_squared + 30.0 + 0.2 * (model.data.dot(&model.data) - own.chi_squared).max(0.0);
    let descend = |start: Scene| {
        let start = setup.lit(model, start)?;
        (model.chi_squared(&start)? < hopeless)
            .then(|| Peak::find(model, &start, &setup.freedom(&start), Effort::Quick))
            .transpose()
    };
    let peaks = starts(setup, &own.scene)?.into_par_iter().with_max_len(1).map(descend);
    peaks.filter_map(Result::transpose).collect()
}

/// `own` with more dust near the star and a flatter phase function, and then hollowed out by steps.
fn starts(setup: &Setup, own: &Scene) -> Result<Vec<Scene>, FitError> {
    let (phase, rings) = (&setup.options.phase, || 0..own.flux.len());
    let curve = phase.with_free_values(&own.phase)?;
    let (edge, typical) = (own.enclosing(0.4), own.mean(|ring| own.brightness(ring)));
    let inside = |ring: usize| (1.0 + (own.radius(ring) / edge).powi(8)).recip();
    let plain = Scene { roughness: [0.0, 0.0, 0.0, own.roughness[3]], ..own.clone() };
    let filled = Scene {
        phase: matching(phase, |cos| curve.value(cos).powf(0.7), 1.0)?,
        flux: rings().map(|ring| own.flux[ring] + typical * own.area(ring) * inside(ring)).collect(),
        ..plain.clone()
    };
    let hollow = |(g, tilt): (f64, f64)| {
        let cos = own.cos_inclination * if setup.options.inclination.value().is_some() { 1.0 } else { tilt };
        // Height makes up for the width that the tilt gave.
        let thicker = |ring: usize| own.height[ring].hypot((own.cos_inclination - cos) * own.radius(ring) / 2.0);
        Ok(Scene {
            phase: matching(phase, |cos| curve.value(cos) * HenyeyGreenstein::new(g).value(cos), 1.0)?,
            flux: rings().map(|ring| own.flux[ring] * (1.0 - inside(ring))).collect(),
            height: rings().map(thicker).collect(),
            cos_inclination: cos,
            ..plain.clone()
        })
    };
    [Ok(filled)].into_iter().chain(HOLLOW_STEPS.map(hollow)).collect()
}
