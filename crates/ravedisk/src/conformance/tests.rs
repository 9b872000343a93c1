use super::*;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use rand::Rng;
use ravedisk_annuli::{Disk, Exact, Renderer};
use ravedisk_geometry::{Arcsec, Grid, Observation, Psf};
use ravedisk_methods::{Annuli, Fit, FitError, FitOptions, Method, Observer, Outline, Quiet, Reduction};
use ravedisk_plugin::Parameter;
use ravedisk_scattering::PhaseFunction;
use ravedisk_solvers::{Inversion, LinearSolver, SolverError};
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use serde::Deserialize;

#[test]
fn every_builtin_plugin_conforms() {
    let registry = Registry::builtin();
    let report = check(&registry).into_result().unwrap();
    let tested = report.findings().iter().filter(|finding| finding.test == "description").count();
    assert_eq!(tested, registry.list().len());
}

#[test]
fn a_name_that_is_not_registered_fails() {
    let report = check_named(&Registry::builtin(), "gausian").into_result().unwrap_err();
    assert!(report.to_string().contains("no plug-in has this name"));
}

/// A plug-in of every kind that is sound but for one fault.
#[derive(Debug, Serialize, Deserialize)]
struct Broken {
    fault: String,
    knob: f64,
}

impl Broken {
    fn has(&self, fault: &str) -> bool {
        self.fault == fault
    }

    fn factor(&self, fault: &str, factor: f64) -> f64 {
        if self.has(fault) { factor } else { 1.0 }
    }
}

impl Plugin for Broken {
    fn summary(&self) -> &str {
        if self.has("silent") { "" } else { "broken on purpose" }
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new(if self.has("misnamed") { "nob" } else { "knob" }, self.knob, 0.0..=1.0, "a shape")]
    }
}

#[typetag::serde(name = "broken")]
impl VerticalDistribution for Broken {
    fn density(&self, z: f64) -> f64 {
        assert!(!self.has("panics"));
        Gaussian.density(z) * self.factor("heavy", 1.01) * self.factor("heavy at one end", 1.0 + self.knob)
    }

    fn characteristic(&self, step: f64, out: &mut [f64]) {
        Gaussian.characteristic(step * self.factor("stretched transform", 1.02), out);
    }

    fn sample(&self, random: &mut dyn Rng, out: &mut [f64]) {
        Gaussian.sample(random, out);
        out.iter_mut().for_each(|z| *z *= self.factor("wide draws", 1.1));
    }

    fn measure(&self) -> &str {
        if self.has("mislabelled") { "HWHM" } else { "σ" }
    }
}

#[typetag::serde(name = "broken")]
impl PhaseFunction for Broken {
    fn value(&self, cos_angle: f64) -> f64 {
        (1.0 + self.factor("negative", 2.0) * cos_angle) * self.factor("per steradian", 0.08)
    }

    fn penalties(&self) -> Vec<f64> {
        vec![0.0; usize::from(self.has("fickle") && self.knob > 0.5)]
    }
}

#[typetag::serde(name = "broken")]
impl Renderer for Broken {
    fn render(&self, disk: &Disk, grid: &Grid, psf: &Psf, seed: u64) -> Array2<f64> {
        let mut disk = disk.clone();
        disk.orientation.pa.0 += if self.has("far side") { 180.0 } else { 0.0 };
        disk.annuli.iter_mut().for_each(|annulus| annulus.height.0 *= self.factor("thick", 1.05));
        Exact.render(&disk, grid, psf, seed)
    }
}

#[typetag::serde(name = "broken")]
impl LinearSolver for Broken {
    fn solve(&self, matrix: ArrayView2<f64>, data: ArrayView1<f64>) -> Result<Array1<f64>, SolverError> {
        let matrix = if self.has("transposed") { matrix.t() } else { matrix.view() };
        Ok(Inversion.solve(matrix, data).unwrap_or_else(|_| Array1::from_elem(data.len(), f64::NAN)))
    }
}

#[typetag::serde(name = "broken")]
impl Reduction for Broken {
    fn radius(&self, along: Arcsec, _: Arcsec, _: &Outline) -> Option<Arcsec> {
        Some(along)
    }
}

#[typetag::serde(name = "broken")]
impl Method for Broken {
    fn fit(&self, observation: &Observation, options: &FitOptions, observer: &dyn Observer) -> Result<Fit, FitError> {
        let mut fit = Annuli::default().fit(observation, options, if self.has("deaf") { &Quiet } else { observer })?;
        fit.result.method = "broken".into();
        fit.result.detected |= self.has("credulous");
        fit.result.disk_flux = fit.result.disk_flux.map(|flux| flux.scaled(self.factor("faint", 0.7)));
        let heights = fit.result.height.iter_mut().flat_map(|height| &mut height.value).flatten();
        heights.for_each(|height| *height *= self.factor("FWHM for σ", 2.355));
        Ok(fit)
    }
}

#[test]
fn each_fault_is_caught_by_the_test_that_is_meant_for_it() {
    type Add = fn(Registry, Broken) -> Result<Registry, ravedisk_plugin::PluginError>;
    let cases: [(Add, &str, &str); 20] = [
        (Registry::with_vertical, "silent", "description: its summary"),
        (Registry::with_vertical, "misnamed", "round trip: the parameter `nob`"),
        (Registry::with_vertical, "panics", "normalisation: it panicked"),
        (Registry::with_vertical, "heavy", "normalisation: the density's integral is 1.01"),
        (Registry::with_vertical, "heavy at one end", "normalisation: with knob"),
        (Registry::with_vertical, "mislabelled", "widths: the HWHM"),
        (Registry::with_vertical, "stretched transform", "transform: the characteristic function"),
        (Registry::with_vertical, "wide draws", "sampler: the share of draws"),
        (Registry::with_phase, "negative", "values: the value at"),
        (Registry::with_phase, "per steradian", "normalisation: the mean over the sphere"),
        (Registry::with_phase, "fickle", "penalties: with knob"),
        (Registry::with_renderer, "thick", "moments: at 60°, the variance across"),
        (Registry::with_renderer, "far side", "agreement"),
        (Registry::with_solver, "transposed", "solution"),
        (Registry::with_solver, "hides errors", "singular system"),
        (Registry::with_reduction, "signed", "radii"),
        (Registry::with_method, "deaf", "cancellation"),
        (Registry::with_method, "credulous", "pure noise"),
        (Registry::with_method, "faint", "recovery: the flux"),
        (Registry::with_method, "FWHM for σ", "recovery: the height"),
    ];
    for (add, fault, expected) in cases {
        let registry = add(Registry::builtin(), Broken { fault: fault.into(), knob: 0.0 }).unwrap();
        let failures = check_named(&registry, "broken").into_result().expect_err(fault).to_string();
        assert!(failures.contains(&format!("broken, {expected}")), "{fault}: {failures}");
    }
}
