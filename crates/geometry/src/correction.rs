//! Tells from its noise whether an image has been divided by its primary beam.
//!
//! An interferometer's noise is even until that division, and goes as one over the response after it.

use ndarray::{Array2, ArrayView2, s};

/// The noise is measured in tiles of this many beams, within these limits in pixels.
const TILE_BEAMS: f64 = 1.5;
const TILE_PIXELS: (f64, f64) = (6.0, 48.0);
/// More tiles than this along a side only cost time, and fewer than this in all give no slope.
const MOST_TILES_ACROSS: usize = 32;
const FEWEST_TILES: usize = 12;
/// Differences of these orders along both axes remove a smooth disk, however bright, and leave the noise. What is left
/// of a disk differs between the orders, so they agree only on noise.
const ORDERS: [usize; 2] = [2, 3];
/// A tile is left out if its contrast is this many times that of the emptiest tenth, as its disk may show through.
const BRIGHT: f64 = 20.0;
const EMPTIEST: f64 = 0.1;
/// Two tiles give a slope if their responses differ by this share of the whole range.
const LEAST_SPAN: f64 = 0.25;
/// A slope is clear if it lies within so much and so many errors of one answer, and so many errors from the other.
const TOLERANCE: f64 = 0.15;
const NEAR_ERRORS: f64 = 2.0;
const FAR_ERRORS: f64 = 4.0;
/// From a median absolute deviation to a standard deviation, times the 1.25 that medians lose against means.
const ERROR_PER_DEVIATION: f64 = 1.85;

/// What an image's noise says of its primary beam.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NoiseVerdict {
    /// The likelier answer. With no evidence it is true, which leaves the image as it is.
    pub is_corrected: bool,
    /// Whether the noise rules out the other answer.
    pub is_clear: bool,
}

impl NoiseVerdict {
    /// `beam` is the FWHM in pixels.
    pub(crate) fn new(image: ArrayView2<f64>, response: ArrayView2<f64>, beam: f64) -> Self {
        let side = (TILE_BEAMS * beam).clamp(TILE_PIXELS.0, TILE_PIXELS.1) as usize;
        let slopes = ORDERS.map(|order| slope(tiles(image, response, side, order)));
        let is_even = slopes.iter().all(|slope| slope.is_some_and(|(slope, _)| slope.abs() < 0.5));
        let expected = if is_even { 0.0 } else { 1.0 };
        let is_clear = slopes.into_iter().all(|slope| {
            slope.is_some_and(|(slope, error)| {
                (slope - expected).abs() < (TOLERANCE + NEAR_ERRORS * error).min(0.5)
                    && (slope - (1.0 - expected)).abs() > FAR_ERRORS * error
            })
        });
        Self { is_corrected: !is_even, is_clear }
    }
}

struct Tile {
    /// The logarithm of one over the response.
    dimming: f64,
    /// The logarithm of the noise, but for a constant.
    noise: f64,
    /// The brightest pixel over the noise.
    contrast: f64,
}

fn tiles(image: ArrayView2<f64>, response: ArrayView2<f64>, side: usize, order: usize) -> Vec<Tile> {
    let size = side + order;
    let starts = |length: usize| (0..(length + 1).saturating_sub(size)).step_by(side.max(length / MOST_TILES_ACROSS));
    let corners = starts(image.nrows()).flat_map(|row| starts(image.ncols()).map(move |column| (row, column)));
    let measure = |(row, column): (usize, usize)| {
        let window = s![row..row + size, column..column + size];
        let pixels = image.slice(window);
        let rough = (0..order).fold(pixels.to_owned(), |pixels, _| differences(&pixels));
        let steps: Vec<f64> = rough.iter().map(|step| step.abs()).filter(|&step| step > 0.0).collect();
        if 2 * steps.len() < rough.len() {
            return None;
        }
        let noise = quantile(steps, 0.5)?;
        let response = quantile(response.slice(window).iter().copied().filter(|&value| value > 0.0).collect(), 0.5)?;
        let peak = pixels.fold(0.0_f64, |peak, value| peak.max(value.abs()));
        Some(Tile { dimming: -response.ln(), noise: noise.ln(), contrast: peak / noise })
    };
    corners.filter_map(measure).collect()
}

fn differences(pixels: &Array2<f64>) -> Array2<f64> {
    let across = &pixels.slice(s![.., 1..]) - &pixels.slice(s![.., ..-1]);
    &across.slice(s![1.., ..]) - &across.slice(s![..-1, ..])
}

/// The power of one over the response that the noise follows, and its error. Medians keep a few odd tiles out of both.
fn slope(mut tiles: Vec<Tile>) -> Option<(f64, f64)> {
    let empty = quantile(tiles.iter().map(|tile| tile.contrast).collect(), EMPTIEST)?;
    tiles.retain(|tile| tile.contrast <= BRIGHT * empty);
    if tiles.len() < FEWEST_TILES {
        return None;
    }
    let of_tiles = |value: &dyn Fn(&Tile) -> f64, share| quantile(tiles.iter().map(value).collect(), share);
    let span = LEAST_SPAN * (of_tiles(&|tile| tile.dimming, 1.0)? - of_tiles(&|tile| tile.dimming, 0.0)?);
    let pairs = tiles.iter().flat_map(|a| tiles.iter().map(move |b| (a.dimming - b.dimming, a.noise - b.noise)));
    let slope = quantile(pairs.filter(|&(run, _)| run > span).map(|(run, rise)| rise / run).collect(), 0.5)?;
    let level = of_tiles(&|tile| tile.noise - slope * tile.dimming, 0.5)?;
    let deviation = of_tiles(&|tile| (tile.noise - slope * tile.dimming - level).abs(), 0.5)?;
    let mean = tiles.iter().map(|tile| tile.dimming).sum::<f64>() / tiles.len() as f64;
    let spread = tiles.iter().map(|tile| (tile.dimming - mean).powi(2)).sum::<f64>().sqrt();
    Some((slope, ERROR_PER_DEVIATION * deviation / spread))
}

fn quantile(mut values: Vec<f64>, share: f64) -> Option<f64> {
    let index = (values.len().checked_sub(1)? as f64 * share).round() as usize;
    Some(*values.select_nth_unstable_by(index, f64::total_cmp).1)
}
