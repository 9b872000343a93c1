//! A kind of data that the fit has never heard of: visibilities, from a direct sum over points of the disk.

use crate::assert_holds;
use crate::disks::{RADIUS, fitting};
use ndarray::{Array1, ArrayView1, ArrayViewMut2};
use rand::RngExt;
use rand_distr::StandardNormal;
use ravedisk_data::Dataset;
use ravedisk_fit::{Constraint, FitOptions, Quiet};
use ravedisk_geometry::{Arcsec, Complex64, Degrees, Frequency, Orientation, SkyOffset, random_stream};
use ravedisk_joint::{Joint, Likelihood, Problem};
use ravedisk_model::prior::Priors;
use ravedisk_model::{Parameters, SkyModel, ThinRings};
use ravedisk_scattering::HenyeyGreenstein;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

const SIGMA: f64 = 0.01;
const ASPECT: f64 = 0.08;
const TRUTH: Orientation =
    Orientation { pa: Degrees(35.0), inclination: Degrees(75.0), center: SkyOffset::new(0.1, -0.05) };

/// The real and the imaginary part of each visibility in turn, all with the noise [`SIGMA`].
struct Visibilities {
    frequencies: Vec<Frequency>,
    values: Array1<f64>,
}

impl Dataset for Visibilities {
    fn frequencies(&self) -> &[Frequency] {
        &self.frequencies
    }

    fn resolution(&self) -> Arcsec {
        Arcsec(0.5)
    }

    fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    fn project(&self, modes: &[Complex64], out: &mut [f64]) {
        out.chunks_exact_mut(2).zip(modes).for_each(|(pair, mode)| pair.copy_from_slice(&[mode.re, mode.im]));
    }

    fn whiten(&self, mut rows: ArrayViewMut2<f64>) {
        rows /= SIGMA;
    }

    fn log_normalization(&self) -> f64 {
        -0.5 * self.values.len() as f64 * (TAU * SIGMA * SIGMA).ln()
    }
}

/// A Gaussian ring of unit flux.
fn brightness(r: Arcsec) -> f64 {
    (-0.5 * ((r.0 - RADIUS) / 0.35).powi(2)).exp() / (TAU.powf(1.5) * RADIUS * 0.35)
}

/// The ring's transform, summed over radius and azimuth with no Bessel function.
fn visibility(frequency: Frequency) -> Complex64 {
    let ((along, across), (sin, cos)) = (TRUTH.frequency_to_disk(frequency), TRUTH.inclination.radians().sin_cos());
    let ring = |r: f64| {
        let wave = |step: i32| (PI * (f64::from(step) + 0.5) / 40.0).sin_cos();
        let flat = (0..40).map(wave).map(|(y, x)| (TAU * r * (along * x + across * cos * y)).cos()).sum::<f64>() / 40.0;
        TAU * r * 0.1 * brightness(Arcsec(r)) * flat * (-0.5 * (TAU * across * sin * ASPECT * r).powi(2)).exp()
    };
    (8..41).map(|step| ring(0.1 * f64::from(step))).sum::<f64>() * Complex64::cis(frequency.phase(TRUTH.center))
}

/// The data, and the χ² of the noise that they were given.
fn observe() -> (Arc<Visibilities>, f64) {
    let mut random = random_stream(0, "visibilities", 0);
    let mut normal = || random.sample::<f64, _>(StandardNormal);
    let frequencies: Vec<_> = (0..1000).map(|_| Frequency { east: 0.5 * normal(), north: 0.5 * normal() }).collect();
    let noise = Array1::from_shape_simple_fn(2000, normal);
    let signal = Array1::from_iter(frequencies.iter().map(|&own| visibility(own)).flat_map(|own| [own.re, own.im]));
    (Arc::new(Visibilities { frequencies, values: signal + SIGMA * &noise }), noise.dot(&noise))
}

fn guess() -> SkyModel {
    let rings =
        ThinRings::from_functions(Arcsec(4.5), 27, |r| 1.0 / (1.0 + (r.0 / 3.0).powi(8)), |r| Arcsec(0.05 * r.0));
    SkyModel::new(rings, Orientation { pa: Degrees(40.0), inclination: Degrees(70.0), ..Default::default() })
}

#[test]
fn the_likelihood_of_the_truth_is_that_of_the_noise() {
    let (data, chi_squared) = observe();
    let rings = ThinRings::from_functions(Arcsec(4.5), 45, brightness, |r| Arcsec(ASPECT * r.0));
    let likelihood = Likelihood::new(data, Default::default(), Arcsec(4.5)).unwrap();
    let found = likelihood.log_likelihood(&Parameters::new(SkyModel::new(rings, TRUTH), 0)).unwrap();
    let expected = -chi_squared / 2.0 - 2000.0 * (SIGMA * TAU.sqrt()).ln();
    assert!((found - expected).abs() < 0.1, "{found} for {expected}");
}

#[test]
fn a_disk_is_recovered_through_the_dataset_alone() {
    let problem =
        Problem::new(observe().0, guess(), &Joint::default(), &FitOptions::default(), Default::default()).unwrap();
    let (result, draws) = problem.summarize(&problem.sample(&Quiet).unwrap(), "Jy").unwrap();
    assert_eq!(result.warnings, Vec::<String>::new());
    assert!(result.detected && draws.is_some() && (result.diagnostics.reduced_chi_squared.unwrap() - 1.0).abs() < 0.1);
    assert_holds(result.geometry.pa_deg, 35.0, 0.2);
    assert_holds(result.geometry.inclination_deg, 75.0, 0.2);
    assert_holds(result.geometry.offset_east_arcsec, 0.1, 0.005);
    assert_holds(result.disk_flux, 1.0, 0.01);
    assert_holds(result.derived.peak_radius_arcsec, RADIUS, 0.05);
    assert_holds(result.derived.aspect_ratio, ASPECT, 0.003);
}

#[test]
fn a_start_that_is_no_disk_and_data_that_are_no_numbers_are_refused() {
    let refusal = |data: Arc<Visibilities>, start: SkyModel| {
        let problem = Problem::new(data, start, &Joint::default(), &FitOptions::default(), Default::default());
        problem.err().unwrap().to_string()
    };
    let (data, mut flat) = (observe().0, guess());
    flat.rings.height.fill(0.0);
    assert!(refusal(data.clone(), flat).contains("positive fluxes and heights"));
    assert!(refusal(data.clone(), SkyModel::default()).contains("at least 4 rings"));
    let in_wavelengths = data.frequencies.iter().map(|own| Frequency { east: 2e5 * own.east, ..*own }).collect();
    let misread = Visibilities { frequencies: in_wavelengths, values: data.values.clone() };
    assert!(refusal(Arc::new(misread), guess()).contains("cycles per arcsec"));
    assert!(Likelihood::new(data.clone(), Default::default(), Arcsec(f64::NAN)).is_err());
    let spoilt = Visibilities { frequencies: data.frequencies.clone(), values: &data.values * f64::NAN };
    assert!(refusal(Arc::new(spoilt), guess()).contains("give finite values"));
}

#[test]
fn a_bad_angle_a_bad_prior_and_a_value_outside_a_plug_ins_range_are_refused() {
    let (data, mut options, mut priors) = (observe().0, FitOptions::default(), Priors::default());
    let refusal = |start: SkyModel, options: &FitOptions, priors: &Priors| {
        Problem::new(data.clone(), start, &Joint::default(), options, priors.clone()).err().unwrap().to_string()
    };
    let mut beyond = guess();
    beyond.phase = vec![1.5];
    assert!(refusal(beyond, &fitting(HenyeyGreenstein::default()), &priors).contains("g = 1.5 is out of range"));
    options.inclination = Constraint::Fixed(Degrees(-30.0));
    assert!(refusal(guess(), &options, &priors).contains("from 0 to 90°"));
    priors.height.aspect_ratio.width = f64::NAN;
    assert!(refusal(guess(), &FitOptions::default(), &priors).contains("the prior on the height"));
}
