//! The pilot fit's geometry and sources, for a method that has no way of its own to find them.

use super::Joint;
use super::pilot::Pilot;
use super::scene::{Part, Quantity};
use crate::look::{CloserLook, Survey};
use crate::{CompactSource, Estimate, FitError, FitOptions, Quiet};
use ravedisk_geometry::Orientation;

pub(crate) fn look_closer(survey: Survey, options: &FitOptions) -> Result<CloserLook, FitError> {
    let Pilot { setup, peak, detection_sigma, .. } = Pilot::new(survey, &Joint::default(), options, &Quiet)?;
    let source = |index: usize| {
        let [flux, east_arcsec, north_arcsec] = [Part::Flux, Part::East, Part::North].map(|part| {
            let quantity = Quantity::Source(index, part);
            Estimate::with_error(peak.scene[quantity], peak.error(quantity).unwrap_or(0.0))
        });
        CompactSource { east_arcsec, north_arcsec, flux }
    };
    let sources = (0..peak.scene.sources.len()).map(source).chain(setup.field_sources).collect();
    let (fitted, background) = (peak.scene.orientation(), setup.fits_background.then_some(peak.scene.background));
    let orientation = Orientation {
        pa: options.pa.value().unwrap_or(fitted.pa),
        inclination: options.inclination.value().unwrap_or(fitted.inclination),
        center: options.offset.value().unwrap_or(fitted.center),
    };
    Ok(CloserLook { survey: setup.survey, orientation, detection_sigma, sources, background })
}
