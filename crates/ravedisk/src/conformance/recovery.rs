//! A small, bright, known disk, and whether a method finds it again.

use super::{Verdict, require, require_close};
use crate::Registry;
use crate::truth::Scalar;
use ravedisk_annuli::{Disk, MonteCarlo, Renderer};
use ravedisk_geometry::{
    Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Observation, Orientation, Psf, SkyOffset, random_stream,
};
use ravedisk_methods::{Constraint, FitOptions, FitResult, Method, Quiet};
use ravedisk_plugin::{Choice, name_of};
use std::sync::Arc;

const BEAM: f64 = 0.3;
const RADIUS: f64 = 1.7;
const R_MAX: f64 = 3.0;
const PEAK_SNR: f64 = 100.0;

pub(super) fn telescope() -> Verdict<(Grid, Psf)> {
    let beam = Beam::new(Arcsec(BEAM), Arcsec(BEAM), Degrees(0.0))?;
    Ok((Grid::north_up((80, 84), Arcsec(0.1))?, Psf::gaussian(beam)))
}

/// A Gaussian belt of one height, which the beam resolves.
pub(super) fn known_disk(inclination: f64) -> Disk {
    let orientation =
        Orientation { pa: Degrees(65.0), inclination: Degrees(inclination), center: SkyOffset::new(0.1, -0.05) };
    let brightness = |r: Arcsec| (-((r.0 - RADIUS) / 0.4).powi(2) / 2.0).exp();
    Disk::from_functions(Arcsec(R_MAX), 60, brightness, |_| Arcsec(0.25), orientation)
}

/// It is drawn with random points, so that a fit cannot share a fault with it.
pub(super) fn observe(disk: &Disk) -> Verdict<Observation> {
    let (grid, psf) = telescope()?;
    let image = MonteCarlo::new(500_000).render(disk, &grid, &psf, 0);
    let rms = image.fold(0.0, |peak, &value| value.max(peak)) / PEAK_SNR;
    let noise = Noise::natural(rms).draw(&grid, &psf, &mut random_stream(0, "conformance", 1));
    Ok(Observation::new(image + noise, grid, psf, FluxUnit::jy_per_pixel())?)
}

/// All about `disk` but its profiles.
pub(super) fn options_for(disk: &Disk) -> FitOptions {
    let mut options = FitOptions::default();
    options.pa = Constraint::Fixed(disk.orientation.pa);
    options.inclination = Constraint::Fixed(disk.orientation.inclination);
    options.offset = Constraint::Fixed(disk.orientation.center);
    (options.r_max, options.star) = (Some(Arcsec(R_MAX)), Some(false));
    options.vertical = Choice::fixed(Arc::clone(&disk.vertical));
    options.phase = Choice::fixed(Arc::clone(&disk.phase));
    options
}

pub(super) fn recover_by_builtin_methods(disk: &Disk) -> Verdict {
    Registry::builtin().methods().iter().try_for_each(|method| {
        recover(&**method, disk).map_err(|problem| format!("by {}, {problem}", name_of(&**method)).into())
    })
}

/// The limits are loose enough for any sound method, and catch a wrong unit, factor or convention.
pub(super) fn recover(method: &dyn Method, disk: &Disk) -> Verdict {
    let observation = observe(disk)?;
    let fit = method.fit(&observation, &options_for(disk), &Quiet)?;
    require(fit.result.detected, "no disk was detected")?;
    require(fit.result.method == name_of(method), "the result should bear the method's name")?;
    let flux = Scalar::disk_flux(disk);
    let found = (flux.estimate)(&fit.result).ok_or("the result has no flux")?;
    require_close("the flux", found.value, flux.truth, 0.1 * flux.truth)?;
    require_radial_profile(&fit.result)?;
    // Only a disk that is edge-on shows its height to every method.
    if disk.orientation.inclination.0 == 90.0 {
        require_height(&fit.result, disk.annuli[0].height.0)?;
    }
    require(fit.model.dim() == observation.grid().shape(), "the model does not have the image's shape")?;
    let misfit = ((&fit.model - &observation.image()).pow2().sum() / observation.image().pow2().sum()).sqrt();
    require_close("the model's relative difference from the image", misfit, 0.0, 0.3)
}

fn require_radial_profile(result: &FitResult) -> Verdict {
    let radial = result.radial.as_ref().ok_or("the result has no radial profile")?;
    let lengths_agree =
        [&radial.value, &radial.lo, &radial.hi].iter().all(|curve| curve.len() == radial.r_arcsec.len());
    require(
        lengths_agree && radial.r_arcsec.is_sorted(),
        "the radial profile needs a value and a band at rising radii",
    )?;
    require(radial.lo.iter().zip(&radial.hi).all(|(lo, hi)| lo <= hi), "the radial band should have lo ≤ hi")?;
    let points = radial.r_arcsec.iter().zip(&radial.value);
    let (&radius, &peak) = points.max_by(|a, b| a.1.total_cmp(b.1)).ok_or("the radial profile is empty")?;
    require_close("the radius of the peak", radius, RADIUS, BEAM)?;
    require_close("the peak brightness", peak, 1.0, 0.25)
}

/// A method need not fit the height.
fn require_height(result: &FitResult, truth: f64) -> Verdict {
    let Some(height) = &result.height else { return Ok(()) };
    let points = height.r_arcsec.iter().zip(&height.value);
    let at_peak =
        points.min_by(|a, b| (a.0 - RADIUS).abs().total_cmp(&(b.0 - RADIUS).abs())).and_then(|(_, &value)| value);
    require_close("the height", at_peak.ok_or("there is no height at the peak")?, truth, 0.15 * truth)
}
