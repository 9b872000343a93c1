//! The part of an observation that a fit works on.

use crate::cells::{mask_spikes, pixel_bounds};
use ndarray::{Array2, ArrayView2, Zip, s};
use ravedisk_geometry::{GeometryError, Observation, SkyOffset};
use ravedisk_inference::statistics::robust_rms;

/// An observation cut down to the disk's surroundings, corrected for its primary beam and rid of stray pixels.
pub(super) struct Field {
    pub(super) observation: Observation,
    /// Whether the original image still had the primary beam in it.
    pub(super) is_attenuated: bool,
    pub(super) stray_pixels: usize,
}

impl Field {
    pub(super) fn new(whole: &Observation, center: SkyOffset, radius: f64) -> Result<Self, GeometryError> {
        let (first, end) = pixel_bounds(whole.grid(), center, radius);
        let crop = |map: ArrayView2<f64>| map.slice(s![first[0]..end[0], first[1]..end[1]]).to_owned();
        let (mut image, mut errors) = (crop(whole.image()), whole.errors().map(crop));
        let is_attenuated = whole.is_attenuated();
        if let Some(response) = whole.primary_beam().map(crop) {
            if is_attenuated {
                image /= &response;
            }
            if is_attenuated || errors.is_none() {
                errors = Some(errors.unwrap_or_else(|| Array2::ones(image.dim())) / response);
            }
        }
        let grid = whole.grid().window((first[0] as isize, first[1] as isize), image.dim());
        let sampling = whole.psf().beam().minor.0 / grid.pixel_size().0;
        let spikes = if sampling > 1.0 { mask_spikes(&mut image) } else { 0 };
        let stray_pixels = spikes + if sampling > 2.0 { mask_stray_pixels(&mut image) } else { 0 };
        let mut observation = Observation::new(image, grid, whole.psf().clone(), whole.unit().clone())?
            .with_interferometer(whole.is_interferometric());
        if let Some(errors) = errors {
            observation = observation.with_errors(errors)?;
        }
        if let Some(plane) = whole.noise_plane() {
            observation = observation.with_noise_plane(crop(plane))?;
        }
        Ok(Self { observation, is_attenuated, stray_pixels })
    }
}

/// Mask pixels that stand out from their neighbours more sharply than any source seen through the beam could.
fn mask_stray_pixels(image: &mut Array2<f64>) -> usize {
    if image.nrows() < 3 || image.ncols() < 3 {
        return 0;
    }
    let steps = &image.slice(s![.., 1..]) - &image.slice(s![.., ..-1]);
    let least = 5.0 * robust_rms(steps);
    let is_stray = Zip::from(image.windows((3, 3))).map_collect(|window| {
        let own = window[[1, 1]];
        let mut around = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1), (2, 2)].map(|index| window[index]);
        if around.iter().filter(|&&value| (own - value).abs() > least).count() < 6 {
            return false;
        }
        around.sort_unstable_by(f64::total_cmp);
        // The second brightest neighbour, so that a pair of stray pixels is caught too.
        let (near, spread) = (if own > around[4] { around[6] } else { around[1] }, around[6] - around[1]);
        (own - near).abs() > least + 2.0 * near.abs() + 2.0 * spread
    });
    image
        .slice_mut(s![1..=is_stray.nrows(), 1..=is_stray.ncols()])
        .zip_mut_with(&is_stray, |value, &stray| *value = if stray { f64::NAN } else { *value });
    is_stray.iter().filter(|stray| **stray).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Psf, random_stream};

    #[test]
    fn the_primary_beam_is_divided_out_once_and_only_stray_pixels_are_masked() {
        let grid = Grid::north_up((120, 120), Arcsec(0.1)).unwrap();
        let psf = Psf::gaussian(Beam::new(Arcsec(0.25), Arcsec(0.25), Degrees(0.0)).unwrap());
        let radius = |index| grid.offset(index).distance(SkyOffset::default()).0;
        let response = Array2::from_shape_fn(grid.shape(), |index| (-(radius(index) / 8.0).powi(2)).exp());
        let mut seen = Noise::natural(1.0).draw(&grid, &psf, &mut random_stream(0, "noise", 0));
        seen += &(psf.point_source(&grid, grid.offset((50, 70))) * 1e4);
        seen[[20, 30]] += 40.0;
        for (image, is_attenuated) in [(seen.clone(), true), (&seen / &response, false)] {
            let whole = Observation::new(image, grid, psf.clone(), FluxUnit::jy_per_pixel()).unwrap();
            let field =
                Field::new(&whole.with_primary_beam(response.clone()).unwrap(), SkyOffset::default(), 9.0).unwrap();
            assert_eq!((field.is_attenuated, field.stray_pixels), (is_attenuated, 1));
            assert!(field.observation.image()[[20, 30]].is_nan());
            assert_eq!(field.observation.image()[[5, 5]], seen[[5, 5]] / response[[5, 5]]);
        }
    }
}
