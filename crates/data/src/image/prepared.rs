//! What can be learnt of an image without a physical model: where the disk is, and what the noise is like.

use super::background::Background;
use super::bowl::bowl_warning;
use super::field::Field;
use super::first_look::{first_look, ring_medians};
use super::footprint::Footprint;
use super::outline::DiskOutline;
use super::validate::check;
use crate::cells::{Cells, pixels_around};
use crate::noise::{LargeScale, NoiseModel};
use ndarray::Array2;
use ravedisk_fit::{Constraint, FitError, FitOptions};
use ravedisk_geometry::{Arcsec, Noise, Observation, Orientation, PsfError, PsfFamily, SkyOffset};
use std::f64::consts::{LN_2, PI};
use std::ops::Range;
use std::sync::Arc;

/// Cells this fine lose next to nothing. A disk of more than [`LARGE_BEAMS`] in radius has far more to go on, and
/// gets by with coarser ones. So does scattered light, whose model costs several times as much.
const CELLS_PER_BEAM: f64 = 1.8;
const FEWEST_CELLS_PER_BEAM: f64 = 1.5;
const LARGE_BEAMS: f64 = 22.0;
/// The most resolution elements in a disk's radius. A larger disk is blurred to this.
const MOST_BEAMS: f64 = 64.0;
/// Blurred cells resolve this many of their own width.
const BLURRED_CELL_RESOLUTION: f64 = 1.66;
/// The image is kept out to this many times the outline's extent plus so many beams, and at least to so many beams.
/// That leaves room for the disk to grow, and enough sky to measure the noise.
const FIELD_EXTENTS: f64 = 1.7;
const FIELD_MARGIN_BEAMS: f64 = 6.0;
const LEAST_FIELD_BEAMS: f64 = 32.0;
/// The fewest unmasked beams from which the noise can be measured.
const FEWEST_BEAMS: f64 = 20.0;
/// A place is central if it lies within this share of the outline's extent from its centre.
const CENTRAL: f64 = 0.3;
/// A ring is well open if its axis ratio is above this. It can then be measured this many times as far as its major axis.
const OPEN_AXIS_RATIO: f64 = 0.3;
const OPEN_REACH: f64 = 1.3;

/// An image cut down to the disk's surroundings and averaged into cells, with its outline and its noise.
///
/// Whatever would change it, such as a new measure of the noise, returns a new one.
#[derive(Debug, Clone)]
pub struct PreparedImage {
    pub(super) observation: Observation,
    /// Whether the original image still had the primary beam in it.
    pub(super) is_attenuated: bool,
    pub(super) origin_is_known: bool,
    pub(super) has_near_side: bool,
    pub(super) outline: DiskOutline,
    pub(super) cells: Cells,
    /// The image on those cells.
    pub(super) values: Array2<f64>,
    pub(super) noise: NoiseModel,
    pub(super) background: Background,
    /// The light of a bright star, for guesses that are made before any fit. It is NaN where its error drowns the disk.
    pub(super) glare: Option<Array2<f64>>,
    pub(super) psfs: Arc<PsfFamily>,
    /// Whether the star is hidden.
    pub(super) center_is_masked: bool,
    pub(super) warnings: Vec<String>,
}

impl PreparedImage {
    /// Find the disk in `whole`, and measure the noise around it. Whatever the options give is taken from them.
    pub fn new(whole: &Observation, options: &FitOptions) -> Result<Self, FitError> {
        check(whole, options)?;
        let (native, pixel) = (Cells::stride_for(whole, CELLS_PER_BEAM), whole.grid().pixel_size().0);
        let beam = whole.psf().fwhm().0.max(pixel);
        let is_direct = !whole.is_interferometric();
        let sky_may_be_uneven = Background::may_be_uneven(options, is_direct);
        let mut outline = DiskOutline::find(whole, options, native, sky_may_be_uneven)?;
        outline.extent = options.r_max.map_or(outline.extent, |r_max| r_max.0);

        let mut warnings = Vec::new();
        let native = if outline.extent > LARGE_BEAMS * beam || options.is_directional() {
            Cells::stride_for(whole, FEWEST_CELLS_PER_BEAM)
        } else {
            native
        };
        let blur = outline.extent > MOST_BEAMS * beam.max(1.5 * pixel);
        let stride = if blur {
            (native + 1).max((outline.extent / MOST_BEAMS / BLURRED_CELL_RESOLUTION / pixel).ceil() as usize)
        } else {
            native
        };
        let radius = (FIELD_EXTENTS * outline.extent + FIELD_MARGIN_BEAMS * beam).max(LEAST_FIELD_BEAMS * beam);
        let Field { observation, is_attenuated, stray_pixels } = Field::new(whole, outline.center, radius)?;
        if stray_pixels > 0 {
            warnings.push(format!("Stray pixels, sharper than the beam allows, were ignored: {stray_pixels} of them."));
        }
        let cells = Cells::new(&observation, outline.center, radius, stride, blur)?;
        if blur {
            warnings.push(format!(
                "The disk spans more than {MOST_BEAMS} beams in radius, so the image was blurred to {:.3}″; give a \
                 smaller --r-max to keep the full resolution.",
                cells.resolution
            ));
        }
        let values = cells.average(observation.image());
        let beams = values.iter().filter(|value| !value.is_nan()).count() as f64 / cells.per_beam().powi(2);
        if beams < FEWEST_BEAMS {
            return Err(FitError::Unfit(format!(
                "only {beams:.0} beams of unmasked image lie around the disk, and {FEWEST_BEAMS} are needed; check --beam, \
                 --pixel-scale and the masks"
            )));
        }
        let (noise, background) = first_look(&observation, &cells, &values, &outline, options);
        let usual_error = if is_direct { PsfError::usual_for(whole.psf()) } else { PsfError::NONE };
        let psfs = Arc::new(PsfFamily::new(whole.psf(), options.psf_error.unwrap_or(usual_error)));
        let center_is_masked = [outline.center, SkyOffset::default()].into_iter().any(|place| {
            let cell = cells.grid.to_pixel(place);
            let is_near = is_central(&outline, place) && cell.row.min(cell.column) > -0.5;
            is_near && values.get((cell.row.round() as usize, cell.column.round() as usize)).is_some_and(|v| v.is_nan())
        });
        let (origin_is_known, has_near_side) = (whole.origin_is_known(), options.has_near_side());
        Ok(Self {
            observation,
            is_attenuated,
            origin_is_known,
            has_near_side,
            outline,
            cells,
            values,
            background,
            glare: None,
            psfs,
            noise,
            center_is_masked,
            warnings,
        })
    }

    /// The disk's surroundings, corrected for the primary beam. Offsets count from the original's origin.
    #[doc(hidden)]
    pub fn observation(&self) -> &Observation {
        &self.observation
    }

    /// The image as [`Self::new`] prepares it, but about an `outline` that was found in another way.
    pub(crate) fn about(whole: &Observation, options: &FitOptions, mut outline: DiskOutline) -> Result<Self, FitError> {
        let mut given = options.clone();
        outline.extent = options.r_max.map_or(outline.extent, |r_max| r_max.0);
        (given.offset, given.pa) = (Constraint::Fixed(outline.center), Constraint::Fixed(outline.pa));
        given.r_max = Some(Arcsec(outline.extent));
        Ok(Self { outline, ..Self::new(whole, &given)? })
    }

    /// The disk's outline.
    pub fn outline(&self) -> &DiskOutline {
        &self.outline
    }

    /// The FWHM in arcsec of a point source on the cells.
    pub fn resolution(&self) -> f64 {
        self.cells.resolution
    }

    /// The noise of the pixels on the disk.
    pub fn noise(&self) -> Noise {
        self.noise.noise
    }

    /// The noise of each pixel of [`Self::observation`], over that on the disk.
    #[doc(hidden)]
    pub fn noise_scale(&self) -> Array2<f64> {
        self.noise.pixel_scale(&self.observation)
    }

    /// The standard deviation of a cell on the disk.
    #[doc(hidden)]
    pub fn cell_noise(&self) -> f64 {
        self.noise.covariance.variance().sqrt()
    }

    /// The largest magnitude of any cell.
    #[doc(hidden)]
    pub fn peak(&self) -> f64 {
        self.values.fold(0.0_f64, |peak, value| peak.max(value.abs()))
    }

    /// The flux of a point source whose peak is 1 on the cells.
    #[doc(hidden)]
    pub fn flux_per_peak(&self) -> f64 {
        let area = PI / (4.0 * LN_2) * self.cells.resolution.powi(2);
        area / self.observation.grid().pixel_area() * self.observation.unit().flux_per_pixel
    }

    /// The frequency, in cycles per arcsec, below which the image was not observed, if there is one.
    #[doc(hidden)]
    pub fn missing_below(&self) -> Option<f64> {
        if let LargeScale::Missing { below } = self.noise.large_scale { Some(below) } else { None }
    }

    /// Whether a fit has a star: as the `options` say, or else unless it is masked.
    #[doc(hidden)]
    pub fn has_star(&self, options: &FitOptions) -> bool {
        options.star.unwrap_or(!self.center_is_masked || options.star_flux.value().is_some())
    }

    /// Whether the place of the star is masked.
    #[doc(hidden)]
    pub fn center_is_masked(&self) -> bool {
        self.center_is_masked
    }

    /// Whether the origin lies near the disk's centre and that is masked, as where a coronagraph hides the star.
    #[doc(hidden)]
    pub fn origin_is_hidden_star(&self) -> bool {
        self.origin_is_known && self.center_is_masked && is_central(&self.outline, SkyOffset::default())
    }

    /// What the user should know of how the image was prepared.
    pub fn warnings(&self) -> Vec<String> {
        let may_have_bowl = self.observation.is_interferometric() && self.background.count() == 0;
        let bowl = may_have_bowl.then(|| bowl_warning(&self.values, &self.cells, &self.outline, &self.noise)).flatten();
        self.warnings.iter().chain(&self.background.warning).cloned().chain(bowl).collect()
    }

    /// What the user should know of its noise.
    #[doc(hidden)]
    pub fn noise_warning(&self) -> Option<String> {
        self.noise.warning()
    }

    /// A `model` of the sky on the pixels of the `whole` original, with the primary beam put back if that has it.
    #[doc(hidden)]
    pub fn as_observed(&self, model: Array2<f64>, whole: &Observation) -> Array2<f64> {
        match whole.primary_beam() {
            Some(response) if self.is_attenuated => model * response,
            _ => model,
        }
    }

    /// The cells that a disk can light up, if it ends at `r_max` and reaches `semi_minor` from its major axis.
    #[doc(hidden)]
    pub fn footprint(&self, frame: Orientation, r_max: f64, semi_minor: f64) -> Footprint {
        /// Whatever varies more slowly than the disk is told from it by a rim of sky, of this share of its radius.
        const SKY_RIM: f64 = 0.3;
        let margin = Footprint::MARGIN_BEAMS * self.cells.resolution;
        let (radius, half_width) = (r_max + margin, semi_minor.max(self.outline.axis_ratio * r_max) + margin);
        let needs_sky = self.background.count() > 0 || self.noise.large_scale != LargeScale::None;
        let rim = if needs_sky { SKY_RIM * radius } else { 0.0 };
        Footprint { frame, radius: radius + rim, half_width: half_width + rim, rim }
    }

    /// Whether each cell is unmasked and lies within `footprint`.
    pub(super) fn valid_within(&self, footprint: Footprint) -> Array2<bool> {
        let is_within = footprint.test();
        Array2::from_shape_fn(self.values.dim(), |cell| self.is_valid(cell) && is_within(self.cells.grid.offset(cell)))
    }

    pub(super) fn is_valid(&self, cell: (usize, usize)) -> bool {
        (self.values[cell] / self.noise.scale[cell]).is_finite()
    }

    /// The image without its sky, and without any glare.
    pub(super) fn without_background(&self) -> Array2<f64> {
        let light = &self.values - self.background.start.on(&self.cells.grid);
        if let Some(glare) = &self.glare { light - glare } else { light }
    }

    /// The unmasked cells whose distance from `place`, in resolution elements, lies in a range.
    pub(super) fn cells_around(&self, place: SkyOffset, beams: Range<f64>) -> Vec<(usize, usize)> {
        pixels_around(self.cells.grid, place, self.cells.resolution, beams)
            .filter(|&cell| self.is_valid(cell))
            .collect()
    }

    /// The image less the median of each of the outline's rings.
    pub(super) fn without_rings(&self) -> Array2<f64> {
        let light = self.without_background();
        &light - ring_medians(&light, &self.cells, &self.outline)
    }

    /// The largest radius at which the image can measure the disk.
    ///
    /// That is how far it has data along the major axis, on its longer side. A ring that is well open is seen about
    /// its minor axis even when its ends are off the image.
    #[doc(hidden)]
    pub fn reach(&self) -> f64 {
        let valid = self.values.indexed_iter().filter(|(_, value)| !value.is_nan());
        let places = valid.map(|(index, _)| self.outline.frame().to_disk(self.cells.grid.offset(index)));
        let is_near_axis = |&(along, across): &(f64, f64)| {
            across.abs() < self.outline.axis_ratio * along.abs() + 2.0 * self.cells.resolution
        };
        let (mut on_axis, mut anywhere) = (2.0 * self.cells.resolution, 0.0_f64);
        for (along, across) in places {
            anywhere = anywhere.max(along.hypot(across / self.outline.axis_ratio));
            on_axis = if is_near_axis(&(along, across)) { on_axis.max(along.hypot(across)) } else { on_axis };
        }
        if self.outline.axis_ratio > OPEN_AXIS_RATIO { anywhere.clamp(on_axis, OPEN_REACH * on_axis) } else { on_axis }
    }
}

fn is_central(outline: &DiskOutline, place: SkyOffset) -> bool {
    place.distance(outline.center).0 < CENTRAL * outline.extent
}
