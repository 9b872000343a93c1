//! Disks drawn by the Monte Carlo renderer, which shares no geometry or transform with the fit.

use ravedisk_annuli::{Disk, MonteCarlo, Renderer};
use ravedisk_fit::FitOptions;
use ravedisk_geometry::{
    Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Observation, Orientation, Psf, SkyOffset, random_stream,
};
use ravedisk_plugin::Choice;
use ravedisk_scattering::{HenyeyGreenstein, PhaseFunction};
use std::sync::Arc;

pub(crate) const RADIUS: f64 = 2.4;

pub(crate) fn belt(pa: f64, inclination: f64, aspect: f64) -> Disk {
    let center = SkyOffset::new(0.11, -0.07);
    let orientation = Orientation { pa: Degrees(pa), inclination: Degrees(inclination), center };
    let brightness = |r: Arcsec| (-0.5 * ((r.0 - RADIUS) / 0.35).powi(2)).exp();
    Disk::from_functions(Arcsec(4.0), 100, brightness, |r| Arcsec(aspect * r.0), orientation)
}

/// `disk` and point sources, in noise that is `1 / snr` of the disk's peak. The grid is turned and mirrored.
pub(crate) fn observe(disk: &Disk, points: &[(SkyOffset, f64)], snr: f64) -> Observation {
    let origin = ravedisk_geometry::Pixel { column: 54.0, row: 55.5 };
    let grid = Grid::new((112, 110), [[0.08, 0.06], [-0.06, 0.08]], origin).unwrap();
    let psf = Psf::gaussian(Beam::new(Arcsec(0.48), Arcsec(0.38), Degrees(70.0)).unwrap());
    let mut image = MonteCarlo::default().render(disk, &grid, &psf, 1);
    let rms = image.fold(0.0_f64, |peak, &value| peak.max(value)) / snr;
    points.iter().for_each(|&(place, flux)| image.scaled_add(flux, &psf.point_source(&grid, place)));
    image += &Noise::natural(rms).draw(&grid, &psf, &mut random_stream(1, "noise", 0));
    Observation::new(image, grid, psf, FluxUnit::jy_per_pixel()).unwrap()
}

pub(crate) fn scattering(mut disk: Disk, g: f64) -> Disk {
    disk.phase = Arc::new(HenyeyGreenstein::new(g));
    disk
}

pub(crate) fn fitting(phase: impl PhaseFunction + 'static) -> FitOptions {
    let mut options = FitOptions::default();
    options.phase = Choice::fitted(Arc::new(phase));
    options
}
