//! The whitened images that an expansion adds up.

use super::model::{Drawn, Model};
use super::prior::{Shape, Unknown};
use super::rings::Harmonics;
use super::scene::{Quantity, Scene};
use super::span::{Span, nodes_to_terms};
use crate::FitError;
use ndarray::{Array1, Array2, Axis};
use ravedisk_solvers::dense;
use rayon::prelude::*;

/// A column's number in the expansion, the typical change of its coefficient, and its image times that.
pub(crate) type Column = (usize, f64, Array1<f32>);

/// How a single number's column is weighted.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Scalar {
    Linear(Quantity),
    Tilt,
    /// Turning a nearly face-on disk by Δ adds sin²i times sin 2Δ of one pattern and 1 − cos 2Δ of another. For a
    /// small turn of any disk, those are its first and second derivatives.
    Turn,
    SecondTurn,
}

impl Scalar {
    pub(crate) fn quantity(self) -> Quantity {
        match self {
            Self::Linear(quantity) => quantity,
            Self::Tilt => Quantity::CosInclination,
            Self::Turn | Self::SecondTurn => Quantity::Pa,
        }
    }

    pub(crate) fn coefficient(self, scene: &Scene, origin: &Scene, span: &Span) -> f64 {
        self.with_slopes(scene, origin, span)[0]
    }

    pub(crate) fn pull_back(self, scene: &Scene, origin: &Scene, span: &Span, pull: f64, pulls: &mut Scene) {
        let [_, by_own, by_cos] = self.with_slopes(scene, origin, span);
        pulls[self.quantity()] += pull * by_own;
        pulls.cos_inclination += pull * by_cos;
    }

    /// The coefficient, and its derivatives with respect to its own quantity and to cos i.
    fn with_slopes(self, scene: &Scene, origin: &Scene, span: &Span) -> [f64; 3] {
        let turn = |shape: fn(f64, f64) -> [f64; 2]| {
            let (sin, cos) = (2.0 * (scene.pa - origin.pa)).sin_cos();
            let ([value, slope], scale) = (shape(sin, cos), (1.0 - origin.cos_inclination.powi(2)).max(1e-6).recip());
            let strength = (1.0 - scene.cos_inclination.powi(2)) * scale;
            [strength * value, strength * slope, -2.0 * scene.cos_inclination * scale * value]
        };
        match self {
            Self::Linear(quantity) => [scene[quantity], 1.0, 0.0],
            Self::Tilt => [span.tilt(scene.cos_inclination).0, span.tilt(scene.cos_inclination).1, 0.0],
            Self::Turn => turn(|sin, cos| [sin, 2.0 * cos]),
            Self::SecondTurn => turn(|sin, cos| [1.0 - cos, 2.0 * sin]),
        }
    }
}

/// The columns of the `unknowns`, one a row, from differences of the exact model.
pub(crate) fn of_scalars(
    model: &Model,
    origin: &Scene,
    disk: &Drawn,
    span: &Span,
    unknowns: &[Unknown],
) -> Result<(Vec<Scalar>, Array2<f64>), FitError> {
    let middle = model.prediction(origin, disk)?;
    let differentiate = |unknown: &Unknown| -> Result<Vec<(Scalar, Array1<f64>)>, FitError> {
        let (quantity, step, value) = (unknown.quantity, unknown.step, origin[unknown.quantity]);
        let at = |value: f64| model.change(origin, disk, &middle, quantity, value);
        Ok(match (quantity, unknown.shape) {
            (Quantity::CosInclination, _) => {
                let ends: Vec<f64> = span.inclinations(2).collect();
                vec![(Scalar::Tilt, (at(ends[0])? - at(ends[1])?) / (span.tilt(ends[0]).0 - span.tilt(ends[1]).0))]
            }
            (Quantity::Pa, _) => {
                let step = (step / origin.sin_inclination().powi(2)).min(0.5);
                let (ahead, behind) = (at(value + step)?, at(value - step)?);
                let second = (&ahead + &behind) / (2.0 - 2.0 * (2.0 * step).cos());
                let first = (Scalar::Turn, (ahead - behind) / (2.0 * (2.0 * step).sin()));
                [first].into_iter().chain(span.turns_fully.then_some((Scalar::SecondTurn, second))).collect()
            }
            (_, shape) => {
                let step =
                    if matches!(shape, Shape::Uniform { high, .. } if value + step > high) { -step } else { step };
                vec![(Scalar::Linear(quantity), at(value + step)? / step)]
            }
        })
    };
    let found = unknowns.par_iter().map(differentiate).collect::<Result<Vec<_>, _>>()?.concat();
    let mut rows = Array2::zeros((found.len(), middle.len()));
    rows.rows_mut().into_iter().zip(&found).for_each(|(mut row, (_, column))| row.assign(column));
    model.whitener.apply(&mut rows);
    Ok((found.into_iter().map(|(scalar, _)| scalar).collect(), rows))
}

/// The columns of the rings' polynomials, for one `shape` of the phase function, that can move the whitened image by
/// more than `negligible`.
pub(crate) fn of_rings(
    model: &Model,
    origin: &Scene,
    disk: &Drawn,
    span: &Span,
    shape: usize,
    harmonics: impl Fn(&Scene) -> Result<Harmonics, FitError>,
    negligible: f64,
) -> Result<Vec<Column>, FitError> {
    // The numbering leaves room for the whole order.
    let (whole, span) = (span, &if shape == 0 { span.clone() } else { span.coarse() });
    let number =
        |term: usize| shape * whole.terms() + term / span.height_terms * whole.height_terms + term % span.height_terms;
    let cosines = match span.inclination_terms {
        1 => vec![origin.cos_inclination],
        count => span.inclinations(count).collect(),
    };
    let tilted = cosines.into_iter().map(|cos| origin.with(Quantity::CosInclination, cos));
    let views = tilted.map(|scene| harmonics(&scene).map(|harmonics| model.view(&scene, harmonics)));
    let views = views.collect::<Result<Vec<_>, _>>()?;
    let to_terms = ndarray::linalg::kron(&nodes_to_terms(span.inclination_terms), &nodes_to_terms(span.height_terms));
    let (point, rings, terms) = (model.canvas.point(origin.center), origin.flux.len(), span.terms());
    let draw = |group: &[usize]| {
        let mut images = Array2::zeros((group.len() * terms, model.data.len()));
        let mut rows = images.rows_mut().into_iter();
        for (&ring, view) in group.iter().flat_map(|ring| views.iter().map(move |view| (ring, view))) {
            let mut flat = view.ring(origin.radius(ring));
            flat.iter_mut().zip(&point).for_each(|(mode, point)| *mode *= point * span.fluxes[ring]);
            for (height, row) in span.heights(ring).zip(&mut rows) {
                let thickness = view.thickness(&disk.vertical, height);
                let image = model.canvas.draw(flat.iter().zip(thickness).map(|(mode, thickness)| mode * thickness));
                row.into_iter().zip(model.used(&image)).for_each(|(to, from)| *to = from);
            }
        }
        model.whitener.apply(&mut images);
        let mut columns = Vec::new();
        for (&ring, nodes) in group.iter().zip(images.axis_chunks_iter(Axis(0), terms)) {
            for (term, image) in (0..terms).map(number).zip(dense::product(to_terms.view(), nodes).rows()) {
                // However dark a ring is, the data must stop it from brightening past their noise.
                let length = image.dot(&image).sqrt();
                let boost = if term == 0 { (2.0 / length).clamp(1.0, 1e6) } else { 1.0 };
                if length * boost > negligible {
                    columns.push((
                        term * rings + ring,
                        span.fluxes[ring] * boost,
                        image.mapv(|value| (value * boost) as f32),
                    ));
                }
            }
        }
        columns
    };
    let numbers: Vec<usize> = (0..rings).collect();
    Ok(numbers.par_chunks((16 / terms).max(1)).flat_map_iter(draw).collect())
}

/// The dot products among the columns and, last, the residual.
pub(crate) fn gram(columns: &[Column], residual: &Array1<f64>) -> Array2<f64> {
    // Fixed parts, so that the sum does not depend on the number of threads.
    const PARTS: usize = 2;
    const BLOCK: usize = 1024;
    let (size, per_part) = (columns.len() + 1, residual.len().div_ceil(PARTS));
    let part = |part: usize| {
        let (first, end) = (part * per_part, residual.len().min((part + 1) * per_part));
        (first..end).step_by(BLOCK).fold(Array2::zeros((size, size)), |sum, start| {
            let cells = ndarray::s![start..end.min(start + BLOCK)];
            let mut block = Array2::zeros((size, residual.slice(cells).len()));
            for (mut row, column) in block.rows_mut().into_iter().zip(columns) {
                row.zip_mut_with(&column.2.slice(cells), |to, &from| *to = f64::from(from));
            }
            block.row_mut(size - 1).assign(&residual.slice(cells));
            sum + dense::gram(block.view())
        })
    };
    let parts: Vec<Array2<f64>> = (0..PARTS).into_par_iter().map(part).collect();
    parts.into_iter().fold(Array2::zeros((size, size)), |sum, part| sum + part)
}
