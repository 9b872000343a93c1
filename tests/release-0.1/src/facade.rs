//! Frozen: `ravedisk` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ndarray::Array2;
use ravedisk::conformance::{Finding, Report, check, check_named};
use ravedisk::{
    Analysis, BatchRow, Catalog, DiskModel, Error, Injection, ParameterInfo, PluginInfo, Recovery, Registry, Setting,
    SettingForm, Settings, Shard, Stored, batch, fit, fit_and_write, fit_input, fit_observation, inject, load, redraw,
};
use ravedisk_annuli::{Disk, Renderer};
use ravedisk_geometry::{Arcsec, GeometryError, Grid, Observation, Psf};
use ravedisk_io::{Input, InputOptions, IoError, OutputFolder};
use ravedisk_methods::{Fit, FitError, FitResult, Method, Observer, Reduction};
use ravedisk_plot::{Figure, PlotError};
use ravedisk_plugin::{Choice, Plugin, PluginError};
use ravedisk_scattering::PhaseFunction;
use ravedisk_solvers::LinearSolver;
use ravedisk_vertical::VerticalDistribution;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::ffi::OsStr;
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

implements!(Analysis: Debug + Clone + AutoTraits);
fn analysis(it: &Analysis) {
    let _: Fit = it.fit;
    let _: Observation = it.observation;
    let _: Settings = it.settings;
    let _: Vec<String> = it.notes;
    let _: fn(&Analysis, &Path, &dyn Observer) -> Result<(), Error> = Analysis::write;
    let _: fn(&Analysis) -> Stored = Analysis::stored;
}

fn analysis_files(this: &Analysis) -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    Analysis::files(this)
}

implements!(BatchRow: Debug + Send + Sync + Unpin);
fn batch_row(it: &BatchRow) {
    let _: String = it.name;
    let _: String = it.folder;
    let _: Result<FitResult, Error> = it.outcome;
    let _: bool = it.reused;
}

implements!(Catalog<dyn Method>: Debug + Clone + Send + Sync + Unpin);

fn catalog_methods<T: Plugin + Serialize + ?Sized>()
where
    Box<T>: DeserializeOwned,
{
    let _: fn(&Catalog<T>) -> &'static str = Catalog::kind;
    let _: fn(&Catalog<T>, &str) -> Result<Choice<T>, PluginError> = Catalog::choose;
}

fn catalog_iter<T: Plugin + Serialize + ?Sized>(this: &Catalog<T>) -> impl Iterator<Item = &Arc<T>>
where
    Box<T>: DeserializeOwned,
{
    Catalog::iter(this)
}

fn catalog_names<T: Plugin + Serialize + ?Sized>(this: &Catalog<T>) -> impl Iterator<Item = &str>
where
    Box<T>: DeserializeOwned,
{
    Catalog::names(this)
}

implements!(DiskModel: Debug + Clone + Send + Sync + Unpin);
fn disk_model() {
    let _: fn(&DiskModel) -> Result<Observation, Error> = DiskModel::simulate;
    let _: fn(&DiskModel) -> Result<Vec<u8>, Error> = DiskModel::simulate_fits;
    let _: fn(&Path, &Registry) -> Result<DiskModel, Error> = DiskModel::read;
    let _: fn(&str, &Path, &Registry) -> Result<DiskModel, Error> = DiskModel::from_toml;
    let _: fn(DiskModel, u64) -> DiskModel = DiskModel::with_seed;
    let _: fn(&DiskModel, Arcsec) -> f64 = DiskModel::brightness;
    let _: fn(&DiskModel, Arcsec) -> Arcsec = DiskModel::height;
    let _: fn(&DiskModel) -> &Disk = DiskModel::disk;
    let _: fn(&DiskModel) -> Option<f64> = DiskModel::star_flux;
    let _: fn(&DiskModel, &Grid, &Psf) -> Array2<f64> = DiskModel::render;
}

implements!(
    Error: Debug + std::error::Error + Display + From<IoError> + From<FitError> + From<PluginError> + From<PlotError>
        + From<GeometryError> + Send + Sync + Unpin
);
fn error() {
    let _: fn(String, String, String) -> Error = |name, value, problem| Error::Setting { name, value, problem };
    let _: fn(String) -> Error = Error::Usage;
    let _: fn(String) -> Error = Error::Invalid;
    let _: fn(PathBuf, Box<Error>) -> Error = |path, error| Error::InFile { path, error };
    let _: fn(IoError) -> Error = Error::Io;
    let _: fn(FitError) -> Error = Error::Fit;
    let _: fn(PluginError) -> Error = Error::Plugin;
    let _: fn(PlotError) -> Error = Error::Plot;
    let _: fn(GeometryError) -> Error = Error::Geometry;
    let _: fn(&Error) -> bool = Error::is_usage;
    let _: fn(&Error) -> bool = Error::is_cancelled;
}

implements!(Finding: Debug + Clone + PartialEq + AutoTraits);
fn finding(it: &Finding) {
    let _: &'static str = it.kind;
    let _: String = it.plugin;
    let _: &'static str = it.test;
    let _: Option<String> = it.problem;
}

implements!(Injection: Debug + Clone + AutoTraits);
fn injection(it: &Injection) {
    let _: usize = it.trials;
    let _: usize = it.detections;
    let _: Vec<String> = it.failures;
    let _: Vec<Recovery> = it.recoveries;
}

implements!(ParameterInfo: Debug + Clone + PartialEq + Serialize + AutoTraits);
fn parameter_info(it: &ParameterInfo) {
    let _: String = it.name;
    let _: serde_json::Value = it.default;
    let _: Option<[f64; 2]> = it.range;
    let _: Option<String> = it.about;
}

implements!(PluginInfo: Debug + Clone + PartialEq + Serialize + AutoTraits);
fn plugin_info(it: &PluginInfo) {
    let _: &'static str = it.kind;
    let _: String = it.name;
    let _: String = it.summary;
    let _: Vec<ParameterInfo> = it.parameters;
}

implements!(Recovery: Debug + Clone + PartialEq + AutoTraits);
fn recovery(it: &Recovery) {
    let _: &'static str = it.quantity;
    let _: Option<f64> = it.r_arcsec;
    let _: f64 = it.truth;
    let _: f64 = it.bias;
    let _: f64 = it.scatter;
    let _: f64 = it.quoted_error;
    let _: f64 = it.coverage;
    let _: usize = it.trials;
}

implements!(Registry: Debug + Clone + Send + Sync + Unpin);
fn registry() {
    let _: fn() -> Registry = Registry::builtin;
    let _: fn(&Registry) -> &Catalog<dyn Method> = Registry::methods;
    let _: fn(&Registry) -> &Catalog<dyn VerticalDistribution> = Registry::verticals;
    let _: fn(&Registry) -> &Catalog<dyn PhaseFunction> = Registry::phases;
    let _: fn(&Registry) -> &Catalog<dyn Renderer> = Registry::renderers;
    let _: fn(&Registry) -> &Catalog<dyn LinearSolver> = Registry::solvers;
    let _: fn(&Registry) -> &Catalog<dyn Reduction> = Registry::reductions;
    let _: fn(&Registry) -> Vec<PluginInfo> = Registry::list;
}

fn registry_with_method(this: Registry, prototype: impl Method + 'static) -> Result<Registry, PluginError> {
    Registry::with_method(this, prototype)
}

fn registry_with_vertical(
    this: Registry,
    prototype: impl VerticalDistribution + 'static,
) -> Result<Registry, PluginError> {
    Registry::with_vertical(this, prototype)
}

fn registry_with_phase(this: Registry, prototype: impl PhaseFunction + 'static) -> Result<Registry, PluginError> {
    Registry::with_phase(this, prototype)
}

fn registry_with_renderer(this: Registry, prototype: impl Renderer + 'static) -> Result<Registry, PluginError> {
    Registry::with_renderer(this, prototype)
}

fn registry_with_solver(this: Registry, prototype: impl LinearSolver + 'static) -> Result<Registry, PluginError> {
    Registry::with_solver(this, prototype)
}

fn registry_with_reduction(this: Registry, prototype: impl Reduction + 'static) -> Result<Registry, PluginError> {
    Registry::with_reduction(this, prototype)
}

implements!(Report: Clone + PartialEq + Display + Debug + std::error::Error + AutoTraits);
fn report() {
    let _: fn(&Report) -> &[Finding] = Report::findings;
    let _: fn(Report) -> Result<Report, Report> = Report::into_result;
}

implements!(Setting: Debug + Clone + AutoTraits);
fn setting(it: &Setting) {
    let _: String = it.name;
    let _: &'static str = it.group;
    let _: SettingForm = it.form;
    let _: &'static str = it.placeholder;
    let _: &'static str = it.about;
    let _: &'static str = it.absent;
    let _: fn(&Setting) -> Option<String> = Setting::opposite;
}

implements!(SettingForm: Debug + Clone + Copy + PartialEq + Eq + AutoTraits);
fn setting_form() {
    let _: SettingForm = SettingForm::Switch;
    let _: SettingForm = SettingForm::Number;
    let _: SettingForm = SettingForm::List;
    let _: SettingForm = SettingForm::Text;
    let _: SettingForm = SettingForm::Path;
    let _: SettingForm = SettingForm::Plugin;
}

implements!(Settings: Debug + Clone + Default + PartialEq + AutoTraits);
fn settings() {
    let _: fn(&Settings) -> Result<PathBuf, Error> = Settings::output_folder;
    let _: fn(&Settings) -> InputOptions = Settings::input_options;
    let _: fn(&Path) -> Result<Settings, Error> = Settings::read;
    let _: fn(&str, &Path) -> Result<Settings, Error> = Settings::from_toml;
    let _: fn(&Settings) -> String = Settings::to_toml;
    let _: fn() -> &'static [Setting] = Settings::list;
    let _: for<'s> fn(&'s Settings, &str) -> Option<&'s OsStr> = Settings::get;
}

fn settings_set(this: &mut Settings, name: &str, value: impl AsRef<OsStr>) -> Result<(), Error> {
    Settings::set(this, name, value)
}

fn settings_with(this: Settings, name: &str, value: impl AsRef<OsStr>) -> Result<Settings, Error> {
    Settings::with(this, name, value)
}

implements!(Shard: Debug + Clone + Copy + PartialEq + Eq + FromStr<Err = Error> + AutoTraits);
fn shard() {
    const _: Shard = Shard::WHOLE;
}

implements!(Stored: Debug + Clone + AutoTraits);
fn stored(it: &Stored) {
    let _: FitResult = it.result;
    let _: Array2<f64> = it.model;
    let _: Array2<f64> = it.residual;
    let _: Grid = it.grid;
    let _: Settings = it.settings;
    let _: fn(&Stored) -> String = Stored::title;
    let _: fn(&Stored) -> Result<Vec<Figure>, Error> = Stored::figures;
    let _: fn(&Stored) -> Result<String, Error> = Stored::report;
    let _: fn(&Stored, &mut OutputFolder, bool) -> Result<(), Error> = Stored::draw;
}

fn functions() {
    let _: fn(&Path, &Path, Shard, &Settings, &Registry, &dyn Observer) -> Result<Vec<BatchRow>, Error> = batch;
    let _: fn(&Registry) -> Report = check;
    let _: fn(&Registry, &str) -> Report = check_named;
    let _: fn(&Settings, &Registry, &dyn Observer) -> Result<Analysis, Error> = fit;
    let _: fn(&Settings, &Registry, &dyn Observer) -> Result<Analysis, Error> = fit_and_write;
    let _: fn(Input, &Settings, &Registry, &dyn Observer) -> Result<Analysis, Error> = fit_input;
    let _: fn(&Observation, &Settings, &Registry, &dyn Observer) -> Result<Fit, Error> = fit_observation;
    let _: fn(&DiskModel, usize, &Settings, &Registry, &dyn Observer) -> Result<Injection, Error> = inject;
    let _: fn(&Path) -> Result<Stored, Error> = load;
    let _: fn(&Path, bool) -> Result<(), Error> = redraw;
}
