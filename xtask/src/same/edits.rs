//! What real images have and a disk model cannot say. Lengths are in arcsec.

use ravedisk::geometry::{Fft2, Grid, Pixel, SkyOffset};
use ravedisk::ndarray::{Array2, s};

/// An image before its signal and its noise are added up.
pub(super) struct Picture {
    pub signal: Array2<f64>,
    pub noise: Array2<f64>,
    pub grid: Grid,
    /// What `map.fits` holds: a mask, errors or a primary beam.
    pub map: Option<Array2<f64>>,
    /// With this, the image is the first plane of a cube.
    pub second_plane: Option<Array2<f64>>,
}

pub(super) type Edit = fn(&mut Picture);

/// Spatial frequencies below this, in cycles per arcsec, count as large scales.
const LARGE_SCALES: f64 = 0.2;

impl Picture {
    fn on_sky(&self, value: impl Fn(SkyOffset) -> f64) -> Array2<f64> {
        Array2::from_shape_fn(self.grid.shape(), |index| value(self.grid.offset(index)))
    }

    fn rms(&self) -> f64 {
        self.noise.std(0.0)
    }

    fn with_large_scales(&self, image: &Array2<f64>, gain: f64) -> Array2<f64> {
        let fft = Fft2::new(self.grid.shape());
        let mut spectrum = fft.forward(image.view());
        for (index, value) in spectrum.indexed_iter_mut() {
            let frequency = self.grid.frequency(index);
            *value *= if frequency.east.hypot(frequency.north) < LARGE_SCALES { gain } else { 1.0 };
        }
        fft.inverse(spectrum)
    }

    fn primary_beam(&self) -> Array2<f64> {
        const RADIUS: f64 = 5.0;
        self.on_sky(|place| (-(place.east.hypot(place.north) / RADIUS).powi(2)).exp())
    }
}

pub(super) fn background(picture: &mut Picture) {
    const SIGMAS: f64 = 3.0;
    picture.signal += SIGMAS * picture.rms();
}

/// The north is brighter than the south, which no model of the fit can be.
pub(super) fn lopsided(picture: &mut Picture) {
    const CONTRAST: f64 = 0.3;
    picture.signal *= &picture.on_sky(|place| 1.0 + CONTRAST * place.north.tanh());
}

pub(super) fn hot_pixels(picture: &mut Picture) {
    const PIXELS_AND_SIGMAS: [([usize; 2], f64); 3] = [([12, 45], 12.0), ([60, 10], 30.0), ([40, 28], 3000.0)];
    let rms = picture.rms();
    for (pixel, sigmas) in PIXELS_AND_SIGMAS {
        picture.signal[pixel] += sigmas * rms;
    }
}

/// A mask over one end of the disk.
pub(super) fn mask(picture: &mut Picture) {
    const NORTH_OF: f64 = 1.2;
    picture.map = Some(picture.on_sky(|place| f64::from(place.north > NORTH_OF && place.east > 0.0)));
}

/// Noise that grows eastwards and drowns the first rows, and a map that says so.
pub(super) fn error_map(picture: &mut Picture) {
    const E_FOLDING: f64 = 5.0;
    const DROWNED_ROWS: usize = 3;
    const DROWNING: f64 = 30.0;
    let mut pattern = picture.on_sky(|place| (place.east / E_FOLDING).exp());
    pattern.slice_mut(s![..DROWNED_ROWS, ..]).fill(DROWNING);
    picture.map = Some(&pattern * picture.rms());
    picture.noise *= &pattern;
}

/// Noise that grows towards the star, as speckles do, with no map.
pub(super) fn speckles(picture: &mut Picture) {
    const CENTRAL_EXCESS: f64 = 4.0;
    picture.noise *= &picture.on_sky(|place| 1.0 + CENTRAL_EXCESS * (-place.east.hypot(place.north)).exp());
}

/// A second plane with noise like the image's, as Uφ has.
pub(super) fn noise_plane(picture: &mut Picture) {
    picture.second_plane = Some(picture.noise.slice(s![..;-1, ..;-1]).to_owned());
}

/// The image still has the primary beam in it.
pub(super) fn attenuated(picture: &mut Picture) {
    let response = picture.primary_beam();
    picture.signal *= &response;
    picture.map = Some(response);
}

/// The primary beam has been divided out.
pub(super) fn corrected(picture: &mut Picture) {
    let response = picture.primary_beam();
    picture.noise /= &response;
    picture.map = Some(response);
}

/// The noise of an interferometer with no short baselines. The disk keeps its own, or its bowl would fill the hole.
pub(super) fn missing_large_scales(picture: &mut Picture) {
    picture.noise = picture.with_large_scales(&picture.noise, 0.0);
}

/// As a scanned map has.
pub(super) fn excess_large_scales(picture: &mut Picture) {
    const GAIN: f64 = 4.0;
    picture.noise = picture.with_large_scales(&picture.noise, GAIN);
}

/// A reference pixel in the corner says nothing of where the star is.
pub(super) fn unknown_origin(picture: &mut Picture) {
    picture.grid = picture.grid.with_origin(Pixel { row: 0.0, column: 0.0 });
}

pub(super) fn no_noise(picture: &mut Picture) {
    picture.noise.fill(0.0);
}
