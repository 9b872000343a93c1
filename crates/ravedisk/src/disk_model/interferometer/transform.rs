//! A model's visibilities, with no noise. They share no code with the fit's transform of rings.
//!
//! The disk is drawn on pixels and transformed. The star and the sources are added in closed form.

use super::pixels::DrawnDisk;
use crate::disk_model::sky_offset;
use crate::{DiskModel, Error};
use ravedisk_geometry::{Complex64, Gridder, PrimaryBeam, SkyOffset, Visibility, VisibilitySet};
use rayon::prelude::*;

/// The Rayleigh–Jeans law.
const USUAL_SPECTRAL_INDEX: f64 = 2.0;
/// Over a band that is narrower than this share of its wavelength, one primary beam serves.
const NARROW_BAND: f64 = 1e-4;

/// How some rows see the sky.
pub(super) struct Field {
    pub(super) phase_center: SkyOffset,
    pub(super) dish_m: Option<f64>,
    /// The dimming of rows that have been averaged.
    pub(super) averaging: PrimaryBeam,
    /// The wavelength at which the model's fluxes hold.
    pub(super) reference_um: Option<f64>,
}

impl Field {
    fn dishes(&self, wavelength_um: Option<f64>) -> PrimaryBeam {
        let beam = |(metres, microns)| PrimaryBeam::new(self.phase_center, metres, microns);
        self.dish_m.zip(wavelength_um).map(beam).unwrap_or_default()
    }

    fn response(&self, wavelength_um: Option<f64>) -> impl Fn(SkyOffset) -> f64 {
        let dishes = self.dishes(wavelength_um);
        move |place| dishes.response(place) * self.averaging.response(place)
    }
}

impl DiskModel {
    /// The model's value on each row of `set`, if its fluxes are those at the wavelength `reference_um`.
    pub(crate) fn seen_in(&self, set: &VisibilitySet, reference_um: Option<f64>) -> Result<Vec<Complex64>, Error> {
        let (phase_center, dish_m, averaging) = (set.phase_center(), set.dish_m(), set.beam_of_averaging());
        self.transform(set.rows(), &Field { phase_center, dish_m, averaging, reference_um })
    }

    pub(super) fn transform(&self, rows: &[Visibility], field: &Field) -> Result<Vec<Complex64>, Error> {
        let mut values = vec![Complex64::ZERO; rows.len()];
        if !self.disk.annuli.is_empty() {
            self.add_disk(rows, field, &mut values)?;
        }
        let index = self.file.visibilities.as_ref().and_then(|table| table.spectral_index);
        let index = index.map_or(USUAL_SPECTRAL_INDEX, f64::from);
        values.par_iter_mut().zip(rows).for_each(|(value, row)| {
            let (frequency, response) = (row.frequency(), field.response(row.wavelength_um));
            for point in self.file.star.iter().chain(&self.file.source) {
                let place = point.offset.map_or(self.disk.orientation.center, sky_offset);
                *value += Complex64::from_polar(point.flux.0 * response(place), frequency.phase(place));
            }
            let colour = field.reference_um.zip(row.wavelength_um).map_or(1.0, |(at, own)| (at / own).powf(index));
            *value *= Complex64::from_polar(colour, -frequency.phase(field.phase_center));
        });
        Ok(values)
    }

    /// The primary beam grows with the wavelength, so the disk's transform is interpolated between a few of them.
    fn add_disk(&self, rows: &[Visibility], field: &Field, values: &mut [Complex64]) -> Result<(), Error> {
        let highest = rows.iter().map(Visibility::frequency).map(|f| f.east.hypot(f.north)).fold(0.0, f64::max);
        let nodes = if field.dish_m.is_some() { wavelength_nodes(rows) } else { vec![None] };
        let drawn = DrawnDisk::new(self, highest, &field.dishes(nodes[0]))?;
        let gridder = Gridder::new(drawn.grid);
        for &node in &nodes {
            let spectrum = gridder.spectrum(drawn.dimmed(field.response(node)).view());
            let others = nodes.iter().filter(|&&other| other != node);
            values.par_iter_mut().zip(rows).for_each(|(value, row)| {
                let lagrange = |&other: &Option<f64>| Some((row.wavelength_um? - other?) / (node? - other?));
                let share: f64 = others.clone().filter_map(lagrange).product();
                *value += spectrum.at(row.frequency()) * (share / drawn.psf.transfer(row.frequency()).re);
            });
        }
        Ok(())
    }
}

/// The ends and the middle of the rows' band, longest first, or only one wavelength if the band is narrow.
fn wavelength_nodes(rows: &[Visibility]) -> Vec<Option<f64>> {
    let wavelengths = || rows.iter().filter_map(|row| row.wavelength_um);
    match (wavelengths().reduce(f64::max), wavelengths().reduce(f64::min)) {
        (Some(long), Some(short)) if long - short > NARROW_BAND * long => {
            [long, long.midpoint(short), short].map(Some).to_vec()
        }
        (only, _) => vec![only],
    }
}
