use crate::sampled::SampledTransform;
use crate::{Arcsec, Complex64, Degrees, Fft2, Frequency, GeometryError, Grid, Orientation, SkyOffset, fast_length};
use ndarray::{Array2, ArrayView2, s};
use serde::{Deserialize, Serialize};
use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

/// An elliptical Gaussian on the sky.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Beam {
    /// The FWHM along the major axis.
    #[serde(rename = "major_arcsec")]
    pub major: Arcsec,
    /// The FWHM along the minor axis.
    #[serde(rename = "minor_arcsec")]
    pub minor: Arcsec,
    /// The major axis's position angle, east of north.
    #[serde(rename = "pa_deg")]
    pub pa: Degrees,
}

impl Beam {
    /// A beam with these full widths at half maximum.
    pub fn new(major: Arcsec, minor: Arcsec, pa: Degrees) -> Result<Self, GeometryError> {
        if major.0 > 0.0 && minor.0 > 0.0 && (major.0 * minor.0).is_normal() && pa.0.is_finite() {
            Ok(Self { major, minor, pa })
        } else {
            Err(GeometryError::Beam { major: major.0, minor: minor.0, pa: pa.0 })
        }
    }

    /// The solid angle in arcsec²: the integral over the peak.
    pub fn area(&self) -> f64 {
        PI / (4.0 * LN_2) * self.major.0 * self.minor.0
    }

    /// The geometric mean of the two widths.
    pub fn fwhm(&self) -> Arcsec {
        Arcsec((self.major.0 * self.minor.0).sqrt())
    }
}

/// The response to a point source of unit flux. It includes the pixel's own response.
///
/// It is defined on the sky, so one `Psf` serves a grid of any scale and rotation.
#[derive(Debug, Clone)]
pub struct Psf {
    beam: Beam,
    /// The sine and cosine of the beam's position angle.
    axis: (f64, f64),
    sampled: Option<Arc<Samples>>,
}

/// A normalised image of a point source.
#[derive(Debug)]
pub(crate) struct Samples {
    pub(crate) image: Array2<f64>,
    pub(crate) grid: Grid,
    pub(crate) transform: SampledTransform,
}

/// A table this much finer than a PSF's own transform is interpolated to a part in 10⁴.
const OVERSAMPLING: usize = 6;

impl Psf {
    /// A Gaussian beam.
    pub fn gaussian(beam: Beam) -> Self {
        Self { beam, axis: beam.pa.radians().sin_cos(), sampled: None }
    }

    /// An image of a point source at the origin of `grid`. It is normalised here, and NaN counts as zero.
    pub fn sampled(image: ArrayView2<f64>, grid: Grid) -> Result<Self, GeometryError> {
        grid.check_shape("PSF", image.dim())?;
        let mut image = image.mapv(|value| if value.is_finite() { value } else { 0.0 });
        let flux = image.sum();
        if !(flux > 0.0 && flux.is_finite()) {
            return Err(GeometryError::PsfFlux(flux));
        }
        image /= flux;
        let (core, transform) = (core_beam(&image, &grid)?, SampledTransform::new(image.view(), grid, OVERSAMPLING));
        Ok(Self { sampled: Some(Arc::new(Samples { image, grid, transform })), ..Self::gaussian(core) })
    }

    pub(crate) fn samples(&self) -> Option<&Samples> {
        self.sampled.as_deref()
    }

    /// The beam itself, or for a sampled PSF the Gaussian that matches its core.
    pub fn beam(&self) -> Beam {
        self.beam
    }

    /// Whether this is a Gaussian beam rather than an image.
    pub fn is_gaussian(&self) -> bool {
        self.sampled.is_none()
    }

    /// The geometric mean of the core's widths.
    pub fn fwhm(&self) -> Arcsec {
        self.beam.fwhm()
    }

    /// How far the PSF spreads flux: the padding that keeps a transform from wrapping round.
    pub fn reach(&self) -> Arcsec {
        let core = 2.0 * self.beam.major.0.max(self.beam.minor.0);
        Arcsec(self.sampled.as_ref().map_or(core, |sampled| sampled.transform.reach.max(core)))
    }

    /// The Fourier transform, which is 1 at zero frequency.
    pub fn transfer(&self, frequency: Frequency) -> Complex64 {
        if let Some(sampled) = &self.sampled {
            return sampled.transform.at(frequency);
        }
        let (sin, cos) = self.axis;
        let along = (frequency.east * sin + frequency.north * cos) * self.beam.major.0;
        let across = (frequency.east * cos - frequency.north * sin) * self.beam.minor.0;
        (-PI * PI / (4.0 * LN_2) * (along * along + across * across)).exp().into()
    }

    /// The image, in flux per pixel, of a source whose Fourier transform about `position` is `transform`.
    ///
    /// `radius` is how far the source extends. The transform is padded so that nothing within it wraps round.
    pub fn observe(
        &self,
        grid: &Grid,
        position: SkyOffset,
        radius: Arcsec,
        transform: impl Fn(Frequency) -> Complex64,
    ) -> Array2<f64> {
        let mut image = Array2::zeros(grid.shape());
        let (corner, shape) = bounding_box(grid, position, radius.0 + self.reach().0);
        let window = grid.window(corner, shape);
        let overlap = |corner: isize, length: usize, limit: usize| {
            corner.clamp(0, limit as isize)..(corner + length as isize).clamp(0, limit as isize)
        };
        let (rows, columns) = (overlap(corner.0, shape.0, grid.shape().0), overlap(corner.1, shape.1, grid.shape().1));
        if rows.is_empty() || columns.is_empty() {
            return image;
        }
        let shift = window.from_first_pixel(position);
        let spectrum = Array2::from_shape_fn(window.spectrum_shape(), |index| {
            let frequency = window.frequency(index);
            let response = self.transfer(frequency);
            if response.norm_sqr() < NEGLIGIBLE * NEGLIGIBLE {
                return Complex64::ZERO;
            }
            response * transform(frequency) * Complex64::cis(frequency.phase(shift))
        });
        let drawn = Fft2::new(shape).inverse(spectrum);
        let inside = s![rows.start - corner.0..rows.end - corner.0, columns.start - corner.1..columns.end - corner.1];
        image.slice_mut(s![rows, columns]).assign(&drawn.slice(inside));
        image
    }

    /// The image, in flux per pixel, of a point source of unit flux.
    pub fn point_source(&self, grid: &Grid, position: SkyOffset) -> Array2<f64> {
        self.observe(grid, position, self.beam.major, |_| Complex64::ONE)
    }

    /// `image` convolved with the PSF, with nothing beyond its edges.
    pub fn convolve(&self, grid: &Grid, image: ArrayView2<f64>) -> Array2<f64> {
        let (rows, columns) = image.dim();
        let (_, padding) = bounding_box(grid, SkyOffset::default(), self.reach().0 / 2.0);
        let padded = grid.window((0, 0), (fast_length(rows + padding.0), fast_length(columns + padding.1)));
        let fft = Fft2::new(padded.shape());
        let mut spectrum = fft.forward(image);
        spectrum.indexed_iter_mut().for_each(|(index, value)| *value *= self.transfer(padded.frequency(index)));
        fft.inverse(spectrum).slice_move(s![..rows, ..columns])
    }
}

/// Modes that the PSF damps below this are not worth computing.
const NEGLIGIBLE: f64 = 1e-7;

/// The corner and shape of a quickly transformed window that holds a circle.
fn bounding_box(grid: &Grid, center: SkyOffset, radius: f64) -> ((isize, isize), (usize, usize)) {
    let middle = grid.to_pixel(center);
    let east = grid.to_pixel(SkyOffset::new(center.east + radius, center.north));
    let north = grid.to_pixel(SkyOffset::new(center.east, center.north + radius));
    let rows = fast_length((2.0 * (east.row - middle.row).hypot(north.row - middle.row)) as usize + 2);
    let columns = fast_length((2.0 * (east.column - middle.column).hypot(north.column - middle.column)) as usize + 2);
    let start = |middle: f64, length: usize| (middle - (length as f64 - 1.0) / 2.0).round() as isize;
    ((start(middle.row, rows), start(middle.column, columns)), (rows, columns))
}

/// The Gaussian that matches a PSF's core, from moments weighted by a Gaussian that adapts to it.
fn core_beam(image: &Array2<f64>, grid: &Grid) -> Result<Beam, GeometryError> {
    let peak = image.fold(0.0_f64, |peak, &value| peak.max(value));
    let half_power_area = image.iter().filter(|&&value| value >= peak / 2.0).count() as f64 * grid.pixel_area();
    // No image can hold a core much narrower than a pixel.
    let floor = grid.pixel_area() / 12.0;
    let start = half_power_area / (2.0 * PI * LN_2);
    let [mut ee, mut en, mut nn] = [start, 0.0, start];
    for _ in 0..30 {
        let (determinant, mut sums) = (ee * nn - en * en, [0.0; 4]);
        for (index, &value) in image.indexed_iter() {
            let SkyOffset { east, north } = grid.offset(index);
            let distance = (nn * east * east - 2.0 * en * east * north + ee * north * north) / determinant;
            if distance < 30.0 {
                let weight = value.max(0.0) * (-distance / 2.0).exp();
                let terms = [1.0, east * east, east * north, north * north];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
            }
        }
        if sums[0] <= 0.0 {
            break;
        }
        // A Gaussian weighted by itself has half its variance.
        [ee, en, nn] =
            [(2.0 * sums[1] / sums[0]).max(floor), 2.0 * sums[2] / sums[0], (2.0 * sums[3] / sums[0]).max(floor)];
        en = en.clamp(-0.99 * (ee * nn).sqrt(), 0.99 * (ee * nn).sqrt());
    }
    let frame = Orientation { pa: Degrees::from_radians(0.5 * (2.0 * en).atan2(nn - ee)), ..Default::default() };
    let spread = (0.5 * (nn - ee)).hypot(en);
    let fwhm = |variance: f64| Arcsec((8.0 * LN_2 * variance).sqrt());
    Beam::new(fwhm(0.5 * (ee + nn) + spread), fwhm(0.5 * (ee + nn) - spread), frame.pa)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Pixel;
    use approx::assert_relative_eq;

    fn beam() -> Beam {
        Beam::new(Arcsec(0.7), Arcsec(0.45), Degrees(35.0)).unwrap()
    }

    fn closed_form(grid: &Grid, center: SkyOffset) -> Array2<f64> {
        let frame = Orientation { pa: beam().pa, center, ..Default::default() };
        Array2::from_shape_fn(grid.shape(), |index| {
            let (along, across) = frame.to_disk(grid.offset(index));
            0.5_f64.powf(4.0 * ((along / 0.7).powi(2) + (across / 0.45).powi(2))) * grid.pixel_area() / beam().area()
        })
    }

    fn assert_close(found: &Array2<f64>, expected: &Array2<f64>, tolerance: f64) {
        let peak = expected.fold(0.0_f64, |peak, &value| peak.max(value));
        let worst = (found - expected).fold(0.0_f64, |worst, error| worst.max(error.abs()));
        assert!(worst < tolerance * peak, "off by {} of the peak", worst / peak);
    }

    #[test]
    fn a_point_source_at_the_edge_is_the_beam_and_does_not_wrap() {
        let grid = Grid::north_up((40, 51), Arcsec(0.1)).unwrap();
        let position = SkyOffset::new(2.43, -0.31);
        assert_close(&Psf::gaussian(beam()).point_source(&grid, position), &closed_form(&grid, position), 1e-5);
    }

    #[test]
    fn a_sampled_psf_serves_a_grid_of_another_scale_and_roll() {
        let own = Grid::new((50, 47), [[0.04, 0.06], [-0.06, 0.04]], Pixel { column: 22.3, row: 25.6 }).unwrap();
        let psf = Psf::sampled((closed_form(&own, SkyOffset::default()) * 7.0).view(), own).unwrap();
        let grid = Grid::north_up((40, 40), Arcsec(0.1)).unwrap();
        let position = SkyOffset::new(0.2, 0.13);
        assert_close(&psf.point_source(&grid, position), &closed_form(&grid, position), 1e-4);
        assert_relative_eq!(psf.beam().major.0, 0.7, max_relative = 1e-3);
        assert_relative_eq!(psf.beam().minor.0, 0.45, max_relative = 1e-3);
        assert_relative_eq!(psf.beam().pa.0, 35.0, max_relative = 1e-3);
    }

    #[test]
    fn convolving_one_pixel_gives_the_beam() {
        let grid = Grid::north_up((30, 33), Arcsec(0.1)).unwrap();
        let mut image = Array2::zeros(grid.shape());
        image[[2, 20]] = 1.0;
        let expected = closed_form(&grid, grid.offset((2, 20)));
        assert_close(&Psf::gaussian(beam()).convolve(&grid, image.view()), &expected, 1e-4);
    }
}
