//! Frozen: `ravedisk-methods` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ndarray::Array2;
use ravedisk_annuli::Renderer;
use ravedisk_geometry::{Arcsec, Beam, Degrees, GeometryError, Noise, Observation, SkyOffset};
use ravedisk_methods::{
    Annuli, Band, Columns, CompactSource, Constraint, Derived, Diagnostics, Draws, DustProperties, Estimate, Fit,
    FitError, FitOptions, FitResult, Gap, Geometry, HeightAtInclination, HeightModel, HeightProfile, Joint, Method,
    Observer, Outline, PhaseResult, Quiet, RESULT_FORMAT, RadialProfile, Reduction, Ring, Rings, StripFluxes,
    VerticalEvidence, compare_verticals,
};
use ravedisk_plugin::{Choice, Plugin, PluginError};
use ravedisk_scattering::PhaseFunction;
use ravedisk_solvers::LinearSolver;
use ravedisk_vertical::VerticalDistribution;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::sync::Arc;

implements!(Annuli: Debug + Clone + Serialize + DeserializeOwned + Default + Plugin + Method + Send + Sync + Unpin);
fn annuli(it: &Annuli) {
    let _: Option<usize> = it.annuli;
    let _: Option<usize> = it.height_annuli;
    let _: usize = it.fits;
    let _: &Arc<dyn LinearSolver> = &it.solver;
    let _: Option<Arc<dyn Reduction>> = it.reduction;
    let _: bool = it.sides;
    let _: f64 = it.narrowest;
    let _: f64 = it.widest;
    let _: f64 = it.bin_snr;
    let _: f64 = it.smoothing;
    let _: Option<f64> = it.y_max;
    let _: Option<f64> = it.y_mid;
    let _: f64 = it.q;
    let _: f64 = it.faint_sigma;
    let _: Option<f64> = it.faint_height;
    let _: Option<[f64; 2]> = it.height_range;
    let _: usize = it.inclinations;
}

implements!(Band: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn band(it: &Band) {
    let _: Vec<f64> = it.value;
    let _: Vec<f64> = it.lo;
    let _: Vec<f64> = it.hi;
}

implements!(Columns: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + Reduction + AutoTraits);
fn columns() {
    let _: Columns = Columns;
}

implements!(CompactSource: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn compact_source(it: &CompactSource) {
    let _: Estimate = it.east_arcsec;
    let _: Estimate = it.north_arcsec;
    let _: Estimate = it.flux;
}

implements!(Constraint<f64>: Debug + Clone + Copy + Default + PartialEq + AutoTraits);
fn constraint<T>() {
    let _: Constraint<T> = Constraint::Free;
    let _: fn(T) -> Constraint<T> = Constraint::Fixed;
    let _: fn(T, T) -> Constraint<T> = |mean, sigma| Constraint::Prior { mean, sigma };
}

fn constraint_methods<T: Copy>() {
    let _: fn(&Constraint<T>) -> Option<T> = Constraint::value;
}

implements!(Derived: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn derived(it: &Derived) {
    let _: Option<Estimate> = it.peak_radius_arcsec;
    let _: Option<Estimate> = it.fwhm_arcsec;
    let _: Option<Estimate> = it.aspect_ratio;
    let _: Option<Estimate> = it.aspect_ratio_sigma;
    let _: Option<Estimate> = it.aspect_ratio_hwhm;
    let _: Option<f64> = it.aspect_ratio_upper_limit;
    let _: Option<Estimate> = it.flaring;
    let _: Option<Estimate> = it.dust_mass_earth;
    let _: Option<f64> = it.radial_resolution_arcsec;
    let _: Vec<Ring> = it.rings;
    let _: Vec<Gap> = it.gaps;
}

implements!(Diagnostics: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn diagnostics(it: &Diagnostics) {
    let _: Option<f64> = it.snr_per_beam;
    let _: Option<f64> = it.detection_sigma;
    let _: Option<f64> = it.reduced_chi_squared;
    let _: Option<f64> = it.asymmetry_sigma;
    let _: Option<bool> = it.sides_agree;
    let _: Option<f64> = it.log_evidence;
    let _: Option<bool> = it.converged;
    let _: Option<f64> = it.r_hat;
    let _: Option<f64> = it.effective_draws;
    let _: Option<usize> = it.annuli;
    let _: Option<usize> = it.height_annuli;
}

implements!(Draws: Debug + Clone + Default + PartialEq + AutoTraits);
fn draws(it: &Draws) {
    let _: Vec<String> = it.names;
    let _: Array2<f64> = it.scalars;
    let _: Array2<f64> = it.radial;
    let _: Array2<f64> = it.height;
}

implements!(DustProperties: Debug + Clone + Copy + PartialEq + AutoTraits);
fn dust_properties(it: &DustProperties) {
    let _: f64 = it.luminosity;
    let _: f64 = it.opacity;
    let _: f64 = it.wavelength_um;
    let _ = |luminosity, opacity, wavelength_um| DustProperties { luminosity, opacity, wavelength_um };
}

implements!(Estimate: Debug + Clone + Copy + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn estimate(it: &Estimate) {
    let _: f64 = it.value;
    let _: f64 = it.lo;
    let _: f64 = it.hi;
    let _ = |value, lo, hi| Estimate { value, lo, hi };
    let _: fn(f64) -> Estimate = Estimate::fixed;
    let _: fn(Estimate, f64) -> Estimate = Estimate::scaled;
}

implements!(Fit: Debug + Clone + AutoTraits);
fn fit(it: &Fit) {
    let _: FitResult = it.result;
    let _: Array2<f64> = it.model;
    let _: Option<Draws> = it.draws;
    let _: fn(FitResult, Array2<f64>) -> Fit = Fit::new;
}

implements!(
    FitError: Debug + Clone + PartialEq + std::error::Error + Display + From<PluginError> + From<GeometryError>
        + AutoTraits
);
fn fit_error() {
    let _: FitError = FitError::Cancelled;
    let _: fn(&'static str, String, String) -> FitError =
        |flag, value, remedy| FitError::Setting { flag, value, remedy };
    let _: fn(String) -> FitError = FitError::Unfit;
    let _: fn(PluginError) -> FitError = FitError::Plugin;
    let _: fn(GeometryError) -> FitError = FitError::Geometry;
}

implements!(FitOptions: Debug + Clone + Default + Send + Sync + Unpin);
fn fit_options(it: &FitOptions) {
    let _: Constraint<Degrees> = it.pa;
    let _: Constraint<Degrees> = it.inclination;
    let _: Constraint<SkyOffset> = it.offset;
    let _: Option<Arcsec> = it.r_max;
    let _: Option<f64> = it.rms;
    let _: Option<bool> = it.star;
    let _: Constraint<f64> = it.star_flux;
    let _: Option<f64> = it.distance_pc;
    let _: Option<DustProperties> = it.dust;
    let _: Choice<dyn VerticalDistribution> = it.vertical;
    let _: Choice<dyn PhaseFunction> = it.phase;
    let _: bool = it.polarized;
    let _: &Arc<dyn Renderer> = &it.renderer;
    let _: u64 = it.seed;
}

implements!(FitResult: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn fit_result(it: &FitResult) {
    let _: u32 = it.format;
    let _: String = it.method;
    let _: bool = it.detected;
    let _: Option<String> = it.object;
    let _: Option<f64> = it.distance_pc;
    let _: String = it.flux_unit;
    let _: String = it.image_unit;
    let _: Option<Beam> = it.beam;
    let _: Geometry = it.geometry;
    let _: Option<RadialProfile> = it.radial;
    let _: Option<HeightProfile> = it.height;
    let _: Vec<HeightAtInclination> = it.height_by_inclination;
    let _: Option<Estimate> = it.disk_flux;
    let _: Option<Estimate> = it.star_flux;
    let _: Option<Estimate> = it.background;
    let _: Vec<CompactSource> = it.sources;
    let _: Derived = it.derived;
    let _: Option<PhaseResult> = it.phase;
    let _: Vec<VerticalEvidence> = it.vertical_comparison;
    let _: Noise = it.noise;
    let _: Option<StripFluxes> = it.strips;
    let _: Diagnostics = it.diagnostics;
    let _: Vec<String> = it.warnings;
    let _: fn(&str, &Observation, &FitOptions) -> FitResult = FitResult::new;
}

implements!(Gap: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn gap(it: &Gap) {
    let _: Estimate = it.radius_arcsec;
    let _: Estimate = it.depth;
    let _: f64 = it.significance;
}

implements!(Geometry: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn geometry(it: &Geometry) {
    let _: Option<Estimate> = it.pa_deg;
    let _: Option<Estimate> = it.inclination_deg;
    let _: Option<f64> = it.inclination_lower_bound_deg;
    let _: Option<Estimate> = it.offset_east_arcsec;
    let _: Option<Estimate> = it.offset_north_arcsec;
    let _: Option<Estimate> = it.star_east_arcsec;
    let _: Option<Estimate> = it.star_north_arcsec;
    let _: Option<f64> = it.r_max_arcsec;
    let _: Option<[f64; 2]> = it.origin_pixel;
    let _: Vec<String> = it.fixed;
    let _: Vec<String> = it.priors;
}

implements!(HeightAtInclination: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn height_at_inclination(it: &HeightAtInclination) {
    let _: f64 = it.inclination_deg;
    let _: Vec<f64> = it.r_arcsec;
    let _: Vec<Option<f64>> = it.value;
    let _: Vec<Option<f64>> = it.lo;
    let _: Vec<Option<f64>> = it.hi;
    let _: Option<Estimate> = it.mean_arcsec;
    let _: Option<f64> = it.chi_squared;
}

implements!(HeightModel: Debug + Clone + Copy + Default + PartialEq + Eq + Serialize + DeserializeOwned + AutoTraits);
fn height_model() {
    let _: HeightModel = HeightModel::Free;
    let _: HeightModel = HeightModel::PowerLaw;
    let _: HeightModel = HeightModel::ConstantAspect;
}

implements!(HeightProfile: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn height_profile(it: &HeightProfile) {
    let _: String = it.distribution;
    let _: String = it.measure;
    let _: f64 = it.hwhm_per_height;
    let _: BTreeMap<String, Estimate> = it.parameters;
    let _: Vec<f64> = it.r_arcsec;
    let _: Vec<Option<f64>> = it.value;
    let _: Vec<Option<f64>> = it.lo;
    let _: Vec<Option<f64>> = it.hi;
    let _: Vec<bool> = it.upper_limit;
    let _: Vec<Option<f64>> = it.limit_95;
}

implements!(Joint: Debug + Clone + PartialEq + Serialize + DeserializeOwned + Default + Plugin + Method + AutoTraits);
fn joint(it: &Joint) {
    let _: HeightModel = it.height;
    let _: bool = it.background;
    let _: bool = it.sources;
    let _: usize = it.draws;
}

implements!(dyn Method: Plugin + Serialize);
implements!(Box<dyn Method>: DeserializeOwned);
fn method<T: Method + ?Sized>() {
    let _: fn(&T, &Observation, &FitOptions, &dyn Observer) -> Result<Fit, FitError> = T::fit;
}

/// An implementation from outside, with only the required methods.
#[derive(Debug, Serialize, Deserialize)]
struct LeastMethod;

impl Plugin for LeastMethod {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl Method for LeastMethod {
    fn fit(&self, _: &Observation, _: &FitOptions, _: &dyn Observer) -> Result<Fit, FitError> {
        unimplemented!()
    }
}

implements!(dyn Observer: Sync);
fn observer<T: Observer + ?Sized>() {
    let _: fn(&T, &str, usize, usize) = T::progress;
    let _: fn(&T) -> bool = T::is_cancelled;
}

/// An implementation from outside, with only the required methods.
#[derive(Debug)]
struct LeastObserver;

impl Observer for LeastObserver {}

/// An implementation from outside, with every method.
#[derive(Debug)]
struct FullObserver;

impl Observer for FullObserver {
    fn progress(&self, _: &str, _: usize, _: usize) {
        unimplemented!()
    }
    fn is_cancelled(&self) -> bool {
        unimplemented!()
    }
}

implements!(Outline: Debug + Clone + Copy + Default + PartialEq + AutoTraits);
fn outline(it: &Outline) {
    let _: Degrees = it.inclination;
    let _: Arcsec = it.y_max;
}

implements!(PhaseResult: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn phase_result(it: &PhaseResult) {
    let _: String = it.name;
    let _: BTreeMap<String, Estimate> = it.parameters;
    let _: bool = it.polarized;
    let _: bool = it.near_side_assumed;
    let _: Vec<f64> = it.angle_deg;
    let _: Band = it.curve;
}

implements!(Quiet: Debug + Clone + Copy + Default + Observer + AutoTraits);
fn quiet() {
    let _: Quiet = Quiet;
}

const _: u32 = RESULT_FORMAT;

implements!(RadialProfile: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn radial_profile(it: &RadialProfile) {
    let _: String = it.unit;
    let _: Vec<f64> = it.r_arcsec;
    let _: Vec<f64> = it.value;
    let _: Vec<f64> = it.lo;
    let _: Vec<f64> = it.hi;
    let _: Option<Band> = it.band_95;
    let _: Option<Band> = it.first_fit;
    let _: Vec<Band> = it.sides;
    let _: Option<Band> = it.surface_density;
    let _: Option<String> = it.surface_density_unit;
}

implements!(dyn Reduction: Plugin + Serialize);
implements!(Box<dyn Reduction>: DeserializeOwned);
fn reduction<T: Reduction + ?Sized>() {
    let _: fn(&T, Arcsec, Arcsec, &Outline) -> Option<Arcsec> = T::radius;
}

/// An implementation from outside, with only the required methods.
#[derive(Debug, Serialize, Deserialize)]
struct LeastReduction;

impl Plugin for LeastReduction {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl Reduction for LeastReduction {
    fn radius(&self, _: Arcsec, _: Arcsec, _: &Outline) -> Option<Arcsec> {
        unimplemented!()
    }
}

implements!(Ring: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn ring(it: &Ring) {
    let _: Estimate = it.peak_radius_arcsec;
    let _: Option<Estimate> = it.fwhm_arcsec;
    let _: Option<Estimate> = it.inner_slope;
    let _: Option<Estimate> = it.outer_slope;
    let _: Estimate = it.flux;
}

implements!(Rings: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + Reduction + AutoTraits);
fn rings() {
    let _: Rings = Rings;
}

implements!(StripFluxes: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn strip_fluxes(it: &StripFluxes) {
    let _: Vec<f64> = it.x_arcsec;
    let _: f64 = it.full_half_width_arcsec;
    let _: f64 = it.midplane_half_width_arcsec;
    let _: Vec<f64> = it.full_data;
    let _: Vec<f64> = it.full_model;
    let _: Vec<f64> = it.midplane_data;
    let _: Vec<f64> = it.midplane_model;
}

implements!(VerticalEvidence: Debug + Clone + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn vertical_evidence(it: &VerticalEvidence) {
    let _: String = it.distribution;
    let _: f64 = it.log_evidence;
    let _: f64 = it.probability;
}

fn functions() {
    let _: fn(
        &dyn Method,
        &Observation,
        &FitOptions,
        &[Choice<dyn VerticalDistribution>],
        &dyn Observer,
    ) -> Result<Fit, FitError> = compare_verticals;
}
