//! The figures of a fit.

mod curves;
mod height;
mod images;
mod radial;
mod visibilities;

pub use images::{Images, thumbnail};

use crate::{Chart, Figure};
use ravedisk_fit::FitResult;

/// The name of every figure that [`figures`] can draw, in its order.
pub const FIGURE_NAMES: &[&str] = &[
    "images",
    "radial",
    "height",
    "visibilities",
    "surface-density",
    "phase-function",
    "face-on",
    "strip-fluxes",
    "height-by-inclination",
];

/// Every figure that `result` has the data for. With no `images`, the data, model and residual are left out.
pub fn figures(result: &FitResult, images: Option<&Images>) -> Vec<Figure> {
    let figures = [
        images.map(|images| images::comparison(result, images)),
        radial::brightness(result),
        height::profile(result),
        visibilities::profile(result),
        radial::surface_density(result),
        curves::phase_function(result),
        radial::face_on(result),
        curves::strip_fluxes(result),
        height::by_inclination(result),
    ];
    figures.into_iter().flatten().collect()
}

/// A chart of something against a `length` on the sky, with au along the top if there is a distance.
fn chart_against(length: &str, y_label: String, result: &FitResult) -> Chart {
    let chart = Chart::new(format!("{length} (arcsec)"), y_label);
    match result.distance_pc {
        Some(distance) => chart.top_axis(format!("{length} (au)"), distance),
        None => chart,
    }
}

/// The largest of `values`, or zero.
fn largest(values: &[f64]) -> f64 {
    values.iter().copied().filter(|value| value.is_finite()).fold(0.0, f64::max)
}

/// The top of an axis that shows all of a curve, and as much of its band as does not dwarf it.
fn top_of(value: &[f64], hi: &[f64]) -> f64 {
    let (value, hi) = (largest(value), largest(hi));
    1.08 * if value > 0.0 { hi.clamp(value, 1.7 * value) } else { hi }
}
