//! All but the disk: the star, the nuisance parameters and the compact sources.

use super::tally::Tally;
use crate::exact::ExactPosterior;
use crate::space::Star;
use ravedisk_data::Nuisance;
use ravedisk_fit::{CompactSource, FitResult};
use ravedisk_geometry::PsfFamily;
use ravedisk_model::{Quantity, SourcePart};

pub(super) fn describe(result: &mut FitResult, posterior: &ExactPosterior, tally: &mut Tally) {
    if posterior.star != Star::Absent {
        result.star_flux = tally.add("star_flux", |draw| draw.sky.star.flux);
        result.geometry.star_east_arcsec = tally.add("star_east_arcsec", |draw| draw.sky.star_on_sky().place.east);
        result.geometry.star_north_arcsec = tally.add("star_north_arcsec", |draw| draw.sky.star_on_sky().place.north);
        if posterior.star == Star::Central {
            result.forget_place_of_unseen_star();
        }
    }
    for (index, nuisance) in posterior.least_squares.likelihood.data.nuisances().iter().enumerate() {
        let estimate = tally.add(&nuisance.name, |draw| draw.nuisances[index]);
        match nuisance.name.as_str() {
            Nuisance::BACKGROUND => result.background = estimate,
            PsfFamily::WIDTH => result.psf.get_or_insert_default().width = estimate,
            PsfFamily::WINGS => result.psf.get_or_insert_default().wings = estimate,
            _ => {}
        }
    }
    for index in 0..tally.draws[0].sky.sources.len() {
        let mut add = |name: &str, part: SourcePart| {
            let name = format!("source_{}_{name}", index + 1);
            tally.add(&name, |draw| draw[Quantity::Source(index, part)]).unwrap_or_default()
        };
        let mut source = CompactSource::default();
        source.east_arcsec = add("east_arcsec", SourcePart::East);
        source.north_arcsec = add("north_arcsec", SourcePart::North);
        source.flux = add("flux", SourcePart::Flux);
        result.sources.push(source);
    }
}
