use crate::*;
use ndarray::{Array2, s};
use ravedisk_geometry::{Arcsec, Beam, Complex64, Degrees, Grid, Orientation, Pixel, Psf, SkyOffset};
use ravedisk_scattering::{HenyeyGreenstein, Isotropic, PhaseFunction};
use ravedisk_vertical::{Exponential, Gaussian, Lorentzian, TwoComponent, VerticalDistribution};
use std::f64::consts::{LN_2, PI, TAU};
use std::sync::Arc;

const INCLINATIONS: [f64; 4] = [0.0, 50.0, 83.0, 90.0];

/// Rolled, mirrored and not square.
fn grid() -> Grid {
    Grid::new((70, 81), [[0.09, 0.04], [-0.04, 0.09]], Pixel { column: 41.3, row: 33.6 }).unwrap()
}

fn psf() -> Psf {
    Psf::gaussian(Beam::new(Arcsec(0.5), Arcsec(0.35), Degrees(70.0)).unwrap())
}

fn tilted(inclination: f64) -> Orientation {
    Orientation { pa: Degrees(205.0), inclination: Degrees(inclination), center: SkyOffset::new(0.23, -0.11) }
}

fn annulus(inner: f64, outer: f64, height: f64) -> Annulus {
    Annulus { inner: Arcsec(inner), outer: Arcsec(outer), flux: 2.0, height: Arcsec(height) }
}

fn flared_belt(inclination: f64) -> Disk {
    let brightness = |r: Arcsec| (-(r.0 - 1.8).powi(2)).exp();
    Disk::from_functions(Arcsec(3.0), 40, brightness, |r| Arcsec(0.04 * r.0 * r.0), tilted(inclination))
}

#[track_caller]
fn assert_close(found: &Array2<f64>, expected: &Array2<f64>, tolerance: f64) {
    let peak = expected.fold(0.0_f64, |peak, &value| peak.max(value));
    let worst = (found - expected).iter().map(|error| error.abs()).max_by(f64::total_cmp).unwrap();
    assert!(worst < tolerance * peak, "off by {:.1e} of the peak", worst / peak);
}

/// The image of a disk whose annuli have the midplane `transform` of (annulus, 2π × deprojected frequency, the
/// cosine of that frequency's azimuth from the near side), with a Gaussian vertical distribution.
fn closed_form(disk: &Disk, transform: impl Fn(&Annulus, f64, f64) -> Complex64) -> Array2<f64> {
    let (sin, cos) = disk.orientation.inclination.radians().sin_cos();
    psf().observe(&grid(), disk.orientation.center, Arcsec(6.0), |frequency| {
        let (along, across) = disk.orientation.frequency_to_disk(frequency);
        let radial = along.hypot(across * cos).max(1e-6);
        let term = |annulus: &Annulus| {
            let vertical = (-(TAU * across * sin * annulus.height.0).powi(2) / 2.0).exp();
            annulus.flux * vertical * transform(annulus, TAU * radial, across * cos / radial)
        };
        disk.annuli.iter().map(term).sum()
    })
}

fn assert_both_draw(disk: &Disk, expected: &Array2<f64>) {
    assert_close(&Exact.render(disk, &grid(), &psf(), 0), expected, 1e-4);
    assert_close(&MonteCarlo::new(400_000).render(disk, &grid(), &psf(), 0), expected, 6e-3);
}

#[test]
fn wide_annuli_match_their_bessel_transforms() {
    for inclination in INCLINATIONS {
        let full = Disk::new(vec![annulus(0.0, 0.7, 0.0), annulus(1.0, 2.9, 0.2)], tilted(inclination));
        for disk in [full, flared_belt(inclination)] {
            let expected = closed_form(&disk, |annulus, k, _| {
                let (inner, outer) = (annulus.inner.0, annulus.outer.0);
                let enclosed = |r: f64| 2.0 * r * libm::j1(k * r) / k;
                ((enclosed(outer) - enclosed(inner)) / (outer * outer - inner * inner)).into()
            });
            assert_both_draw(&disk, &expected);
        }
    }
}

/// 1 + cos θ.
#[derive(Debug, serde::Serialize, serde::Deserialize)]
struct Dipole;

impl ravedisk_plugin::Plugin for Dipole {
    fn summary(&self) -> &str {
        "one harmonic"
    }
}

#[typetag::serde(name = "dipole")]
impl PhaseFunction for Dipole {
    fn value(&self, cos_angle: f64) -> f64 {
        1.0 + cos_angle
    }
}

#[test]
fn a_scattering_ring_matches_its_harmonics_and_is_brightest_on_the_near_side() {
    for inclination in INCLINATIONS {
        let disk = Disk { phase: Arc::new(Dipole), ..Disk::new(vec![annulus(2.0, 2.0, 0.1)], tilted(inclination)) };
        let sin = inclination.to_radians().sin();
        let harmonics = |_: &Annulus, k: f64, cos| Complex64::new(libm::j0(2.0 * k), -sin * cos * libm::j1(2.0 * k));
        assert_both_draw(&disk, &closed_form(&disk, harmonics));
    }
    // With the major axis to the north, the near side is east, on the left.
    let orientation = Orientation { inclination: Degrees(60.0), ..Default::default() };
    let disk = Disk { phase: Arc::new(Dipole), ..Disk::new(vec![annulus(2.0, 2.0, 0.0)], orientation) };
    let image = Exact.render(&disk, &Grid::north_up((61, 61), Arcsec(0.1)).unwrap(), &psf(), 0);
    assert!(image[[30, 20]] > 10.0 * image[[30, 40]]);
}

#[test]
fn the_renderers_agree_on_any_vertical_distribution_and_phase_function() {
    type Case = (Arc<dyn VerticalDistribution>, Arc<dyn PhaseFunction>, bool);
    let cases: [Case; 3] = [
        (Arc::new(Lorentzian), Arc::new(Isotropic), true),
        (Arc::new(Exponential), Arc::new(HenyeyGreenstein::new(0.85)), false),
        (Arc::new(TwoComponent::default()), Arc::new(HenyeyGreenstein::new(0.5)), true),
    ];
    for (vertical, phase, polarized) in cases {
        for inclination in INCLINATIONS {
            let disk = Disk { vertical: vertical.clone(), phase: phase.clone(), polarized, ..flared_belt(inclination) };
            let (exact, random) =
                (Exact.render(&disk, &grid(), &psf(), 0), MonteCarlo::new(400_000).render(&disk, &grid(), &psf(), 1));
            assert_close(&random, &exact, 1e-2);
            assert!((random.sum() / exact.sum() - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
fn binning_does_not_blur_a_thin_disk_along_the_pixels() {
    let grid = Grid::north_up((21, 60), Arcsec(0.1)).unwrap();
    let orientation = Orientation { pa: Degrees(90.0), inclination: Degrees(90.0), center: SkyOffset::new(0.0, 0.01) };
    let disk = Disk::new(vec![annulus(2.0, 2.0, 0.0)], orientation);
    assert_close(
        &MonteCarlo::new(100_000).render(&disk, &grid, &psf(), 0),
        &Exact.render(&disk, &grid, &psf(), 0),
        5e-4,
    );
}

#[test]
fn a_heavy_tail_falls_as_it_should_to_the_edge_of_the_field() {
    let grid = Grid::north_up((101, 61), Arcsec(0.1)).unwrap();
    let psf = Psf::gaussian(Beam::new(Arcsec(0.4), Arcsec(0.4), Degrees(0.0)).unwrap());
    let orientation = Orientation { pa: Degrees(90.0), inclination: Degrees(90.0), center: SkyOffset::new(0.0, -3.0) };
    let sigma = 0.4 / (8.0 * LN_2).sqrt();
    for height in [0.3, 500.0] {
        let disk = Disk { vertical: Arc::new(Lorentzian), ..Disk::new(vec![annulus(1.0, 2.0, height)], orientation) };
        for (row, pixels) in Exact.render(&disk, &grid, &psf, 0).rows().into_iter().enumerate() {
            let z = |offset: f64| (grid.offset((row, 0)).north + 3.0 + offset * sigma) / height;
            let offsets = (-30..=30).map(|step| f64::from(step) / 5.0);
            let voigt: f64 = offsets.map(|offset| Gaussian.density(offset) / 5.0 * Lorentzian.density(z(offset))).sum();
            let ratio = pixels.sum() / (2.0 * 0.1 * voigt / height);
            assert!((ratio - 1.0).abs() < 3e-3, "row {row} is {ratio} of the truth");
        }
    }
}

#[test]
fn a_small_field_shows_the_same_as_that_part_of_a_large_one() {
    let mut disk = flared_belt(65.0);
    disk.annuli.push(annulus(0.5, 3.5, 0.1));
    for vertical in [Arc::new(Gaussian) as Arc<dyn VerticalDistribution>, Arc::new(Lorentzian)] {
        disk.vertical = vertical;
        let whole = Exact.render(&disk, &grid(), &psf(), 0);
        let part = Exact.render(&disk, &grid().window((40, 22), (9, 14)), &psf(), 0);
        assert_close(&part, &whole.slice(s![40..49, 22..36]).to_owned(), 2e-4);
    }
}

#[test]
fn a_disk_a_million_times_the_field_has_its_surface_brightness() {
    let (radius, grid) = (1e7, grid());
    let slab = |inclination| Disk::new(vec![annulus(0.0, radius, 1.0)], tilted(inclination));
    let per_pixel = 2.0 / (PI * radius * radius) * grid.pixel_area();
    let flat = Array2::from_elem(grid.shape(), per_pixel / 0.5);
    assert_close(&Exact.render(&slab(60.0), &grid, &psf(), 0), &flat, 1e-4);

    let round = Psf::gaussian(Beam::new(Arcsec(0.4), Arcsec(0.4), Degrees(0.0)).unwrap());
    let sigma = (1.0 + 0.16 / (8.0 * LN_2)).sqrt();
    let edge_on = Array2::from_shape_fn(grid.shape(), |index| {
        2.0 * radius * per_pixel * Gaussian.density(tilted(90.0).to_disk(grid.offset(index)).1 / sigma) / sigma
    });
    assert_close(&Exact.render(&slab(90.0), &grid, &round, 0), &edge_on, 1e-3);
}

#[test]
fn a_sampled_psf_draws_what_its_beam_does() {
    let own = Grid::north_up((41, 41), Arcsec(0.07)).unwrap();
    let sampled = Psf::sampled(psf().point_source(&own, SkyOffset::default()).view(), own).unwrap();
    let disk = flared_belt(75.0);
    assert_close(&Exact.render(&disk, &grid(), &sampled, 0), &Exact.render(&disk, &grid(), &psf(), 0), 1e-4);
}

#[test]
fn no_disk_is_dark_and_a_ring_of_no_radius_is_a_point() {
    let far = Orientation { center: SkyOffset::new(1e3, 0.0), ..tilted(40.0) };
    for renderer in [&Exact as &dyn Renderer, &MonteCarlo::new(1000)] {
        for disk in [Disk::new(Vec::new(), tilted(40.0)), Disk::new(vec![annulus(1.0, 2.0, 0.1)], far)] {
            assert!(renderer.render(&disk, &grid(), &psf(), 0).iter().all(|&value| value == 0.0));
        }
        let point = renderer.render(&Disk::new(vec![annulus(0.0, 0.0, 0.0)], tilted(40.0)), &grid(), &psf(), 0);
        assert_close(&point, &(psf().point_source(&grid(), tilted(40.0).center) * 2.0), 1e-3);
    }
}

#[test]
fn sampled_profiles_keep_the_flux_under_their_lines() {
    let disk = Disk::from_samples(&[1.0, 2.0, 4.0], &[0.0, 3.0, 3.0], &[0.1, 0.1, 0.5], tilted(0.0));
    assert!((disk.flux() - (5.0 + 36.0) * PI).abs() < 1e-12);
    assert!((disk.annuli[7].height.0 - 0.45).abs() < 1e-12);
}

#[test]
fn many_heights_at_once_match_each_drawn_alone_even_with_sharp_edges() {
    let top_hat = ravedisk_vertical::Table::new(vec![0.0, 1.0], vec![1.0, 1.0]).unwrap();
    let annuli: Vec<_> = (0..30).map(|index| annulus(1.9, 2.0, 1.5 + 0.003 * f64::from(index))).collect();
    let disk = Disk { vertical: Arc::new(top_hat), ..Disk::new(annuli, tilted(88.0)) };
    let alone = |&annulus: &Annulus| Exact.render(&Disk { annuli: vec![annulus], ..disk.clone() }, &grid(), &psf(), 0);
    let sum = disk.annuli.iter().map(alone).reduce(|sum, image| sum + image).unwrap();
    assert_close(&Exact.render(&disk, &grid(), &psf(), 0), &sum, 2e-4);
}

#[test]
fn annuli_drawn_apart_are_those_drawn_alone() {
    let disk = Disk::new(vec![annulus(0.5, 0.5, 0.0), annulus(1.0, 2.5, 0.3), annulus(2.0, 2.2, 0.0)], tilted(83.0));
    let renderers: [(&dyn Renderer, f64); 2] = [(&Exact, 1e-4), (&MonteCarlo::new(200_000), 1e-2)];
    for (renderer, tolerance) in renderers {
        for (image, annulus) in renderer.render_apart(&disk, &grid(), &psf(), 0).outer_iter().zip(&disk.annuli) {
            let alone = Exact.render(&Disk::new(vec![*annulus], disk.orientation), &grid(), &psf(), 0);
            assert_close(&image.to_owned(), &alone, tolerance);
        }
    }
}

#[test]
fn a_thin_ring_of_any_radius_keeps_the_flux_on_its_minor_axis() {
    for (step, inclination) in (0..40).zip(INCLINATIONS.into_iter().cycle()) {
        let radius = 0.3 + 0.037 * f64::from(step);
        let disk = Disk::new(vec![annulus(radius, radius, 0.0)], tilted(inclination));
        let flux = Exact.render(&disk, &grid(), &psf(), 0).sum();
        assert!((flux - 2.0).abs() < 1e-4, "{flux} at {radius}″ and {inclination}°");
    }
}

#[test]
fn a_flared_disk_keeps_its_flux_close_to_face_on() {
    let grid = Grid::north_up((60, 60), Arcsec(0.1)).unwrap();
    let psf = Psf::gaussian(Beam::new(Arcsec(0.4), Arcsec(0.4), Degrees(0.0)).unwrap());
    for inclination in [0.5, 2.0, 4.0, 9.0, 15.0, 30.0] {
        let orientation = Orientation { inclination: Degrees(inclination), ..Default::default() };
        let disk = Disk::from_functions(Arcsec(1.0), 40, |_| 1.0, |r| Arcsec(0.05 * r.0), orientation);
        let ratio = Exact.render(&disk, &grid, &psf, 0).sum() / disk.flux();
        assert!((ratio - 1.0).abs() < 1e-4, "{ratio} at {inclination}°");
    }
}
