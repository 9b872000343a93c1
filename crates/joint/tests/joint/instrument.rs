//! Direct images whose PSF, sky and noise are not ideal, and an interferometer's image that lacks short baselines.

use crate::disks::{RADIUS, belt, observe};
use crate::{assert_holds, fit, warns};
use ndarray::{Array2, s};
use ravedisk_annuli::{Disk, MonteCarlo, Renderer};
use ravedisk_fit::{Constraint, FitOptions, Sky};
use ravedisk_geometry::{Arcsec, Fft2, FluxUnit, Grid, Noise, Observation, Psf, PsfError, SkyOffset, random_stream};

fn grid() -> Grid {
    Grid::north_up((100, 100), Arcsec(0.1)).unwrap()
}

/// A core of 0.35″ in a halo of 1.1″, both stretched by `width`, with the halo brightened by `wings`.
fn psf(width: f64, wings: f64) -> Psf {
    let grid = Grid::north_up((45, 45), Arcsec(0.1)).unwrap();
    let image = Array2::from_shape_fn(grid.shape(), |index| {
        let r = grid.offset(index).distance(SkyOffset::default()).0 / (1.0 + width);
        0.5_f64.powf((r / 0.175).powi(2)) + 0.03 * (1.0 + wings) * 0.5_f64.powf((r / 0.55).powi(2))
    });
    Psf::sampled(image.view(), grid).unwrap()
}

fn peak(image: &Array2<f64>) -> f64 {
    image.fold(0.0, |peak, &value| peak.max(value))
}

fn white() -> Array2<f64> {
    Noise::white(1.0).draw(&grid(), &psf(0.0, 0.0), &mut random_stream(2, "noise", 0))
}

/// The fit is always given the nominal PSF.
fn direct(image: Array2<f64>) -> Observation {
    Observation::new(image, grid(), psf(0.0, 0.0), FluxUnit::jy_per_pixel()).unwrap()
}

/// A belt, its image through `psf`, and a noise of `1 / snr` of its peak.
fn seen(psf: &Psf, snr: f64) -> (Disk, Array2<f64>, f64) {
    let disk = belt(50.0, 60.0, 0.05);
    let image = MonteCarlo::default().render(&disk, &grid(), psf, 1);
    let rms = peak(&image) / snr;
    (disk, image, rms)
}

fn with(change: impl FnOnce(&mut FitOptions)) -> FitOptions {
    let mut options = FitOptions::default();
    change(&mut options);
    options
}

#[test]
fn a_bare_star_whose_psf_is_a_little_off_is_no_disk_unless_the_psf_is_called_exact() {
    let star = psf(0.03, 0.15).point_source(&grid(), SkyOffset::new(0.03, -0.02));
    let observation = direct(white() * (peak(&star) / 3e3) + star);
    let result = fit(&observation, &FitOptions::default());
    assert!(!result.detected && !warns(&result, "pulls the PSF"), "{result:?}");
    assert_holds(result.star_flux, 1.0, 0.02);
    assert_holds(result.psf.unwrap().width, 0.03, 0.015);

    let trusting = fit(&observation, &with(|options| options.psf_error = Some(PsfError::NONE)));
    assert!(trusting.detected && trusting.psf.is_none());
    assert!(warns(
        &fit(&observation, &with(|options| options.psf_error = Some(PsfError::new(0.004, 0.01)))),
        "pulls the PSF"
    ));
}

#[test]
fn the_noise_and_the_edge_of_a_reference_star_make_no_disk() {
    let star = psf(0.0, 0.0).point_source(&grid(), SkyOffset::default());
    let image = white() * (peak(&star) / 2e4) + &star;
    let noise = Noise::white(peak(&star) / 500.0).draw(&grid(), &psf(0.0, 0.0), &mut random_stream(3, "reference", 0));
    for (reference, half) in [(&star + &noise, 20), (star.clone(), 9)] {
        let (corner, side) = (50 - half, 2 * half);
        let frame = grid().window((corner as isize, corner as isize), (side, side));
        let given = Psf::sampled(reference.slice(s![corner..corner + side, corner..corner + side]), frame).unwrap();
        let result = fit(
            &Observation::new(image.clone(), grid(), given, FluxUnit::jy_per_pixel()).unwrap(),
            &FitOptions::default(),
        );
        assert!(!result.detected, "{half}: {:?}", result.diagnostics);
    }
}

#[test]
fn a_ring_is_measured_under_the_wings_of_a_star_whose_psf_is_off() {
    let actual = psf(-0.025, 0.12);
    let (disk, mut image, rms) = seen(&actual, 20.0);
    image.scaled_add(30.0 * disk.flux(), &actual.point_source(&grid(), disk.orientation.center));
    let result = fit(&direct(image + white() * rms), &FitOptions::default());
    assert_holds(result.disk_flux, disk.flux(), 0.1 * disk.flux());
    assert_holds(result.derived.peak_radius_arcsec, RADIUS, 0.05);
    assert_holds(result.geometry.inclination_deg, 60.0, 1.0);
    assert!(warns(&result, "outshines the disk"), "{:?}", result.warnings);
}

#[test]
fn the_psfs_error_widens_the_interval_of_a_height_below_the_beam() {
    let (disk, actual) = (belt(50.0, 88.0, 0.04), psf(0.05, 0.0));
    let image = MonteCarlo::default().render(&disk, &grid(), &actual, 1);
    let observation = direct(white() * (peak(&image) / 150.0) + image);
    let aspect = |options: &FitOptions| fit(&observation, options).derived.aspect_ratio.unwrap();
    assert_holds(Some(aspect(&FitOptions::default())), 0.04, 0.005);
    let trusting = aspect(&with(|options| options.psf_error = Some(PsfError::NONE)));
    assert!(trusting.value - 0.04 > 4.0 * (trusting.value - trusting.lo), "{trusting:?}");
}

#[test]
fn a_sky_that_is_faint_or_curved_stays_out_of_the_flux() {
    let (disk, image, rms) = seen(&psf(0.0, 0.0), 8.0);
    let sky = |shape: fn(SkyOffset) -> f64| Array2::from_shape_fn(grid().shape(), |index| shape(grid().offset(index)));
    let dome = sky(|at| 1.0 + 0.1 * at.east - 0.03 * (at.east.powi(2) + at.north.powi(2)));
    for (sky, asked) in
        [(sky(|_| 0.05), Sky::Auto), (dome.clone(), Sky::Auto), (dome.clone(), Sky::Smooth), (dome, Sky::Constant)]
    {
        let is_domed = sky[[0, 0]] != sky[[50, 50]];
        let result = fit(&direct((white() + sky) * rms + &image), &with(|options| options.sky = asked));
        assert_holds(result.disk_flux, disk.flux(), 0.05 * disk.flux());
        assert_eq!(warns(&result, "rises towards the disk"), is_domed);
        assert_eq!(warns(&result, "plainly not constant"), asked == Sky::Constant);
    }
}

#[test]
fn no_sky_is_fitted_if_none_is_asked_for_and_one_that_is_there_is_warned_of() {
    let (_, image, rms) = seen(&psf(0.0, 0.0), 8.0);
    let result = fit(&direct((white() + 0.5) * rms + &image), &with(|options| options.sky = Sky::None));
    assert!(result.background.is_none() && warns(&result, "none was fitted"), "{result:?}");
}

#[test]
fn photon_noise_is_neither_an_asymmetry_nor_a_source() {
    let (disk, image, rms) = seen(&psf(0.0, 0.0), 100.0);
    let noise = image.mapv(|light| (rms * rms + 0.4 * rms * light.max(0.0)).sqrt()) * white();
    let result = fit(&direct(image + noise), &FitOptions::default());
    assert!(result.warnings.is_empty() && result.sources.is_empty(), "{:?}", result.warnings);
    assert!((result.diagnostics.reduced_chi_squared.unwrap() - 1.0).abs() < 0.3);
    assert_holds(result.geometry.inclination_deg, 60.0, 0.3);
    assert_holds(result.disk_flux, disk.flux(), 0.02 * disk.flux());
}

#[test]
fn the_bowl_of_missing_baselines_is_warned_of_and_not_fitted_as_a_sky() {
    let whole = observe(&belt(50.0, 30.0, 0.05), &[], 20.0);
    assert!(!warns(&fit(&whole, &FitOptions::default()), "visibilities"));
    let fft = Fft2::new(whole.grid().shape());
    let mut spectrum = fft.forward(whole.image());
    for (index, mode) in spectrum.indexed_iter_mut() {
        let frequency = whole.grid().frequency(index);
        *mode *= 1.0 - 0.6 * (-(frequency.east.hypot(frequency.north) / 0.08).powi(2)).exp();
    }
    let result = fit(&whole.with_image(fft.inverse(spectrum)).unwrap(), &FitOptions::default());
    assert!(
        result.background.is_none() && warns(&result, "negative bowl") && warns(&result, "visibilities"),
        "{result:?}"
    );
}

#[test]
fn a_faint_star_is_measured_at_the_place_that_is_given() {
    let (disk, place) = (belt(50.0, 30.0, 0.05), SkyOffset::new(0.6, -0.4));
    let (flux, sigma) = (2.5e-3 * disk.flux(), SkyOffset::new(0.02, 0.02));
    for given in [Constraint::Fixed(place), Constraint::Prior { mean: place, sigma }] {
        let result = fit(&observe(&disk, &[(place, flux)], 20.0), &with(|options| options.star_offset = given));
        assert_holds(result.star_flux, flux, 0.35 * flux);
        assert!((result.geometry.star_east_arcsec.unwrap().value - place.east).abs() < 0.02);
        assert_holds(result.geometry.offset_east_arcsec, disk.orientation.center.east, 0.02);
    }
    let elsewhere = observe(&disk, &[(disk.orientation.center, disk.flux())], 20.0);
    assert!(warns(
        &fit(&elsewhere, &with(|options| options.star_offset = Constraint::Fixed(place))),
        "A bright point lies"
    ));
}
