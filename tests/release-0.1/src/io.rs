//! Frozen: `ravedisk-io` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ndarray::{Array2, ArrayD, ArrayView2};
use ravedisk_geometry::{Arcsec, Beam, Degrees, GeometryError, Grid, Observation};
use ravedisk_io::{
    Cause, Hdu, Header, ImageInfo, Input, InputOptions, IoError, OutputFolder, Source, Table, TextRow, TextTable,
    draws_fits, fits_image, folder_name, height_table, inspect, nearest, normal_key, parse_curve, parse_result,
    parse_toml, radial_table, read_curve, read_image, read_observation, read_result, read_text, read_toml, region_mask,
    result_json, write_file, write_fits,
};
use ravedisk_methods::{Draws, FitResult};
use serde::Serialize;
use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

implements!(
    Cause: Debug + std::error::Error + Display + From<std::io::Error> + From<GeometryError> + Send + Sync + Unpin
);
fn cause() {
    let _: fn(std::io::Error) -> Cause = Cause::System;
    let _: fn(String) -> Cause = Cause::Invalid;
    let _: fn(String, &'static str) -> Cause = |problem, flag| Cause::Needs { problem, flag };
    let _: fn(&'static str, u64, u64, &'static str) -> Cause =
        |what, found, limit, remedy| Cause::TooLarge { what, found, limit, remedy };
    let _: fn(&'static str) -> Cause = Cause::Occupied;
    let _: fn(GeometryError) -> Cause = Cause::Geometry;
}

implements!(Hdu: Debug + Clone + PartialEq + Eq + FromStr<Err = Infallible> + Display + AutoTraits);
fn hdu() {
    let _: fn(usize) -> Hdu = Hdu::Index;
    let _: fn(String) -> Hdu = Hdu::Name;
}

implements!(Header: Debug + Clone + Default + PartialEq + AutoTraits);
fn header() {
    let _: fn(&str) -> Header = Header::parse;
    let _: fn(Header, &str, &str) -> Header = Header::with_text;
    let _: fn(Header, &str, f64, &str) -> Header = Header::with_number;
    let _: fn(Header, &str) -> Header = Header::with_history;
    let _: fn(Header, Beam) -> Header = Header::with_beam;
    let _: fn(&Grid, &str) -> Header = Header::on_sky;
    let _: fn(&Grid, &str) -> Header = Header::face_on;
}

implements!(ImageInfo: Debug + Clone + Default + PartialEq + Serialize + Display + AutoTraits);
fn image_info(it: &ImageInfo) {
    let _: usize = it.hdu;
    let _: (usize, usize) = it.shape;
    let _: usize = it.planes;
    let _: usize = it.plane;
    let _: usize = it.finite_pixels;
    let _: f64 = it.sum;
    let _: Option<f64> = it.pixel_arcsec;
    let _: Option<f64> = it.up_pa_deg;
    let _: Option<bool> = it.mirrored;
    let _: [f64; 2] = it.center;
    let _: Option<String> = it.unit;
    let _: String = it.flux_unit;
    let _: Option<Beam> = it.beam;
    let _: Option<String> = it.object;
    let _: Option<f64> = it.wavelength_um;
    let _: BTreeMap<&'static str, String> = it.sources;
    let _: Vec<String> = it.notes;
    let _: Vec<String> = it.warnings;
}

implements!(Input: Debug + Clone + AutoTraits);
fn input(it: &Input) {
    let _: Observation = it.observation;
    let _: Vec<String> = it.notes;
    let _: Vec<String> = it.warnings;
    let _: Option<String> = it.object;
    let _: Option<f64> = it.wavelength_um;
    let _: Header = it.header;
}

implements!(InputOptions: Debug + Clone + Default + PartialEq + AutoTraits);
fn input_options(it: &InputOptions) {
    let _: Option<Hdu> = it.hdu;
    let _: Option<usize> = it.plane;
    let _: Option<String> = it.unit;
    let _: Option<Arcsec> = it.pixel_scale;
    let _: Option<[f64; 2]> = it.center;
    let _: Option<Beam> = it.beam;
    let _: Option<Source> = it.psf;
    let _: Option<Arcsec> = it.psf_pixel_scale;
    let _: Option<Degrees> = it.psf_rotation;
    let _: Option<[f64; 2]> = it.psf_center;
    let _: Option<Source> = it.mask;
    let _: Option<Arcsec> = it.mask_radius;
    let _: bool = it.keep_zeros;
    let _: Option<Source> = it.primary_beam;
    let _: Option<Source> = it.error_map;
    let _: bool = it.no_error_map;
    let _: Option<usize> = it.noise_plane;
    let _: bool = it.polarized;
}

implements!(IoError: Debug + Display + std::error::Error + Send + Sync + Unpin);
fn io_error() {
    let _: fn(&IoError) -> Option<&Path> = IoError::path;
    let _: fn(&IoError) -> &Cause = IoError::cause;
}

fn io_error_from<C: Into<Cause>>(value: C) -> IoError {
    IoError::from(value)
}

implements!(OutputFolder: Debug + AutoTraits);
fn output_folder() {
    let _: fn(&Path, &[&Path]) -> Result<OutputFolder, IoError> = OutputFolder::new;
    let _: fn(&OutputFolder, &[&str]) -> Result<(), IoError> = OutputFolder::check;
    let _: fn(&OutputFolder) -> bool = OutputFolder::is_whole;
    let _: fn(OutputFolder) -> Result<(), IoError> = OutputFolder::commit;
    let _: fn(OutputFolder) -> Result<(), IoError> = OutputFolder::update;
}

fn output_folder_write(this: &mut OutputFolder, name: &str, bytes: impl AsRef<[u8]>) -> Result<(), IoError> {
    OutputFolder::write(this, name, bytes)
}

implements!(Source: Debug + Clone + PartialEq + AutoTraits);
fn source(it: &Source) {
    let _: fn(PathBuf) -> Source = Source::File;
    if let Source::Memory { pixels, header, .. } = it {
        let _: Arc<ArrayD<f64>> = *pixels;
        let _: Header = *header;
    }
    let _: fn(ArrayD<f64>, Header) -> Source = Source::memory;
    let _: fn(&Source) -> Option<&Path> = Source::path;
}

fn source_from<P: AsRef<Path>>(value: P) -> Source {
    Source::from(value)
}

implements!(Table: Debug + Clone + Default + PartialEq + AutoTraits);
fn table() {
    let _: fn(Table, &str, &str) -> Table = Table::meta;
    let _: fn(&Table) -> String = Table::to_csv;
    let _: fn(&Table) -> String = Table::to_ecsv;
}

fn table_numbers(
    this: Table,
    name: &str,
    unit: &str,
    description: &str,
    values: impl IntoIterator<Item: Into<Option<f64>>>,
) -> Table {
    Table::numbers(this, name, unit, description, values)
}

fn table_texts(this: Table, name: &str, description: &str, texts: impl IntoIterator<Item: AsRef<str>>) -> Table {
    Table::texts(this, name, description, texts)
}

fn table_flags(this: Table, name: &str, description: &str, flags: impl IntoIterator<Item = bool>) -> Table {
    Table::flags(this, name, description, flags)
}

implements!(TextRow: Debug + Clone + PartialEq + AutoTraits);
fn text_row(it: &TextRow) {
    let _: usize = it.line;
    let _: Vec<(String, String)> = it.cells;
    let _: Option<String> = it.problem;
    let _: for<'s> fn(&'s TextRow, &str) -> Option<&'s str> = TextRow::get;
}

implements!(TextTable: Debug + Clone + PartialEq + AutoTraits);
fn text_table() {
    let _: fn(&Path, &str) -> Result<TextTable, IoError> = TextTable::read;
    let _: fn(&str, &str) -> Result<TextTable, IoError> = TextTable::parse;
    let _: fn(&TextTable) -> &[String] = TextTable::columns;
    let _: fn(&TextTable) -> &[TextRow] = TextTable::rows;
    let _: fn(&TextTable, &str, &[usize]) -> Result<Vec<f64>, IoError> = TextTable::numbers;
    let _: fn(&TextTable, &str) -> Result<String, IoError> = TextTable::decimal;
}

fn functions() {
    let _: fn(&Draws, &FitResult) -> Vec<u8> = draws_fits;
    let _: fn(ArrayView2<'_, f64>, &Header) -> Vec<u8> = fits_image;
    let _: fn(&str) -> String = folder_name;
    let _: fn(&FitResult) -> Option<Table> = height_table;
    let _: fn(&str) -> String = normal_key;
    let _: fn(&str) -> Result<(Vec<f64>, Vec<f64>), IoError> = parse_curve;
    let _: fn(&str) -> Result<FitResult, IoError> = parse_result;
    let _: fn(&str) -> Result<toml::Table, IoError> = parse_toml;
    let _: fn(&FitResult) -> Option<Table> = radial_table;
    let _: fn(&Path, [&str; 2]) -> Result<(Vec<f64>, Vec<f64>), IoError> = read_curve;
    let _: fn(&Path) -> Result<FitResult, IoError> = read_result;
    let _: fn(&Path) -> Result<String, IoError> = read_text;
    let _: fn(&Path) -> Result<toml::Table, IoError> = read_toml;
    let _: fn(&str, (usize, usize), &Header) -> Result<Array2<bool>, IoError> = region_mask;
    let _: fn(&FitResult) -> String = result_json;
}

fn calls_inspect(source: impl Into<Source>, options: &InputOptions) -> Result<ImageInfo, IoError> {
    inspect(source, options)
}

fn calls_nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest(word, candidates)
}

fn calls_read_image(source: impl Into<Source>, options: &InputOptions) -> Result<(Array2<f64>, Grid), IoError> {
    read_image(source, options)
}

fn calls_read_observation(source: impl Into<Source>, options: &InputOptions) -> Result<Input, IoError> {
    read_observation(source, options)
}

fn calls_write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), IoError> {
    write_file(path, bytes)
}

fn calls_write_fits(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), IoError> {
    write_fits(path, bytes)
}
