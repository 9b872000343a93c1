//! The likelihood near one scene, reduced to a small matrix.
//!
//! The image is linear in the rings' fluxes, and in the weights of a fitted phase function's shapes. Each ring's image
//! is taken as a polynomial in its height and the inclination, and the whole as linear in everything else. The image is
//! then a sum of fixed columns, and χ² needs only the few combinations of them that the data can tell apart.

use super::columns::{self, Scalar};
use super::model::{Model, squared_length};
use super::prior::Unknown;
use super::scene::Scene;
use super::shapes::{Shapes, Weighted, Weights};
use super::span::Span;
use crate::FitError;
use crate::kernels::Single;
use ndarray::{Array1, Array2, s};
use ravedisk_solvers::dense;

/// A column is dropped when it, or what the others leave of it, can move the whitened image by less than this.
const NEGLIGIBLE: f64 = 0.03;
/// A fitted phase function brings so many columns that those under this are dropped too.
const NEGLIGIBLE_AMONG_SHAPES: f64 = 0.1;

pub(crate) struct Expansion {
    pub(crate) span: Span,
    /// The same for the shapes after the first.
    coarse: Span,
    scalars: Vec<Scalar>,
    weights: Weights,
    /// The number of the phase function's shapes.
    shapes: usize,
    /// How many of those have columns for each ring. The others have one each, for the whole of the origin's disk.
    ringed: usize,
    origin: Scene,
    /// The columns that are kept, with their coefficients at the origin and the size of a typical change in those.
    kept: Vec<(usize, f64, f64)>,
    /// Takes those changes to the reduced data.
    pub(crate) matrix: Array2<f64>,
    packed: Single,
    /// The reduced residual at the origin.
    residual: Vec<f64>,
    /// The χ² that no change can reach.
    remainder: f64,
}

/// Buffers for evaluating an expansion.
pub(crate) struct Workspace {
    /// Every column's coefficient, and then the gradient with respect to it.
    coefficients: Vec<f64>,
    /// Each ring's place in its range of heights, and the derivative of that.
    places: Vec<(f64, f64)>,
    weights: Weighted,
    changes: Vec<f32>,
    misfits: Vec<f32>,
    /// The gradient of χ²/2 with respect to the scene.
    pub(crate) pulls: Scene,
}

impl Expansion {
    /// Expand about `origin`, over `span` and in the `unknowns`.
    pub(crate) fn new(model: &Model, origin: &Scene, span: Span, unknowns: &[Unknown]) -> Result<Self, FitError> {
        let disk = model.draw_disk(origin)?;
        let residual = model.residual(origin, &disk)?;
        let (scalars, scalar_columns) = columns::of_scalars(model, origin, &disk, &span, unknowns)?;
        let least = if span.phases.is_empty() || span.is_first_order() { NEGLIGIBLE } else { NEGLIGIBLE_AMONG_SHAPES };
        let mut found = columns::of_rings(model, origin, &disk, &span, 0, |scene| model.harmonics(scene), least)?;
        let (mut weights, mut images, mut ringed) = (Weights::fixed(), Array2::zeros((1, residual.len())), 1);
        if !span.phases.is_empty() {
            let shapes = Shapes::new(model, origin, &disk.vertical, &span, NEGLIGIBLE)?;
            ringed = shapes.ringed(&span, found.len());
            for shape in 1..ringed {
                let harmonics = |scene: &Scene| Ok(shapes.harmonics(shape, scene.sin_inclination()));
                found.extend(columns::of_rings(model, origin, &disk, &span, shape, harmonics, least)?);
            }
            (weights, images) = (shapes.weights, shapes.images);
        }
        let others = images.rows().into_iter().skip(ringed).chain(scalar_columns.rows());
        for (index, column) in (ringed * span.terms() * origin.flux.len()..).zip(others) {
            // Scaled so that nothing of it is lost, whatever its coefficient comes to.
            let scale = 1e3 / squared_length(column).sqrt();
            found.extend(scale.is_finite().then(|| (index, scale, column.mapv(|value| (value * scale) as f32))));
        }
        let gram = columns::gram(&found, &residual);
        let last = found.len();
        let tolerance = |k: usize| if k == last { f64::INFINITY } else { NEGLIGIBLE.powi(2) + 1e-11 * gram[[k, k]] };
        let factor = dense::low_rank_factor(gram.view(), Array1::from_shape_fn(last + 1, tolerance).view());
        let matrix = factor.slice(s![.., ..last]).to_owned();
        let mut expansion = Self {
            coarse: span.coarse(),
            span,
            scalars,
            weights,
            shapes: images.nrows(),
            ringed,
            origin: origin.clone(),
            kept: Vec::new(),
            packed: Single::new(&matrix.mapv(|value| value as f32)),
            matrix,
            residual: factor.column(last).to_vec(),
            remainder: squared_length(residual.view()) - squared_length(factor.column(last)),
        };
        let mut workspace = expansion.workspace();
        expansion.set_coefficients(origin, &mut workspace);
        expansion.kept =
            found.iter().map(|&(index, scale, _)| (index, workspace.coefficients[index], scale.recip())).collect();
        Ok(expansion)
    }

    pub(crate) fn workspace(&self) -> Workspace {
        let rings = self.origin.flux.len();
        let mut pulls = self.origin.clone();
        pulls.flux.fill(0.0);
        Workspace {
            coefficients: vec![0.0; self.ring_terms() + self.shapes - self.ringed + self.scalars.len()],
            weights: self.weights.state(self.shapes),
            places: vec![(0.0, 0.0); rings],
            changes: vec![0.0; self.matrix.ncols()],
            misfits: vec![0.0; self.residual.len()],
            pulls,
        }
    }

    fn ring_terms(&self) -> usize {
        self.ringed * self.span.terms() * self.origin.flux.len()
    }

    fn set_coefficients(&self, scene: &Scene, workspace: &mut Workspace) {
        let Workspace { coefficients, places, weights, .. } = workspace;
        let (rings, span) = (scene.flux.len(), &self.span);
        places.iter_mut().enumerate().for_each(|(ring, place)| *place = span.height_place(ring, scene.height[ring]));
        self.weights.set(&scene.phase, weights);
        let (of_rings, others) = coefficients.split_at_mut(self.ring_terms());
        let (flat, blocks) = of_rings.split_at_mut(span.height_terms * rings);
        let (gain, weights) = (weights.values[0], &weights.values);
        flat.iter_mut().zip(&scene.flux).for_each(|(own, flux)| *own = flux * gain);
        for term in 1..span.height_terms {
            let (lower, own) = flat[(term - 1) * rings..].split_at_mut(rings);
            own.iter_mut().zip(lower.iter().zip(&*places)).for_each(|(own, (lower, place))| *own = lower * place.0);
        }
        let place = span.inclination_place(scene.cos_inclination).0;
        for (number, block) in (1..).zip(blocks.chunks_exact_mut(flat.len())) {
            let (shape, power) = self.block(number);
            let factor = place.powi(power) * (weights[shape] / gain);
            block[..self.heights_in(number) * rings]
                .iter_mut()
                .zip(&*flat)
                .for_each(|(own, flat)| *own = flat * factor);
        }
        let of_shapes = weights[self.ringed..].iter().map(|weight| weight / gain);
        let of_scalars = self.scalars.iter().map(|scalar| scalar.coefficient(scene, &self.origin, span));
        others.iter_mut().zip(of_shapes.chain(of_scalars)).for_each(|(own, value)| *own = value);
    }

    /// The shape, and the power of the inclination, of a block of the rings' columns.
    fn block(&self, number: usize) -> (usize, i32) {
        (number / self.span.inclination_terms, (number % self.span.inclination_terms) as i32)
    }

    /// How many powers of the height have columns in that block.
    fn heights_in(&self, number: usize) -> usize {
        match self.block(number) {
            (0, _) => self.span.height_terms,
            (_, power) if (power as usize) < self.coarse.inclination_terms => self.coarse.height_terms,
            _ => 0,
        }
    }

    /// The kept coefficients' changes from the origin, which [`Self::matrix`] acts on.
    pub(crate) fn changes<'a>(&'a self, scene: &Scene, workspace: &'a mut Workspace) -> impl Iterator<Item = f64> + 'a {
        self.set_coefficients(scene, workspace);
        self.kept.iter().map(|&(index, origin, per_scale)| (workspace.coefficients[index] - origin) * per_scale)
    }

    /// χ²/2, with its gradient left in the workspace.
    pub(crate) fn cost(&self, scene: &Scene, workspace: &mut Workspace) -> f64 {
        let mut changes = std::mem::take(&mut workspace.changes);
        changes.iter_mut().zip(self.changes(scene, workspace)).for_each(|(to, change)| *to = change as f32);
        self.packed.times(&changes, &mut workspace.misfits);
        let mut chi_squared = self.remainder;
        for (misfit, residual) in workspace.misfits.iter_mut().zip(&self.residual) {
            let exact = f64::from(*misfit) - residual;
            (*misfit, chi_squared) = (exact as f32, chi_squared + exact * exact);
        }
        self.packed.combine(&workspace.misfits, &mut changes);
        workspace.coefficients.fill(0.0);
        for (&(index, _, per_scale), &pull) in self.kept.iter().zip(&changes) {
            workspace.coefficients[index] = f64::from(pull) * per_scale;
        }
        workspace.changes = changes;
        self.pull_back(scene, workspace);
        chi_squared / 2.0
    }

    fn pull_back(&self, scene: &Scene, workspace: &mut Workspace) {
        let Workspace { coefficients, places, pulls, weights, .. } = workspace;
        let (rings, span) = (scene.flux.len(), &self.span);
        let (of_rings, others) = coefficients.split_at(self.ring_terms());
        let (of_shapes, of_scalars) = others.split_at(self.shapes - self.ringed);
        self.scalars.iter().for_each(|scalar| pulls[scalar.quantity()] = 0.0);
        pulls.flux.fill(0.0);
        pulls.height.fill(0.0);
        weights.pulls.fill(0.0);
        let ((tilt, tilt_slope), mut by_tilt) = (span.inclination_place(scene.cos_inclination), 0.0);
        for (number, block) in of_rings.chunks_exact(span.height_terms * rings).enumerate() {
            let heights = self.heights_in(number);
            if heights == 0 {
                continue;
            }
            let (shape, power) = self.block(number);
            let (factor, mut by_factor) = (weights.values[shape] * tilt.powi(power), 0.0);
            for (ring, &(place, place_slope)) in places.iter().enumerate() {
                // Horner's rule, for the polynomial and its derivative.
                let terms = (0..heights).rev().map(|term| block[term * rings + ring]);
                let (value, rise) =
                    terms.fold((0.0, 0.0), |(value, rise), term| (value * place + term, rise * place + value));
                pulls.flux[ring] += factor * value;
                pulls.height[ring] += factor * rise * place_slope * scene.flux[ring];
                by_factor += value * scene.flux[ring];
            }
            by_tilt += by_factor * weights.values[shape] * f64::from(power) * tilt.powi((power - 1).max(0));
            weights.pulls[shape] += by_factor * tilt.powi(power);
        }
        pulls.cos_inclination = by_tilt * tilt_slope;
        for (shape, pull) in (self.ringed..).zip(of_shapes) {
            weights.pulls[shape] = pull / weights.values[0];
            weights.pulls[0] -= weights.pulls[shape] * weights.values[shape] / weights.values[0];
        }
        self.weights.pull_back(weights, &mut pulls.phase);
        for (scalar, &pull) in self.scalars.iter().zip(of_scalars) {
            scalar.pull_back(scene, &self.origin, span, pull, pulls);
        }
    }

    /// The reduced image of the ring with this number, if the data see it.
    pub(crate) fn ring_image(&self, ring: usize) -> Option<Array1<f64>> {
        self.kept.iter().position(|kept| kept.0 == ring).map(|column| self.matrix.column(column).to_owned())
    }
}
