use super::primary_beam::PrimaryBeam;
use super::row::Visibility;
use crate::{Complex64, GeometryError, SkyOffset};
use std::sync::Arc;

/// The widest of ALMA's bands spans a factor of 1.7, but one tuning under this. Dust's brightness is then close to one
/// power of the wavelength, and its grains lie in the same places.
const WIDEST_BAND: f64 = 1.3;

/// The visibilities of one file: one phase centre, one size of dish, and weights that are all off by one factor.
#[derive(Debug, Clone)]
pub struct VisibilitySet {
    name: String,
    pub(super) rows: Arc<[Visibility]>,
    points: u64,
    pub(super) smearing: f64,
    wavelength_um: Option<f64>,
    phase_center: SkyOffset,
    dish_m: Option<f64>,
}

impl VisibilitySet {
    pub(super) fn of_rows(
        name: &str,
        rows: Vec<Visibility>,
        points: u64,
        smearing: f64,
    ) -> Result<Self, GeometryError> {
        let weight: f64 = rows.iter().map(|row| row.weight).sum();
        if !weight.is_normal() {
            return Err(GeometryError::Visibilities(format!("{name} has no usable visibility; check its weights")));
        }
        let wavelength_um = rows.iter().map(|row| Some(row.wavelength_um? * (row.weight / weight))).sum();
        let (name, phase_center) = (name.to_owned(), SkyOffset::default());
        Ok(Self { name, rows: rows.into(), points, smearing, wavelength_um, phase_center, dish_m: None })
    }

    /// Say where the phase centre lies, from the origin of all offsets. The dishes point there too.
    pub fn with_phase_center(self, phase_center: SkyOffset) -> Self {
        Self { phase_center, ..self }
    }

    /// Give the dishes' diameter, which with the rows' wavelength sets the primary beam.
    pub fn with_dish(self, metres: f64) -> Self {
        Self { dish_m: Some(metres), ..self }
    }

    /// The same baselines and weights with other values, such as those of another sky.
    pub fn with_values(&self, mut value: impl FnMut(&Visibility) -> Complex64) -> Self {
        Self { rows: self.rows.iter().map(|row| row.with_value(value(row))).collect(), ..self.clone() }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The rows. If they are fewer than [`Self::points`], they have been averaged.
    pub fn rows(&self) -> &[Visibility] {
        &self.rows
    }

    /// The number of usable rows that it was made from.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// The weighted mean wavelength in µm, if the rows have one.
    pub fn wavelength_um(&self) -> Option<f64> {
        self.wavelength_um
    }

    /// See [`Self::with_phase_center`].
    pub fn phase_center(&self) -> SkyOffset {
        self.phase_center
    }

    /// See [`Self::with_dish`].
    pub fn dish_m(&self) -> Option<f64> {
        self.dish_m
    }

    /// The dishes' own primary beam, if their size and the wavelength are known.
    pub fn beam_of_dishes(&self) -> Option<PrimaryBeam> {
        Some(PrimaryBeam::new(self.phase_center, self.dish_m?, self.wavelength_um?))
    }

    /// How the sky is dimmed in [`Self::rows`], by the dishes and by any averaging.
    pub fn primary_beam(&self) -> PrimaryBeam {
        self.beam_of_dishes().unwrap_or_default().smeared(self.phase_center, self.smearing)
    }

    /// How it is dimmed by the averaging alone.
    #[doc(hidden)]
    pub fn beam_of_averaging(&self) -> PrimaryBeam {
        PrimaryBeam::default().smeared(self.phase_center, self.smearing)
    }
}

/// All that an interferometer measured of one disk in one band: spectral windows, arrays, epochs or pointings.
#[derive(Debug, Clone)]
pub struct Visibilities {
    sets: Vec<VisibilitySet>,
}

impl Visibilities {
    /// Fails unless there is a set, and all are of one band.
    pub fn new(sets: Vec<VisibilitySet>) -> Result<Self, GeometryError> {
        let refuse = |problem: String| Err(GeometryError::Visibilities(problem));
        let is_sound = |set: &VisibilitySet| {
            (set.phase_center.east + set.phase_center.north).is_finite()
                && set.dish_m.is_none_or(|metres| metres.is_finite() && metres > 0.0)
        };
        if sets.is_empty() {
            return refuse("there are no visibilities; give at least one file".into());
        }
        if let Some(set) = sets.iter().find(|set| !is_sound(set)) {
            return refuse(format!("{} needs a finite phase centre and a positive --dish", set.name));
        }
        let known =
            || sets.iter().flat_map(|set| set.rows.iter().filter_map(|row| Some((row.wavelength_um?, &set.name))));
        let by_length = |a: &(f64, &String), b: &(f64, &String)| a.0.total_cmp(&b.0);
        match known().min_by(by_length).zip(known().max_by(by_length)) {
            Some(((short, first), (long, second))) if long > WIDEST_BAND * short => refuse(format!(
                "{first} is at {short:.0} µm and {second} at {long:.0} µm, where a disk has another brightness and may \
                 have another shape; fit each band on its own"
            )),
            _ => Ok(Self { sets }),
        }
    }

    /// The sets, in the order given.
    pub fn sets(&self) -> &[VisibilitySet] {
        &self.sets
    }

    /// The weighted mean wavelength in µm, if every set has one.
    pub fn wavelength_um(&self) -> Option<f64> {
        let weight = |set: &VisibilitySet| set.rows.iter().map(|row| row.weight).sum::<f64>();
        let total: f64 = self.sets.iter().map(weight).sum();
        self.sets.iter().map(|set| Some(set.wavelength_um? * (weight(set) / total))).sum()
    }
}
