//! What a result says of each file, and the warnings for files that disagree.

use ravedisk_data::visibilities::{Calibration, Own, PreparedVisibilities};
use ravedisk_fit::{Estimate, VisibilityFile, VisibilityResult};
use ravedisk_geometry::{Visibilities, VisibilitySet};
use ravedisk_inference::statistics::Sorted;
use ravedisk_model::Parameters;
use ravedisk_model::derived::estimate;

/// A file differs from the others by more than is usual from this many standard deviations of the prior.
const MOST_PULL: f64 = 3.0;

/// All but the profile.
pub(super) fn describe(
    visibilities: &Visibilities,
    prepared: &PreparedVisibilities,
    draws: &[Parameters],
) -> VisibilityResult {
    let of_set = |set: usize, value: fn(Own, &Parameters) -> Option<f64>| {
        let values = draws.iter().map(|draw| value(prepared.calibration().own(set, &draw.nuisances), draw));
        estimate(&Sorted::new(values.collect::<Option<Vec<_>>>()?))
    };
    let file = |(index, (set, weight_scale)): (usize, (&VisibilitySet, f64))| {
        let mut file = VisibilityFile::default();
        (file.name, file.points, file.weight_scale) = (set.name().to_owned(), set.points(), weight_scale);
        (file.wavelength_um, file.dish_m) = (set.wavelength_um(), set.dish_m());
        file.phase_center_arcsec = [set.phase_center().east, set.phase_center().north];
        file.offset_east_arcsec = of_set(index, |own, _| Some(own.offset?.east));
        file.offset_north_arcsec = of_set(index, |own, _| Some(own.offset?.north));
        file.flux_scale = of_set(index, |own, _| own.flux_scale);
        file.star_flux =
            of_set(index, |own, draw| Some(draw.sky.star.flux + own.star_excess? / own.flux_scale.unwrap_or(1.0)));
        file
    };
    let mut result = VisibilityResult::default();
    result.wavelength_um = visibilities.wavelength_um();
    result.spectral_index = of_set(0, |own, _| own.spectral_index);
    result.largest_scale_arcsec = prepared.largest_scale();
    result.files = visibilities.sets().iter().zip(prepared.weight_scales()).enumerate().map(file).collect();
    result
}

/// A sentence for each of the `files` that lies or shines unlike the others.
pub(super) fn disagreements(files: &[VisibilityFile], calibration: &Calibration) -> Vec<String> {
    let value = |estimate: Option<Estimate>| Some(estimate?.value);
    let of_offset = |file: &VisibilityFile| {
        let offset = value(file.offset_east_arcsec)?.hypot(value(file.offset_north_arcsec)?);
        (offset > MOST_PULL * calibration.offset_sigma()?).then(|| {
            format!(
                "The sky in {} lies {offset:.3}″ or more from that in the first file, which is more than astrometry \
                 explains; correct the files for the star's proper motion.",
                file.name
            )
        })
    };
    let of_flux = |file: &VisibilityFile| {
        let scale = value(file.flux_scale)?;
        ((scale - 1.0).abs() > MOST_PULL * calibration.flux_scale_sigma()?).then(|| {
            format!("The fluxes in {} are {scale:.2} times the files' mean, so the total flux is in doubt; check its calibration.", file.name)
        })
    };
    files.iter().flat_map(|file| [of_offset(file), of_flux(file)]).flatten().collect()
}
