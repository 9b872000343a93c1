//! The experiments on the radial profile.

use super::cases::{ABRUPT, Case, GAUSSIAN, SMOOTH, SNR, found, truth, within};
use super::{Claim, Findings, falls, list, percentages};
use crate::Outcome;
use ravedisk::plot::{Chart, Figure, Series};

/// One fit with even boundaries depends on where they fall.
pub(super) fn top_hat() -> Outcome<Findings> {
    let case =
        Case { name: "top hat", brightness: |r| within(r, 4.0, 7.0), height: |_| 0.5, r_max: 10.0, annuli: [0, 0] };
    let (observation, _) = case.observe(90.0, f64::INFINITY, 0)?;
    let mut method = case.method();
    (method.fits, method.narrowest, method.widest, method.smoothing) = (1, 1.0, 1.0, 0.0);
    let (mut charts, mut errors, mut variations) = (Vec::new(), Vec::new(), Vec::new());
    for annuli in [10, 9, 36] {
        method.annuli = Some(annuli);
        let radial = found(case.fit(&method, &observation, 90.0)?.radial)?;
        errors.push(case.radial_error(&radial));
        variations.push(radial.value.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>() / 2.0);
        let chart = Chart::new("Radius (beams)", "Surface brightness").title(format!("N = {annuli}"));
        charts.push(
            chart.with(Series::line(&radial.r_arcsec, &radial.value).label("fit")).with(truth(10.0, case.brightness)),
        );
    }
    let claim = Claim {
        paper: "A top hat is recovered with N = 10, whose boundaries meet its edges, and oscillates with N = 9 and 36",
        here: format!("Errors {}; total variation {} times the truth's", percentages(&errors), list(&variations, 2)),
        check: "Error under 1% at N = 10; error over 10% and variation over 1.1 at 9 and 36",
        holds: errors[0] < 0.01 && (1..3).all(|k| errors[k] > 0.1 && variations[k] > 1.1),
    };
    let caption = "Single fits of a noise-free top hat, with even boundaries. Negative values are set to zero.";
    Ok(Findings { figure: Figure::from_charts("top-hat", caption, &charts, 3), claims: vec![claim] })
}

pub(super) fn three_cases() -> Outcome<Findings> {
    let (mut charts, mut errors, mut covered, mut snrs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for case in [GAUSSIAN, SMOOTH, ABRUPT] {
        let result = case.fit(&case.method(), &case.observe(90.0, SNR, 0)?.0, 90.0)?;
        let radial = found(result.radial)?;
        errors.push(case.radial_error(&radial));
        covered.push(case.coverage(&radial.r_arcsec, &radial.lo, &radial.hi));
        snrs.push(found(result.diagnostics.snr_per_beam)?);
        charts.push(case.radial_chart(&radial).title(format!("{}, N = {}", case.name, case.annuli[0])));
    }
    let claims = vec![
        Claim {
            paper: "The Gaussian, smooth and abrupt cases have a mean S/N per beam of 10",
            here: format!("Measured as {}", list(&snrs, 1)),
            check: "Each from 9 to 11",
            holds: snrs.iter().all(|snr| (9.0..11.0).contains(snr)),
        },
        Claim {
            paper: "The median follows the first two profiles, and rounds the steps of the third",
            here: format!("Errors {}", percentages(&errors)),
            check: "Under 12%, 12% and 25%",
            holds: errors[0] < 0.12 && errors[1] < 0.12 && errors[2] < 0.25,
        },
        Claim {
            paper: "The range of possible models holds most of each true profile",
            here: format!("It holds {} of the radii", percentages(&covered)),
            check: "Each over 60%",
            holds: covered.iter().all(|&share| share > 0.6),
        },
    ];
    Ok(Findings {
        figure: Figure::from_charts("radial", "The radial fits of the three test cases.", &charts, 3),
        claims,
    })
}

/// More annuli resolve more, and amplify more noise.
pub(super) fn annuli_against_noise() -> Outcome<Findings> {
    let mut method = SMOOTH.method();
    method.height_annuli = Some(0);
    let (mut charts, mut errors, mut chosen) = (Vec::new(), Vec::new(), Vec::new());
    for snr in [f64::INFINITY, 10.0, 5.0] {
        let (observation, _) = SMOOTH.observe(90.0, snr, 0)?;
        for annuli in [4, 10, 30] {
            method.annuli = Some(annuli);
            let radial = found(SMOOTH.fit(&method, &observation, 90.0)?.radial)?;
            errors.push(SMOOTH.radial_error(&radial));
            let noise = if snr.is_finite() { format!("S/N {snr}") } else { "No noise".to_owned() };
            charts.push(SMOOTH.radial_chart(&radial).title(format!("{noise}, N = {annuli}")).y_range(0.0, 8.0));
        }
        method.annuli = None;
        chosen.push(found(SMOOTH.fit(&method, &observation, 90.0)?.diagnostics.annuli)? as f64);
    }
    let claims = vec![
        Claim {
            paper: "Without noise, more annuli are more accurate",
            here: format!("Errors {} at N = 4, 10, 30", percentages(&errors[..3])),
            check: "They fall",
            holds: falls(&errors[..3]),
        },
        Claim {
            paper: "With noise, too many annuli give false features",
            here: format!(
                "Errors {} at S/N 10, and {} at S/N 5",
                percentages(&errors[3..6]),
                percentages(&errors[6..])
            ),
            check: "N = 30 is worse than N = 10 at both",
            holds: errors[5] > errors[4] && errors[8] > errors[7],
        },
        Claim {
            paper: "N is limited by the beam, to 40 here, and by the S/N of a bin",
            here: format!("The rule gives N = {} with no noise, S/N 10 and S/N 5", list(&chosen, 0)),
            check: "It falls, from between 20 and 40",
            holds: (20.0..=40.0).contains(&chosen[0]) && falls(&chosen),
        },
    ];
    let caption = "The smooth case at three noise levels and three numbers of annuli.";
    Ok(Findings { figure: Figure::from_charts("annuli", caption, &charts, 3), claims })
}
