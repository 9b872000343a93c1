//! What the method must know before it starts: the noise, the disk's place and size, and whether there is a disk at all.
//!
//! The paper leaves these to the user. Unless they are given, they come from the joint fit's maximum a posteriori.

use ndarray::Array2;
use ravedisk_data::image::PreparedImage;
use ravedisk_fit::{CompactSource, FitError, FitOptions};
use ravedisk_geometry::{Arcsec, Noise, Observation, Orientation, Psf, SkyOffset};
use ravedisk_joint::{GeometryFit, fit_geometry};
use ravedisk_model::GaussianSource;

/// The strip that holds the disk reaches this many beams beyond its minor axis.
const STRIP_MARGIN_BEAMS: f64 = 1.5;
/// A star whose peak is this many times the noise would drag the alignment, and leak into the inner annuli.
const BRIGHT_STAR_SIGMA: f64 = 100.0;

/// An image and what is known of its disk. Whatever the options give is taken from them.
#[derive(Debug, Clone)]
pub(super) struct Preprocessed {
    pub(super) image: PreparedImage,
    /// The noise on the disk.
    pub(super) noise: Noise,
    /// Each pixel's noise over that.
    pub(super) noise_scale: Array2<f64>,
    pub(super) orientation: Orientation,
    pub(super) r_max: Arcsec,
    /// Whether the image ends before the disk's light does.
    pub(super) runs_off: bool,
    /// The half-width of a strip that holds the disk.
    pub(super) half_thickness: Arcsec,
    pub(super) detection_sigma: f64,
    pub(super) detected: bool,
    pub(super) has_star: bool,
    pub(super) sources: Vec<CompactSource>,
    /// The values of the image's nuisance parameters.
    pub(super) nuisances: Vec<f64>,
    /// The fitted star, if it is too bright for this method or is not what that takes a star for.
    pub(super) star: Option<FittedStar>,
}

/// A star that is taken off before the annuli are fitted.
#[derive(Debug, Clone)]
pub(super) struct FittedStar {
    pub(super) source: GaussianSource,
    psf: Psf,
    /// The light that `psf` shows of a point of unit flux.
    throughput: f64,
    /// The flux that is put back at the disk's centre with the given PSF, where the options say what the star has.
    pub(super) kept_flux: f64,
}

impl FittedStar {
    fn on(&self, observation: &Observation) -> Array2<f64> {
        let flux = self.source.flux * self.throughput / observation.unit().flux_per_pixel;
        self.psf.point_source(observation.grid(), self.source.place) * flux
    }
}

pub(super) fn preprocess(observation: &Observation, options: &FitOptions) -> Result<Preprocessed, FitError> {
    let GeometryFit { image, orientation, detection_sigma, detected, sources, nuisances, star, .. } =
        fit_geometry(PreparedImage::new(observation, options)?, options)?;
    let (outline, beam, reach) = (image.outline(), image.resolution(), image.reach());
    let r_max = options.r_max.unwrap_or(Arcsec((outline.extent + beam / 2.0).min(reach)));
    let axis_ratio = outline.axis_ratio.max(orientation.inclination.radians().cos());
    let (psf, throughput) = image.psf_under(&nuisances)?;
    let is_odd = |star: &GaussianSource| {
        options.star_offset.value().is_some()
            || star.flux > BRIGHT_STAR_SIGMA * image.cell_noise() * image.flux_per_peak()
    };
    let star = star.filter(is_odd).map(|source| FittedStar {
        source,
        psf,
        throughput,
        kept_flux: options.star_flux.value().map_or(0.0, |_| source.flux),
    });
    let mut noise_scale = image.noise_scale();
    if let Some(star) = &star {
        let share = image.star_error() / image.noise().rms;
        noise_scale.zip_mut_with(&star.on(image.observation()), |scale, light| *scale = scale.hypot(share * light));
    }
    Ok(Preprocessed {
        noise: image.noise(),
        noise_scale,
        orientation,
        r_max,
        runs_off: options.r_max.is_none() && outline.extent + beam / 2.0 > reach,
        half_thickness: Arcsec(axis_ratio * r_max.0 + STRIP_MARGIN_BEAMS * beam),
        detection_sigma,
        detected,
        has_star: image.has_star(options),
        sources,
        nuisances,
        star,
        image,
    })
}

impl Preprocessed {
    /// The disk's surroundings, corrected for the primary beam. Offsets count from the original's origin.
    pub(super) fn observation(&self) -> &Observation {
        self.image.observation()
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        self.image
            .warnings()
            .into_iter()
            .chain(self.image.noise_warning())
            .chain(self.image.nuisance_warnings(&self.nuisances))
            .collect()
    }

    /// The working image without its compact sources and its background.
    pub(super) fn without_sources(&self) -> Array2<f64> {
        &self.observation().image() - self.sources_on(self.observation()) - self.background_on(self.observation())
    }

    /// The model of the `whole` original image, from the sky's `light` on its grid and in its unit.
    pub(super) fn as_observed(&self, whole: &Observation, light: Array2<f64>) -> Array2<f64> {
        self.image.as_observed(light + self.background_on(whole), whole)
    }

    fn background_on(&self, observation: &Observation) -> Array2<f64> {
        self.image.background_on(&self.nuisances, observation.grid())
    }

    /// The compact sources on the pixels of `observation`, with any star that is taken off.
    pub(super) fn sources_on(&self, observation: &Observation) -> Array2<f64> {
        let mut image = Array2::zeros(observation.grid().shape());
        for source in &self.sources {
            let place = SkyOffset::new(source.east_arcsec.value, source.north_arcsec.value);
            let scale = source.flux.value / observation.unit().flux_per_pixel;
            image.scaled_add(scale, &observation.psf().point_source(observation.grid(), place));
        }
        if let Some(star) = &self.star {
            image += &star.on(observation);
            let kept = observation.psf().point_source(observation.grid(), self.orientation.center);
            image.scaled_add(-star.kept_flux / observation.unit().flux_per_pixel, &kept);
        }
        image
    }
}
