//! Frozen: `ravedisk-plot` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ndarray::ArrayView2;
use ravedisk_geometry::Grid;
use ravedisk_methods::FitResult;
use ravedisk_plot::{
    Chart, Color, FIGURE_NAMES, Figure, Format, GalleryEntry, Images, PlotError, Quantity, Series, figures, gallery,
    quantities, report, thumbnail, verdict,
};
use std::fmt::{Debug, Display};
use std::str::FromStr;

implements!(Chart: Debug + Clone + Default + PartialEq + AutoTraits);
fn chart() {
    let _: fn(Chart, Series) -> Chart = Chart::with;
    let _: fn(Chart, f64, f64) -> Chart = Chart::x_range;
    let _: fn(Chart, f64, f64) -> Chart = Chart::y_range;
}

fn chart_new(x_label: impl Into<String>, y_label: impl Into<String>) -> Chart {
    Chart::new(x_label, y_label)
}

fn chart_title(this: Chart, title: impl Into<String>) -> Chart {
    Chart::title(this, title)
}

fn chart_top_axis(this: Chart, label: impl Into<String>, factor: f64) -> Chart {
    Chart::top_axis(this, label, factor)
}

fn chart_right_axis(this: Chart, label: impl Into<String>, factor: f64) -> Chart {
    Chart::right_axis(this, label, factor)
}

implements!(Color: Debug + Clone + Copy + PartialEq + Eq + Display + AutoTraits);
fn color() {
    const _: Color = Color::BLUE;
    const _: Color = Color::ORANGE;
    const _: Color = Color::GREEN;
    const _: Color = Color::PURPLE;
    const _: Color = Color::BLACK;
    const _: Color = Color::GREY;
    let _: fn(f64) -> Color = Color::ramp;
}

const _: &[&str] = FIGURE_NAMES;

implements!(Figure: Debug + Clone + PartialEq + AutoTraits);
fn figure() {
    let _: fn(&str, &str, &[Chart], usize) -> Figure = Figure::from_charts;
    let _: fn(&Figure) -> &str = Figure::name;
    let _: fn(&Figure) -> &str = Figure::caption;
    let _: fn(&Figure) -> &str = Figure::svg;
    let _: fn(&Figure, Format) -> Result<Vec<u8>, PlotError> = Figure::encode;
}

implements!(Format: Debug + Clone + Copy + PartialEq + Eq + FromStr<Err = PlotError> + AutoTraits);
fn format() {
    let _: Format = Format::Svg;
    let _: Format = Format::Png;
    let _: Format = Format::Pdf;
    const _: &[Format] = Format::ALL;
    let _: fn(Format) -> &'static str = Format::extension;
}

implements!(GalleryEntry: Debug + Clone + PartialEq + AutoTraits);
fn gallery_entry() {
    let _: fn(&str, &FitResult) -> GalleryEntry = GalleryEntry::fitted;
    let _: fn(&str, &str) -> GalleryEntry = GalleryEntry::failed;
    let _: fn(GalleryEntry, &str) -> GalleryEntry = GalleryEntry::with_report;
    let _: fn(GalleryEntry, &str) -> GalleryEntry = GalleryEntry::with_thumbnail;
}

implements!(Images<'static>: Debug + Clone + Copy + AutoTraits);

fn images_new<'a, 'data: 'a, 'model: 'a>(
    data: ArrayView2<'data, f64>,
    model: ArrayView2<'model, f64>,
    grid: Grid,
) -> Result<Images<'a>, PlotError> {
    Images::new(data, model, grid)
}

implements!(PlotError: Debug + Clone + PartialEq + std::error::Error + Display + AutoTraits);
fn plot_error() {
    let _: fn(&'static str, (usize, usize), (usize, usize)) -> PlotError =
        |what, found, expected| PlotError::Shape { what, found, expected };
    let _: fn(String) -> PlotError = PlotError::UnknownFormat;
    let _: fn(String, String) -> PlotError = |name, reason| PlotError::Encode { name, reason };
}

implements!(Quantity: Debug + Clone + Default + PartialEq + Display + AutoTraits);
fn quantity(it: &Quantity) {
    let _: String = it.label;
    let _: bool = it.is_key;
}

implements!(Series: Debug + Clone + PartialEq + AutoTraits);
fn series() {
    let _: fn(&[f64], &[f64]) -> Series = Series::line;
    let _: fn(&[f64], &[f64], &[f64]) -> Series = Series::band;
    let _: fn(&[f64], &[f64]) -> Series = Series::points;
    let _: fn(&[f64], &[f64]) -> Series = Series::upper_limits;
    let _: fn(Series, &[f64], &[f64]) -> Series = Series::error_bars;
    let _: fn(Series, Color) -> Series = Series::color;
    let _: fn(Series) -> Series = Series::dashed;
    let _: fn(Series) -> Series = Series::faint;
}

fn series_label(this: Series, label: impl Into<String>) -> Series {
    Series::label(this, label)
}

fn functions() {
    let _: fn(&FitResult, Option<&Images<'_>>) -> Vec<Figure> = figures;
    let _: fn(&str, &[GalleryEntry]) -> String = gallery;
    let _: fn(&FitResult) -> Vec<Quantity> = quantities;
    let _: fn(&str, &FitResult, &[Figure], &str) -> String = report;
    let _: fn(&FitResult, &Images<'_>) -> Figure = thumbnail;
    let _: fn(&FitResult) -> String = verdict;
}
