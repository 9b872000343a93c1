//! What a model leaves of the rows, and what that says of their noise, of the fit and of compact sources.

use super::binning::Binning;
use super::imager::Dirty;
use super::prepared::PreparedVisibilities;
use super::rows::{Rows, Values, difference};
use super::source::LoneSource;
use super::weights::weight_scale;
use crate::image::peaks::SOURCE_SIGMA;
use crate::image::{Footprint, ModelError, Peak, STAR_ZONE};
use crate::misfit::Misfit;
use ravedisk_geometry::{Orientation, SkyOffset};

/// The field holds far more beams than the disk does, so a source there must be this significant.
const FIELD_SIGMA: f64 = 5.3;
/// One that has been found is kept while it is this significant.
const KEPT_SIGMA: f64 = 4.0;
/// So many sources are sought on the disk at a time, since each changes the fit.
const SOURCES_ON_DISK: usize = 3;

/// What is left of each row, and the dirty image of that.
pub struct Residuals {
    values: Values,
    dirty: Dirty,
    /// The greatest value of the data's own image.
    peak: f64,
}

impl PreparedVisibilities {
    /// What a `model` of all but the [`Self::sources`] leaves.
    pub fn residuals(&self, model: &Values) -> Residuals {
        self.residuals_of(difference(&self.values, model))
    }

    fn residuals_of(&self, values: Values) -> Residuals {
        Residuals { dirty: self.imager.image(&self.sets, &values), values, peak: self.peak() }
    }

    /// The same, after the [`Self::sources`] and then the scales of the weights have been measured again beside that
    /// model, which has these `nuisances`.
    pub fn remeasure(&mut self, (model, nuisances): (&Values, &[f64]), binning: Binning) -> Residuals {
        let mut left = difference(&self.values, model);
        self.sources.iter().for_each(|source| source.add_to(&self.sets, &mut left, 1.0));
        for (index, set) in self.sets.iter_mut().enumerate() {
            set.source_gain = self.calibration.own(index, nuisances);
        }
        self.sources.iter().for_each(|source| source.add_to(&self.sets, &mut left, -1.0));
        for old in std::mem::take(&mut self.sources) {
            old.add_to(&self.sets, &mut left, 1.0);
            let new = LoneSource::measure(&self.sets, &left, old.place, self.resolution());
            if let Some(new) = new.filter(|new| new.sigma() > KEPT_SIGMA) {
                new.add_to(&self.sets, &mut left, -1.0);
                self.sources.push(new);
            }
        }
        self.values =
            left.iter().zip(model).map(|(left, model)| left.iter().zip(model).map(|(a, b)| a + b).collect()).collect();

        let total: f64 = self.sets.iter().map(Rows::total_weight).sum();
        for ((set, values), left) in self.sets.iter_mut().zip(&self.values).zip(&left) {
            if !left.is_empty() {
                set.weight_scale = weight_scale(set, (values, left), binning, set.total_weight() / total);
            }
        }
        self.residuals_of(left)
    }

    /// Take the compact peaks of the `residuals` beyond `footprint` off them and off the rows, until there are `most`
    /// sources. Returns whether there were any.
    pub fn find_field_sources(&mut self, residuals: &mut Residuals, footprint: Footprint, most: usize) -> bool {
        let (is_within, room) = (footprint.test(), most.saturating_sub(self.sources.len()));
        let left = (&mut residuals.values, &mut residuals.dirty);
        let found = self.imager.take_sources(&self.sets, left, (FIELD_SIGMA, room), |map, place, height| {
            let is_new = self.sources.iter().all(|other| other.place.distance(place).0 > map.beam);
            !is_within(place)
                && is_new
                && map.stands_alone(place, height)
                && !map.has_twin(opposite(footprint.frame, place), height)
        });
        found.iter().for_each(|source| source.add_to(&self.sets, &mut self.values, -1.0));
        self.sources.extend(&found);
        !found.is_empty()
    }

    /// The compact peaks of the `residuals` within `footprint` that have no twin about `frame`. The highest is first.
    pub fn residual_sources(&self, residuals: Residuals, footprint: Footprint, frame: Orientation) -> Vec<Peak> {
        let (Residuals { mut values, mut dirty, .. }, is_within) = (residuals, footprint.test());
        let limits = (SOURCE_SIGMA, SOURCES_ON_DISK);
        let found = self.imager.take_sources(&self.sets, (&mut values, &mut dirty), limits, |map, place, height| {
            let is_compact = place.distance(frame.center).0 < STAR_ZONE * map.beam || map.stands_alone(place, height);
            is_within(place) && is_compact && !map.has_twin(opposite(frame, place), height)
        });
        found.into_iter().map(|source| Peak { place: source.place, flux: source.flux }).collect()
    }

    /// How far the dirty image of the `residuals` exceeds its noise within `footprint`.
    pub fn misfit(&self, residuals: &Residuals, footprint: Footprint) -> Misfit {
        let (is_within, grid) = (footprint.test(), self.imager.grid());
        let variance = residuals.dirty.noise.powi(2) + (ModelError::LEAST * residuals.peak).powi(2);
        let on_disk = residuals.dirty.values.indexed_iter().filter(|(pixel, _)| is_within(grid.offset(*pixel)));
        let (sum, count) =
            on_disk.fold((0.0, 0.0), |(sum, count), (_, value)| (sum + value * value / variance, count + 1.0));
        let degrees = count / self.imager.pixels_per_degree((footprint.radius * footprint.half_width).sqrt());
        Misfit::new(sum / f64::max(count, 1.0), degrees.max(1.0))
    }
}

fn opposite(frame: Orientation, place: SkyOffset) -> SkyOffset {
    SkyOffset::new(2.0 * frame.center.east - place.east, 2.0 * frame.center.north - place.north)
}
