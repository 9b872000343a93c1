//! Cells of the uv plane as a [`Dataset`]. Each has a real and an imaginary part, whose noise is independent.

use super::binning::Binning;
use super::calibration::Calibration;
use super::prepared::PreparedVisibilities;
use super::rows::Rows;
use crate::dataset::{Dataset, Nuisance};
use crate::image::ModelError;
use ndarray::{Array1, ArrayView1, ArrayViewMut2};
use ravedisk_geometry::{Arcsec, Complex64, Frequency, PrimaryBeam, SkyOffset};
use std::f64::consts::TAU;
use std::ops::Range;

/// What covers the errors of a model: σ² → inflation · σ² + (fraction · |V|)².
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tolerance {
    fraction: f64,
    /// The factor on the variance of all the noise.
    pub inflation: f64,
}

impl Tolerance {
    /// For a first rough fit.
    pub const BEFORE_FIT: Self = Self { fraction: ModelError::BEFORE_FIT, inflation: 1.0 };

    /// With only the fraction that the model's own numerics need.
    pub fn inflated_by(inflation: f64) -> Self {
        Self { fraction: ModelError::LEAST, inflation }
    }
}

/// The cells of every set.
pub struct VisibilityData {
    /// The nodes of all cells, one set after another.
    frequencies: Vec<Frequency>,
    beams: Vec<(usize, PrimaryBeam)>,
    sets: Vec<SetOfCells>,
    /// Each cell's number of nodes.
    node_counts: Vec<u8>,
    values: Array1<f64>,
    per_sigma: Array1<f64>,
    /// The values of a star of unit flux.
    star: Vec<f64>,
    /// Where the phases count from.
    center: SkyOffset,
    calibration: Calibration,
    resolution: [f64; 2],
}

struct SetOfCells {
    nodes: Rows,
    /// Where it lies among the frequencies, and among the values.
    frequencies: Range<usize>,
    values: Range<usize>,
}

impl VisibilityData {
    /// The cells of `visibilities`. Where the star's flux differs between the sets, it does so at `star`.
    pub fn new(visibilities: &PreparedVisibilities, binning: Binning, tolerance: Tolerance, star: SkyOffset) -> Self {
        let (mut frequencies, mut node_counts, mut sets) = (Vec::new(), Vec::new(), Vec::new());
        let (mut values, mut per_sigma, most_sigma) = (Vec::new(), Vec::new(), tolerance.fraction.recip());
        for (set, own) in visibilities.sets.iter().zip(&visibilities.values) {
            let (mut nodes, first) = (Rows { beam: set.beam, ..Rows::default() }, (frequencies.len(), values.len()));
            for cell in binning.cells(set, own, most_sigma) {
                nodes.frequencies.extend(binning.nodes(&cell, most_sigma));
                node_counts.push((nodes.frequencies.len() - nodes.log_ratios.len()) as u8);
                nodes.log_ratios.resize(nodes.frequencies.len(), cell.log_ratio);
                let variance = tolerance.inflation / cell.weight + tolerance.fraction.powi(2) * cell.value.norm_sqr();
                values.extend([cell.value.re, cell.value.im]);
                per_sigma.extend([variance.sqrt().recip(); 2]);
            }
            frequencies.extend_from_slice(&nodes.frequencies);
            sets.push(SetOfCells { nodes, frequencies: first.0..frequencies.len(), values: first.1..values.len() });
        }
        let mut data = Self {
            frequencies,
            beams: sets.iter().map(|set| (set.frequencies.len(), set.nodes.beam)).collect(),
            sets,
            node_counts,
            star: Vec::new(),
            values: values.into(),
            per_sigma: per_sigma.into(),
            center: binning.frame.center,
            calibration: visibilities.calibration.clone(),
            resolution: [visibilities.resolution(), visibilities.finest_resolution()],
        };
        let mut unit_star = vec![0.0; data.values.len()];
        data.project(&data.point_response(star), &mut unit_star);
        for set in &data.sets {
            let response = set.nodes.beam.response(star);
            unit_star[set.values.clone()].iter_mut().for_each(|value| *value *= response);
        }
        data.star = unit_star;
        data
    }
}

impl Dataset for VisibilityData {
    fn frequencies(&self) -> &[Frequency] {
        &self.frequencies
    }

    fn resolution(&self) -> Arcsec {
        Arcsec(self.resolution[0])
    }

    fn finest_resolution(&self) -> Arcsec {
        Arcsec(self.resolution[1])
    }

    fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    fn point_response(&self, place: SkyOffset) -> Vec<Complex64> {
        let offset = SkyOffset::new(place.east - self.center.east, place.north - self.center.north);
        self.frequencies.iter().map(|frequency| frequency.wave(offset)).collect()
    }

    fn primary_beams(&self) -> &[(usize, PrimaryBeam)] {
        &self.beams
    }

    fn project(&self, mut modes: &[Complex64], out: &mut [f64]) {
        for (&count, out) in self.node_counts.iter().zip(out.chunks_exact_mut(2)) {
            let (own, rest) = modes.split_at(count.into());
            // A cell has one, two or four nodes. Repeating them up to four saves a branch.
            let last = own.len() - 1;
            let mean = (own[0] + own[1 & last] + own[2 & last] + own[last]) / 4.0;
            (out[0], out[1], modes) = (mean.re, mean.im, rest);
        }
    }

    fn whiten(&self, mut rows: ArrayViewMut2<f64>) {
        rows *= &self.per_sigma;
    }

    fn log_normalization(&self) -> f64 {
        self.per_sigma.iter().map(|per_sigma| per_sigma.ln() - TAU.ln() / 2.0).sum()
    }

    fn nuisances(&self) -> Vec<Nuisance> {
        self.calibration.nuisances.clone()
    }

    fn add_nuisances(&self, values: &[f64], out: &mut [f64]) {
        for (index, set) in self.sets.iter().enumerate() {
            if let Some(excess) = self.calibration.own(index, values).star_excess {
                set.values.clone().for_each(|value| out[value] += excess * self.star[value]);
            }
        }
    }

    fn apply_gain(&self, values: &[f64], modes: &mut [Complex64]) {
        for (index, set) in self.sets.iter().enumerate() {
            self.calibration.own(index, values).apply_gain(&set.nodes, &mut modes[set.frequencies.clone()]);
        }
    }
}
