//! The cells of an image near its disk, as a dataset.

use super::footprint::Footprint;
use super::fourier_grid::FourierGrid;
use super::model_error::ModelError;
use super::prepared::PreparedImage;
use crate::cells::{reach_in_pixels, smooth};
use crate::dataset::{Dataset, Nuisance};
use crate::noise::Whitener;
use crate::surface::{TERMS, dot};
use ndarray::{Array1, Array2, ArrayView1, ArrayViewMut2};
use ravedisk_fit::FitError;
use ravedisk_geometry::{Arcsec, Complex64, Frequency, Grid, Pixel, PsfFamily, SkyOffset};
use std::f64::consts::SQRT_2;
use std::sync::Arc;

/// Fewer cells cannot measure a disk.
const FEWEST_CELLS: usize = 20;
/// A mode is left out if that errs by less than this share of the noise at the image's peak…
const MODE_ERROR: f64 = 0.15;
/// …or by less than this share of the fractional model error.
const MODE_ERROR_OF_MODEL: f64 = 0.1;
/// The response below which a mode is left out stays within these limits.
const LOWEST_CUT: f64 = 2e-4;
const HIGHEST_CUT: f64 = 5e-3;
/// Without its finest modes a point source rings across the field, which may reach this share of the noise.
const RINGING: f64 = 0.1;

/// How closely the periodic copies of a model may lie.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrapping {
    /// As closely as the footprint's strip allows. This is quicker, but the disk's light must lie within that strip.
    Strip,
    /// Clear of the footprint's whole circle, for a disk with heavy tails or of any orientation.
    Circle,
}

/// The unmasked cells within a footprint, with their noise.
#[derive(Clone)]
pub struct ImageData {
    pub(super) modes: FourierGrid,
    pub(super) whitener: Whitener,
    pub(super) footprint: Footprint,
    pub(super) grid: Grid,
    values: Array1<f64>,
    /// Where in the periodic patch each cell lies, in reading order.
    places: Vec<u32>,
    resolution: Arcsec,
    finest_resolution: Arcsec,
    nuisances: Vec<Nuisance>,
    /// How many of those are the sky's.
    of_background: usize,
    /// What multiplies each of the sky's terms in each cell, if any is fitted.
    background_terms: Vec<[f64; TERMS]>,
    psfs: Arc<PsfFamily>,
    /// Each mode's relative changes with the PSF, one mode after another.
    psf_changes: Vec<Complex64>,
}

impl ImageData {
    /// The cells of `image` within `footprint`, for disks that end within `r_max` arcsec.
    pub fn new(
        image: &PreparedImage,
        model_error: &ModelError,
        footprint: Footprint,
        r_max: f64,
        wrapping: Wrapping,
    ) -> Result<Self, FitError> {
        let (cells, psf) = (&image.cells, image.observation.psf());
        // How far the PSF carries light beyond the footprint's margin. The corners of its frame hold next to none.
        let wings = (image.psfs.reach().0 / SQRT_2 - Footprint::MARGIN_BEAMS * cells.resolution).clamp(0.0, r_max);
        // A copy of the disk's light must clear the footprint, but a copy of the rim need not.
        let apart = |size: f64| 2.0 * size + wings - footprint.rim;
        let half_width = if wrapping == Wrapping::Strip { apart(footprint.half_width) } else { f64::INFINITY };
        let period =
            Footprint { radius: apart(footprint.radius), half_width, ..footprint }.smallest_period(&cells.grid);
        let modes = FourierGrid::new(&image.observation, cells, period, least_response(image, model_error));
        let whitener = Whitener::new(&image.noise, &cells.grid, &image.valid_within(footprint), &model_error.inflation);
        if whitener.cells.len() < FEWEST_CELLS {
            let cause = "nearly every pixel on the disk is masked; check the masks and --center";
            return Err(FitError::Unfit(cause.into()));
        }
        let wrapped = whitener.cells.iter().map(|&cell| modes.wrap(cell));
        let with_background = whitener.cells.iter().filter(|_| image.background.count() > 0);
        let with_psf_error = if image.psf_is_exact() { &[][..] } else { &modes.frequencies };
        Ok(Self {
            background_terms: with_background
                .map(|&cell| image.background.start.terms(cells.grid.offset(cell)))
                .collect(),
            psf_changes: with_psf_error.iter().flat_map(|&frequency| image.psfs.relative_changes(frequency)).collect(),
            places: wrapped.map(|(row, column)| (row * period.1 + column) as u32).collect(),
            values: whitener.cells.iter().map(|&cell| image.values[cell]).collect(),
            modes,
            whitener,
            footprint,
            grid: cells.grid,
            resolution: Arcsec(cells.resolution),
            finest_resolution: psf.beam().minor,
            nuisances: image.nuisances(),
            of_background: image.background.count(),
            psfs: image.psfs.clone(),
        })
    }

    /// The patch of sky that its cells cover.
    pub fn footprint(&self) -> Footprint {
        self.footprint
    }

    /// The share of the flux of a model with these `modes` that falls off `image` or under its mask.
    pub fn unseen_share(&self, image: &PreparedImage, modes: &[Complex64]) -> f64 {
        let (model, is_within) = (self.modes.image(modes), self.footprint.test());
        // Wings that reach past the footprint are not hidden.
        let is_hidden = |(row, column): (isize, isize)| {
            let cell = usize::try_from(row).ok().zip(usize::try_from(column).ok());
            let place = self.grid.to_sky(Pixel { row: row as f64, column: column as f64 });
            is_within(place) && cell.and_then(|cell| image.values.get(cell)).is_none_or(|value| value.is_nan())
        };
        let middle = self.grid.to_pixel(self.footprint.frame.center);
        let reach = reach_in_pixels(&self.grid, self.footprint.radius);
        let range = |middle: f64, reach: f64| (middle - reach) as isize..(middle + reach) as isize;
        let cells =
            range(middle.row, reach.0).flat_map(|row| range(middle.column, reach.1).map(move |column| (row, column)));
        let wrap = |index: isize, length: usize| index.rem_euclid(length as isize) as usize;
        let hidden = cells
            .filter(|&cell| is_hidden(cell))
            .map(|(row, column)| model[(wrap(row, model.nrows()), wrap(column, model.ncols()))]);
        hidden.sum::<f64>() / model.sum()
    }
}

impl Dataset for ImageData {
    fn frequencies(&self) -> &[Frequency] {
        &self.modes.frequencies
    }

    fn resolution(&self) -> Arcsec {
        self.resolution
    }

    fn finest_resolution(&self) -> Arcsec {
        self.finest_resolution
    }

    fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    fn point_response(&self, place: SkyOffset) -> Vec<Complex64> {
        self.modes.point(place)
    }

    fn project(&self, modes: &[Complex64], out: &mut [f64]) {
        let patch = self.modes.image(modes);
        let patch = patch.as_slice().expect("the transform is in reading order");
        out.iter_mut().zip(&self.places).for_each(|(value, &place)| *value = patch[place as usize]);
    }

    fn whiten(&self, rows: ArrayViewMut2<f64>) {
        self.whitener.apply(rows);
    }

    fn log_normalization(&self) -> f64 {
        self.whitener.log_normalization()
    }

    fn nuisances(&self) -> Vec<Nuisance> {
        self.nuisances.clone()
    }

    fn add_nuisances(&self, values: &[f64], out: &mut [f64]) {
        let coefficients = &values[..self.of_background];
        out.iter_mut().zip(&self.background_terms).for_each(|(value, terms)| *value += dot(terms, coefficients));
    }

    fn apply_gain(&self, values: &[f64], modes: &mut [Complex64]) {
        let weights = self.psfs.weights(&values[self.of_background..]);
        for (mode, changes) in modes.iter_mut().zip(self.psf_changes.chunks_exact(weights.len())) {
            *mode *= changes.iter().zip(&weights).fold(Complex64::ONE, |gain, (change, weight)| gain + change * weight);
        }
    }

    fn inner_working_angle(&self, center: SkyOffset) -> Arcsec {
        let nearest = self
            .whitener
            .cells
            .iter()
            .map(|&cell| self.grid.offset(cell).distance(center).0)
            .fold(f64::INFINITY, f64::min);
        // The beam carries light out from under a smaller mask.
        Arcsec(if nearest > self.resolution.0 { nearest } else { 0.0 })
    }
}

/// The beam's response below which a mode can be left out.
fn least_response(image: &PreparedImage, model_error: &ModelError) -> f64 {
    let significance = image.noise.significance(&image.values);
    let highest = |map: &Array2<f64>| map.fold(1.0_f64, |peak, &value| peak.max(value));
    let for_the_disk = (MODE_ERROR / highest(&significance)).hypot(MODE_ERROR_OF_MODEL * model_error.fraction);
    // The noise may be far higher on a star than where it rings.
    let against_sky = image.noise.significance_against_sky(&image.values);
    let for_points = RINGING / highest(&(&against_sky - smooth(&against_sky, 1)));
    for_the_disk.clamp(LOWEST_CUT, HIGHEST_CUT).min(for_points)
}
