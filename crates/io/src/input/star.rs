//! Finds a point source in its frame, and cuts it out.

use super::origin::distance;
use super::saturation;
use crate::error::{IoError, Result};
use ndarray::{Array2, s};
use ravedisk_geometry::Pixel;
use std::f64::consts::PI;

/// No more than this many pixels are kept on each side of the centre.
const LARGEST_RADIUS: usize = 511;
/// The background is measured within this many FWHM.
const SKY_RADIUS: f64 = 25.0;
/// The brightest part of a source lies within this many pixels of the centre that is given for it.
const GIVEN_REACH: usize = 8;

/// A point source with no background and no holes.
pub(super) struct Star {
    pub(super) pixels: Array2<f64>,
    /// The centre within `pixels`.
    pub(super) center: Pixel,
    /// The centre within the whole frame.
    pub(super) place: Pixel,
    pub(super) peak: f64,
    pub(super) background: f64,
    /// In pixels. Beyond it, `pixels` are zero.
    pub(super) radius: f64,
    /// What is wrong with its core, if that is saturated or missing.
    pub(super) damage: Option<&'static str>,
}

impl Star {
    /// The source at `given`, or else the brightest that is more than a hot pixel.
    pub(super) fn cut_out(frame: Array2<f64>, given: Option<Pixel>) -> Result<Self> {
        let no_source = || IoError::needs("there is no point source in this PSF", "--psf another file, or --beam");
        let start = given.or_else(|| brightest(&frame)).ok_or_else(no_source)?;
        let (mut pixels, corner) = around(&frame, start, LARGEST_RADIUS);
        drop(frame);
        let raw = pixels.clone();
        fill_isolated_holes(&mut pixels);
        let start = Pixel { column: start.column - corner.column, row: start.row - corner.row };
        let top = if given.is_some() { brightest_near(&pixels, start).unwrap_or(start) } else { start };
        let damage = saturation::examine(&raw, &pixels, top);
        let rings = Rings::new(&pixels, if damage.is_some() { top } else { start });
        let fwhm = rings.fwhm().ok_or_else(no_source)?;
        let (background, noise) = rings.sky(fwhm);
        let radius = rings.extent(fwhm, background, noise);
        pixels -= background;
        let center = match &damage {
            _ if given.is_some() => start,
            Some(damage) => damage.center,
            None => centroid(&pixels, start, fwhm),
        };

        let rings = Rings::new(&pixels, center);
        let medians: Vec<_> = rings.0.into_iter().map(|mut ring| median(&mut ring)).collect();
        // A radius with no pixel, as in a missing core, takes the next that has one.
        let fill = |ring: usize| medians.iter().skip(ring).find_map(|&median| median).unwrap_or(0.0);
        for (index, value) in pixels.indexed_iter_mut() {
            match distance(pixel(index), center) {
                from_center if from_center > radius => *value = 0.0,
                from_center if value.is_nan() => *value = fill(from_center.round() as usize),
                _ => {}
            }
        }
        let peak = around(&pixels, if damage.is_some() { top } else { center }, 1)
            .0
            .fold(0.0_f64, |peak, &value| peak.max(value));
        if peak <= 5.0 * noise {
            return Err(no_source());
        }
        let place = Pixel { column: center.column + corner.column, row: center.row + corner.row };
        let (pixels, corner) = around(&pixels, center, radius as usize + 1);
        let center = Pixel { column: center.column - corner.column, row: center.row - corner.row };
        Ok(Self { pixels, center, place, peak, background, radius, damage: damage.map(|damage| damage.symptom) })
    }
}

pub(super) fn median(values: &mut [f64]) -> Option<f64> {
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1)
}

fn pixel((row, column): (usize, usize)) -> Pixel {
    Pixel { column: column as f64, row: row as f64 }
}

/// The pixels within a square about `center`, with NaN for infinity, and where the first of them lies.
fn around(frame: &Array2<f64>, center: Pixel, radius: usize) -> (Array2<f64>, Pixel) {
    let span = |middle: f64, length: usize| {
        let middle = (middle.round() as usize).min(length - 1);
        middle.saturating_sub(radius)..(middle + radius + 1).min(length)
    };
    let (rows, columns) = (span(center.row, frame.nrows()), span(center.column, frame.ncols()));
    let corner = pixel((rows.start, columns.start));
    (frame.slice(s![rows, columns]).mapv(|value| if value.is_finite() { value } else { f64::NAN }), corner)
}

/// The peak after a median filter, which removes hot pixels and cosmic rays. A PSF of one pixel has only its maximum.
fn brightest(frame: &Array2<f64>) -> Option<Pixel> {
    let maximum = |pixels: &Array2<f64>| {
        let finite = pixels.indexed_iter().filter(|(_, value)| value.is_finite());
        finite.max_by(|one, other| one.1.total_cmp(other.1)).map(|(index, _)| pixel(index))
    };
    let (mut lowest, mut best) = (f64::INFINITY, (f64::NEG_INFINITY, 0));
    for (index, window) in frame.windows((3, 3)).into_iter().enumerate() {
        let mut values = [f64::NEG_INFINITY; 9];
        values.iter_mut().zip(window).filter(|(_, value)| value.is_finite()).for_each(|(slot, value)| *slot = *value);
        let level = median(&mut values)?;
        lowest = if level.is_finite() { lowest.min(level) } else { lowest };
        best = if level > best.0 { (level, index) } else { best };
    }
    if best.0 <= lowest {
        return maximum(frame);
    }
    let across = frame.ncols() - 2;
    let (near, corner) = around(frame, pixel((best.1 / across + 1, best.1 % across + 1)), 1);
    maximum(&near).map(|peak| Pixel { column: peak.column + corner.column, row: peak.row + corner.row })
}

fn brightest_near(pixels: &Array2<f64>, place: Pixel) -> Option<Pixel> {
    let (near, corner) = around(pixels, place, GIVEN_REACH);
    brightest(&near).map(|peak| Pixel { column: peak.column + corner.column, row: peak.row + corner.row })
}

/// Interpolate each hole that has two good pixels on either side.
fn fill_isolated_holes(pixels: &mut Array2<f64>) {
    let known = pixels.clone();
    for ((row, column), value) in pixels.indexed_iter_mut().filter(|(_, value)| value.is_nan()) {
        let along = |down: isize, right: isize| {
            let at =
                |steps| known.get([row.wrapping_add_signed(steps * down), column.wrapping_add_signed(steps * right)]);
            Some(midpoint([*at(-2)?, *at(-1)?, *at(1)?, *at(2)?])).filter(|estimate| estimate.is_finite())
        };
        let estimates: Vec<f64> = [along(1, 0), along(0, 1)].into_iter().flatten().collect();
        *value = estimates.iter().sum::<f64>() / estimates.len() as f64;
    }
}

/// A cubic through two neighbours on each side. Within a core it is through their logarithms, as suits a Gaussian.
fn midpoint(neighbours: [f64; 4]) -> f64 {
    let cubic = |[a, b, c, d]: [f64; 4]| (4.0 * (b + c) - a - d) / 6.0;
    let highest = neighbours.into_iter().fold(0.0, f64::max);
    let is_core = neighbours.iter().all(|&value| value > 0.03 * highest);
    if is_core { cubic(neighbours.map(f64::ln)).exp() } else { cubic(neighbours) }
}

/// The centre of the core: where it balances under a Gaussian window of its own width.
fn centroid(pixels: &Array2<f64>, start: Pixel, fwhm: f64) -> Pixel {
    let sigma = (fwhm / 2.355).max(1.0);
    let (near, corner) = around(pixels, start, (6.0 * sigma) as usize + 1);
    let at = |(row, column)| Pixel { column: corner.column + column as f64, row: corner.row + row as f64 };
    let mut center = start;
    for _ in 0..40 {
        let mut sums = [0.0; 3];
        for (index, &value) in near.indexed_iter() {
            // A hole takes the value opposite it, so that it does not tip the balance.
            let here = at(index);
            let opposite =
                [2.0 * center.row - here.row - corner.row, 2.0 * center.column - here.column - corner.column];
            let stand_in = || near.get(opposite.map(|index| index.round() as isize as usize)).copied();
            let value = if value.is_nan() { stand_in().unwrap_or(0.0) } else { value };
            let weight = value.max(0.0) * (-0.5 * (distance(here, center) / sigma).powi(2)).exp();
            sums = [sums[0] + weight, sums[1] + weight * here.column, sums[2] + weight * here.row];
        }
        let next = Pixel { column: sums[1] / sums[0], row: sums[2] / sums[0] };
        if !(next.column + next.row).is_finite() {
            break;
        }
        center = next;
    }
    center
}

/// The good pixels at each whole distance from a centre.
struct Rings(Vec<Vec<f64>>);

impl Rings {
    fn new(pixels: &Array2<f64>, center: Pixel) -> Self {
        let mut rings = Vec::new();
        for (index, &value) in pixels.indexed_iter().filter(|(_, value)| value.is_finite()) {
            let ring = distance(pixel(index), center).round() as usize;
            rings.resize(rings.len().max(ring + 1), Vec::new());
            rings[ring].push(value);
        }
        Self(rings)
    }

    fn between(&self, inner: f64, outer: f64) -> Vec<f64> {
        self.0.iter().take(outer.ceil() as usize).skip(inner.ceil() as usize).flatten().copied().collect()
    }

    /// In pixels, from the area that is above half the peak.
    fn fwhm(&self) -> Option<f64> {
        let floor = median(&mut self.between(0.5 * self.0.len() as f64, f64::INFINITY)).unwrap_or(0.0);
        let peak = self.0.iter().find(|ring| !ring.is_empty())?.iter().copied().fold(f64::MIN, f64::max);
        let above = |ring: &Vec<f64>| ring.iter().filter(|&&value| value > (peak + floor) / 2.0).count();
        let area: usize = self.0.iter().filter(|ring| !ring.is_empty()).map(above).take_while(|&n| n > 0).sum();
        (peak > floor).then(|| 2.0 * (area as f64 / PI).sqrt())
    }

    /// The background and a pixel's noise. Where the outskirts are still falling they are wings, and no background.
    fn sky(&self, fwhm: f64) -> (f64, f64) {
        let edge = (SKY_RADIUS * fwhm).min(self.0.len() as f64);
        let mut outer = self.between(0.7 * edge, edge);
        let (Some(level), Some(inner)) = (median(&mut outer), median(&mut self.between(0.45 * edge, 0.7 * edge)))
        else {
            return (0.0, 0.0);
        };
        // A model that was shifted or resampled dips below zero here and there.
        let is_positive = 10 * outer.iter().filter(|&&value| value < 0.0).count() < outer.len();
        if is_positive && inner > 1.2 * level {
            return (0.0, 0.0);
        }
        outer.iter_mut().for_each(|value| *value = (*value - level).abs());
        (level, 1.4826 * median(&mut outer).unwrap_or(0.0))
    }

    /// The radius at which the wings are lost in the noise.
    fn extent(&self, fwhm: f64, background: f64, noise: f64) -> f64 {
        let edge = self.0.len() as f64;
        let is_lost = |&radius: &f64| {
            // The band is wide enough to span a dark ring, and a clipped mean is blind to field stars.
            let band = self.between(radius, radius + 1.5 * fwhm);
            let excess: f64 = band.iter().map(|value| (value - background).clamp(-3.0 * noise, 3.0 * noise)).sum();
            excess < 3.0 * noise * (band.len() as f64).sqrt()
        };
        let mut radii = (4..).map(|halves| f64::from(halves) * fwhm / 2.0).take_while(|&radius| radius < edge);
        radii.find(is_lost).map_or(edge, |radius| radius + fwhm / 2.0)
    }
}
