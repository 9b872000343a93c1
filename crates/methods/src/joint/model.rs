//! The image of a scene on the cells near the disk, and its comparison with the data.

use super::canvas::Canvas;
use super::footprint::Footprint;
use super::rings::{Bessel, Harmonics, Sums, Table, View, harmonics};
use super::scene::{Quantity, Scene, Spot};
use super::setup::{LEAST_TOLERANCE, Setup};
use crate::cells::smooth;
use crate::look::Survey;
use crate::noise::Whitener;
use crate::{FitError, FitOptions};
use ndarray::{Array1, Array2, ArrayView1, Axis, aview1, s};
use ravedisk_geometry::{Complex64, Observation, SkyOffset};
use ravedisk_scattering::observed_phase;

/// The forward model, with the data that it is held against.
#[derive(Clone)]
pub(crate) struct Model {
    pub(crate) options: FitOptions,
    pub(crate) canvas: Canvas,
    pub(crate) footprint: Footprint,
    pub(crate) whitener: Whitener,
    /// Whether the noise has been raised to cover a misfit, so that the last unit of χ² means nothing.
    pub(crate) is_loose: bool,
    /// The FWHM of a point source on the cells.
    pub(crate) resolution: f64,
    /// The whitened data, then a zero for each term of the priors on the centre and the phase function.
    pub(crate) data: Array1<f64>,
    /// The prior's pull on the centre across the major axis, in standard deviations per arcsec.
    across_pull: SkyOffset,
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
    /// A model of the cells within `footprint`. A canvas that `is_narrow` is quicker, but the wings of a heavy-tailed
    /// disk would wrap round on it.
    pub(crate) fn new(setup: &Setup, footprint: Footprint, r_max: f64, is_narrow: bool) -> Result<Self, FitError> {
        let Setup { survey, options, .. } = setup;
        let (cells, resolution) = (&survey.cells, survey.cells.resolution);
        let wings = (wings(&survey.observation) - 2.5 * resolution).clamp(0.0, r_max);
        let half_width = if is_narrow { 2.0 * footprint.half_width + wings } else { f64::INFINITY };
        let period =
            Footprint { radius: 2.0 * footprint.radius + wings, half_width, ..footprint }.smallest_period(&cells.grid);
        let canvas = Canvas::new(&survey.observation, cells, period, least_response(setup));
        let is_within = footprint.test();
        let used = Array2::from_shape_fn(survey.values.dim(), |index| {
            (survey.values[index] / survey.noise.scale[index]).is_finite() && is_within(cells.grid.offset(index))
        });
        let whitener = Whitener::new(&survey.noise, &cells.grid, &used, &setup.inflation);
        if whitener.cells.len() < 20 {
            return Err(FitError::Unfit(
                "nearly every pixel on the disk is masked; check the masks and --center".into(),
            ));
        }
        let places = whitener
            .cells
            .iter()
            .map(|&cell| canvas.place(cell))
            .map(|(row, column)| (row * period.1 + column) as u32)
            .collect();
        let bessel = Bessel::new(&canvas.frequencies, r_max, options.is_directional());
        let across_pull = setup.across_pull(footprint.frame);
        let mut model = Self {
            options: options.clone(),
            is_loose: setup.tolerance > LEAST_TOLERANCE,
            canvas,
            footprint,
            whitener,
            resolution,
            data: Array1::zeros(0),
            across_pull,
            bessel,
            places,
        };
        model.take_data(survey);
        Ok(model)
    }

    /// The same model under noise that is `inflation` times the measured one.
    pub(crate) fn reweighted(&self, survey: &Survey, inflation: &Array2<f64>) -> Self {
        let mut used = Array2::from_elem(inflation.dim(), false);
        self.whitener.cells.iter().for_each(|&cell| used[cell] = true);
        let mut model =
            Self { whitener: Whitener::new(&survey.noise, &survey.cells.grid, &used, inflation), ..self.clone() };
        model.take_data(survey);
        model
    }

    fn take_data(&mut self, survey: &Survey) {
        let values = self.whitener.cells.iter().map(|&cell| survey.values[cell]);
        let penalties = self.options.phase.plugin().penalties().into_iter().map(|_| 0.0);
        self.data = self.whitened(values.chain([0.0]).chain(penalties).collect());
    }

    pub(crate) fn view(&self, scene: &Scene, harmonics: Harmonics) -> View<'_> {
        View::new(&self.canvas.frequencies, &self.bessel, scene, harmonics)
    }

    pub(crate) fn draw_disk(&self, scene: &Scene) -> Result<Drawn, FitError> {
        let vertical = Table::characteristic(&*self.options.vertical.with_free_values(&scene.vertical)?);
        Ok(Drawn { sums: self.view(scene, self.harmonics(scene)?).sums(scene, &vertical), vertical })
    }

    /// The scene's disk alone, on the canvas.
    pub(crate) fn disk_image(&self, scene: &Scene) -> Result<Array2<f64>, FitError> {
        Ok(self.canvas.draw(self.disk_modes(scene, &self.draw_disk(scene)?)?.into_iter()))
    }

    /// The scene's disk alone, whitened, and as long as the data.
    pub(crate) fn whitened_disk(&self, scene: &Scene, disk: &Drawn) -> Result<Array1<f64>, FitError> {
        let image = self.canvas.draw(self.disk_modes(scene, disk)?.into_iter());
        Ok(self.whitened(self.padded(&image)))
    }

    /// The same under each of several phase functions, one a row.
    pub(crate) fn whitened_disks(&self, scene: &Scene, vertical: &Table, phases: &[Harmonics]) -> Array2<f64> {
        let longest = phases.iter().max_by_key(|harmonics| harmonics.len()).cloned().unwrap_or_default();
        let (sums, point) = (self.view(scene, longest).sums(scene, vertical), self.canvas.point(scene.center));
        let mut images = Array2::zeros((phases.len(), self.data.len()));
        for (mut row, harmonics) in images.rows_mut().into_iter().zip(phases) {
            let modes = sums.transform(harmonics).into_iter().zip(&point).map(|(mode, point)| mode * point);
            row.scaled_add(scene.total_flux(), &self.padded(&self.canvas.draw(modes)));
        }
        self.whitener.apply(&mut images);
        images
    }

    /// The whole scene on the canvas. `disk` may be that of a scene with other spots or centre.
    pub(crate) fn image(&self, scene: &Scene, disk: &Drawn) -> Result<Array2<f64>, FitError> {
        let mut modes = self.disk_modes(scene, disk)?;
        for spot in scene.sources.iter().chain([&scene.placed_star()]).filter(|spot| spot.flux != 0.0) {
            modes.iter_mut().zip(self.canvas.spot(spot)).for_each(|(sum, mode)| *sum += mode);
        }
        Ok(self.canvas.draw(modes.into_iter()) + scene.background)
    }

    /// What the scene predicts for the data, before whitening.
    pub(crate) fn prediction(&self, scene: &Scene, disk: &Drawn) -> Result<Array1<f64>, FitError> {
        Ok(self.used(&self.image(scene, disk)?).chain([self.across(scene)]).chain(self.penalties(scene)?).collect())
    }

    fn penalties(&self, scene: &Scene) -> Result<Vec<f64>, FitError> {
        Ok(self.options.phase.with_free_values(&scene.phase)?.penalties())
    }

    /// How far the centre lies across the major axis, in standard deviations of its prior.
    pub(crate) fn across(&self, scene: &Scene) -> f64 {
        self.across_pull.east * scene.center.east + self.across_pull.north * scene.center.north
    }

    /// How the prediction changes when one quantity becomes `value`. `disk` and `prediction` are those of `scene`.
    /// For the phase function this is the change in its prior's terms alone, as its shapes carry that in the image.
    pub(crate) fn change(
        &self,
        scene: &Scene,
        disk: &Drawn,
        prediction: &Array1<f64>,
        quantity: Quantity,
        value: f64,
    ) -> Result<Array1<f64>, FitError> {
        let changed = scene.with(quantity, value);
        let of_spot = |new: &Spot, old: &Spot| {
            let image = self
                .canvas
                .draw(self.canvas.spot(new).into_iter().zip(self.canvas.spot(old)).map(|(new, old)| new - old));
            self.padded(&image)
        };
        Ok(match quantity {
            Quantity::Star(_) => of_spot(&changed.placed_star(), &scene.placed_star()),
            Quantity::Source(index, _) => of_spot(&changed.sources[index], &scene.sources[index]),
            Quantity::Pa | Quantity::CosInclination | Quantity::Vertical(_) => {
                self.prediction(&changed, &self.draw_disk(&changed)?)? - prediction
            }
            Quantity::Phase(_) => {
                let (mut moved, penalties) = (prediction.clone(), self.penalties(&changed)?);
                moved.slice_mut(s![prediction.len() - penalties.len()..]).assign(&aview1(&penalties));
                moved - prediction
            }
            _ => self.prediction(&changed, disk)? - prediction,
        })
    }

    /// The used cells of an image, with zeros for the priors' terms.
    fn padded(&self, image: &Array2<f64>) -> Array1<f64> {
        self.used(image).chain(std::iter::repeat(0.0)).take(self.data.len()).collect()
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

    pub(crate) fn harmonics(&self, scene: &Scene) -> Result<Harmonics, FitError> {
        if !self.options.is_directional() {
            return Ok(Vec::new());
        }
        let phase = self.options.phase.with_free_values(&scene.phase)?;
        Ok(harmonics(|cos| observed_phase(&*phase, self.options.polarized, cos), scene.sin_inclination()))
    }
}

pub(crate) fn squared_length(vector: ArrayView1<f64>) -> f64 {
    vector.dot(&vector)
}

/// The beam's response below which a mode can be left out.
fn least_response(Setup { survey, tolerance, .. }: &Setup) -> f64 {
    let significance = survey.noise.significance(&survey.values);
    let highest = |map: &Array2<f64>| map.fold(1.0_f64, |peak, &value| peak.max(value));
    let for_the_disk = (0.15 / highest(&significance)).hypot(0.1 * tolerance).clamp(2e-4, 5e-3);
    // Without its finest modes a point rings, far beyond where the tolerance raises the noise.
    for_the_disk.min(0.1 / highest(&(&significance - smooth(&significance, 1))))
}

/// How far the PSF carries light that matters. The corners of its frame hold next to none.
fn wings(observation: &Observation) -> f64 {
    observation.psf().reach().0 / std::f64::consts::SQRT_2
}
