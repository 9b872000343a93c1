//! Frozen: `ravedisk-geometry` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ndarray::{Array2, ArrayView2};
use num_complex::Complex64;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use ravedisk_geometry::{
    Arcsec, Beam, Degrees, Fft2, FluxUnit, Frequency, GeometryError, Grid, Noise, Observation, Orientation, Pixel, Psf,
    RandomStream, SkyOffset, fast_length, random_stream,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::{Debug, Display};

implements!(
    Arcsec: Debug + Clone + Copy + Default + PartialEq + PartialOrd + Serialize + DeserializeOwned + AutoTraits
);
fn arcsec(it: &Arcsec) {
    let _: f64 = it.0;
    let _: fn(f64) -> Arcsec = Arcsec;
}

implements!(Beam: Debug + Clone + Copy + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn beam(it: &Beam) {
    let _: Arcsec = it.major;
    let _: Arcsec = it.minor;
    let _: Degrees = it.pa;
    let _: fn(Arcsec, Arcsec, Degrees) -> Result<Beam, GeometryError> = Beam::new;
    let _: fn(&Beam) -> f64 = Beam::area;
    let _: fn(&Beam) -> Arcsec = Beam::fwhm;
}

implements!(
    Degrees: Debug + Clone + Copy + Default + PartialEq + PartialOrd + Serialize + DeserializeOwned + AutoTraits
);
fn degrees(it: &Degrees) {
    let _: f64 = it.0;
    let _: fn(f64) -> Degrees = Degrees;
    let _: fn(f64) -> Degrees = Degrees::from_radians;
    let _: fn(Degrees) -> f64 = Degrees::radians;
}

implements!(Fft2: Clone + Send + Sync + Unpin);
fn fft2() {
    let _: fn((usize, usize)) -> Fft2 = Fft2::new;
    let _: fn(&Fft2, ArrayView2<'_, f64>) -> Array2<Complex64> = Fft2::forward;
    let _: fn(&Fft2, Array2<Complex64>) -> Array2<f64> = Fft2::inverse;
}

implements!(FluxUnit: Debug + Clone + PartialEq + AutoTraits);
fn flux_unit(it: &FluxUnit) {
    let _: String = it.image;
    let _: String = it.flux;
    let _: f64 = it.flux_per_pixel;
    let _: fn() -> FluxUnit = FluxUnit::jy_per_pixel;
}

fn flux_unit_new(image: impl Into<String>, flux: impl Into<String>, flux_per_pixel: f64) -> FluxUnit {
    FluxUnit::new(image, flux, flux_per_pixel)
}

implements!(Frequency: Debug + Clone + Copy + Default + PartialEq + AutoTraits);
fn frequency(it: &Frequency) {
    let _: f64 = it.east;
    let _: f64 = it.north;
    let _ = |east, north| Frequency { east, north };
    let _: fn(Frequency, SkyOffset) -> f64 = Frequency::phase;
}

implements!(GeometryError: Debug + Clone + PartialEq + std::error::Error + Display + AutoTraits);
fn geometry_error() {
    let _: fn([[f64; 2]; 2]) -> GeometryError = GeometryError::PixelMatrix;
    let _: fn(usize, usize) -> GeometryError = GeometryError::EmptyGrid;
    let _: fn(f64, f64, f64) -> GeometryError = |major, minor, pa| GeometryError::Beam { major, minor, pa };
    let _: fn(f64) -> GeometryError = GeometryError::PsfFlux;
    let _: fn(&'static str, (usize, usize), (usize, usize)) -> GeometryError =
        |what, found, expected| GeometryError::Shape { what, found, expected };
    let _: GeometryError = GeometryError::NoValidPixels;
    let _: fn(f64) -> GeometryError = GeometryError::Constant;
}

implements!(Grid: Debug + Clone + Copy + PartialEq + AutoTraits);
fn grid() {
    let _: fn((usize, usize), [[f64; 2]; 2], Pixel) -> Result<Grid, GeometryError> = Grid::new;
    let _: fn((usize, usize), Arcsec) -> Result<Grid, GeometryError> = Grid::north_up;
    let _: fn(&Grid) -> (usize, usize) = Grid::shape;
    let _: fn(&Grid) -> [[f64; 2]; 2] = Grid::matrix;
    let _: fn(&Grid) -> Pixel = Grid::origin;
    let _: fn(Grid, Pixel) -> Grid = Grid::with_origin;
    let _: fn(&Grid, (isize, isize), (usize, usize)) -> Grid = Grid::window;
    let _: fn(&Grid) -> f64 = Grid::pixel_area;
    let _: fn(&Grid) -> Arcsec = Grid::pixel_size;
    let _: fn(&Grid, Pixel) -> SkyOffset = Grid::to_sky;
    let _: fn(&Grid, (usize, usize)) -> SkyOffset = Grid::offset;
    let _: fn(&Grid, SkyOffset) -> Pixel = Grid::to_pixel;
    let _: fn(&Grid) -> (usize, usize) = Grid::spectrum_shape;
    let _: fn(&Grid, (usize, usize)) -> Frequency = Grid::frequency;
    let _: fn(&Grid, Frequency) -> (f64, f64) = Grid::cycles_per_pixel;
    let _: fn(&Grid, SkyOffset) -> SkyOffset = Grid::from_first_pixel;
}

implements!(Noise: Debug + Clone + Copy + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn noise(it: &Noise) {
    let _: f64 = it.rms;
    let _: f64 = it.correlated_share;
    let _: f64 = it.beam_power;
    let _: fn(f64) -> Noise = Noise::white;
    let _: fn(f64) -> Noise = Noise::natural;
    let _: fn(f64) -> Noise = Noise::smoothed;
    let _: fn(f64, f64, f64) -> Noise = Noise::mixed;
    let _: fn(&Noise) -> bool = Noise::is_correlated;
    let _: fn(&Noise, &Grid, &Psf) -> Array2<f64> = Noise::power;
}

fn noise_draw(this: &Noise, grid: &Grid, psf: &Psf, random: &mut impl Rng) -> Array2<f64> {
    Noise::draw(this, grid, psf, random)
}

implements!(Observation: Debug + Clone + AutoTraits);
fn observation() {
    let _: fn(Array2<f64>, Grid, Psf, FluxUnit) -> Result<Observation, GeometryError> = Observation::new;
    let _: fn(Observation, ArrayView2<'_, bool>) -> Result<Observation, GeometryError> = Observation::with_mask;
    let _: fn(Observation, Array2<f64>) -> Result<Observation, GeometryError> = Observation::with_errors;
    let _: fn(Observation, Array2<f64>) -> Result<Observation, GeometryError> = Observation::with_noise_plane;
    let _: fn(Observation, Array2<f64>) -> Result<Observation, GeometryError> = Observation::with_primary_beam;
    let _: fn(Observation) -> Observation = Observation::with_unknown_origin;
    let _: fn(&Observation, Array2<f64>) -> Result<Observation, GeometryError> = Observation::with_image;
    let _: fn(&Observation) -> ArrayView2<'_, f64> = Observation::image;
    let _: fn(&Observation) -> &Grid = Observation::grid;
    let _: fn(&Observation) -> &Psf = Observation::psf;
    let _: fn(&Observation) -> &FluxUnit = Observation::unit;
    let _: fn(&Observation) -> Option<ArrayView2<'_, f64>> = Observation::errors;
    let _: fn(&Observation) -> Option<ArrayView2<'_, f64>> = Observation::noise_plane;
    let _: fn(&Observation) -> Option<ArrayView2<'_, f64>> = Observation::primary_beam;
    let _: fn(&Observation) -> bool = Observation::origin_is_known;
}

implements!(Orientation: Debug + Clone + Copy + Default + PartialEq + AutoTraits);
fn orientation(it: &Orientation) {
    let _: Degrees = it.pa;
    let _: Degrees = it.inclination;
    let _: SkyOffset = it.center;
    let _ = |pa, inclination, center| Orientation { pa, inclination, center };
    let _: fn(&Orientation, SkyOffset) -> (f64, f64) = Orientation::to_disk;
    let _: fn(&Orientation, f64, f64) -> SkyOffset = Orientation::to_sky;
    let _: fn(&Orientation, Frequency) -> (f64, f64) = Orientation::frequency_to_disk;
    let _: fn(&Orientation, f64, f64) -> Frequency = Orientation::frequency_to_sky;
}

implements!(Pixel: Debug + Clone + Copy + Default + PartialEq + AutoTraits);
fn pixel(it: &Pixel) {
    let _: f64 = it.column;
    let _: f64 = it.row;
    let _ = |column, row| Pixel { column, row };
}

implements!(Psf: Debug + Clone + AutoTraits);
fn psf() {
    let _: fn(Beam) -> Psf = Psf::gaussian;
    let _: fn(ArrayView2<'_, f64>, Grid) -> Result<Psf, GeometryError> = Psf::sampled;
    let _: fn(&Psf) -> Beam = Psf::beam;
    let _: fn(&Psf) -> bool = Psf::is_gaussian;
    let _: fn(&Psf) -> Arcsec = Psf::fwhm;
    let _: fn(&Psf) -> Arcsec = Psf::reach;
    let _: fn(&Psf, Frequency) -> Complex64 = Psf::transfer;
    let _: fn(&Psf, &Grid, SkyOffset) -> Array2<f64> = Psf::point_source;
    let _: fn(&Psf, &Grid, ArrayView2<'_, f64>) -> Array2<f64> = Psf::convolve;
}

fn psf_observe(
    this: &Psf,
    grid: &Grid,
    position: SkyOffset,
    radius: Arcsec,
    transform: impl Fn(Frequency) -> Complex64,
) -> Array2<f64> {
    Psf::observe(this, grid, position, radius, transform)
}

fn random_stream_alias(it: RandomStream) -> ChaCha8Rng {
    it
}

implements!(SkyOffset: Debug + Clone + Copy + Default + PartialEq + Serialize + DeserializeOwned + AutoTraits);
fn sky_offset(it: &SkyOffset) {
    let _: f64 = it.east;
    let _: f64 = it.north;
    let _ = |east, north| SkyOffset { east, north };
    let _: fn(SkyOffset, SkyOffset) -> Arcsec = SkyOffset::distance;
}

const fn sky_offset_new(east: f64, north: f64) -> SkyOffset {
    SkyOffset::new(east, north)
}

fn functions() {
    let _: fn(usize) -> usize = fast_length;
    let _: fn(u64, &str, u64) -> RandomStream = random_stream;
}
