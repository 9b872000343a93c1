//! The experiments on the height and the inclination.

use super::cases::{ABRUPT, Case, GAUSSIAN, SMOOTH, SNR, found, truth, with_gaps};
use super::{Claim, Findings, falls, list, percentages};
use crate::Outcome;
use ravedisk::methods::{HeightProfile, StripFluxes};
use ravedisk::plot::{Chart, Color, Figure, Series};

/// Fitted heights and their range.
pub(super) fn with_heights(chart: Chart, height: &HeightProfile) -> Chart {
    let band = Series::band(&height.r_arcsec, &with_gaps(&height.lo), &with_gaps(&height.hi));
    chart.with(band.label("fit")).with(Series::line(&height.r_arcsec, &with_gaps(&height.value)).label("fit"))
}

/// The full and midplane fluxes of an image and its model.
pub(super) fn strips_chart(x_label: &str, strips: &StripFluxes) -> Chart {
    let line = |fluxes: &[f64]| Series::line(&strips.x_arcsec, fluxes);
    Chart::new(x_label, "Flux per unit length")
        .with(line(&strips.full_data).label("image").color(Color::GREY))
        .with(line(&strips.midplane_data).label("image").color(Color::GREY))
        .with(line(&strips.full_model).label("full"))
        .with(line(&strips.midplane_model).label("midplane").color(Color::ORANGE))
}

/// The median of the heights that were fitted.
pub(super) fn median_height(height: &HeightProfile) -> f64 {
    let mut heights: Vec<f64> = height.value.iter().flatten().copied().collect();
    heights.sort_by(f64::total_cmp);
    heights.get(heights.len() / 2).copied().unwrap_or(f64::NAN)
}

pub(super) fn three_cases() -> Outcome<Findings> {
    let (mut charts, mut errors, mut misfits) = (Vec::new(), Vec::new(), Vec::new());
    for case in [GAUSSIAN, SMOOTH, ABRUPT] {
        let result = case.fit(&case.method(), &case.observe(90.0, SNR, 0)?.0, 90.0)?;
        let height = found(result.height)?;
        errors.push(case.height_error(&height));
        misfits.push(found(result.diagnostics.reduced_chi_squared)?);
        let chart =
            Chart::new("Radius (beams)", "Height σ (beams)").title(format!("{}, N = {}", case.name, case.annuli[1]));
        charts.push(with_heights(chart.y_range(0.0, 5.0), &height).with(truth(case.r_max, case.height)));
        charts.push(strips_chart("Offset (beams)", &found(result.strips)?));
    }
    let claims = vec![
        Claim {
            paper: "The height fits find the level and the broad changes of the three cases",
            here: format!("Errors {}", percentages(&errors)),
            check: "Each under 25%",
            holds: errors.iter().all(|&error| error < 0.25),
        },
        Claim {
            paper: "Their models leave no significant residuals",
            here: format!("The residuals have {} times the power of the noise", list(&misfits, 2)),
            check: "Each under 2",
            holds: misfits.iter().all(|&misfit| misfit < 2.0),
        },
    ];
    Ok(Findings {
        figure: Figure::from_charts("height", "The height fits of the three test cases.", &charts, 2),
        claims,
    })
}

/// A tilt can stand in for a height.
pub(super) fn against_inclination() -> Outcome<Findings> {
    const ASSUMED: [f64; 4] = [90.0, 88.0, 86.0, 84.0];
    let case = Case { name: "uniform", brightness: |_| 1.0, height: |_| 1.5, r_max: 20.0, annuli: [5, 5] };
    let (observation, _) = case.observe(90.0, f64::INFINITY, 0)?;
    let mut chart = Chart::new("Radius (beams)", "Height σ (beams)").y_range(0.0, 2.0).with(truth(20.0, case.height));
    let mut medians = Vec::new();
    for inclination in ASSUMED {
        let height = found(case.fit(&case.method(), &observation, inclination)?.height)?;
        medians.push(median_height(&height));
        let line = Series::line(&height.r_arcsec, &with_gaps(&height.value)).label(format!("{inclination}°"));
        chart = chart.with(line.color(Color::ramp((90.0 - inclination) / 6.0)));
    }
    let claim = Claim {
        paper: "The fitted height of an edge-on disk falls as the assumed inclination falls",
        here: format!("Median heights {} beams at {}°, for a true 1.5", list(&medians, 2), list(&ASSUMED, 0)),
        check: "They fall, from within 2% of the truth",
        holds: falls(&medians) && (medians[0] / 1.5 - 1.0).abs() < 0.02,
    };
    let caption = "A uniform edge-on disk without noise, fitted under four inclinations.";
    Ok(Findings { figure: Figure::from_charts("degeneracy", caption, &[chart], 1), claims: vec![claim] })
}

pub(super) fn bounds() -> Outcome<Findings> {
    const TRUE: [f64; 6] = [90.0, 87.0, 84.0, 81.0, 78.0, 75.0];
    let mut method = SMOOTH.method();
    method.height_annuli = Some(0);
    let bound = |(&inclination, seed): (&f64, u64)| {
        let (observation, _) = SMOOTH.observe(inclination, SNR, seed)?;
        found(SMOOTH.fit(&method, &observation, 90.0)?.geometry.inclination_lower_bound_deg)
    };
    let bounds = TRUE.iter().zip(0..).map(bound).collect::<Outcome<Vec<_>>>()?;
    let claims = vec![
        Claim {
            paper: "The smooth case, seen edge-on, has an inclination of at least about 82°",
            here: format!("{:.1}°", bounds[0]),
            check: "From 79° to 85°",
            holds: (79.0..85.0).contains(&bounds[0]),
        },
        Claim {
            paper: "At other inclinations the bound stays valid, and a few degrees low",
            here: format!("{}° for a true {}°", list(&bounds[1..], 1), list(&TRUE[1..], 0)),
            check: "Each below the truth, by under 12°",
            holds: TRUE.iter().zip(&bounds).all(|(truth, bound)| (0.0..12.0).contains(&(truth - bound))),
        },
    ];
    let chart = Chart::new("True inclination (°)", "Lower bound (°)")
        .with(Series::line(&TRUE, &TRUE).label("truth").color(Color::BLACK).dashed())
        .with(Series::points(&TRUE, &bounds).label("bound"));
    let caption = "Lower bounds on the inclination of the smooth case.";
    Ok(Findings { figure: Figure::from_charts("bound", caption, &[chart], 1), claims })
}
