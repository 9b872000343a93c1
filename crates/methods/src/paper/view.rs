//! The image turned and centred on the disk.

use super::bins::even_bins;
use super::preprocess::Preprocessed;
use super::resample::resample;
use ndarray::{Array2, Array3, ArrayView2, Zip};
use ravedisk_fit::FitError;
use ravedisk_geometry::{
    ColoredNoise, Degrees, Grid, Noise, Orientation, Pixel, Psf, WhiteNoise, fast_length, random_stream,
};
use rayon::prelude::*;
use std::f64::consts::TAU;
use std::ops::Range;

/// The number of images of noise. Further fits use them again.
pub(super) const NOISE_IMAGES: usize = 100;

/// The image on pixels whose rows run along the major axis, with the centre at the corner of the middle four.
///
/// The radii up to `r_max` are split into cells one pixel wide: the narrow annuli of which all others are made.
pub(super) struct View {
    pub(super) grid: Grid,
    pub(super) orientation: Orientation,
    pub(super) psf: Psf,
    /// The number of cells.
    pub(super) cells: usize,
    /// The side of a pixel, in arcsec.
    pub(super) pixel: f64,
    /// The flux in each pixel, and 0 where it is masked.
    pub(super) image: Array2<f64>,
    /// The inverse of each pixel's relative variance, and 0 where it is masked.
    pub(super) weight: Array2<f64>,
    /// The image of a star of unit flux.
    pub(super) star: Array2<f64>,
    /// Images of noise alone, indexed by (row, column, image).
    pub(super) noises: Array3<f32>,
    /// The variance that a pixel of unit weight adds to a sum over many beams.
    pub(super) variance: f64,
}

impl View {
    /// A view of `cells` cells that reaches `half_height` arcsec to each side of the major axis.
    pub(super) fn new(
        input: &Preprocessed,
        orientation: Orientation,
        cells: usize,
        half_height: f64,
        seed: u64,
    ) -> Result<Self, FitError> {
        let (source, psf) = (input.observation().grid(), input.observation().psf());
        let pixel = input.r_max.0 / cells as f64;
        let margin = (psf.fwhm().0 / pixel).ceil().min(cells as f64) as usize;
        let half_shape = (((half_height / pixel).ceil() as usize).clamp(2, 2 * cells), cells + margin);
        let grid = turned_grid(orientation, pixel, half_shape)?;
        let area_ratio = grid.pixel_area() / source.pixel_area();
        let to_flux = input.observation().unit().flux_per_pixel * area_ratio;

        let mut image = resample(input.without_sources().view(), source, &grid) * to_flux;
        let mut weight = Array2::from_shape_fn(grid.shape(), |index| {
            let Pixel { row, column } = source.to_pixel(grid.offset(index));
            input.noise_scale.get((row.round() as usize, column.round() as usize)).map_or(0.0, |scale| scale.powi(-2))
        });
        Zip::from(&mut image).and(&mut weight).for_each(|value, weight| {
            if !(*value + *weight).is_finite() {
                (*value, *weight) = (0.0, 0.0);
            }
        });

        let noise = NoiseMaker::new(rebinned(input.noise, area_ratio, to_flux), &grid, psf, margin);
        let scale = weight.mapv(|weight| if weight > 0.0 { weight.sqrt().recip() } else { 0.0 });
        let noises = noise.draw_all(scale.view(), seed);
        let (star, variance) = (psf.point_source(&grid, orientation.center), noise.variance);
        Ok(Self { grid, orientation, psf: psf.clone(), cells, pixel, image, weight, star, noises, variance })
    }

    /// The offsets (along, across) of a pixel from the centre.
    pub(super) fn position(&self, (row, column): (usize, usize)) -> (f64, f64) {
        let (rows, columns) = self.grid.shape();
        let offset = |index: usize, length: usize| (index as f64 + 0.5 - (length / 2) as f64) * self.pixel;
        (offset(column, columns), offset(row, rows))
    }

    /// The radius of the middle of `cell`.
    pub(super) fn radius(&self, cell: usize) -> f64 {
        (cell as f64 + 0.5) * self.pixel
    }

    /// The face-on area of `cell`.
    pub(super) fn area(&self, cell: usize) -> f64 {
        TAU * self.radius(cell) * self.pixel
    }

    /// The FWHM of the beam, in cells.
    pub(super) fn beam_cells(&self) -> f64 {
        self.psf.fwhm().0 / self.pixel
    }

    /// The cells, in even bins about as wide as the beam.
    pub(super) fn beam_bins(&self) -> Vec<Range<usize>> {
        even_bins(self.cells, (self.cells as f64 / self.beam_cells()).ceil() as usize)
    }

    /// The half-width of whole rows that is nearest to `half_width`.
    pub(super) fn whole_rows(&self, half_width: f64) -> f64 {
        (half_width / self.pixel).round().clamp(1.0, (self.grid.shape().0 / 2) as f64) * self.pixel
    }

    /// Whether enough of the ring of `cell` is unmasked to measure it.
    pub(super) fn shows(&self, cell: usize, inclination: Degrees) -> bool {
        const AZIMUTHS: usize = 32;
        let (rows, columns) = self.grid.shape();
        let is_unmasked = |step: &usize| {
            let (sin, cos) = (TAU * (*step as f64 + 0.5) / AZIMUTHS as f64).sin_cos();
            let index = |share: f64, length: usize| ((length / 2) as f64 + share * (cell as f64 + 0.5)) as usize;
            self.weight[[index(sin * inclination.radians().cos(), rows).min(rows - 1), index(cos, columns)]] > 0.0
        };
        (0..AZIMUTHS).filter(is_unmasked).count() >= AZIMUTHS / 4
    }

    /// The misfit of a `model` image. With correlated noise it understates the misfit of features as small as the beam.
    pub(super) fn chi_squared(&self, model: &Array2<f64>) -> f64 {
        let terms = Zip::from(&self.image).and(model).and(&self.weight);
        terms.fold(0.0, |sum, data, model, weight| sum + weight * (data - model).powi(2)) / self.variance
    }
}

fn turned_grid(orientation: Orientation, pixel: f64, half_shape: (usize, usize)) -> Result<Grid, FitError> {
    let (sin, cos) = orientation.pa.radians().sin_cos();
    let matrix = [[pixel * sin, pixel * cos], [pixel * cos, -pixel * sin]];
    let (along, across) = orientation.to_disk(Default::default());
    let origin =
        Pixel { column: half_shape.1 as f64 - 0.5 + along / pixel, row: half_shape.0 as f64 - 0.5 + across / pixel };
    Ok(Grid::new((2 * half_shape.0, 2 * half_shape.1), matrix, origin)?)
}

/// `noise` in flux, on pixels `area_ratio` times as large. Only its white part averages down.
fn rebinned(noise: Noise, area_ratio: f64, to_flux: f64) -> Noise {
    let variance = noise.correlated_share + (1.0 - noise.correlated_share) / area_ratio;
    Noise::mixed(noise.rms * to_flux * variance.sqrt(), noise.correlated_share / variance, noise.beam_power)
}

/// Draws many images of one noise, straight from its spectrum.
struct NoiseMaker {
    noise: ColoredNoise,
    /// The power at zero frequency.
    variance: f64,
}

impl NoiseMaker {
    fn new(noise: Noise, grid: &Grid, psf: &Psf, margin: usize) -> Self {
        /// Modes with less than this share of the power at zero frequency are not drawn, which saves time.
        const NEGLIGIBLE: f64 = 1e-3;
        let shape = (fast_length(grid.shape().0 + margin), fast_length(grid.shape().1));
        let power = noise.power(&grid.window((0, 0), shape), psf);
        let variance = power[[0, 0]].max(f64::MIN_POSITIVE);
        let power = power.mapv_into(|power| if power > NEGLIGIBLE * variance { power } else { 0.0 });
        Self { noise: ColoredNoise::new(shape, &power, WhiteNoise::Modes), variance }
    }

    /// Each draw serves twice, with either sign, so that noise cannot shift the median of a linear fit.
    fn draw_all(&self, scale: ArrayView2<f64>, seed: u64) -> Array3<f32> {
        let draws: Vec<_> =
            (0..NOISE_IMAGES as u64 / 2).into_par_iter().map(|index| self.draw(scale, seed, index)).collect();
        let draws: Vec<_> = draws.iter().filter_map(|draw| draw.as_slice()).collect();
        let mut values = Vec::with_capacity(scale.len() * NOISE_IMAGES);
        (0..scale.len()).for_each(|pixel| values.extend(draws.iter().flat_map(|draw| [draw[pixel], -draw[pixel]])));
        Array3::from_shape_vec((scale.nrows(), scale.ncols(), NOISE_IMAGES), values).expect("the draws are contiguous")
    }

    fn draw(&self, scale: ArrayView2<f64>, seed: u64, index: u64) -> Array2<f32> {
        let noise = self.noise.draw(&mut random_stream(seed, "annuli noise", index));
        let inside = noise.slice(ndarray::s![..scale.nrows(), ..scale.ncols()]);
        Zip::from(inside).and(scale).map_collect(|noise, scale| (noise * scale) as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::{Arcsec, Beam, Degrees};

    #[test]
    fn sums_of_noise_scatter_as_they_do_on_the_original_pixels() {
        let psf = Psf::gaussian(Beam::new(Arcsec(0.8), Arcsec(0.8), Degrees(0.0)).unwrap());
        let (fine, coarse) = (Grid::north_up((64, 64), Arcsec(0.1)), Grid::north_up((32, 32), Arcsec(0.2)));
        let (fine, coarse) = (fine.unwrap(), coarse.unwrap());
        let scatter = |sum: &dyn Fn(u64) -> f64| ndarray::Array1::from_iter((0..600).map(sum)).std(0.0);
        for noise in [Noise::white(1.0), Noise::natural(1.0), Noise::mixed(1.0, 0.05, 2.0)] {
            let maker = NoiseMaker::new(rebinned(noise, 4.0, 4.0), &coarse, &psf, 4);
            let found = scatter(&|index| maker.draw(Array2::ones((8, 16)).view(), 0, index).sum().into());
            let original = |index| noise.draw(&fine, &psf, &mut random_stream(0, "test", index));
            let expected = scatter(&|index| original(index).slice(ndarray::s![..16, ..32]).sum());
            assert!((found / expected - 1.0).abs() < 0.1, "{noise:?}: {found} for {expected}");
        }
    }
}
