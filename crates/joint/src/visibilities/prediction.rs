//! A sky at any rows, which need not be among the cells that were fitted.

use ravedisk_data::visibilities::{Calibration, LoneSource, Rows};
use ravedisk_fit::{FitError, VisibilityModel};
use ravedisk_geometry::{Complex64, Frequency, PrimaryBeam, SkyOffset, Visibility};
use ravedisk_model::transform::RingTransform;
use ravedisk_model::{Emission, GaussianSource, Parameters, ThinRings};

/// Thin rings pass for a smooth disk up to this many cycles for each spacing. At one cycle they show as a comb.
const CYCLES_PER_SPACING: f64 = 0.75;

/// The highest frequency at which `rings` describe a disk. Beyond it the disk is taken to add nothing.
pub(super) fn highest_frequency(rings: &ThinRings) -> f64 {
    CYCLES_PER_SPACING / rings.spacing
}

/// What turns parameters into visibilities.
#[derive(Debug, Clone)]
pub(super) struct Predictor {
    pub(super) emission: Emission,
    pub(super) calibration: Calibration,
    pub(super) finest_resolution: f64,
}

impl Predictor {
    /// The values at the `rows` of the set with this index, with phases that count from the origin.
    pub(super) fn at(&self, parameters: &Parameters, set: usize, rows: &Rows) -> Result<Vec<Complex64>, FitError> {
        let Parameters { sky, nuisances, .. } = parameters;
        let mut modes = vec![Complex64::ZERO; rows.frequencies.len()];
        let (flux, highest) = (sky.rings.total_flux(), highest_frequency(&sky.rings));
        if flux > 0.0 {
            let is_seen = |frequency: &Frequency| frequency.east.powi(2) + frequency.north.powi(2) <= highest * highest;
            let seen: Vec<_> = rows.frequencies.iter().copied().filter(is_seen).collect();
            let transform = RingTransform::under_beams(
                &seen,
                &[(seen.len(), rows.beam)],
                sky.rings.r_max(),
                self.emission.clone(),
            )?;
            let slots = modes.iter_mut().zip(&rows.frequencies).filter(|(_, frequency)| is_seen(frequency));
            for ((mode, frequency), disk) in slots.zip(transform.of_disk(sky)?.modes()) {
                *mode = disk * frequency.wave(sky.geometry.center) * flux;
            }
        }
        sky.compact_sources().for_each(|source| self.add_source(source, rows, &mut modes));
        let own = self.calibration.own(set, nuisances);
        own.apply_gain(rows, &mut modes);
        if let Some(excess) = own.star_excess {
            self.add_source(GaussianSource::point(excess, sky.star_on_sky().place), rows, &mut modes);
        }
        Ok(modes)
    }

    fn add_source(&self, source: GaussianSource, rows: &Rows, modes: &mut [Complex64]) {
        let (source, response) = (source.bounded_by(self.finest_resolution), rows.beam.response(source.place));
        for (mode, &frequency) in modes.iter_mut().zip(&rows.frequencies) {
            *mode += frequency.wave(source.place) * (response * source.amplitude(frequency));
        }
    }
}

/// The best sky, as each set sees it.
#[derive(Debug)]
pub(super) struct BestModel {
    pub(super) predictor: Predictor,
    pub(super) parameters: Parameters,
    pub(super) field_sources: Vec<LoneSource>,
    /// Each set's phase centre, and the primary beam of its dishes.
    pub(super) sets: Vec<(SkyOffset, PrimaryBeam)>,
    pub(super) wavelength_um: Option<f64>,
}

impl VisibilityModel for BestModel {
    fn predict(&self, set: usize, rows: &[Visibility]) -> Result<Vec<Complex64>, FitError> {
        let Some(&(phase_center, beam)) = self.sets.get(set) else {
            return Err(FitError::Unfit(format!("there is no set {set}; give an index below {}", self.sets.len())));
        };
        let mut rows = Rows::new(rows, beam, self.wavelength_um);
        rows.source_gain = self.predictor.calibration.own(set, &self.parameters.nuisances);
        let mut values = self.predictor.at(&self.parameters, set, &rows)?;
        for source in &self.field_sources {
            values.iter_mut().zip(source.modes(&rows)).for_each(|(value, mode)| *value += mode);
        }
        if phase_center != SkyOffset::default() {
            values.iter_mut().zip(rows.shift(phase_center)).for_each(|(value, shift)| *value *= shift.conj());
        }
        Ok(values)
    }
}
