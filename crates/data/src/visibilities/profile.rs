//! The data and a model against the baseline's length in the disk's plane.

use super::coverage;
use super::prepared::{PreparedVisibilities, in_plane};
use super::rows::Values;
use ravedisk_fit::VisibilityProfile;
use ravedisk_geometry::{Complex64, Orientation, Visibility};

/// The bins reach the baseline below which this share of the weight lies.
const SHOWN_SHARE: f64 = 0.99;
/// There are this many to each cycle that the disk's edge puts on the visibilities, within these limits.
const BINS_PER_CYCLE: f64 = 6.0;
const BINS: (f64, f64) = (20.0, 120.0);

#[derive(Clone, Copy, Default)]
struct Sums {
    weight: f64,
    length: f64,
    data: Complex64,
    model: Complex64,
}

impl PreparedVisibilities {
    /// That of a `model` with this `frame` and outer radius. `others` is the part of it that is left out of both.
    pub fn profile(&self, (model, others): (&Values, &Values), frame: Orientation, r_max: f64) -> VisibilityProfile {
        let longest = coverage::quantile(&self.sets, SHOWN_SHARE, |frequency| in_plane(frame, frequency));
        let count = (BINS_PER_CYCLE * longest * r_max).clamp(BINS.0, BINS.1).ceil();
        let mut bins = vec![Sums::default(); count as usize];
        for (index, set) in self.sets.iter().enumerate() {
            for (row, ((frequency, weight), shift)) in set.weighted().zip(set.shift(frame.center)).enumerate() {
                let (length, side) = (in_plane(frame, frequency), -frame.frequency_to_disk(frequency).0.signum());
                let centered = |values: &Values| {
                    let value = (values[index][row] - others[index][row]) * shift.conj();
                    Complex64::new(value.re, side * value.im) * weight
                };
                if let Some(bin) = bins.get_mut((length / longest * count) as usize) {
                    (bin.weight, bin.length) = (bin.weight + weight, bin.length + weight * length);
                    (bin.data, bin.model) = (bin.data + centered(&self.values), bin.model + centered(model));
                }
            }
        }
        let per_wavelength = -Visibility::new([1.0, 0.0], Complex64::ZERO, 1.0).frequency().east;
        let mut profile = VisibilityProfile::default();
        for Sums { weight, length, data, model } in bins.into_iter().filter(|bin| bin.weight > 0.0) {
            profile.baseline_lambda.push(length / weight / per_wavelength);
            profile.real.push(data.re / weight);
            profile.imaginary.push(data.im / weight);
            profile.error.push(weight.sqrt().recip());
            profile.model_real.push(model.re / weight);
            profile.model_imaginary.push(model.im / weight);
        }
        profile
    }
}
