//! A disk planted on the baselines of some files, in noise that is made from their residuals.
//!
//! Each residual keeps its amplitude and gets a random phase, so the noise is the data's own even if the weights are wrong.

use super::trial::Trial;
use crate::settings::Plan;
use crate::{DiskModel, Error, Settings, memory};
use rand::RngExt;
use ravedisk_geometry::{Complex64, RandomStream, Visibilities, VisibilitySet, random_stream};
use ravedisk_methods::{FitResult, Observer};
use std::f64::consts::TAU;

pub(super) struct PlantedVisibilities {
    plan: Plan,
    sets: Vec<PlantedSet>,
}

struct PlantedSet {
    /// The rows, with the fit's model taken away.
    residuals: VisibilitySet,
    planted: Vec<Complex64>,
}

impl PlantedVisibilities {
    pub(super) fn new(
        model: &DiskModel,
        plan: Plan,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        plan.check_for_visibilities()?;
        let data = settings.read_visibilities(observer)?.visibilities;
        let lacking = || Error::Invalid("the method gave no model of the visibilities; use --method joint".into());
        let fitted =
            plan.fit_visibilities_in_memory(&data, settings, observer)?.visibilities.ok_or_else(lacking)?.model;
        let plant = |(index, set): (usize, &VisibilitySet)| {
            let mut predicted = fitted.predict(index, set.rows())?.into_iter();
            let residuals = set.with_values(|row| row.value() - predicted.next().unwrap_or_default());
            Ok(PlantedSet { residuals, planted: settings.on_threads(|| model.seen_in(set, data.wavelength_um()))?? })
        };
        Ok(Self { plan, sets: data.sets().iter().enumerate().map(plant).collect::<Result<_, Error>>()? })
    }
}

impl PlantedSet {
    fn draw(&self, random: &mut RandomStream) -> VisibilitySet {
        let mut planted = self.planted.iter().copied();
        self.residuals.with_values(|row| {
            planted.next().unwrap_or_default() + row.value() * Complex64::cis(random.random_range(0.0..TAU))
        })
    }
}

impl Trial for PlantedVisibilities {
    fn fit(&self, index: u64, observer: &dyn Observer) -> Result<FitResult, Error> {
        let mut random = random_stream(self.plan.options().seed, "injected noise", index);
        let visibilities = Visibilities::new(self.sets.iter().map(|set| set.draw(&mut random)).collect())?;
        let _memory = memory::to_fit_visibilities(&visibilities)?;
        Ok(self.plan.fit_visibilities(&visibilities, observer)?.result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Registry;
    use ravedisk_geometry::SkyOffset;

    const SKY: &str = "
        geometry = { pa = 30, inc = 60 }
        radial = [{ shape = 'gaussian', radius = 4, fwhm = 2, flux = 1 }]
        source = [{ flux = 1, offset = [-5, 3] }]
        [visibilities]
        antennas = [[0, 0], [22, 9], [-35, 40], [70, -85], [-60, -60], [30, 110], [-20, -90]]
        latitude = -23
        declination = -40
        hour-angles = [-4, 4]
        integrations = 500
        wavelength = 1300
        dish = 12
        pointing = [1, 2]";

    fn observed() -> (DiskModel, VisibilitySet) {
        let model = DiskModel::from_toml(SKY, ".".as_ref(), &Registry::builtin()).unwrap();
        let set = model.simulate_visibilities().unwrap();
        (model, set)
    }

    #[test]
    fn a_model_is_planted_in_averaged_rows_as_bright_as_averaging_leaves_it() {
        let (model, whole) = observed();
        let set = whole.averaged(0.04);
        let excess = |set: &VisibilitySet| {
            let rows = set.rows().iter().zip(model.seen_in(set, set.wavelength_um()).unwrap());
            let terms = rows.map(|(row, planted)| row.weight * planted.conj() * (row.value() - planted));
            let power = set.rows().iter().map(|row| row.weight * row.value().norm_sqr());
            terms.sum::<Complex64>().re / power.sum::<f64>()
        };
        assert!(set.beam_of_averaging().response(SkyOffset::new(-5.0, 3.0)) < 0.95);
        let (of_whole, of_averaged) = (excess(&whole), excess(&set));
        assert!(of_whole.abs() < 1e-9 && of_averaged.abs() < 0.01, "{of_whole}, {of_averaged}");
    }

    #[test]
    fn a_draw_has_the_amplitudes_of_the_residuals_but_none_of_their_pattern() {
        let (residuals, planted) = (observed().1, Complex64::new(3.0, -1.0));
        let set = PlantedSet { planted: vec![planted; residuals.rows().len()], residuals };
        let drawn = set.draw(&mut random_stream(0, "test", 0));
        let pairs =
            || drawn.rows().iter().zip(set.residuals.rows()).map(|(new, old)| (new.value() - planted, old.value()));
        assert!(pairs().all(|(new, old)| (new.norm() - old.norm()).abs() < 1e-12));
        let mean_turn = pairs().map(|(new, old)| new / old).sum::<Complex64>() / drawn.rows().len() as f64;
        assert!(mean_turn.norm() < 0.03, "{mean_turn}");
    }
}
