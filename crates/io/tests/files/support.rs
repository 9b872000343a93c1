//! A FITS writer that shares no code with the reader, and a sky to put in its files.

use ndarray::Array2;
use ravedisk_geometry::{Arcsec, Beam, Degrees, Observation};
use ravedisk_io::{Input, InputOptions, IoError, read_observation};
use std::io::Write;
use std::path::PathBuf;

pub(crate) type Matrix = [[f64; 2]; 2];

pub(crate) const NORTH_UP: Matrix = [[-0.1, 0.0], [0.0, 0.1]];
pub(crate) const AXES: &str = "CTYPE1='RA---SIN'; CTYPE2='DEC--SIN'; CRVAL1=150; CRVAL2=-30";
pub(crate) const SCALE: &str = "CDELT1=-2.777777777777778E-5; CDELT2=2.777777777777778E-5";
/// 0.72″ × 0.36″ at 30°.
pub(crate) const BEAM: &str = "BMAJ=2E-4; BMIN=1E-4; BPA=30";

pub(crate) fn beam() -> Beam {
    Beam::new(Arcsec(0.72), Arcsec(0.36), Degrees(30.0)).unwrap()
}

/// In Jy/arcsec². No rotation, mirror or shift leaves it the same.
pub(crate) fn sky(east: f64, north: f64) -> f64 {
    let blob = |x: f64, y: f64| (-(east - x).powi(2) - (north - y).powi(2)).exp();
    1.0 + 3.0 * blob(0.7, 0.2) + blob(-0.3, 0.9)
}

/// `function` of east and north, on pixels whose reference is x, y from 1.
pub(crate) fn sample(
    shape: (usize, usize),
    [[a, b], [c, d]]: Matrix,
    [x, y]: [f64; 2],
    function: impl Fn(f64, f64) -> f64,
) -> Array2<f64> {
    Array2::from_shape_fn(shape, |(row, column)| {
        let (u, v) = (column as f64 + 1.0 - x, row as f64 + 1.0 - y);
        function(a * u + b * v, c * u + d * v)
    })
}

/// The sky on 24 × 20 pixels, north up, about the pixel 12, 11.
pub(crate) fn plain_pixels() -> Array2<f64> {
    sample((20, 24), NORTH_UP, [12.0, 11.0], sky)
}

/// The cards of [`plain_pixels`], but for the beam and the unit.
pub(crate) fn plain_wcs() -> String {
    format!("{AXES}; {SCALE}; CRPIX1=12; CRPIX2=11")
}

pub(crate) fn plain_cards() -> String {
    format!("{}; {BEAM}; BUNIT='Jy/arcsec2'", plain_wcs())
}

pub(crate) fn cd_cards([[a, b], [c, d]]: Matrix) -> String {
    let [a, b, c, d] = [a, b, c, d].map(|element| element / 3600.0);
    format!("CD1_1={a:E}; CD1_2={b:E}; CD2_1={c:E}; CD2_2={d:E}")
}

/// One HDU. Semicolons part the cards.
pub(crate) fn hdu(cards: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let card = |card: &str| match card.trim().split_once('=') {
        Some((key, value)) if key.len() <= 8 => format!("{:<80}", format!("{key:<8}= {value:>20}")),
        _ => format!("{:<80}", card.trim()),
    };
    let mut bytes: Vec<u8> = cards.split(';').chain(["END"]).map(card).collect::<String>().into();
    bytes.resize(bytes.len().next_multiple_of(2880), b' ');
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(2880), 0);
    bytes
}

pub(crate) fn dimensions(bits: i32, lengths: &[usize]) -> String {
    let axes: String = (1..).zip(lengths).map(|(axis, length)| format!("; NAXIS{axis}={length}")).collect();
    format!("BITPIX={bits}; NAXIS={}{axes}", lengths.len())
}

pub(crate) fn cube<'a>(lengths: &[usize], values: impl IntoIterator<Item = &'a f64>, cards: &str) -> Vec<u8> {
    let data = values.into_iter().flat_map(|value| value.to_be_bytes());
    hdu(&format!("SIMPLE=T; {}; {cards}", dimensions(-64, lengths)), data)
}

pub(crate) fn image(pixels: &Array2<f64>, cards: &str) -> Vec<u8> {
    cube(&[pixels.ncols(), pixels.nrows()], pixels, cards)
}

pub(crate) fn extension(pixels: &Array2<f64>, cards: &str) -> Vec<u8> {
    let size = dimensions(-64, &[pixels.ncols(), pixels.nrows()]);
    hdu(
        &format!("XTENSION='IMAGE   '; {size}; PCOUNT=0; GCOUNT=1; {cards}"),
        pixels.iter().flat_map(|x| x.to_be_bytes()),
    )
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) struct Scratch(pub(crate) tempfile::TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn file(&self, name: impl AsRef<std::path::Path>, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    }
}

pub(crate) fn read_with(bytes: &[u8], set: impl FnOnce(&mut InputOptions)) -> Result<Input, IoError> {
    let mut options = InputOptions::default();
    set(&mut options);
    read_observation(Scratch::new().file("image.fits", bytes), &options)
}

pub(crate) fn read(bytes: &[u8]) -> Input {
    read_with(bytes, |_| {}).unwrap()
}

/// Every pixel that is not masked holds the flux of [`sky`] at its place.
#[track_caller]
pub(crate) fn assert_sky(observation: &Observation, tolerance: f64) {
    let grid = observation.grid();
    assert_eq!(observation.unit().flux, "Jy");
    for (index, value) in observation.image().indexed_iter().filter(|(_, value)| !value.is_nan()) {
        let found = value * observation.unit().flux_per_pixel / grid.pixel_area();
        let expected = sky(grid.offset(index).east, grid.offset(index).north);
        assert!((found / expected - 1.0).abs() < tolerance, "{found} and not {expected} at {index:?}");
    }
}

/// The sky and the beam are right, and nothing had to be assumed.
#[track_caller]
pub(crate) fn assert_clean(input: &Input) {
    assert_sky(&input.observation, 1e-5);
    let (found, expected) = (input.observation.psf().beam(), beam());
    let errors = [found.major.0 - expected.major.0, found.minor.0 - expected.minor.0, found.pa.0 - expected.pa.0];
    assert!(errors.iter().all(|error| error.abs() < 1e-6), "{found:?}");
    assert_eq!(input.warnings, [""; 0]);
}

pub(crate) fn masked(input: &Input) -> Array2<bool> {
    input.observation.image().mapv(f64::is_nan)
}

#[track_caller]
pub(crate) fn assert_mentions(sentences: &[String], words: &str) {
    assert!(sentences.iter().any(|sentence| sentence.contains(words)), "no {words} in {sentences:?}");
}

#[track_caller]
pub(crate) fn assert_refused<T>(outcome: Result<T, IoError>, words: &str) {
    let message = outcome.err().unwrap_or_else(|| panic!("accepted, and not refused with {words}")).to_string();
    assert!(message.contains(words) && message.lines().count() == 1, "no {words} in {message}");
}

pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
