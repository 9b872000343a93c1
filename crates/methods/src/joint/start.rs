//! Scenes to start from, made from the disk's outline.

use super::phase::{forward_excess, matching};
use super::scene::{Scene, Spot};
use super::setup::Setup;
use crate::{FitError, FitOptions};
use ravedisk_geometry::{Orientation, SkyOffset};
use ravedisk_plugin::Parameter;
use ravedisk_scattering::{HenyeyGreenstein, PhaseFunction};
use std::f64::consts::PI;

impl Setup {
    /// Groups of starts, each of which has a thin tilted disk and, if the outline allows it, a thick edge-on one.
    /// Their fluxes have no unit yet.
    pub(crate) fn starts(&self) -> Result<Vec<Vec<Scene>>, FitError> {
        let (outline, beam) = (&self.survey.outline, self.survey.cells.resolution);
        let blur = 0.8 * beam / outline.extent;
        let sharpened = ((outline.axis_ratio.powi(2) - blur * blur) / (1.0 - blur * blur)).sqrt();
        let mut ratio = sharpened.max(0.5 * outline.axis_ratio).min(0.97);
        if ratio < 0.5 && !self.options.is_directional() {
            ratio = self.ratio_of_moments().clamp(0.3 * ratio, 0.6);
        }
        let tilts = match self.options.inclination.value().map(|inclination| inclination.radians().cos().max(0.0)) {
            Some(cos) if ratio < 0.55 => vec![(cos, (0.7 * (ratio * ratio - cos * cos).sqrt()).max(0.02))],
            Some(cos) => vec![(cos, 0.05)],
            None if ratio < 0.5 => vec![(0.95 * ratio, 0.2 * ratio), (0.3 * ratio, 0.65 * ratio)],
            None => vec![(ratio, 0.05)],
        };
        let r_max =
            self.options.r_max.map_or((1.2 * outline.extent + 1.5 * beam).min(self.largest_radius()), |r_max| r_max.0);
        let count = self.ring_count(r_max);
        let is_given = self.options.offset.value().is_some();
        let mut scene = Scene {
            spacing: r_max / count as f64,
            pa: outline.pa.radians(),
            center: if self.centers_on_origin() && !is_given { SkyOffset::default() } else { outline.center },
            star: Spot {
                flux: self.options.star_flux.value().filter(|_| self.has_star).unwrap_or(0.0),
                ..Default::default()
            },
            background: self.survey.noise.background.unwrap_or(0.0),
            phase: values(self.options.phase.free_parameters()),
            ..Default::default()
        };
        scene.flux = (0..count)
            .map(|ring| scene.area(ring) / (1.0 + (1.2 * scene.radius(ring) / outline.extent).powi(8)))
            .collect();
        if self.options.has_near_side() {
            let frame = scene.orientation();
            let bow = self.bow(frame).filter(|_| ratio < 0.5 && !self.centers_on_origin());
            if let (Some([_, ends]), false) = (bow, is_given) {
                scene.center = frame.to_sky(0.0, ends);
            }
            let brighter_side = bow.map_or_else(|| self.brighter_side(frame), |[middle, ends]| middle - ends);
            scene.pa += if brighter_side * self.forward_bias(&self.options) < 0.0 { PI } else { 0.0 };
        }
        let tilted = |(cos_inclination, aspect): (f64, f64)| {
            let height = scene.radii().into_iter().map(|radius| aspect * radius.hypot(beam)).collect();
            Scene { cos_inclination, height, ..scene.clone() }
        };
        let mut groups: Vec<Vec<Scene>> = vec![tilts.into_iter().map(tilted).collect()];
        // Near edge-on, a ring's forward peak looks much like dust close to the star, so that is tried too.
        if self.options.has_near_side() && ratio < 0.5 {
            let phase = matching(&self.options.phase, |cos| HenyeyGreenstein::new(0.7).value(cos), 1.0)?;
            let hollow = |start: &Scene| {
                let flux =
                    |ring: usize| start.flux[ring] / (1.0 + (0.45 * outline.extent / start.radius(ring)).powi(6));
                Scene { phase: phase.clone(), flux: (0..count).map(flux).collect(), ..start.clone() }
            };
            groups.push(groups[0].iter().map(hollow).collect());
        }
        Ok(groups)
    }

    /// Rings are a third of a beam apart, or up to a half for the largest disks.
    pub(crate) fn ring_count(&self, r_max: f64) -> usize {
        let beams = r_max / self.survey.cells.resolution;
        (3.0 * beams).clamp(24.0, 100.0).max(2.0 * beams).ceil() as usize
    }

    /// Rings that no data constrain would only add flux.
    pub(crate) fn largest_radius(&self) -> f64 {
        (self.survey.reach() + self.survey.cells.resolution / 2.0).min(90.0 * self.survey.cells.resolution)
    }

    /// The spread of the light across the major axis over that along it, without the beam's. It is cos i for a thin
    /// disk and √2 h/r for an edge-on one, whereas the outline follows the faintest light.
    fn ratio_of_moments(&self) -> f64 {
        let (survey, outline) = (&self.survey, &self.survey.outline);
        let (beam, frame, sources) = (survey.cells.resolution, outline.frame(), survey.plain_sources());
        let significance = survey.noise.significance(&(&survey.values - survey.noise.background.unwrap_or(0.0)));
        let mut sums = [0.0; 3];
        for (cell, value) in significance.indexed_iter().filter(|(_, value)| **value > 2.0) {
            let place = survey.cells.grid.offset(cell);
            let (along, across) = frame.to_disk(place);
            let is_clean = sources.iter().all(|source| source.0.distance(place).0 > 1.5 * beam);
            if is_clean
                && along.abs() < outline.extent
                && across.abs() < outline.axis_ratio * outline.extent + 2.0 * beam
            {
                let weight = value * survey.noise.scale[cell];
                sums = [sums[0] + weight, sums[1] + weight * along * along, sums[2] + weight * across * across];
            }
        }
        // The beam's variance, and that of the smoothing.
        let blur = 0.18 * beam * beam + 0.5 * survey.cells.grid.pixel_area();
        ((sums[2] / sums[0] - blur) / (sums[1] / sums[0] - blur)).sqrt().max(0.0)
    }

    /// Where the light lies across the major axis, in the disk's middle and at its ends. The outline of one bright arc
    /// is centred on the arc, but the arc bows towards the side that scatters more.
    fn bow(&self, frame: Orientation) -> Option<[f64; 2]> {
        let (survey, outline) = (&self.survey, &self.survey.outline);
        let significance = survey.noise.significance(&(&survey.values - survey.noise.background.unwrap_or(0.0)));
        let mut sums = [(0.0, 0.0); 2];
        for (cell, value) in significance.indexed_iter().filter(|(_, value)| **value > 2.0) {
            let (along, across) = frame.to_disk(survey.cells.grid.offset(cell));
            let share = along.abs() / outline.extent;
            if share < 1.0 && across.abs() < outline.axis_ratio * outline.extent + 2.0 * survey.cells.resolution {
                let (sum, weight) = (&mut sums[usize::from(share > 0.5)], value * survey.noise.scale[cell]);
                *sum = (sum.0 + weight * across, sum.1 + weight);
            }
        }
        Some(sums.map(|(moment, total)| moment / total)).filter(|places| places.iter().all(|place| place.is_finite()))
    }

    /// Positive if the near side of `frame` is the brighter.
    fn brighter_side(&self, frame: Orientation) -> f64 {
        let (survey, outline) = (&self.survey, &self.survey.outline);
        let weighted = survey.values.indexed_iter().filter_map(|(index, value)| {
            let place = survey.cells.grid.offset(index);
            let term = value * frame.to_disk(place).1 / survey.noise.scale[index];
            (outline.radius(place) < outline.extent && term.is_finite()).then_some(term)
        });
        weighted.sum()
    }

    /// A fitted phase function is made to scatter forwards; a given one is taken as it is.
    fn forward_bias(&self, options: &FitOptions) -> f64 {
        if options.phase.free_parameters().is_empty() { forward_excess(&**options.phase.plugin(), 1.0) } else { 1.0 }
    }
}

pub(crate) fn values(parameters: Vec<Parameter>) -> Vec<f64> {
    parameters.into_iter().map(|parameter| parameter.value).collect()
}
