//! The image of a scene on the cells near the disk, and its comparison with the data.

use super::canvas::Canvas;
use super::rings::{Bessel, Sums, Table, View, harmonics};
use super::scene::{Quantity, Scene};
use crate::look::Survey;
use crate::noise::{LargeScale, Whitener};
use crate::{FitError, FitOptions};
use ndarray::{Array1, Array2, ArrayView1, Axis};
use ravedisk_geometry::{Complex64, Observation};
use ravedisk_scattering::observed_phase;

/// The forward model, with the data that it is held against.
#[derive(Clone)]
pub(crate) struct Model {
    pub(crate) options: FitOptions,
    pub(crate) canvas: Canvas,
    pub(crate) whitener: Whitener,
    /// The FWHM of a point source on the cells.
    pub(crate) resolution: f64,
    /// The whitened data, then a zero for each term of the phase function's prior.
    pub(crate) data: Array1<f64>,
    bessel: Bessel,
    /// Where on the canvas each used cell lies, in reading order.
    places: Vec<u32>,
}

/// A scene's disk, worked out once so that what it does not depend on can be varied cheaply.
pub(crate) struct Drawn {
    sums: Sums,
    pub(crate) vertical: Table,
}

impl Model {
    /// A model of the cells that `scene` could light up.
    pub(crate) fn new(survey: &Survey, scene: &Scene, options: &FitOptions, fits_background: bool, inflation: f64) -> Result<Self, FitError> {
        let (cells, resolution, r_max) = (&survey.cells, survey.cells.resolution, scene.r_max());
        // Whatever varies more slowly than the disk is told from it by the sky around it.
        let needs_sky = fits_background || survey.noise.large_scale != LargeScale::None;
        let radius = (r_max + 2.5 * resolution) * if needs_sky { 1.25 } else { 1.0 };
        let thickness = 1.3 * survey.outline.axis_ratio * r_max + 3.5 * resolution;
        let half_width = if needs_sky { thickness + 0.4 * radius } else { thickness };
        let spread = wings(&survey.observation).clamp(2.0 * resolution, 2.0 * resolution + r_max);
        let canvas = Canvas::new(&survey.observation, cells, scene.center, (radius + r_max + spread).max(2.0 * radius));
        let frame = scene.orientation();
        let used = Array2::from_shape_fn(survey.values.dim(), |index| {
            let is_near = || {
                let (along, across) = frame.to_disk(cells.grid.offset(index));
                along.hypot(across) < radius && across.abs() < half_width
            };
            canvas.place(index).is_some() && (survey.values[index] / survey.noise.scale[index]).is_finite() && is_near()
        });
        let whitener = Whitener::new(&survey.noise, &cells.grid, &used, inflation);
        if whitener.cells.len() < 20 {
            return Err(FitError::Unfit("nearly every pixel on the disk is masked; check the masks and --center".into()));
        }
        let columns = canvas.grid.shape().1;
        let places = whitener.cells.iter().filter_map(|&cell| canvas.place(cell)).map(|(row, column)| (row * columns + column) as u32).collect();
        let bessel = Bessel::new(&canvas.frequencies, r_max, is_directional(options));
        let mut model = Self { options: options.clone(), canvas, whitener, resolution, data: Array1::zeros(0), bessel, places };
        let values = model.whitener.cells.iter().map(|&cell| survey.values[cell]);
        let penalties = options.phase.plugin().penalties().into_iter().map(|_| 0.0);
        model.data = model.whitened(values.chain(penalties).collect());
        Ok(model)
    }

    pub(crate) fn view(&self, scene: &Scene) -> Result<View<'_>, FitError> {
        Ok(View::new(&self.canvas.frequencies, &self.bessel, scene, self.harmonics(scene)?))
    }

    pub(crate) fn draw_disk(&self, scene: &Scene) -> Result<Drawn, FitError> {
        let vertical = Table::characteristic(&*self.options.vertical.with_free_values(&scene.vertical)?);
        Ok(Drawn { sums: self.view(scene)?.sums(scene, &vertical), vertical })
    }

    /// The scene's disk alone, on the canvas.
    pub(crate) fn disk_image(&self, scene: &Scene) -> Result<Array2<f64>, FitError> {
        Ok(self.canvas.draw(self.disk_modes(scene, &self.draw_disk(scene)?)?.into_iter()))
    }

    /// The whole scene on the canvas. `disk` may be that of a scene with other spots, centre or phase function.
    pub(crate) fn image(&self, scene: &Scene, disk: &Drawn) -> Result<Array2<f64>, FitError> {
        let mut modes = self.disk_modes(scene, disk)?;
        for spot in scene.sources.iter().chain([&scene.placed_star()]).filter(|spot| spot.flux != 0.0) {
            modes.iter_mut().zip(self.canvas.spot(spot)).for_each(|(sum, mode)| *sum += mode);
        }
        Ok(self.canvas.draw(modes.into_iter()) + scene.background)
    }

    /// What the scene predicts for the data, before whitening.
    pub(crate) fn prediction(&self, scene: &Scene, disk: &Drawn) -> Result<Array1<f64>, FitError> {
        let penalties = self.options.phase.with_free_values(&scene.phase)?.penalties();
        Ok(self.used(&self.image(scene, disk)?).chain(penalties).collect())
    }

    /// The prediction with one quantity changed. `disk` is that of `scene`.
    pub(crate) fn varied(&self, scene: &Scene, disk: &Drawn, quantity: Quantity, value: f64) -> Result<Array1<f64>, FitError> {
        let changed = scene.with(quantity, value);
        match quantity {
            Quantity::Pa | Quantity::CosInclination | Quantity::Vertical(_) => self.prediction(&changed, &self.draw_disk(&changed)?),
            _ => self.prediction(&changed, disk),
        }
    }

    /// The data less the prediction, whitened.
    pub(crate) fn residual(&self, scene: &Scene, disk: &Drawn) -> Result<Array1<f64>, FitError> {
        Ok(&self.data - self.whitened(self.prediction(scene, disk)?))
    }

    pub(crate) fn chi_squared(&self, scene: &Scene) -> Result<f64, FitError> {
        Ok(squared_length(self.residual(scene, &self.draw_disk(scene)?)?.view()))
    }

    /// The values of an image on the canvas at the cells that are used.
    pub(crate) fn used<'a>(&'a self, image: &'a Array2<f64>) -> impl Iterator<Item = f64> + 'a {
        let values = image.as_slice().expect("the canvas draws in reading order");
        self.places.iter().map(|&place| values[place as usize])
    }

    pub(crate) fn whitened(&self, values: Array1<f64>) -> Array1<f64> {
        let mut rows = values.insert_axis(Axis(0));
        self.whitener.apply(&mut rows);
        rows.remove_axis(Axis(0))
    }

    fn disk_modes(&self, scene: &Scene, disk: &Drawn) -> Result<Vec<Complex64>, FitError> {
        let (mut modes, flux) = (disk.sums.transform(&self.harmonics(scene)?), scene.total_flux());
        modes.iter_mut().zip(self.canvas.point(scene.center)).for_each(|(mode, point)| *mode *= point * flux);
        Ok(modes)
    }

    fn harmonics(&self, scene: &Scene) -> Result<Vec<[f32; 8]>, FitError> {
        if !is_directional(&self.options) {
            return Ok(Vec::new());
        }
        let phase = self.options.phase.with_free_values(&scene.phase)?;
        Ok(harmonics(|cos| observed_phase(&*phase, self.options.polarized, cos), scene.sin_inclination()))
    }
}

/// Whether a ring's brightness changes around it.
pub(crate) fn is_directional(options: &FitOptions) -> bool {
    options.polarized || has_near_side(options)
}

/// Whether the image can change when the disk is turned by 180°.
pub(crate) fn has_near_side(options: &FitOptions) -> bool {
    !options.phase.plugin().is_isotropic()
}

pub(crate) fn squared_length(vector: ArrayView1<f64>) -> f64 {
    vector.dot(&vector)
}

/// How far the PSF carries light that matters. The corners of its frame hold next to none.
fn wings(observation: &Observation) -> f64 {
    observation.psf().reach().0 / std::f64::consts::SQRT_2
}
