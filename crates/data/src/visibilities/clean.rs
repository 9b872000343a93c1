//! An image without the sidelobes of its bright parts, which an outline would take for more of the disk. It is never
//! fitted.
//!
//! As in the CLEAN of Steer, Dewdney & Ito (1984), each cycle takes all the pixels near the peak at once. Their residual
//! is added to the model with the factor that lowers χ² most, and is taken off the rows exactly.

use super::imager::{Dirty, Imager};
use super::rows::{Rows, Values};
use ndarray::{Array2, Zip};
use ravedisk_geometry::Psf;

const MOST_CYCLES: usize = 12;
/// While the peak is this significant, pixels above this share of it join the model.
const LEAST_PEAK_SIGMA: f64 = 4.5;
const TRIM: f64 = 0.6;
/// Steps a little short of the best keep a descent from zigzagging.
const LOOP_GAIN: f64 = 0.85;
/// A cycle is the last if it lowers χ² by less than this, plus this share of what all have.
const LEAST_GAIN: f64 = 10.0;
const LEAST_GAIN_SHARE: f64 = 2e-3;

impl Imager {
    /// The restored image of `values`, whose image is `dirty`.
    pub(super) fn restored(&self, sets: &[Rows], values: &Values, mut dirty: Dirty) -> Array2<f64> {
        let (mut left, mut explained) = (values.clone(), 0.0);
        let [mut model, mut support] = [(); 2].map(|()| Array2::<f64>::zeros(self.grid().shape()));
        for _ in 0..MOST_CYCLES {
            let peak = dirty.values.fold(0.0_f64, |peak, &value| peak.max(value));
            if peak > LEAST_PEAK_SIGMA * dirty.noise {
                Zip::from(&mut support)
                    .and(&dirty.values)
                    .for_each(|own, &value| *own = own.max(f64::from(value > TRIM * peak)));
            } else if explained == 0.0 {
                return dirty.values;
            }
            let step = &dirty.values * &support;
            let change = self.values_of(sets, &step);
            let (overlap, power) = (dot(sets, &left, &change), dot(sets, &change, &change));
            if !power.is_normal() {
                break;
            }
            let (factor, gain) = (LOOP_GAIN * overlap / power, overlap * overlap / power);
            left.iter_mut().flatten().zip(change.iter().flatten()).for_each(|(left, change)| *left -= factor * change);
            model.scaled_add(factor, &step);
            (dirty, explained) = (self.image(sets, &left), explained + gain);
            if gain < LEAST_GAIN + LEAST_GAIN_SHARE * explained {
                break;
            }
        }
        let pixels_per_beam = self.beam.area() / self.grid().pixel_area();
        dirty.values + Psf::gaussian(self.beam).convolve(self.grid(), model.view()) * pixels_per_beam
    }
}

fn dot(sets: &[Rows], a: &Values, b: &Values) -> f64 {
    let rows = sets.iter().flat_map(Rows::weighted).zip(a.iter().flatten().zip(b.iter().flatten()));
    rows.map(|((_, weight), (a, b))| weight * (a.re * b.re + a.im * b.im)).sum()
}
