//! What can be learnt of an image without a physical model: where the disk is, and what the noise is like.

use super::field::Field;
use super::outline::Outline;
use crate::cells::{Cells, pixels_around, smooth};
use crate::noise::NoiseModel;
use crate::stats::{interpolate, quantile};
use crate::{FitError, FitOptions};
use ndarray::Array2;
use ravedisk_geometry::{Observation, SkyOffset};
use std::ops::Range;

/// Cells this fine lose next to nothing. A disk of more than [`LARGE_BEAMS`] in radius has far more to go on, and
/// gets by with coarser ones. So does scattered light, whose model costs several times as much.
const CELLS_PER_BEAM: f64 = 1.8;
const FEWEST_CELLS_PER_BEAM: f64 = 1.5;
const LARGE_BEAMS: f64 = 22.0;
/// The most resolution elements in a disk's radius. A larger disk is blurred to this.
const MOST_BEAMS: f64 = 64.0;

#[derive(Debug, Clone)]
pub(crate) struct Survey {
    /// The disk's surroundings, corrected for the primary beam.
    pub(crate) observation: Observation,
    /// Whether the original image still had the primary beam in it.
    pub(crate) is_attenuated: bool,
    pub(crate) origin_is_known: bool,
    pub(super) has_near_side: bool,
    pub(crate) outline: Outline,
    pub(crate) cells: Cells,
    /// The image on those cells.
    pub(crate) values: Array2<f64>,
    pub(crate) noise: NoiseModel,
    /// Whether the star is hidden.
    pub(crate) center_is_masked: bool,
    pub(crate) warnings: Vec<String>,
}

impl Survey {
    pub(crate) fn new(whole: &Observation, options: &FitOptions) -> Result<Self, FitError> {
        check(whole, options)?;
        let (native, pixel) = (Cells::stride_for(whole, CELLS_PER_BEAM), whole.grid().pixel_size().0);
        let beam = whole.psf().fwhm().0.max(pixel);
        let mut outline = Outline::find(whole, options, native)?;
        outline.extent = options.r_max.map_or(outline.extent, |r_max| r_max.0);

        let mut warnings = Vec::new();
        let native = if outline.extent > LARGE_BEAMS * beam || options.is_directional() {
            Cells::stride_for(whole, FEWEST_CELLS_PER_BEAM)
        } else {
            native
        };
        let blur = outline.extent > MOST_BEAMS * beam.max(1.5 * pixel);
        // Blurred cells resolve 1.66 of their own width.
        let stride =
            if blur { (native + 1).max((outline.extent / MOST_BEAMS / 1.66 / pixel).ceil() as usize) } else { native };
        let radius = (1.7 * outline.extent + 6.0 * beam).max(32.0 * beam);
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
        if beams < 20.0 {
            return Err(FitError::Unfit(format!(
                "only {beams:.0} beams of unmasked image lie around the disk, and 20 are needed; check --beam, \
                 --pixel-scale and the masks"
            )));
        }
        let (residual, disk) = without_rings(&values, &cells, &outline);
        let noise = NoiseModel::measure(&observation, &cells, &residual, &disk, options.rms);
        let center_is_masked = [outline.center, SkyOffset::default()].into_iter().any(|place| {
            let cell = cells.grid.to_pixel(place);
            let is_near = place.distance(outline.center).0 < 0.3 * outline.extent && cell.row.min(cell.column) > -0.5;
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
            noise,
            center_is_masked,
            warnings,
        })
    }

    pub(crate) fn has_star(&self, options: &FitOptions) -> bool {
        options.star.unwrap_or(!self.center_is_masked || options.star_flux.value().is_some())
    }

    /// The unmasked cells whose distance from `place`, in resolution elements, lies in a range.
    pub(crate) fn cells_around(&self, place: SkyOffset, beams: Range<f64>) -> Vec<(usize, usize)> {
        let is_valid = |cell: &(usize, usize)| (self.values[*cell] / self.noise.scale[*cell]).is_finite();
        pixels_around(self.cells.grid, place, self.cells.resolution, beams).filter(is_valid).collect()
    }

    /// The image less the median of each of the outline's rings.
    pub(crate) fn without_rings(&self) -> Array2<f64> {
        without_rings(&self.values, &self.cells, &self.outline).0
    }

    /// The largest radius at which the image can measure the disk.
    ///
    /// That is how far it has data along the major axis, on its longer side. A ring that is well open is seen about
    /// its minor axis even when its ends are off the image.
    pub(crate) fn reach(&self) -> f64 {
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
        if self.outline.axis_ratio > 0.3 { anywhere.clamp(on_axis, 1.3 * on_axis) } else { on_axis }
    }
}

fn check(observation: &Observation, options: &FitOptions) -> Result<(), FitError> {
    let (grid, beam) = (observation.grid(), observation.psf().beam());
    let (rows, columns) = (grid.shape().0 as f64, grid.shape().1 as f64);
    let (pixel, diagonal) = (grid.pixel_size().0, rows.hypot(columns) * grid.pixel_size().0);
    let refuse = |flag, value: f64, remedy| Err(FitError::Setting { flag, value: value.to_string(), remedy });
    if rows.min(columns) < 8.0 || beam.major.0.max(beam.minor.0) > diagonal / 4.0 {
        return Err(FitError::Unfit(format!(
            "an image of {columns} × {rows} pixels of {pixel:.3}″ is too small for a beam of {:.3}″; check --beam and \
             --pixel-scale",
            beam.major.0
        )));
    }
    let peak = observation.image().fold(0.0_f64, |peak, value| peak.max(value.abs()));
    if !(1e-60..1e60).contains(&peak) {
        let cause = format!("the image's values reach {peak:.1e}, whose powers cannot be computed with");
        return Err(FitError::Unfit(format!("{cause}; check its BSCALE, or save it in a more usual unit")));
    }
    let least = beam.fwhm().0.max(pixel);
    if let Some(r_max) = options.r_max.filter(|r_max| !(least..=diagonal).contains(&r_max.0)) {
        let remedy = format!("give a radius from the beam's {least:.3}″ to the image's diagonal, {diagonal:.3}″");
        return refuse("--r-max", r_max.0, remedy);
    }
    if let Some(rms) = options.rms.filter(|rms| !(rms.is_normal() && *rms > 0.0)) {
        return refuse("--rms", rms, "give a positive noise level, in the image's unit".to_owned());
    }
    if let Some(angle) = options.inclination.value().filter(|angle| !(0.0..=90.0).contains(&angle.0)) {
        return refuse("--inc", angle.0, "give an inclination from 0 to 90°".to_owned());
    }
    if let Some(angle) = options.pa.value().filter(|angle| !angle.0.is_finite()) {
        return refuse("--pa", angle.0, "give a position angle in degrees".to_owned());
    }
    let is_inside = |place: &SkyOffset| {
        let pixel = grid.to_pixel(*place);
        (-1.0..=rows).contains(&pixel.row) && (-1.0..=columns).contains(&pixel.column)
    };
    match options.offset.value().filter(|place| !is_inside(place)) {
        Some(SkyOffset { east, north }) => Err(FitError::Setting {
            flag: "--offset",
            value: format!("{east},{north}"),
            remedy: "that lies outside the image; give arcsec east and north of --center".to_owned(),
        }),
        None => Ok(()),
    }
}

/// The image less the median of each of the outline's rings, and the cells on the disk.
fn without_rings(values: &Array2<f64>, cells: &Cells, outline: &Outline) -> (Array2<f64>, Array2<bool>) {
    let step = cells.resolution / 2.0;
    let radii = Array2::from_shape_fn(values.dim(), |index| outline.radius(cells.grid.offset(index)) / step);
    let mut rings = vec![Vec::new(); (outline.extent / step) as usize + 2];
    for (radius, &value) in radii.iter().zip(values) {
        if let Some(ring) = rings.get_mut(*radius as usize) {
            ring.push(value);
        }
    }
    let mut profile: Vec<f64> = rings.into_iter().map(|ring| quantile(ring, 0.5).max(0.0)).collect();
    profile.push(0.0);
    let inside = radii.mapv(|radius| f64::from(radius * step < outline.extent));
    let disk = smooth(&inside, (1.5 * cells.per_beam()).min(8.0) as usize).mapv(|share| share > 0.0);
    (values - radii.mapv(|radius| interpolate(&profile, radius - 0.5)), disk)
}
