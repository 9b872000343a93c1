//! The radial profile: as curves, and as an image.

use super::{chart_against, largest, top_of};
use crate::draw::{Canvas, Rect, Side};
use crate::numbers::Unit;
use crate::sky::{ColorScale, Cutout, Field, SkyPanel};
use crate::{Color, Figure, Series};
use ndarray::Array2;
use ravedisk_fit::{FitResult, RadialProfile};
use ravedisk_geometry::{Arcsec, Grid, SkyOffset};

const FACE_ON_PIXELS: usize = 300;

fn profile(result: &FitResult) -> Option<&RadialProfile> {
    result.radial.as_ref().filter(|radial| radial.r_arcsec.len().min(radial.value.len()) > 1)
}

pub(super) fn brightness(result: &FitResult) -> Option<Figure> {
    let radial = profile(result)?;
    let (r, unit) = (&radial.r_arcsec, Unit::for_values(&radial.unit, &radial.value));
    let line = |value: &[f64]| Series::line(r, &unit.convert(value));
    let band = |lo: &[f64], hi: &[f64]| Series::band(r, &unit.convert(lo), &unit.convert(hi));
    let mut chart = chart_against("Radius", unit.label("Brightness"), result);
    let mut caption = String::from("The face-on surface brightness, free of the beam.");
    let (mut label, mut highest) = ("Median, 68%", &radial.hi);
    if let Some(wide) = &radial.band_95 {
        chart = chart.with(band(&wide.lo, &wide.hi).faint().label("95%"));
        caption += " The bands hold 68% and 95% of the posterior.";
        highest = &wide.hi;
    }
    if let Some(first) = &radial.first_fit {
        chart = chart.with(band(&first.lo, &first.hi).color(Color::ORANGE).faint().label("First fit"));
        caption += " The bands are the 16–84% ranges of the first and second fits, not confidence intervals.";
        label = "Second fit";
    }
    chart = chart.with(band(&radial.lo, &radial.hi).label(label)).with(line(&radial.value).label(label));
    let mut top = top_of(&radial.value, highest);
    for (side, (label, color)) in radial.sides.iter().zip([("Towards PA", Color::GREEN), ("Opposite", Color::BLACK)]) {
        chart = chart.with(line(&side.value).color(color).faint().dashed().label(label));
        top = top.max(top_of(&side.value, &[]));
    }
    let chart = chart.x_range(0.0, largest(r)).y_range(0.0, top * unit.factor);
    Some(Figure::from_charts("radial", &caption, &[chart], 1))
}

pub(super) fn surface_density(result: &FitResult) -> Option<Figure> {
    let radial = profile(result)?;
    let (r, density) = (&radial.r_arcsec, radial.surface_density.as_ref()?);
    let unit = Unit::for_values(radial.surface_density_unit.as_deref().unwrap_or_default(), &density.value);
    let [value, lo, hi] = [&density.value, &density.lo, &density.hi].map(|values| unit.convert(values));
    let chart = chart_against("Radius", unit.label("Surface density"), result)
        .with(Series::band(r, &lo, &hi))
        .with(Series::line(r, &value))
        .x_range(0.0, largest(r))
        .y_range(0.0, top_of(&value, &hi));
    let caption = match result.phase {
        Some(_) => "The surface density, as r² times the brightness, with its 16–84% band.",
        None => "The surface density of the dust, with its 16–84% band.",
    };
    Some(Figure::from_charts("surface-density", caption, &[chart], 1))
}

pub(super) fn face_on(result: &FitResult) -> Option<Figure> {
    let radial = profile(result).filter(|_| result.detected)?;
    let field = Field { center: SkyOffset::default(), half_width: 1.1 * outer_radius(result)? };
    let pixel = Arcsec(2.0 * field.half_width / FACE_ON_PIXELS as f64);
    let grid = Grid::north_up((FACE_ON_PIXELS, FACE_ON_PIXELS), pixel).ok()?;
    let image =
        Array2::from_shape_fn(grid.shape(), |at| brightness_at(radial, grid.offset(at).distance(field.center).0));
    let cutout = Cutout::new(image.view(), &grid, field);
    let colors = ColorScale::sequential("Brightness", 0.0, largest(&radial.value), &radial.unit);

    let mut canvas = Canvas::new(252.0, 236.0);
    let area = Rect { left: 42.0, top: 36.0, width: 174.0, height: 174.0 };
    let sky = SkyPanel { title: "Face-on model", cutout: &cutout, colors: &colors, beam: None };
    let panel = sky.draw_framed(&mut canvas, area, "Offset (arcsec)");
    Side::Left.label(&mut canvas, area, panel.y, "Offset (arcsec)");
    Some(Figure::new("face-on", "The radial profile as the disk would look from above, with no beam or star.", canvas))
}

/// The radius that holds nearly all of the disk's flux.
pub(super) fn outer_radius(result: &FitResult) -> Option<f64> {
    let radial = profile(result)?;
    let rings = radial.r_arcsec.windows(2).zip(&radial.value[1..]);
    let fluxes = rings.map(|(r, value)| (r[1], (r[1] * r[1] - r[0] * r[0]) * value.max(0.0)));
    let mut left = 0.99 * fluxes.clone().map(|(_, flux)| flux).sum::<f64>();
    let mut enclosing = fluxes.filter(|&(_, flux)| {
        left -= flux;
        flux > 0.0 && left <= 0.0
    });
    enclosing.next().map(|(r, _)| r).filter(|&r| r > 0.0)
}

fn brightness_at(radial: &RadialProfile, r: f64) -> f64 {
    let next = radial.r_arcsec.partition_point(|&node| node < r);
    let node = |index: usize| radial.r_arcsec.get(index).zip(radial.value.get(index));
    match (node(next.saturating_sub(1)), node(next)) {
        (Some((r0, v0)), Some((r1, v1))) if r1 > r0 => v0 + (v1 - v0) * (r - r0) / (r1 - r0),
        (_, Some((_, &innermost))) => innermost,
        _ => 0.0,
    }
}
