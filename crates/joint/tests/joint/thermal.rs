//! Disks of isotropic dust, with all else that an image may hold.

use crate::disks::{RADIUS, belt, observe};
use crate::{assert_holds, fit, warns};
use ndarray::Array2;
use ravedisk_annuli::{Annulus, Disk};
use ravedisk_fit::{Constraint, Estimate, FitOptions, Method, Quiet, compare_verticals};
use ravedisk_geometry::{Arcsec, Degrees, Observation, SkyOffset};
use ravedisk_joint::Joint;
use ravedisk_model::prior::HeightModel;
use ravedisk_plugin::Choice;
use ravedisk_vertical::{Gaussian, GeneralisedExponential, Lorentzian, VerticalDistribution};
use std::sync::Arc;

#[test]
fn a_belt_is_recovered_at_any_inclination_with_nothing_given() {
    for (pa, inclination) in [(20.0, 30.0), (115.0, 65.0), (160.0, 84.0)] {
        let disk = belt(pa, inclination, 0.06);
        let result = fit(&observe(&disk, &[], 40.0), &FitOptions::default());
        assert_eq!(result.warnings, Vec::<String>::new());
        assert_holds(result.geometry.pa_deg, pa, 1.0);
        assert_holds(result.geometry.inclination_deg, inclination, 0.6);
        assert_holds(result.geometry.offset_east_arcsec, 0.11, 0.02);
        assert_holds(result.disk_flux, disk.flux(), 0.02 * disk.flux());
        assert_holds(result.derived.peak_radius_arcsec, RADIUS, 0.08);
        assert_holds(result.derived.aspect_ratio, 0.06, if inclination > 60.0 { 0.01 } else { 0.05 });
        assert!(result.derived.radial_resolution_arcsec.is_some_and(|width| width > 0.1 && width < 1.5));
    }
}

#[test]
fn a_flat_edge_on_disk_gets_limits_and_a_thick_one_is_not_taken_for_a_tilted_one() {
    let flat = fit(&observe(&belt(40.0, 90.0, 0.002), &[], 25.0), &FitOptions::default());
    assert!(flat.derived.aspect_ratio_upper_limit.is_some_and(|limit| limit < 0.04));
    assert!(flat.geometry.inclination_lower_bound_deg.is_some_and(|bound| bound > 86.0));
    assert!(flat.height.unwrap().upper_limit.contains(&true));

    let thick = fit(&observe(&belt(40.0, 90.0, 0.2), &[], 40.0), &FitOptions::default());
    assert!(thick.geometry.inclination_deg.unwrap().value > 85.0);
    assert_holds(thick.derived.aspect_ratio, 0.2, 0.01);
}

#[test]
fn a_source_on_the_ring_a_star_off_its_centre_a_background_and_a_mask_do_not_bias_it() {
    let disk = belt(100.0, 50.0, 0.03);
    let (star, galaxy) = (SkyOffset::new(0.5, 0.1), disk.orientation.to_sky(RADIUS, 0.0));
    let observation = observe(&disk, &[(star, 0.6), (galaxy, 1.0)], 20.0);
    let hidden = Array2::from_shape_fn(observation.grid().shape(), |(row, column)| row > 62 && column < 48);
    let spoilt = &observation.image() + hidden.mapv(|hidden| if hidden { 1e3 } else { 0.004 });
    let result =
        fit(&observation.with_image(spoilt).unwrap().with_mask(hidden.view()).unwrap(), &FitOptions::default());
    assert_eq!(result.sources.len(), 1);
    assert_holds(Some(result.sources[0].flux), 1.0, 0.06);
    assert_holds(result.star_flux, 0.6, 0.03);
    assert_holds(result.geometry.star_east_arcsec, 0.5, 0.02);
    assert_holds(result.background, 0.004, 2e-4);
    assert_holds(result.disk_flux, disk.flux(), 0.04 * disk.flux());
    assert_eq!(result.derived.rings.len(), 1);
    assert!(warns(&result, "The star lies") && warns(&result, "under a mask") && warns(&result, "lies on the disk"));
}

#[test]
fn a_star_thousands_of_times_the_noise_is_measured_and_leaves_its_disk_alone() {
    let disk = belt(70.0, 65.0, 0.05);
    for (flux, is_off_center) in [(30.0, false), (100.0, true), (300.0, false)] {
        let place = if is_off_center { SkyOffset::new(0.2, 0.0) } else { disk.orientation.center };
        let result = fit(&observe(&disk, &[(place, flux)], 20.0), &FitOptions::default());
        assert_holds(result.star_flux, flux, 2e-3 * flux);
        assert_holds(result.disk_flux, disk.flux(), 0.05 * disk.flux());
        assert_holds(result.geometry.offset_east_arcsec, 0.11, 0.02);
        assert_eq!(warns(&result, "The star lies"), is_off_center);
        assert_eq!(result.warnings.len(), usize::from(is_off_center), "{:?}", result.warnings);
    }
}

#[test]
fn a_lone_star_is_no_disk() {
    let star = fit(&observe(&belt(0.0, 60.0, 0.03), &[(SkyOffset::default(), 3e5)], 1e-3), &FitOptions::default());
    assert!(!star.detected && star.radial.is_none() && warns(&star, "only an unresolved source"));
    assert_holds(star.star_flux, 3e5, 3e3);
}

/// A steep ring whose brightness rises eastwards by `slope` per arcsec.
fn lopsided(slope: f64) -> Observation {
    let even = observe(&belt(90.0, 80.0, 0.03), &[], 30.0);
    let gain = Array2::from_shape_fn(even.grid().shape(), |index| 1.0 + slope * even.grid().offset(index).east);
    even.with_image(gain * even.image()).unwrap()
}

#[test]
fn the_sides_are_said_to_differ_if_and_only_if_they_do() {
    let mut without_sources = Joint::default();
    without_sources.sources = false;
    for (slope, method) in [(0.0, Joint::default()), (0.05, without_sources), (0.1, Joint::default())] {
        let result = method.fit(&lopsided(slope), &FitOptions::default(), &Quiet).unwrap().result;
        assert_eq!(result.diagnostics.sides_agree, Some(slope == 0.0), "{slope}");
        assert_eq!(warns(&result, "The disk's two sides differ by"), slope > 0.0, "{slope}");
    }
}

#[test]
fn the_sides_of_a_ring_narrower_than_the_beam_are_compared_unless_one_is_hidden() {
    let ring = Annulus { inner: Arcsec(RADIUS), outer: Arcsec(RADIUS), flux: 1.0, height: Arcsec(0.05) };
    let even = observe(&Disk::new(vec![ring], belt(90.0, 40.0, 0.0).orientation), &[], 100.0);
    let east = Array2::from_shape_fn(even.grid().shape(), |index| even.grid().offset(index).east);
    let uneven = even.with_image((1.0 + 0.05 * &east) * even.image()).unwrap();
    assert_eq!(fit(&uneven, &FitOptions::default()).diagnostics.sides_agree, Some(false));

    let mut options = FitOptions::default();
    (options.pa, options.offset) = (Constraint::Fixed(Degrees(90.0)), Constraint::Fixed(SkyOffset::new(0.11, -0.07)));
    let half = fit(&uneven.with_mask(east.mapv(|east| east < 0.2).view()).unwrap(), &options);
    assert!(half.detected && half.diagnostics.sides_agree.is_none());
}

#[test]
fn a_brighter_end_that_is_taken_for_a_source_is_warned_of() {
    let result = fit(&lopsided(0.05), &FitOptions::default());
    assert!(matches!(&result.sources[..], [source] if (source.east_arcsec.value - RADIUS).abs() < 0.5));
    assert!(warns(&result, "A compact source lies on the disk"));
}

#[test]
fn the_exponent_of_a_vertical_distribution_is_recovered() {
    let mut options = FitOptions::default();
    options.vertical = Choice::fitted(Arc::new(GeneralisedExponential::default()));
    for exponent in [1.0, 2.0] {
        let mut disk = belt(70.0, 88.0, 0.12);
        disk.vertical = Arc::new(GeneralisedExponential::new(exponent));
        let result = fit(&observe(&disk, &[], 100.0), &options);
        assert_holds(result.derived.aspect_ratio, 0.12, 0.005);
        assert_holds(Some(result.height.unwrap().parameters["exponent"]), exponent, 0.1);
    }
}

#[test]
fn the_index_of_a_power_law_height_is_recovered() {
    let mut method = Joint::default();
    method.height = HeightModel::PowerLaw;
    for index in [0.0, 1.6] {
        let (brightness, height) =
            (|r: Arcsec| (-(r.0 - RADIUS).powi(2)).exp(), |r: f64| 0.25 * (r / RADIUS).powf(index));
        let disk = Disk::from_functions(
            Arcsec(5.0),
            100,
            brightness,
            |r| Arcsec(height(r.0)),
            belt(70.0, 85.0, 0.0).orientation,
        );
        let result = method.fit(&observe(&disk, &[], 100.0), &FitOptions::default(), &Quiet).unwrap().result;
        assert_holds(result.derived.flaring, index, 0.1);
        let profile = result.height.unwrap();
        for radius in [2.0, 3.2] {
            let at = profile.r_arcsec.partition_point(|r| *r < radius);
            let [value, lo, hi] = [&profile.value, &profile.lo, &profile.hi].map(|curve| curve[at].unwrap());
            assert_holds(Some(Estimate { value, lo, hi }), height(profile.r_arcsec[at]), 0.01);
        }
    }
}

#[test]
fn an_unseen_star_has_no_place_and_a_wild_flaring_is_warned_of() {
    let (brightness, orientation) =
        (|r: Arcsec| (-4.0 * (r.0 - RADIUS).powi(2)).exp(), belt(70.0, 80.0, 0.0).orientation);
    let disk =
        Disk::from_functions(Arcsec(4.0), 100, brightness, |r| Arcsec(0.2 * (r.0 / RADIUS).powi(4)), orientation);
    let result = fit(&observe(&disk, &[], 200.0), &FitOptions::default());
    assert!(result.star_flux.is_some() && result.geometry.star_east_arcsec.is_none());
    assert!(warns(&result, "far outside its prior"), "{:?}", result.derived.flaring);
}

#[test]
fn what_is_fixed_stays_and_a_prior_is_followed() {
    let mut options = FitOptions::default();
    options.pa = Constraint::Fixed(Degrees(-50.0));
    options.inclination = Constraint::Prior { mean: Degrees(81.0), sigma: Degrees(0.05) };
    let mut method = Joint::default();
    method.height = HeightModel::ConstantAspect;
    let result = method.fit(&observe(&belt(130.0, 80.0, 0.08), &[], 12.0), &options, &Quiet).unwrap().result;
    assert_eq!(result.geometry.pa_deg, Some(Estimate::fixed(130.0)));
    assert_holds(result.geometry.inclination_deg, 81.0, 0.06);
    assert!((result.derived.flaring.unwrap().lo - 1.0).abs() < 0.01);
    assert_eq!((result.geometry.fixed, result.geometry.priors), (vec!["pa".into()], vec!["inclination".into()]));
}

#[test]
fn a_faint_disk_is_found_beside_a_bright_source_a_hot_pixel_or_a_region_of_huge_errors() {
    let (disk, far) = (belt(30.0, 60.0, 0.04), SkyOffset::new(-2.3, 3.9));
    let clean = observe(&disk, &[], 6.0);
    let mut hot = clean.image().to_owned();
    hot[[0, 0]] = 1e4;
    let end = disk.orientation.to_sky(RADIUS, 0.0);
    let error = |index| if clean.grid().offset(index).distance(end).0 < 1.1 { 1e5 } else { 1.0 };
    let uncertain = clean.clone().with_errors(Array2::from_shape_fn(hot.dim(), error)).unwrap();
    let [crowded, ..] = [observe(&disk, &[(far, 10.0)], 6.0), clean.with_image(hot).unwrap(), uncertain].map(|image| {
        let result = fit(&image, &FitOptions::default());
        assert_holds(result.disk_flux, disk.flux(), 0.08 * disk.flux());
        assert_holds(result.geometry.offset_east_arcsec, 0.11, 0.08);
        result
    });
    assert_holds(Some(crowded.sources[0].flux), 10.0, 0.15);
    assert_holds(Some(crowded.sources[0].east_arcsec), far.east, 0.005);
}

#[test]
fn a_flat_belt_with_sharp_edges_is_one_ring_of_its_true_width() {
    let orientation = belt(30.0, 55.0, 0.0).orientation;
    let brightness = |r: Arcsec| f64::from((1.2..4.0).contains(&r.0));
    let disk = Disk::from_functions(Arcsec(4.0), 100, brightness, |r| Arcsec(0.04 * r.0), orientation);
    let derived = fit(&observe(&disk, &[], 100.0), &FitOptions::default()).derived;
    assert_eq!((derived.rings.len(), derived.gaps.len()), (1, 0));
    assert!((derived.fwhm_arcsec.unwrap().value / 2.8 - 1.0).abs() < 0.02);
}

#[test]
fn a_ring_whose_ends_are_off_the_image_keeps_its_width_and_its_flux() {
    let orientation = belt(53.0, 60.0, 0.0).orientation;
    let brightness = |r: Arcsec| 0.5_f64.powf((r.0 - 5.5).powi(2));
    let disk = Disk::from_functions(Arcsec(9.0), 120, brightness, |r| Arcsec(0.04 * r.0), orientation);
    let result = fit(&observe(&disk, &[], 30.0), &FitOptions::default());
    assert_holds(result.derived.fwhm_arcsec, 2.0, 0.08);
    assert_holds(result.disk_flux, disk.flux(), 0.02 * disk.flux());
    assert!(warns(&result, "off the image"));
}

#[test]
fn a_prior_that_the_image_contradicts_and_an_image_with_no_noise_are_warned_of() {
    let mut options = FitOptions::default();
    options.inclination = Constraint::Prior { mean: Degrees(55.0), sigma: Degrees(0.5) };
    let [noisy, perfect] = [40.0, f64::INFINITY].map(|snr| fit(&observe(&belt(30.0, 60.0, 0.04), &[], snr), &options));
    assert!(warns(&noisy, "the prior of --inc") && !warns(&noisy, "no measurable noise"));
    assert!(warns(&perfect, "no measurable noise"));
}

#[test]
fn the_evidence_picks_the_true_vertical_distribution_or_says_that_it_cannot() {
    let candidates: [Arc<dyn VerticalDistribution>; 2] = [Arc::new(Gaussian), Arc::new(Lorentzian)];
    let compare = |truth: usize, inclination: f64, snr: f64| {
        let mut disk = belt(70.0, inclination, 0.05);
        disk.vertical = candidates[truth].clone();
        let (observation, choices) = (observe(&disk, &[], snr), candidates.clone().map(Choice::fixed));
        compare_verticals(&Joint::default(), &observation, &FitOptions::default(), &choices, &Quiet).unwrap().result
    };
    for (truth, name) in ["gaussian", "lorentzian"].into_iter().enumerate() {
        let result = compare(truth, 88.0, 80.0);
        assert_eq!(result.vertical_comparison[0].distribution, name);
        assert!(result.vertical_comparison[0].probability > 0.99 && !warns(&result, "cannot tell"));
    }
    assert!(warns(&compare(0, 20.0, 6.0), "cannot tell"));
}

#[test]
fn the_numbers_do_not_depend_on_the_threads() {
    let observation = observe(&belt(10.0, 85.0, 0.05), &[], 15.0);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fit(&observation, &FitOptions::default()))
    });
    assert_eq!(one, three);
}
