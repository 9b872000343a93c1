//! The paper's procedure for AU Mic, on a synthetic disk with the properties that the paper gives. It is not AU Mic.

use super::cases::{found, given, orientation, truth, with_gaps};
use super::height::{median_height, strips_chart, with_heights};
use super::{Claim, Findings, falls};
use crate::Outcome;
use ravedisk::annuli::{Disk, Exact, Renderer};
use ravedisk::geometry::{Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Observation, Psf, random_stream};
use ravedisk::methods::{Annuli, Constraint, FitResult, Method, Quiet};
use ravedisk::plot::{Chart, Color, Figure, Series};

const AU_PER_ARCSEC: f64 = 9.7;
const INCLINATION: f64 = 88.5;
const R_MAX: f64 = 55.0 / AU_PER_ARCSEC;
const HEIGHT: f64 = 0.8 / AU_PER_ARCSEC;
/// Fluxes are in mJy.
const STAR: f64 = 0.26;

/// A belt at 35 au that holds about 5 mJy.
fn brightness(r: f64) -> f64 {
    0.14 * (-((r * AU_PER_ARCSEC - 35.0) / 6.0).powi(2) / 2.0).exp()
}

fn observe() -> Outcome<Observation> {
    let grid = Grid::north_up((160, 256), Arcsec(0.06))?;
    let psf = Psf::gaussian(Beam::new(Arcsec(0.41), Arcsec(0.32), Degrees(30.0))?);
    let disk =
        Disk::from_functions(Arcsec(R_MAX), 200, |r| brightness(r.0), |_| Arcsec(HEIGHT), orientation(INCLINATION));
    let sky = Exact.render(&disk, &grid, &psf, 0) + STAR * psf.point_source(&grid, Default::default());
    let unit = FluxUnit::new("mJy/beam", "mJy", grid.pixel_area() / psf.beam().area());
    let noise = Noise::natural(0.015).draw(&grid, &psf, &mut random_stream(0, "like AU Mic", 0));
    Ok(Observation::new(sky / unit.flux_per_pixel + noise, grid, psf, unit)?)
}

pub(super) fn procedure() -> Outcome<Findings> {
    let (observation, mut method, mut options) = (observe()?, Annuli::default(), given(INCLINATION, R_MAX));
    (method.annuli, method.height_annuli, method.faint_height) = (Some(7), Some(3), Some(1.2 / AU_PER_ARCSEC));
    options.star = Some(true);
    let known = method.fit(&observation, &options, &Quiet)?.result;
    options.inclination = Constraint::Free;
    let scanned = method.fit(&observation, &options, &Quiet)?.result;

    let peak = found(known.derived.peak_radius_arcsec)?.value * AU_PER_ARCSEC;
    let (star, height) = (found(known.star_flux)?, median_height(found(known.height.as_ref())?) * AU_PER_ARCSEC);
    let (star_error, bound) = ((star.hi - star.lo) / 2.0, found(scanned.geometry.inclination_lower_bound_deg)?);
    let means: Vec<_> =
        scanned.height_by_inclination.iter().rev().filter_map(|trial| Some(trial.mean_arcsec?.value)).collect();
    let claims = vec![
        Claim {
            paper: "AU Mic's belt peaks near 35 au, and its star has 0.26 ± 0.09 mJy",
            here: format!(
                "Synthetic: {peak:.1} au and {:.2} ± {star_error:.2} mJy, for a true 35 and 0.26",
                star.value
            ),
            check: "Within 3 au, and within twice an error of under 0.1 mJy",
            holds: (peak - 35.0).abs() < 3.0 && (star.value - STAR).abs() < 2.0 * star_error && star_error < 0.1,
        },
        Claim {
            paper: "At 88.5° its height is about 0.8 au",
            here: format!("Synthetic: a median of {height:.2} au, for a true 0.8"),
            check: "Within 30%",
            holds: (height / 0.8 - 1.0).abs() < 0.3,
        },
        Claim {
            paper: "Its height falls with the inclination, which is at least 87°",
            here: format!("Synthetic: at least {bound:.1}°, for a true 88.5°"),
            check: "From 84° to 88.5°, and the mean height falls from 90°",
            holds: (84.0..=INCLINATION).contains(&bound) && means.get(..3).is_some_and(falls),
        },
    ];
    let caption = "A synthetic disk like AU Mic's, fitted as the paper fits the real one.";
    Ok(Findings { figure: Figure::from_charts("synthetic-au-mic", caption, &charts(&known, &scanned)?, 2), claims })
}

fn charts(known: &FitResult, scanned: &FitResult) -> Outcome<[Chart; 4]> {
    let chart = |y_label, title| Chart::new("Radius (″)", y_label).top_axis("Radius (au)", AU_PER_ARCSEC).title(title);
    let radial = found(known.radial.as_ref())?;
    let profile = chart("Surface brightness (mJy/arcsec²)", "Synthetic disk")
        .with(Series::band(&radial.r_arcsec, &radial.lo, &radial.hi).label("fit"))
        .with(Series::line(&radial.r_arcsec, &radial.value).label("fit"))
        .with(truth(R_MAX, brightness))
        .y_range(0.0, 0.2);
    let height = with_heights(chart("Height σ (″)", "Synthetic disk, at 88.5°"), found(known.height.as_ref())?);
    let trials = &scanned.height_by_inclination;
    let scan = trials.iter().enumerate().fold(
        chart("Height σ (″)", "Synthetic disk, at each inclination"),
        |chart, (k, trial)| {
            let line =
                Series::line(&trial.r_arcsec, &with_gaps(&trial.value)).label(format!("{:.1}°", trial.inclination_deg));
            chart.with(line.color(Color::ramp(k as f64 / trials.len() as f64)))
        },
    );
    let strips = strips_chart("Offset (″)", found(known.strips.as_ref())?).title("Synthetic disk");
    Ok([profile, strips, height.with(truth(R_MAX, |_| HEIGHT)), scan])
}
