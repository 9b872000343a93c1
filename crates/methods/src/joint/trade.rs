//! The trade between the radial profile and a fitted phase function in a steeply inclined disk.
//!
//! Dust near the star looks much like a forward peak, so good fits lie along a valley that can have several peaks.

use super::model::Model;
use super::peak::Peak;
use super::phase::matching;
use super::scene::Scene;
use super::setup::Setup;
use crate::FitError;
use ravedisk_scattering::{HenyeyGreenstein, PhaseFunction};
use rayon::prelude::*;

/// Whether `scene` is steep enough for its posterior to stretch along the valley: over 77°.
pub(crate) fn is_felt(scene: &Scene) -> bool {
    !scene.phase.is_empty() && scene.cos_inclination < 0.22
}

/// Whether `scene` may lie at the valley's far end, where a steep disk can pass for a thicker one at 66°.
pub(crate) fn is_possible(scene: &Scene) -> bool {
    !scene.phase.is_empty() && scene.cos_inclination < 0.4
}

/// The peaks that are reached from either side of `own` along the valley.
pub(crate) fn neighbours(setup: &Setup, model: &Model, own: &Scene) -> Result<Vec<Peak>, FitError> {
    let (phase, rings) = (&setup.options.phase, || 0..own.flux.len());
    let (curve, forward) = (phase.with_free_values(&own.phase)?, HenyeyGreenstein::new(0.25));
    let (edge, typical) = (own.enclosing(0.4), own.mean(|ring| own.brightness(ring)));
    let inside = |ring: usize| (1.0 + (own.radius(ring) / edge).powi(8)).recip();
    let plain = Scene { roughness: [0.0, 0.0, 0.0, own.roughness[3]], ..own.clone() };
    let filled = Scene {
        phase: matching(phase, |cos| curve.value(cos).powf(0.7), 1.0)?,
        flux: rings().map(|ring| own.flux[ring] + typical * own.area(ring) * inside(ring)).collect(),
        ..plain.clone()
    };
    let mut hollow = Scene {
        phase: matching(phase, |cos| curve.value(cos) * forward.value(cos), 1.0)?,
        flux: rings().map(|ring| own.flux[ring] * (1.0 - inside(ring))).collect(),
        ..plain
    };
    // An unresolved ring with no brighter side either scatters evenly or is exactly edge-on.
    let is_unresolved = own.cos_inclination * own.enclosing(0.7) < 0.5 * model.resolution;
    if is_unresolved && setup.options.inclination.value().is_none() {
        hollow.cos_inclination *= 0.2;
        hollow.height =
            rings().map(|ring| own.height[ring].hypot(own.cos_inclination * own.radius(ring) / 2.0)).collect();
    }
    [hollow, filled].into_par_iter().map(|start| setup.peak(model, &setup.lit(model, start)?)).collect()
}
