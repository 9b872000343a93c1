//! How the sets may differ from each other, as nuisance parameters.
//!
//! ```text
//! V = g (ν / ν₀)^α exp(−2πi u·δ) V_sky + ΔF V_star
//! ```
//!
//! Each set has its own flux scale g, offset δ and excess ΔF of the star's flux. The first has no offset, and the scales
//! average to 1 and the excesses to 0. So n sets have n − 1 of each, the last two as Helmert's contrasts.

use super::rows::{Own, Rows};
use crate::dataset::Nuisance;
use ravedisk_fit::PerFile;
use ravedisk_geometry::{Complex64, SkyOffset};
use std::ops::Range;

/// The standard deviation of a set's astrometry, in beams, and of its flux scale. Both are usual for ALMA.
const OFFSET_BEAMS: f64 = 0.1;
const FLUX_SCALE: f64 = 0.05;
/// The prior of α. Dust and photospheres have 2 to 3, and flares about 0.
const SPECTRAL_INDEX: (f64, f64) = (2.0, 1.5);
/// α is fitted if ln ν spans more than this.
const LEAST_SPAN: f64 = 2e-3;

/// Which nuisance parameters there are, and what they mean for each set.
#[derive(Debug, Clone)]
pub struct Calibration {
    pub(super) nuisances: Vec<Nuisance>,
    offsets: Range<usize>,
    flux_scales: Range<usize>,
    star_excesses: Range<usize>,
    spectral_index: Option<usize>,
    /// Each set's share of what is known of the star, by which the excesses are averaged.
    star_shares: Vec<f64>,
}

impl Calibration {
    /// For `sets` with this `beam`, in which the star is near `center` and no brighter than `peak`.
    pub(super) fn new(sets: &[Rows], per_file: PerFile, beam: f64, (center, peak): (SkyOffset, f64)) -> Self {
        let mut nuisances = Vec::new();
        let mut add = |is_wanted: bool, of_file: &dyn Fn(usize) -> Vec<Nuisance>| {
            let first = nuisances.len();
            nuisances.extend((2..=sets.len()).filter(|_| is_wanted).flat_map(of_file));
            first..nuisances.len()
        };
        let offset = |file: usize, axis: &str| {
            Nuisance::of_gain(format!("file_{file}_offset_{axis}_arcsec"), OFFSET_BEAMS * beam)
        };
        let offsets = add(per_file.offset, &|file| vec![offset(file, "east"), offset(file, "north")]);
        let flux_scales = add(per_file.flux_scale, &|file| {
            vec![Nuisance::of_gain(format!("file_{file}_flux_scale_contrast"), FLUX_SCALE)]
        });
        let star_excesses = add(per_file.star_flux, &|file| {
            vec![Nuisance::known(format!("file_{file}_star_flux_contrast"), 0.0, peak)]
        });

        let ratios = || sets.iter().flat_map(|set| set.log_ratios.iter().copied());
        let span = ratios().fold(f64::NEG_INFINITY, f64::max) - ratios().fold(f64::INFINITY, f64::min);
        let spectral_index = (span > LEAST_SPAN).then_some(nuisances.len());
        let (mean, sigma) = SPECTRAL_INDEX;
        nuisances.extend(
            spectral_index.map(|_| Nuisance { mean: Some(mean), ..Nuisance::of_gain("spectral_index", sigma) }),
        );

        let weight = |set: &Rows| set.total_weight() * set.beam.response(center).powi(2);
        let total = sets.iter().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let star_shares = sets.iter().map(|set| weight(set) / total).collect();
        Self { nuisances, offsets, flux_scales, star_excesses, spectral_index, star_shares }
    }

    /// The values at which the sets do not differ.
    pub fn starting_values(&self) -> Vec<f64> {
        self.nuisances.iter().map(|nuisance| nuisance.mean.unwrap_or_default()).collect()
    }

    /// What the `values` of the nuisance parameters give the set with this index.
    pub fn own(&self, set: usize, values: &[f64]) -> Own {
        let fitted = |range: &Range<usize>| Some(&values[range.clone()]).filter(|values| !values.is_empty());
        let excess = |contrasts: &[f64]| {
            let mean: f64 =
                self.star_shares.iter().enumerate().map(|(set, share)| share * departure(set, contrasts)).sum();
            departure(set, contrasts) - mean
        };
        let offset = |(values, other): (&[f64], usize)| SkyOffset::new(values[2 * other], values[2 * other + 1]);
        Own {
            offset: fitted(&self.offsets).zip(set.checked_sub(1)).map(offset),
            flux_scale: fitted(&self.flux_scales).map(|contrasts| 1.0 + departure(set, contrasts)),
            star_excess: fitted(&self.star_excesses).map(excess),
            spectral_index: self.spectral_index.map(|index| values[index]),
        }
    }

    /// The standard deviation of an offset's prior, if offsets are fitted.
    pub fn offset_sigma(&self) -> Option<f64> {
        self.nuisances[self.offsets.clone()].first().map(|nuisance| nuisance.scale)
    }

    /// The same for a flux scale.
    pub fn flux_scale_sigma(&self) -> Option<f64> {
        self.nuisances[self.flux_scales.clone()].first().map(|nuisance| nuisance.scale)
    }
}

/// One set's departure from the mean of all. Independent `contrasts` give what independent departures would.
fn departure(set: usize, contrasts: &[f64]) -> f64 {
    let term = |(last, contrast): (usize, &f64)| {
        let share = if set < last { -1.0 } else { last as f64 };
        contrast * share / ((last * (last + 1)) as f64).sqrt()
    };
    (1..).zip(contrasts).filter(|(last, _)| set <= *last).map(term).sum()
}

impl Own {
    /// Multiply the sky's `modes` at these `rows` by the gain.
    pub fn apply_gain(&self, rows: &Rows, modes: &mut [Complex64]) {
        if let Some(offset) = self.offset {
            modes.iter_mut().zip(rows.shift(offset)).for_each(|(mode, shift)| *mode *= shift);
        }
        if let Some(scale) = self.flux_scale {
            modes.iter_mut().for_each(|mode| *mode *= scale);
        }
        if let Some(index) = self.spectral_index {
            modes.iter_mut().zip(&rows.log_ratios).for_each(|(mode, ratio)| *mode *= (index * ratio).exp());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contrasts_are_independent_departures_less_their_mean() {
        let unit = |index: usize| (0..3).map(|other| f64::from(other == index)).collect::<Vec<_>>();
        for (a, b) in (0..4).flat_map(|a| (0..4).map(move |b| (a, b))) {
            let covariance: f64 = (0..3).map(|index| departure(a, &unit(index)) * departure(b, &unit(index))).sum();
            assert!((covariance - (f64::from(a == b) - 0.25)).abs() < 1e-12);
        }
    }
}
