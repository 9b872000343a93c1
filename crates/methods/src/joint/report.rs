//! From draws to a result.

use super::pilot::Pilot;
use super::scene::{Quantity, Scene};
use super::setup::Setup;
use crate::derive::{self, Profiles};
use crate::stats::{Sorted, band, sorted_columns};
use crate::{
    CompactSource, Constraint, Draws, Estimate, FitError, FitResult, HeightProfile, PhaseResult, RadialProfile,
};
use ndarray::Array2;
use ravedisk_plugin::Parameter;
use ravedisk_scattering::observed_phase;
use std::collections::BTreeMap;

/// A quantity is consistent with zero if its 2.5th percentile is below this share of its median. For a Gaussian
/// error on its square, that is a detection of under 2.3σ.
const UNRESOLVED_SHARE: f64 = 0.4;

/// Profiles are reported this much more finely than the rings lie, so that straight lines can join their points.
const SUBDIVISIONS: usize = 3;

fn is_unresolved(draws: &Sorted) -> bool {
    draws.quantile(0.025) < UNRESOLVED_SHARE * draws.quantile(0.5)
}

/// The draws, and the single numbers that have been taken from them so far.
struct Tally<'a> {
    scenes: &'a [Scene],
    columns: Vec<(String, Vec<f64>)>,
}

impl Tally<'_> {
    fn add(&mut self, name: &str, value: impl Fn(&Scene) -> f64) -> Option<Estimate> {
        let values: Vec<f64> = self.scenes.iter().map(value).collect();
        let estimate = Sorted::new(values.iter().copied()).estimate();
        self.columns.push((name.to_owned(), values));
        estimate
    }

    /// Every parameter of a plug-in, fitted or held.
    fn parameters(
        &mut self,
        all: Vec<Parameter>,
        free: &[Parameter],
        quantity: fn(usize) -> Quantity,
    ) -> BTreeMap<String, Estimate> {
        let estimate = |parameter: Parameter| {
            let fitted = free.iter().position(|free| free.name == parameter.name);
            let estimate = fitted.and_then(|index| self.add(&parameter.name, |scene| scene[quantity(index)]));
            (parameter.name, estimate.unwrap_or(Estimate::fixed(parameter.value)))
        };
        all.into_iter().map(estimate).collect()
    }

    /// A positive profile of each draw, at [`SUBDIVISIONS`] radii for each ring from the `first`, by a cubic through its logarithm.
    fn profile(&self, first: usize, value: impl Fn(&Scene, usize) -> f64) -> Array2<f64> {
        let rings = self.scenes[0].flux.len();
        let mut profiles = Array2::zeros((self.scenes.len(), SUBDIVISIONS * (rings - first - 1) + 1));
        for (scene, row) in self.scenes.iter().zip(profiles.rows_mut()) {
            let logs: Vec<f64> = (0..rings).map(|ring| value(scene, ring).max(f64::MIN_POSITIVE).ln()).collect();
            for (point, out) in row.into_iter().enumerate() {
                let (ring, t) = (first + point / SUBDIVISIONS, (point % SUBDIVISIONS) as f64 / SUBDIVISIONS as f64);
                let [a, b, c, d] =
                    [ring.saturating_sub(1), ring, ring + 1, ring + 2].map(|ring| logs[ring.min(rings - 1)]);
                let bulge = t * (1.0 - t) * ((2.0 - t) * (2.0 * b - a - c) + (1.0 + t) * (2.0 * c - b - d)) / 6.0;
                *out = (b + t * (c - b) + bulge.min(1.0)).exp();
            }
        }
        profiles
    }
}

/// Fill in all that the draws say, and return them.
pub(crate) fn describe(result: &mut FitResult, pilot: &Pilot, scenes: &[Scene]) -> Result<Draws, FitError> {
    let (setup, best) = (&pilot.setup, &pilot.peak.scene);
    let mut tally = Tally { scenes, columns: Vec::new() };
    describe_geometry(result, setup, best, &mut tally);
    let first = first_seen_ring(pilot);
    result.disk_flux = tally.add("disk_flux", |scene| scene.flux[first..].iter().sum());
    describe_surroundings(result, setup, &mut tally);

    let (radial, height) = rayon::join(
        || tally.profile(first, Scene::brightness),
        || tally.profile(first, |scene, ring| scene.height[ring]),
    );
    let radii: Vec<f64> = (0..radial.ncols())
        .map(|point| best.radius(first) + best.spacing * point as f64 / SUBDIVISIONS as f64)
        .collect();
    let brightness = band(radial.view(), 0.68);
    let typical = best.mean(|ring| brightness.value[SUBDIVISIONS * ring.saturating_sub(first)]);
    let shines = |ring: usize| {
        let (value, lo) = (brightness.value[ring], brightness.lo[ring]);
        value > 0.05 * typical || (value > 3.0 * (value - lo) && value > 1e-3 * typical)
    };
    let vertical = &setup.options.vertical;
    let mut profile = HeightProfile {
        distribution: vertical.name(),
        measure: vertical.plugin().measure().to_owned(),
        hwhm_per_height: vertical.plugin().hwhm(),
        parameters: tally.parameters(vertical.plugin().parameters(), &vertical.free_parameters(), Quantity::Vertical),
        r_arcsec: radii.clone(),
        ..Default::default()
    };
    for (ring, draws) in sorted_columns(height.view()).into_iter().enumerate() {
        let estimate = draws.estimate().filter(|_| shines(ring));
        let is_limit = estimate.is_some() && is_unresolved(&draws);
        profile.value.push(estimate.map(|height| height.value));
        profile.lo.push(estimate.map(|height| height.lo));
        profile.hi.push(estimate.map(|height| height.hi));
        profile.upper_limit.push(is_limit);
        profile.limit_95.push(is_limit.then(|| draws.quantile(0.95)));
    }
    result.height = Some(profile);
    result.radial = Some(RadialProfile {
        unit: format!("{}/arcsec2", result.flux_unit),
        r_arcsec: radii.clone(),
        value: brightness.value,
        lo: brightness.lo,
        hi: brightness.hi,
        band_95: Some(band(radial.view(), 0.95)),
        ..Default::default()
    });
    let aspects = derive::describe(
        result,
        Profiles {
            radii: &radii,
            brightness: radial.view(),
            beam: pilot.model.resolution,
            height: Some(height.view()),
        },
        &setup.options,
    );
    result.derived.aspect_ratio_upper_limit = is_unresolved(&aspects).then(|| aspects.quantile(0.95));
    if setup.options.is_directional() {
        result.phase = Some(describe_phase(setup, best, &mut tally)?);
    }
    let scalars =
        Array2::from_shape_fn((scenes.len(), tally.columns.len()), |(draw, column)| tally.columns[column].1[draw]);
    Ok(Draws { names: tally.columns.into_iter().map(|column| column.0).collect(), scalars, radial, height })
}

/// The innermost ring that is not wholly behind a mask. Those within it only take up the light at the mask's edge.
fn first_seen_ring(pilot: &Pilot) -> usize {
    let (grid, best) = (&pilot.setup.survey.cells.grid, &pilot.peak.scene);
    let nearest = pilot
        .model
        .whitener
        .cells
        .iter()
        .map(|&cell| grid.offset(cell).distance(best.center).0)
        .fold(f64::INFINITY, f64::min);
    let first = if nearest > pilot.model.resolution { (nearest / best.spacing) as usize } else { 0 };
    first.min(best.flux.len() - 3)
}

fn describe_geometry(result: &mut FitResult, setup: &Setup, best: &Scene, tally: &mut Tally) {
    let (geometry, options) = (&mut result.geometry, &setup.options);
    let period = if options.has_near_side() { 360.0 } else { 180.0 };
    let near = |angle: f64, middle: f64| middle + (angle - middle + period / 2.0).rem_euclid(period) - period / 2.0;
    let median =
        Sorted::new(tally.scenes.iter().map(|scene| near(scene.pa.to_degrees(), best.pa.to_degrees()))).quantile(0.5);
    geometry.pa_deg = match options.pa {
        Constraint::Fixed(given) => {
            tally.add("pa_deg", |_| (given.0 + 180.0 * ((median - given.0) / 180.0).round()).rem_euclid(period))
        }
        _ => tally.add("pa_deg", |scene| near(scene.pa.to_degrees(), median.rem_euclid(period))),
    };
    geometry.inclination_deg = match options.inclination {
        Constraint::Fixed(given) => tally.add("inclination_deg", |_| given.0),
        _ => tally.add("inclination_deg", |scene| scene.orientation().inclination.0),
    };
    let cosines = Sorted::new(tally.scenes.iter().map(|scene| scene.cos_inclination));
    geometry.inclination_lower_bound_deg = is_unresolved(&cosines).then(|| cosines.quantile(0.95).acos().to_degrees());
    geometry.offset_east_arcsec = tally.add("offset_east_arcsec", |scene| scene.center.east);
    geometry.offset_north_arcsec = tally.add("offset_north_arcsec", |scene| scene.center.north);
    geometry.r_max_arcsec = Some(best.r_max());
}

/// Fill in the star, the sources and the background alone, from `scenes`.
pub(crate) fn describe_without_disk(result: &mut FitResult, setup: &Setup, scenes: &[Scene]) {
    describe_surroundings(result, setup, &mut Tally { scenes, columns: Vec::new() });
}

fn describe_surroundings(result: &mut FitResult, setup: &Setup, tally: &mut Tally) {
    if setup.has_star {
        result.star_flux = tally.add("star_flux", |scene| scene.star.flux);
        result.geometry.star_east_arcsec = tally.add("star_east_arcsec", |scene| scene.placed_star().place.east);
        result.geometry.star_north_arcsec = tally.add("star_north_arcsec", |scene| scene.placed_star().place.north);
    }
    if setup.fits_background {
        result.background = tally.add("background", |scene| scene.background);
    }
    for index in 0..tally.scenes[0].sources.len() {
        let name = |part: &str| format!("source_{}_{part}", index + 1);
        result.sources.push(CompactSource {
            east_arcsec: tally.add(&name("east_arcsec"), |scene| scene.sources[index].place.east).unwrap_or_default(),
            north_arcsec: tally
                .add(&name("north_arcsec"), |scene| scene.sources[index].place.north)
                .unwrap_or_default(),
            flux: tally.add(&name("flux"), |scene| scene.sources[index].flux).unwrap_or_default(),
        });
    }
}

fn describe_phase(setup: &Setup, best: &Scene, tally: &mut Tally) -> Result<PhaseResult, FitError> {
    const POINTS: usize = 61;
    let (phase, polarized) = (&setup.options.phase, setup.options.polarized);
    let inclination = Sorted::new(tally.scenes.iter().map(|scene| scene.orientation().inclination.0)).quantile(0.5);
    let angle_deg: Vec<f64> =
        (0..POINTS).map(|point| 90.0 + inclination * (2.0 * point as f64 / (POINTS - 1) as f64 - 1.0)).collect();
    let mut curves = Array2::zeros((tally.scenes.len(), POINTS));
    for (scene, row) in tally.scenes.iter().zip(curves.rows_mut()) {
        let drawn = phase.with_free_values(&scene.phase)?;
        row.into_iter()
            .zip(&angle_deg)
            .for_each(|(value, angle)| *value = observed_phase(&*drawn, polarized, angle.to_radians().cos()));
    }
    Ok(PhaseResult {
        name: phase.name(),
        parameters: tally.parameters(phase.plugin().parameters(), &phase.free_parameters(), Quantity::Phase),
        polarized,
        near_side_assumed: setup.options.has_near_side() && !best.phase.is_empty(),
        angle_deg,
        curve: band(curves.view(), 0.68),
    })
}
