use crate::error::FitError;
use ravedisk_annuli::{Exact, Renderer};
use ravedisk_geometry::{Arcsec, Degrees, PsfError, SkyOffset};
use ravedisk_inference::{Hamiltonian, Sampler};
use ravedisk_plugin::Choice;
use ravedisk_scattering::{Isotropic, PhaseFunction};
use ravedisk_vertical::{Gaussian, VerticalDistribution};
use std::sync::Arc;

/// What is known of a quantity before the fit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Constraint<T> {
    /// Nothing: it is fitted.
    #[default]
    Free,
    /// Its value.
    Fixed(T),
    /// A Gaussian prior.
    Prior {
        /// The prior's mean.
        mean: T,
        /// Its standard deviation.
        sigma: T,
    },
}

impl<T: Copy> Constraint<T> {
    /// Whether it is fixed, and whether it has a prior.
    pub(crate) fn kind(&self) -> [bool; 2] {
        [matches!(self, Self::Fixed(_)), matches!(self, Self::Prior { .. })]
    }

    /// The fixed value, or the prior's mean.
    pub fn value(&self) -> Option<T> {
        match *self {
            Self::Free => None,
            Self::Fixed(mean) | Self::Prior { mean, .. } => Some(mean),
        }
    }
}

/// What turns a brightness into a mass.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DustProperties {
    /// The star's luminosity, in solar units.
    pub luminosity: f64,
    /// The dust's opacity at the image's wavelength, in cm²/g.
    pub opacity: f64,
    /// The image's wavelength in µm.
    pub wavelength_um: f64,
}

/// What is fitted for an image's sky.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sky {
    /// For a direct image, a level that may slope and curve as far as the blank sky allows. For an interferometer's
    /// or a polarised one, nothing, unless the whole field plainly has a level.
    #[default]
    Auto,
    /// Nothing: the sky is at zero.
    None,
    /// A level. It slopes or curves only if the blank sky plainly does, with a warning.
    Constant,
    /// A level that may slope and curve by several times the noise, whatever the blank sky shows.
    Smooth,
}

/// What each of several files of visibilities has of its own, beside the scale of its weights. By default, all three.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PerFile {
    /// A small offset from the first file, for errors of astrometry.
    pub offset: bool,
    /// A factor on all fluxes, for errors of calibration.
    pub flux_scale: bool,
    /// The star's flux, since stars flare.
    pub star_flux: bool,
}

impl Default for PerFile {
    fn default() -> Self {
        Self { offset: true, flux_scale: true, star_flux: true }
    }
}

/// What every method is told, beside its own settings. The default tells it nothing.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FitOptions {
    /// The position angle.
    pub pa: Constraint<Degrees>,
    /// The inclination.
    pub inclination: Constraint<Degrees>,
    /// The disk's centre, from the grid's origin.
    pub offset: Constraint<SkyOffset>,
    /// The radius beyond which there is no disk.
    pub r_max: Option<Arcsec>,
    /// A pixel's noise, in the image's unit.
    pub rms: Option<f64>,
    /// Whether to fit a point source for the star. By default one is fitted unless the centre is masked.
    pub star: Option<bool>,
    /// The star's flux, in the unit of fluxes.
    pub star_flux: Constraint<f64>,
    /// The star's place, from the grid's origin. By default it is the disk's centre, unless the star is seen elsewhere.
    pub star_offset: Constraint<SkyOffset>,
    /// What is fitted for the sky.
    pub sky: Sky,
    /// How wrong the PSF may be. By default an interferometer's beam is exact, and any other PSF has its usual error.
    pub psf_error: Option<PsfError>,
    /// What may differ between files of visibilities.
    pub per_file: PerFile,
    /// The distance in parsecs.
    pub distance_pc: Option<f64>,
    /// With a distance, these give the surface density and the dust mass.
    pub dust: Option<DustProperties>,
    /// The vertical distribution.
    pub vertical: Choice<dyn VerticalDistribution>,
    /// The phase function.
    pub phase: Choice<dyn PhaseFunction>,
    /// Whether the image is polarised intensity.
    pub polarized: bool,
    /// What draws annuli and the model image.
    pub renderer: Arc<dyn Renderer>,
    /// What draws from a posterior.
    pub sampler: Arc<dyn Sampler>,
    /// The seed of every random draw.
    pub seed: u64,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            pa: Constraint::Free,
            inclination: Constraint::Free,
            offset: Constraint::Free,
            r_max: None,
            rms: None,
            star: None,
            star_flux: Constraint::Free,
            star_offset: Constraint::Free,
            sky: Sky::Auto,
            psf_error: None,
            per_file: PerFile::default(),
            distance_pc: None,
            dust: None,
            vertical: Choice::fixed(Arc::new(Gaussian)),
            phase: Choice::fixed(Arc::new(Isotropic)),
            polarized: false,
            renderer: Arc::new(Exact),
            sampler: Arc::new(Hamiltonian::default()),
            seed: 0,
        }
    }
}

impl FitOptions {
    /// Refuse an inclination or a position angle that is none.
    #[doc(hidden)]
    pub fn check_angles(&self) -> Result<(), FitError> {
        let refuse = |flag, value: f64, remedy| Err(FitError::Setting { flag, value: value.to_string(), remedy });
        if let Some(angle) = self.inclination.value().filter(|angle| !(0.0..=90.0).contains(&angle.0)) {
            return refuse("--inc", angle.0, "give an inclination from 0 to 90°".to_owned());
        }
        if let Some(angle) = self.pa.value().filter(|angle| !angle.0.is_finite()) {
            return refuse("--pa", angle.0, "give a position angle in degrees".to_owned());
        }
        Ok(())
    }

    /// Whether the image can change when the disk is turned by 180°.
    pub fn has_near_side(&self) -> bool {
        !self.phase.plugin().is_isotropic()
    }

    /// Whether a ring's brightness changes around it.
    pub fn is_directional(&self) -> bool {
        self.polarized || self.has_near_side()
    }
}
