use crate::smoothness::is_smooth;
use crate::{GeometryError, Grid, NoiseVerdict, Psf};
use ndarray::{Array2, ArrayView2, Zip};

/// How an image's numbers turn into flux.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FluxUnit {
    /// The image's own unit, such as `Jy/beam`.
    pub image: String,
    /// The unit of fluxes: `Jy` where the image's unit converts to that, and otherwise the image's own.
    pub flux: String,
    /// The flux in a pixel whose value is 1.
    pub flux_per_pixel: f64,
}

impl FluxUnit {
    /// An `image` unit in which a pixel of value 1 holds `flux_per_pixel` of the unit `flux`.
    pub fn new(image: impl Into<String>, flux: impl Into<String>, flux_per_pixel: f64) -> Self {
        Self { image: image.into(), flux: flux.into(), flux_per_pixel }
    }

    /// Janskys per pixel.
    pub fn jy_per_pixel() -> Self {
        Self::new("Jy/pixel", "Jy", 1.0)
    }
}

/// One image, with all that is known of how it was taken. Masked pixels are NaN.
#[derive(Debug, Clone)]
pub struct Observation {
    image: Array2<f64>,
    grid: Grid,
    psf: Psf,
    unit: FluxUnit,
    errors: Option<Array2<f64>>,
    noise_plane: Option<Array2<f64>>,
    primary_beam: Option<Array2<f64>>,
    is_corrected: Option<bool>,
    is_interferometric: Option<bool>,
    origin_is_known: bool,
}

impl Observation {
    /// An `image` in its own unit. The origin of `grid` is taken to be near the star.
    pub fn new(mut image: Array2<f64>, grid: Grid, psf: Psf, unit: FluxUnit) -> Result<Self, GeometryError> {
        grid.check_shape("image array", image.dim())?;
        image.mapv_inplace(|value| if value.is_finite() { value } else { f64::NAN });
        let (errors, noise_plane, primary_beam) = (None, None, None);
        let (is_corrected, is_interferometric, origin_is_known) = (None, None, true);
        Self {
            image,
            grid,
            psf,
            unit,
            errors,
            noise_plane,
            primary_beam,
            is_corrected,
            is_interferometric,
            origin_is_known,
        }
        .checked()
    }

    /// Ignore the pixels where `masked` is true.
    pub fn with_mask(mut self, masked: ArrayView2<bool>) -> Result<Self, GeometryError> {
        self.grid.check_shape("mask", masked.dim())?;
        Zip::from(&mut self.image).and(masked).for_each(|value, &masked| {
            if masked {
                *value = f64::NAN;
            }
        });
        self.checked()
    }

    /// Each pixel's standard deviation. Only its pattern is trusted: the level is measured from the image.
    /// Pixels with no positive error are masked.
    pub fn with_errors(self, errors: Array2<f64>) -> Result<Self, GeometryError> {
        let checked = self.masked_unless_positive("error map", &errors)?;
        Ok(Self { errors: Some(errors), ..checked })
    }

    /// An image with this one's noise and no signal, such as the Uφ plane beside Qφ.
    pub fn with_noise_plane(self, plane: Array2<f64>) -> Result<Self, GeometryError> {
        self.grid.check_shape("noise plane", plane.dim())?;
        Ok(Self { noise_plane: Some(plane), ..self })
    }

    /// The telescope's response across the field, 1 at its peak. The image may be corrected for it or not: unless
    /// [`Self::with_correction`] says which, the noise tells. Pixels with no positive response are masked.
    pub fn with_primary_beam(self, response: Array2<f64>) -> Result<Self, GeometryError> {
        let checked = self.masked_unless_positive("primary beam", &response)?;
        Ok(Self { primary_beam: Some(response), ..checked })
    }

    /// Say whether the image has already been divided by its primary beam.
    pub fn with_correction(self, is_corrected: bool) -> Self {
        Self { is_corrected: Some(is_corrected), ..self }
    }

    /// Say whether the image is an interferometer's, whose beam is exact and whose sky is at zero, or a direct one.
    pub fn with_interferometer(self, is_interferometric: bool) -> Self {
        Self { is_interferometric: Some(is_interferometric), ..self }
    }

    /// Say that the grid's origin may be far from the star, so that the disk is sought in the whole image.
    pub fn with_unknown_origin(self) -> Self {
        Self { origin_is_known: false, ..self }
    }

    /// The same observation of another sky. Masked pixels stay masked.
    pub fn with_image(&self, mut image: Array2<f64>) -> Result<Self, GeometryError> {
        self.grid.check_shape("image array", image.dim())?;
        image.zip_mut_with(&self.image, |new, old| {
            if old.is_nan() || !new.is_finite() {
                *new = f64::NAN;
            }
        });
        Self { image, ..self.clone() }.checked()
    }

    /// The pixels, in the image's own unit.
    pub fn image(&self) -> ArrayView2<'_, f64> {
        self.image.view()
    }

    /// The pixels' place on the sky.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The response to a point source.
    pub fn psf(&self) -> &Psf {
        &self.psf
    }

    /// How the pixels turn into flux.
    pub fn unit(&self) -> &FluxUnit {
        &self.unit
    }

    /// See [`Self::with_errors`].
    pub fn errors(&self) -> Option<ArrayView2<'_, f64>> {
        self.errors.as_ref().map(|map| map.view())
    }

    /// See [`Self::with_noise_plane`].
    pub fn noise_plane(&self) -> Option<ArrayView2<'_, f64>> {
        self.noise_plane.as_ref().map(|map| map.view())
    }

    /// See [`Self::with_primary_beam`].
    pub fn primary_beam(&self) -> Option<ArrayView2<'_, f64>> {
        self.primary_beam.as_ref().map(|map| map.view())
    }

    /// Whether the image still has its primary beam in it: as [`Self::with_correction`] said, or else by its noise.
    pub fn is_attenuated(&self) -> bool {
        let by_noise = || self.noise_verdict().map(|verdict| verdict.is_corrected);
        self.primary_beam.is_some() && self.is_corrected.or_else(by_noise) == Some(false)
    }

    /// Whether the image is an interferometer's: as [`Self::with_interferometer`] said, or else if its beam is a Gaussian
    /// and its noise is smooth over that.
    pub fn is_interferometric(&self) -> bool {
        let beam = self.psf.fwhm().0 / self.grid.pixel_size().0;
        self.is_interferometric.unwrap_or_else(|| self.psf.is_gaussian() && is_smooth(self.image(), beam))
    }

    /// What the noise says of the primary beam, if there is one.
    #[doc(hidden)]
    pub fn noise_verdict(&self) -> Option<NoiseVerdict> {
        Some(NoiseVerdict::new(self.image(), self.primary_beam()?, self.psf.fwhm().0 / self.grid.pixel_size().0))
    }

    /// Whether the grid's origin is taken to be near the star.
    pub fn origin_is_known(&self) -> bool {
        self.origin_is_known
    }

    fn masked_unless_positive(self, what: &'static str, map: &Array2<f64>) -> Result<Self, GeometryError> {
        self.grid.check_shape(what, map.dim())?;
        self.with_mask(map.mapv(|value| !(value > 0.0 && value.is_finite())).view())
    }

    fn checked(self) -> Result<Self, GeometryError> {
        let mut valid = self.image.iter().filter(|value| !value.is_nan());
        let first = *valid.next().ok_or(GeometryError::NoValidPixels)?;
        if valid.all(|&value| value == first) { Err(GeometryError::Constant(first)) } else { Ok(self) }
    }
}
