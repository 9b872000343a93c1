//! Compact sources that are found in a dirty image, and measured alone on the rows by Gauss–Newton steps on
//!
//! ```text
//! V = A(x) F exp(−2π² σ² |u|²) exp(−2πi u·x)
//! ```
//!
//! Each is taken off the rows before the next is sought, so that its sidelobes do not pass for sources.

use super::imager::{Dirty, Imager};
use super::rows::{Rows, Values};
use crate::significance::SignificanceMap;
use ndarray::{Array1, Array2, aview1};
use ravedisk_fit::{CompactSource, Estimate};
use ravedisk_geometry::{Complex64, Frequency, SkyOffset};
use ravedisk_inference::statistics::robust_rms;
use ravedisk_solvers::dense::Cholesky;
use std::f64::consts::{LN_2, TAU};

const MOST_STEPS: usize = 8;
/// A step that lowers χ² by less than this is the last.
const CONVERGED: f64 = 0.01;
/// σ² is zero to within this share of the beam's, and is no more than the second.
const VARIANCE_PRIOR: f64 = 0.3;
const LARGEST_VARIANCE: f64 = 2.0;
/// No step moves a source further than this many beams.
const LONGEST_STEP: f64 = 0.3;
/// One pixel in so many measures a map's scatter.
const SCATTER_STEP: usize = 7;

/// A source that was measured on its own.
#[derive(Debug, Clone, Copy)]
pub struct LoneSource {
    /// F, as it would be with no primary beam.
    pub flux: f64,
    /// x.
    pub place: SkyOffset,
    /// σ², in arcsec².
    pub variance: f64,
    /// The standard deviations of the flux, and of the place east and north.
    errors: [f64; 3],
}

impl LoneSource {
    /// Its visibility at each of the `rows`.
    pub fn modes(self, rows: &Rows) -> Vec<Complex64> {
        let flux = self.flux * rows.beam.response(self.place);
        let mode = |frequency: &Frequency| {
            let squared = frequency.east * frequency.east + frequency.north * frequency.north;
            let amplitude = flux * (-TAU * TAU / 2.0 * self.variance * squared).exp();
            frequency.wave(self.place) * amplitude
        };
        let mut modes: Vec<_> = rows.frequencies.iter().map(mode).collect();
        rows.source_gain.apply_gain(rows, &mut modes);
        modes
    }

    /// Its flux in standard deviations.
    pub fn sigma(&self) -> f64 {
        self.flux / self.errors[0]
    }

    /// As a result gives it.
    pub fn report(&self) -> CompactSource {
        let mut source = CompactSource::default();
        source.flux = Estimate::with_error(self.flux, self.errors[0]);
        source.east_arcsec = Estimate::with_error(self.place.east, self.errors[1]);
        source.north_arcsec = Estimate::with_error(self.place.north, self.errors[2]);
        source
    }

    /// Add so many `times` this source to the `values` of the `sets`.
    pub(super) fn add_to(self, sets: &[Rows], values: &mut Values, times: f64) {
        for (set, values) in sets.iter().zip(values) {
            values.iter_mut().zip(self.modes(set)).for_each(|(value, mode)| *value += times * mode);
        }
    }

    /// The source that best fits `values`, if there is one within a `beam` of `start`.
    pub(super) fn measure(sets: &[Rows], values: &Values, start: SkyOffset, beam: f64) -> Option<Self> {
        let beam_variance = beam * beam / (8.0 * LN_2);
        let mut source = Self { flux: 0.0, place: start, variance: 0.0, errors: [0.0; 3] };
        for step in 0..MOST_STEPS {
            let (mut matrix, mut force) = source.normal_equations(sets, values);
            if step == 0 {
                source.flux = force[0] / matrix[[0, 0]];
                continue;
            }
            let precision = (VARIANCE_PRIOR * beam_variance).powi(-2);
            (matrix[[3, 3]], force[3]) = (matrix[[3, 3]] + precision, force[3] - precision * source.variance);
            let mut change = Cholesky::new(matrix.view())?.solve(force.view());
            if !(0.0..=LARGEST_VARIANCE * beam_variance).contains(&(source.variance + change[3])) {
                // The other three are fitted with the size at its bound.
                let held = (source.variance + change[3]).clamp(0.0, LARGEST_VARIANCE * beam_variance) - source.variance;
                let others = ndarray::s![..3];
                let force = &force.slice(others) - &matrix.row(3).slice(others) * held;
                let free = Cholesky::new(matrix.slice(ndarray::s![..3, ..3]))?.solve(force.view());
                change = ndarray::array![free[0], free[1], free[2], held];
            }
            change *= (LONGEST_STEP * beam / change[1].hypot(change[2])).min(1.0);
            let (factor, unit) = (Cholesky::new(matrix.view())?, Array2::eye(4));
            source = Self {
                flux: source.flux + change[0],
                place: SkyOffset::new(source.place.east + change[1], source.place.north + change[2]),
                variance: source.variance + change[3],
                errors: [0, 1, 2].map(|which| factor.solve(unit.row(which))[which].sqrt()),
            };
            if change.dot(&matrix.dot(&change)) < CONVERGED {
                break;
            }
        }
        (source.flux > 0.0 && source.place.distance(start).0 < beam).then_some(source)
    }

    /// Jᵀ J and Jᵀ r in the flux, the place and the variance.
    fn normal_equations(self, sets: &[Rows], values: &Values) -> (Array2<f64>, Array1<f64>) {
        let (mut matrix, mut force) = ([[0.0; 4]; 4], [0.0; 4]);
        for (set, values) in sets.iter().zip(values) {
            for (((frequency, weight), value), unit) in
                set.weighted().zip(values).zip(Self { flux: 1.0, ..self }.modes(set))
            {
                let squared = frequency.east * frequency.east + frequency.north * frequency.north;
                let [east, north] =
                    [frequency.east, frequency.north].map(|part| Complex64::new(0.0, -TAU * part * self.flux));
                let slopes = [Complex64::ONE, east, north, (-TAU * TAU / 2.0 * squared * self.flux).into()]
                    .map(|slope| slope * unit);
                let dot = |a: Complex64, b: Complex64| weight * (a.re * b.re + a.im * b.im);
                for (row, slope) in slopes.into_iter().enumerate() {
                    force[row] += dot(slope, value - unit * self.flux);
                    (0..4).for_each(|column| matrix[row][column] += dot(slope, slopes[column]));
                }
            }
        }
        (ndarray::arr2(&matrix), aview1(&force).to_owned())
    }
}

impl Dirty {
    /// The image over its noise, or over its scatter if sidelobes make that the greater.
    pub(super) fn significance(&self) -> Array2<f64> {
        &self.values / robust_rms(self.values.iter().step_by(SCATTER_STEP).copied()).max(self.noise)
    }
}

impl Imager {
    /// `values` as a map in which peaks can be sought.
    pub(super) fn map<'a>(&'a self, values: &'a Array2<f64>) -> SignificanceMap<'a> {
        SignificanceMap { values: values.view(), grid: self.grid(), beam: self.core_width() }
    }

    /// Take the `most` highest peaks that are wanted off `values`, whose image is `dirty` before and after.
    pub(super) fn take_sources(
        &self,
        sets: &[Rows],
        (values, dirty): (&mut Values, &mut Dirty),
        (threshold, most): (f64, usize),
        is_wanted: impl Fn(&SignificanceMap, SkyOffset, f64) -> bool,
    ) -> Vec<LoneSource> {
        let (mut found, beam): (Vec<LoneSource>, _) = (Vec::new(), self.beam.fwhm().0);
        while found.len() < most {
            let significance = dirty.significance();
            let map = self.map(&significance);
            let is_new = |place: SkyOffset| found.iter().all(|other| other.place.distance(place).0 > map.beam);
            let peaks = map.peaks_above(threshold, |place, height| is_new(place) && is_wanted(&map, place, height));
            let measure = |pixel| LoneSource::measure(sets, values, self.grid().offset(pixel), beam);
            let Some(source) = peaks.into_iter().take(most).find_map(measure) else { break };
            source.add_to(sets, values, -1.0);
            found.push(source);
            *dirty = self.image(sets, values);
        }
        found
    }
}
