use super::parse::Unit;
use super::symbol::{ANGLE, BEAM, Dimension, FLUX_DENSITY, JANSKY, PIXEL, RADIAN, SOLID_ANGLE, TEMPERATURE};
use crate::error::quoted;
use crate::remarks::Remarks;
use ravedisk_geometry::FluxUnit;

/// In J/K.
const BOLTZMANN: f64 = 1.380_649e-23;

/// What turns a brightness into a flux.
pub(crate) struct Sampling {
    /// In arcsec².
    pub(crate) pixel_area: f64,
    /// In arcsec².
    pub(crate) beam_area: f64,
    pub(crate) wavelength_um: Option<f64>,
}

pub(crate) fn is_per_beam(text: &str) -> bool {
    Unit::parse(text).is_some_and(|mut unit| !unit.extract(&[BEAM]).factors.is_empty())
}

/// How an image in the unit `text` turns into flux. Whatever does not convert to Jy is carried through.
pub(crate) fn flux_unit(text: Option<&str>, sampling: &Sampling, remarks: &mut Remarks) -> FluxUnit {
    let Some(text) = text else {
        remarks.warn("The image has no BUNIT, so fluxes are sums of its pixels. Name its unit with --unit.");
        return FluxUnit::new("", "arbitrary", 1.0);
    };
    convert(text, sampling, remarks).filter(|unit| unit.flux_per_pixel.is_normal()).unwrap_or_else(|| {
        let name = quoted(text);
        remarks
            .warn(format!("The unit {name} is not understood, so fluxes are sums of pixels. Correct it with --unit."));
        FluxUnit::new(text, text, 1.0)
    })
}

fn convert(text: &str, sampling: &Sampling, remarks: &mut Remarks) -> Option<FluxUnit> {
    let name = quoted(text);
    let (mut unit, share) = per_pixel(Unit::parse(text)?, sampling, remarks)?;
    if let Some(size) = unit.size_in(FLUX_DENSITY) {
        if share.is_none() {
            remarks.warn(format!("The unit {name} is taken to be per pixel. If it is per beam, say so with --unit."));
        }
        return Some(FluxUnit::new(text, "Jy", size / JANSKY * share.unwrap_or(1.0)));
    }
    if let (Some(kelvin), Some(wavelength)) = (unit.size_in(TEMPERATURE), sampling.wavelength_um) {
        remarks.note(format!("Brightness temperature becomes Jy by the Rayleigh–Jeans law at {wavelength:.1} µm."));
        let per_steradian = 2.0 * BOLTZMANN * kelvin / (wavelength * 1e-6).powi(2) / JANSKY;
        return Some(FluxUnit::new(text, "Jy", per_steradian * sampling.pixel_area / (RADIAN * RADIAN)));
    }
    let (flux, is_known) = (unit.spelling(), unit.is_known());
    if !unit.extract(&[TEMPERATURE]).factors.is_empty() {
        remarks.warn(format!("The unit {name} does not become Jy, which needs plain K and a frequency in the header."));
        return Some(FluxUnit::new(text, format!("{flux} arcsec2"), unit.scale * sampling.pixel_area));
    }
    let carried = match share {
        None if !is_known => FluxUnit::new(text, text, 1.0),
        _ => FluxUnit::new(text, flux, unit.scale * share.unwrap_or(1.0)),
    };
    if is_known {
        remarks.note(format!("The unit {name} does not convert to Jy, so fluxes are in {}.", carried.flux));
    } else {
        remarks.warn(format!("The unit {name} is unknown, and is carried through. Correct it with --unit."));
    }
    Some(carried)
}

/// The unit without its "per beam", "per pixel" or "per solid angle", and how much of that one pixel covers.
fn per_pixel(mut unit: Unit, sampling: &Sampling, remarks: &mut Remarks) -> Option<(Unit, Option<f64>)> {
    for factor in unit.factors.iter().filter(|factor| factor.is_doubtful()) {
        let (word, meant) = (&factor.word, &factor.symbol.as_ref()?.spelling);
        remarks.warn(format!("{word} could be mJy or MJy, and is taken as {meant}. Set it with --unit."));
    }
    let area = unit.extract(&[BEAM, PIXEL, ANGLE, SOLID_ANGLE]);
    let per = |dimension: Dimension, power: i32| area.size_in(dimension.map(|base| -power * base));
    let share = match (per(BEAM, 1), per(PIXEL, 1).or(per(PIXEL, 2)), per(SOLID_ANGLE, 1)) {
        _ if area.factors.is_empty() => None,
        (Some(_), _, _) => Some(sampling.pixel_area / sampling.beam_area),
        (_, Some(_), _) => Some(1.0),
        (_, _, per_square_arcsec) => Some(per_square_arcsec? * sampling.pixel_area),
    };
    (!unit.factors.is_empty()).then_some((unit, share))
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    fn read(text: &str, wavelength_um: Option<f64>) -> (FluxUnit, usize) {
        let mut remarks = Remarks::default();
        let unit = flux_unit(Some(text), &Sampling { pixel_area: 0.01, beam_area: 0.5, wavelength_um }, &mut remarks);
        (unit, remarks.warnings.len())
    }

    #[test]
    fn every_spelling_of_a_flux_density_becomes_janskys() {
        let steradian = 4.254_517_03e10;
        let spellings = [
            ("Jy/beam|JY/BEAM|beam-1 Jy|Jy beam^-1|Jy.beam**(-1)|Jy / beam|JY/B|[Jy/beam]|Jy per beam", 0.02),
            ("mJy/beam|mJy beam^{-1}|1e-3 Jy/beam|10**-3 Jy/beam|0.001Jy/beam|milliJy/beam", 2e-5),
            ("uJy/beam|µJy/beam|μJy beam⁻¹|microJy/beam|UJY/BEAM|muJy/beam|10-6 Jy/beam", 2e-8),
            ("Jy/pixel|JY/PIXEL|Jy pix-1|Jy/px", 1.0),
            ("Jy/arcsec2|Jy arcsec-2|Jy/arcsec^2|Jy/arcsec**2|Jy/arcsec²|Jy/sq arcsec|Jy/(arcsec arcsec)", 0.01),
            ("MJy/sr|MJy sr-1|1E6 Jy/sr|MJy/steradian", 1e4 / steradian),
            ("mJy/sr", 1e-5 / steradian),
            ("W/m2/Hz/pixel|W.m-2.Hz-1.pixel-1|W/(m2 Hz pix)", 1e26),
            ("erg/s/cm2/Hz/sr|erg s-1 cm-2 Hz-1 ster-1", 1e21 / steradian),
        ];
        for (texts, janskys) in spellings {
            for text in texts.split('|') {
                let (unit, warnings) = read(text, None);
                assert_eq!((unit.image.as_str(), unit.flux.as_str(), warnings), (text, "Jy", 0));
                assert_relative_eq!(unit.flux_per_pixel / janskys, 1.0, max_relative = 1e-8);
            }
        }
    }

    #[test]
    fn a_kelvin_at_one_millimetre_is_2761_megajanskys_per_steradian() {
        let expected = read("2761.298 MJy/sr", None).0.flux_per_pixel;
        assert_relative_eq!(read("K", Some(1000.0)).0.flux_per_pixel, expected, max_relative = 1e-6);
        assert_relative_eq!(read("mK", Some(500.0)).0.flux_per_pixel, 4e-3 * expected, max_relative = 1e-6);
    }

    #[test]
    fn doubtful_and_foreign_units_are_carried_through() {
        let cases = [
            ("MJY/BEAM", "Jy", 2e-5, 1),
            ("MJY/SR", "Jy", 2.350_443e-7, 1),
            ("Jy", "Jy", 1.0, 1),
            ("K", "K arcsec2", 0.01, 1),
            ("JY/BEAM.KM/S", "Jy km s-1", 0.02, 0),
            ("W.m-2.pixel-1", "W m-2", 1.0, 0),
            ("e-/s", "electron s-1", 1.0, 0),
            ("COUNTS", "count", 1.0, 0),
            ("ADU per coadd", "ADU per coadd", 1.0, 1),
            ("contrast/arcsec2", "contrast", 0.01, 1),
            ("Jy/arcsec", "Jy/arcsec", 1.0, 1),
            ("Jy/beam)", "Jy/beam)", 1.0, 1),
            ("%", "%", 1.0, 1),
        ];
        for (text, flux, flux_per_pixel, warnings) in cases {
            let (unit, found) = read(text, None);
            assert_eq!((unit.flux.as_str(), found), (flux, warnings), "{text}");
            assert_relative_eq!(unit.flux_per_pixel, flux_per_pixel, max_relative = 1e-6);
        }
    }
}
