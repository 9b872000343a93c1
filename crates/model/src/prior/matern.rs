//! The default prior on the radial profile.
//!
//! ```text
//! f(r) = u ln(1 + e^g(r)),      g(r) = μ + Σⱼ wⱼ φⱼ(r),      σⱼ ∝ A √(ℓ/L) [1 + (π kⱼ ℓ / L)² / 2ν]^−(2ν+1)/4 · e^s(rⱼ)
//! ```
//!
//! With s = 0, g is close to a Matérn process of amplitude A, length ℓ and smoothness ν, in the reduced-rank form of Solin
//! & Särkkä (2020). Each φⱼ is a wavelet about the wavenumber π kⱼ / L and the radius rⱼ, so the smooth function s can make
//! the profile rough at a narrow ring and smooth in the belt beside it. A, ℓ, ν and s are hyperparameters.
//!
//! u is the disk's typical brightness. Bright parts are thus linear in g, while faint parts are free over decades and fall
//! to nothing where there is no disk.

use super::inner_dust::WithInnerDust;
use super::process::GaussianProcess;
use super::profile::{ProfileCoordinates, ProfilePrior};
use super::scalar::{LogNormal, check_positive};
use super::softplus::softplus;
use super::wavelets::{Wavelet, Wavelets};
use crate::rings::ThinRings;
use ndarray::{Array1, Array2};
use ravedisk_fit::FitError;
use ravedisk_geometry::Arcsec;
use ravedisk_solvers::packed::Double;
use std::f64::consts::PI;
use std::sync::Arc;

/// L over the outer radius. The cosines span more than the disk, so that its edge is not forced level.
pub(super) const DOMAIN: f64 = 1.4;
/// A small disk still needs this many cosines for a sharp edge, and more than the most would slow the sampler.
const FEWEST_COSINES: usize = 12;
const MOST_COSINES: usize = 160;
/// With this constant, g has a standard deviation of about A at any ν. The exact one rises from 4 to 5 with ν.
const SPECTRUM_NORM: f64 = 4.8;
/// When a profile is put into coordinates, its error in g may grow e-fold for each unit that g lies below this…
const DARK_BELOW: f64 = -4.0;
/// …up to one part in this many of g itself.
const DARK_PARTS: f64 = 8.0;

/// A, ℓ and ν come first among the hyperparameters. The weights of s follow.
const GLOBAL: usize = 3;
/// s is a sum of this many Gaussian bumps, evenly spread over the radii.
const BUMPS: usize = 8;
/// Their standard deviation, over their spacing.
const BUMP_WIDTH: f64 = 0.7;

/// A positive profile from a Gaussian process whose roughness is fitted too.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MaternProfile {
    /// μ, the mean of g. It is far below zero, so that a ring is dark unless the data show light.
    pub mean: f64,
    /// A, the amplitude of g. A belt has to lift g from its mean to about 1.
    pub amplitude: LogNormal,
    /// ℓ, the correlation length, over the outer radius.
    pub length: LogNormal,
    /// ν − ½. The range runs from nearly as rough as a random walk, for sharp edges, to very smooth.
    pub excess_smoothness: LogNormal,
    /// u over the disk's typical brightness. Above u the profile turns from exponential in g to linear.
    pub knee: f64,
    /// The standard deviation of s. With 0 the profile is as rough at one radius as at another.
    pub local_roughness: f64,
    /// The finest cosine, in cycles per beam. The data do not see it, but the bands must allow for what they cannot see.
    pub finest_frequency: f64,
    /// The brightness of faint, smooth dust inside the belt, over the disk's typical one. It is added to the profile.
    pub inner_dust: Option<LogNormal>,
}

impl Default for MaternProfile {
    fn default() -> Self {
        Self {
            mean: -11.0,
            amplitude: LogNormal { median: 6.0, width: 0.5 },
            length: LogNormal { median: 0.27, width: 0.55 },
            excess_smoothness: LogNormal { median: 2.2, width: 0.75 },
            knee: 3.0,
            local_roughness: 0.8,
            finest_frequency: 1.3,
            inner_dust: None,
        }
    }
}

impl MaternProfile {
    /// One that expects more structure. A phase function can make up for too smooth a profile, which would then win by
    /// its simplicity.
    pub fn structured() -> Self {
        Self {
            mean: -10.0,
            amplitude: LogNormal { median: 8.0, width: 0.4 },
            length: LogNormal { median: 0.15, width: 0.35 },
            excess_smoothness: LogNormal { median: 1.5, width: 0.75 },
            knee: 1.0,
            local_roughness: 0.5,
            inner_dust: Some(LogNormal { median: 0.007, width: 2.5 }),
            ..Self::default()
        }
    }
}

impl ProfilePrior for MaternProfile {
    fn describe(&self) -> String {
        let length = self.length.median;
        let dust = if self.inner_dust.is_some() { ", plus faint dust inside the belt" } else { "" };
        format!(
            "positive: the softplus of a Matérn process with fitted roughness, and a correlation length of about {length:.2} outer radii{dust}"
        )
    }

    fn check(&self) -> Result<(), FitError> {
        let hyperpriors = [self.amplitude, self.length, self.excess_smoothness];
        let scales = hyperpriors.into_iter().chain(self.inner_dust).flat_map(|prior| [prior.median, prior.width]);
        check_positive(
            "the radial profile",
            scales.chain([self.knee, self.finest_frequency, self.mean.exp(), self.local_roughness.exp()]),
        )
    }

    fn coordinates(&self, rings: &ThinRings, resolution: Arcsec) -> Box<dyn ProfileCoordinates> {
        let (domain, unit) = (DOMAIN * rings.r_max(), rings.typical_brightness() * self.knee);
        let count =
            ((2.0 * domain * self.finest_frequency / resolution.0) as usize).clamp(FEWEST_COSINES, MOST_COSINES);
        let places: Vec<f64> = (0..rings.count()).map(|ring| rings.radius(ring) / domain).collect();
        let Wavelets { wavenumbers, each, functions } = Wavelets::new(count, &places);
        let bump = |(bump, wavelet): (usize, usize)| bump_at(bump, each[wavelet]) * self.local_roughness;
        let length = LogNormal { median: self.length.median * rings.r_max(), ..self.length };
        let process = MaternCoordinates {
            prior: Self { length, ..self.clone() },
            domain,
            bumps: Arc::new(Double::new(&Array2::from_shape_fn((BUMPS, each.len()), bump))),
            bands: each.iter().map(|wavelet| wavelet.band).collect(),
            spectrum: vec![[0.0; GLOBAL]; wavenumbers.len()],
            wavenumbers,
            process: GaussianProcess::new(functions),
            unit_fluxes: (0..rings.count()).map(|ring| unit * rings.area(ring)).collect(),
            flux_slopes: vec![0.0; rings.count()],
        };
        match self.inner_dust {
            Some(level) => Box::new(WithInnerDust::new(process, level, rings)),
            None => Box::new(process),
        }
    }
}

/// The mean of one bump of s over a `wavelet`. The bumps' squares add up to 1 at any one radius.
fn bump_at(bump: usize, wavelet: Wavelet) -> f64 {
    // In units of the bumps' spacing.
    let [place, width] = [wavelet.place, wavelet.width].map(|length| length * DOMAIN * BUMPS as f64);
    let spread = BUMP_WIDTH.hypot(width / 2.0);
    let score = (place.min(BUMPS as f64) - (bump as f64 + 0.5)) / spread;
    (-score * score / 2.0).exp() * BUMP_WIDTH / spread / (BUMP_WIDTH * PI.sqrt()).sqrt()
        * f64::from(wavelet.width < 1.0)
}

#[derive(Debug, Clone)]
struct MaternCoordinates {
    /// With its length in arcsec.
    prior: MaternProfile,
    /// L.
    domain: f64,
    /// What each weight of s adds to each ln σⱼ.
    bumps: Arc<Double>,
    /// The band of each wavelet, and k of each band.
    bands: Vec<usize>,
    wavenumbers: Vec<f64>,
    /// ln σ of each band without s, and its derivatives with respect to the scores of the length and the smoothness.
    spectrum: Vec<[f64; GLOBAL]>,
    process: GaussianProcess,
    /// The flux of each ring at the brightness u.
    unit_fluxes: Vec<f64>,
    /// The derivative of each ring's flux with respect to g.
    flux_slopes: Vec<f64>,
}

impl MaternCoordinates {
    fn set_spectrum(&mut self, scores: &[f64]) {
        let prior = &self.prior;
        let (amplitude, length) = (prior.amplitude.at(scores[0]), prior.length.at(scores[1]));
        let excess = prior.excess_smoothness.at(scores[2]);
        let (smoothness, level) = (excess + 0.5, (amplitude * (SPECTRUM_NORM * length / self.domain).sqrt()).ln());
        let (fundamental, power) = ((PI * length / self.domain).powi(2) / (2.0 * smoothness), (smoothness + 0.5) / 2.0);
        for (own, k) in self.spectrum.iter_mut().zip(&self.wavenumbers) {
            let bend = fundamental * k * k;
            let (log, share) = ((1.0 + bend).ln(), bend / (1.0 + bend));
            let by_length = prior.length.width * (0.5 - 2.0 * power * share);
            let by_smoothness = prior.excess_smoothness.width * excess * (power * share / smoothness - log / 2.0);
            *own = [level - power * log, by_length, by_smoothness];
        }
        self.bumps.combine(&scores[GLOBAL..], &mut self.process.sigmas);
        for (sigma, &band) in self.process.sigmas.iter_mut().zip(&self.bands) {
            *sigma = (*sigma + self.spectrum[band][0]).exp();
        }
    }
}

impl ProfileCoordinates for MaternCoordinates {
    fn dimension(&self) -> usize {
        self.process.dimension()
    }

    fn hyperparameters(&self) -> usize {
        GLOBAL + BUMPS
    }

    fn constrain(&mut self, coordinates: &[f64], hyperparameters: &[f64], flux: &mut [f64]) -> f64 {
        self.set_spectrum(hyperparameters);
        let neg_log_density = self.process.constrain(coordinates);
        for (ring, unit) in self.unit_fluxes.iter().enumerate() {
            let (value, slope) = softplus(self.prior.mean + self.process.values[ring]);
            (flux[ring], self.flux_slopes[ring]) = (unit * value, unit * slope);
        }
        neg_log_density
    }

    fn backward(&mut self, coordinates: &[f64], by_flux: &[f64], gradient: &mut [f64], by_hyperparameter: &mut [f64]) {
        for (by_value, (by_flux, slope)) in self.process.by_value.iter_mut().zip(by_flux.iter().zip(&self.flux_slopes))
        {
            *by_value = by_flux * slope;
        }
        self.process.backward(coordinates, gradient);
        let mut sums = [0.0; GLOBAL];
        for (by_log_sigma, &band) in self.process.by_log_sigma.iter().zip(&self.bands) {
            let [_, by_length, by_smoothness] = self.spectrum[band];
            let slopes = [self.prior.amplitude.width, by_length, by_smoothness];
            sums = std::array::from_fn(|which| sums[which] + by_log_sigma * slopes[which]);
        }
        by_hyperparameter[..GLOBAL].copy_from_slice(&sums);
        self.bumps.times(&self.process.by_log_sigma, &mut by_hyperparameter[GLOBAL..]);
    }

    fn unconstrain(&self, flux: &[f64], hyperparameters: &[f64], tolerance: f64) -> Vec<f64> {
        let mut own = self.clone();
        own.set_spectrum(hyperparameters);
        let inverse_softplus = |(flux, unit): (&f64, &f64)| {
            let value = (flux / unit).max(f64::MIN_POSITIVE);
            value + (-(-value).exp_m1()).ln()
        };
        let g = Array1::from_iter(flux.iter().zip(&self.unit_fluxes).map(inverse_softplus));
        // A dark ring need only stay dark. To follow it closely could cost a smooth prior more than all the rest.
        let tolerances = g.mapv(|g| (tolerance * (DARK_BELOW - g).exp()).min(-g / DARK_PARTS).max(tolerance));
        own.process.unconstrain(&(g - self.prior.mean), &tolerances)
    }

    fn adapt(&mut self, information: &[f64]) {
        self.process.adapt(information);
    }
}
