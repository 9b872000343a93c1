//! The exact likelihood of an image.

use crate::disks::{RADIUS, belt, observe};
use ravedisk_annuli::{Annulus, Disk, Exact, Renderer};
use ravedisk_fit::{FitOptions, Quiet};
use ravedisk_geometry::{Arcsec, Observation};
use ravedisk_joint::Joint;
use ravedisk_model::{Parameters, Quantity, SkyModel, ThinRings};
use ravedisk_plugin::Choice;
use ravedisk_scattering::HenyeyGreenstein;
use ravedisk_vertical::Exponential;
use std::sync::Arc;

/// The largest difference, over the peak, between the Bessel transform of a flared belt and the exact renderer's image.
fn forward_model_error(inclination: f64, mut options: FitOptions) -> f64 {
    let brightness = |r: Arcsec| (-0.5 * ((r.0 - RADIUS) / 0.35).powi(2)).exp();
    let rings = ThinRings::from_functions(Arcsec(4.0), 40, brightness, |r| Arcsec(0.03 * r.0.powf(1.5)));
    let annulus = |ring: usize| {
        let radius = Arcsec(rings.radius(ring));
        Annulus { inner: radius, outer: radius, flux: rings.flux[ring], height: Arcsec(rings.height[ring]) }
    };
    let mut disk = Disk::new((0..rings.count()).map(annulus).collect(), belt(250.0, inclination, 0.0).orientation);
    (disk.vertical, disk.phase) = (options.vertical.plugin().clone(), options.phase.plugin().clone());
    disk.polarized = options.polarized;
    let frame = observe(&belt(0.0, 0.0, 0.0), &[], 10.0);
    let observation: Observation = frame.with_image(Exact.render(&disk, frame.grid(), frame.psf(), 0)).unwrap();

    options.r_max = Some(Arcsec(4.0));
    options.rms = Some(1e-3 * observation.image().fold(0.0_f64, |peak, &value| peak.max(value)));
    let prepared = Joint::default().prepare(&observation, &options, Default::default(), &Quiet).unwrap();
    let likelihood = prepared.likelihood().unwrap();
    let truth = Parameters::new(SkyModel::new(rings, disk.orientation), likelihood.data().nuisances().len());
    let (values, prediction) = (likelihood.data().values(), likelihood.predict(&truth).unwrap());
    let largest = |values: &ndarray::Array1<f64>| values.fold(0.0_f64, |largest, value| largest.max(value.abs()));
    largest(&(&values - &prediction)) / largest(&prediction)
}

#[test]
fn the_forward_model_is_that_of_the_exact_renderer() {
    let [thermal, mut cusped, mut scattering] = [(); 3].map(|()| FitOptions::default());
    cusped.vertical = Choice::fixed(Arc::new(Exponential));
    scattering.phase = Choice::fixed(Arc::new(HenyeyGreenstein::new(0.6)));
    let mut polarized = scattering.clone();
    polarized.polarized = true;
    for (kind, options) in [thermal, cusped, scattering, polarized].into_iter().enumerate() {
        for inclination in [0.0, 50.0, 83.0, 90.0] {
            let error = forward_model_error(inclination, options.clone());
            assert!(error < 3e-4, "kind {kind} at {inclination}°: {error}");
        }
    }
}

#[test]
fn parameters_that_are_no_sky_are_refused_with_the_remedy() {
    let observation = observe(&belt(30.0, 60.0, 0.04), &[], 20.0);
    let prepared = Joint::default().prepare(&observation, &FitOptions::default(), Default::default(), &Quiet).unwrap();
    let (likelihood, best) = (prepared.likelihood().unwrap(), prepared.problem().best());
    let refusal = |spoil: &dyn Fn(&mut Parameters)| {
        let mut parameters = best.clone();
        spoil(&mut parameters);
        likelihood.log_likelihood(&parameters).unwrap_err().to_string()
    };
    assert!(likelihood.log_likelihood(best).unwrap().is_finite());
    assert!(refusal(&|all| all.sky.rings.height.truncate(3)).contains("one for each ring"));
    assert!(refusal(&|all| all.sky.rings.flux[2] = -1.0).contains("not negative"));
    assert!(refusal(&|all| all.sky.rings = ThinRings::default()).contains("at least one ring"));
    assert!(refusal(&|all| all[Quantity::CosInclination] = -0.2).contains("from 0 to 90°"));
    assert!(refusal(&|all| all[Quantity::Pa] = f64::NAN).contains("finite values"));
    assert!(refusal(&|all| all.sky.phase.push(0.3)).contains("1 phase values; give 0"));
    let wide = ThinRings::from_functions(Arcsec(50.0), 30, |_| 1.0, |_| Arcsec(0.1));
    assert!(refusal(&|all| all.sky.rings = wide.clone()).contains("raise r_max"));
}
